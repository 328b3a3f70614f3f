// Standard input is any text. Natively it is empty here.
// run: safe -DCASE=characters
// run: safe -DCASE=line
// run: safe -DCASE=block
// run: safe -DCASE=numbers
// run: safe -DCASE=word
// run: assertion -DCASE=any_number
// run: assertion -DCASE=long_line
// run: memory -DCASE=unchecked_result
// run: memory -DCASE=unbounded_word
#include <assert.h>
#include <stdio.h>
#include <unistd.h>

void characters(void) {
  const int c = getchar();
  assert(c >= EOF && c <= 255 && !feof(stdin) == (c != EOF));
  if (c == EOF) assert(fgetc(stdin) == EOF);
  assert(ungetc('a', stdin) == 'a' && !feof(stdin) && getc(stdin) == 'a');
}

void line(void) {
  char text[3] = "xx";
  if (!fgets(text, sizeof text, stdin)) assert(feof(stdin) && text[0] == 'x');
  assert(text[0] != '\n' || text[1] == 0);
}

void block(void) {
  char bytes[2];
  assert(read(STDIN_FILENO, bytes, 2) <= 2);
  assert(fread(bytes, 2, 1, stdin) == 1 || feof(stdin));
}

void numbers(void) {
  int number = 0;
  const int count = scanf(" x%2d", &number);
  assert(count >= EOF && count <= 1 && number >= -9 && number <= 99 && (count == 1 || number == 0));
}

void word(void) {
  char text[3];
  if (scanf("%2s", text) == 1) assert(text[0] != ' ');
  if (fscanf(stdin, "%1[0-9]", text) == 1) assert(text[0] >= '0' && text[0] <= '9' && text[1] == 0);
}

void any_number(void) {
  int number;
  if (scanf("%d", &number) == 1) assert(number != -1);
}

void long_line(void) {
  char *text = 0;
  size_t size = 0;
  assert(getline(&text, &size, stdin) < 3);
}

void unchecked_result(void) {
  int number;
  scanf("%d", &number);
  if (number) puts("yes");
}

void unbounded_word(void) {
  char text[3];
  scanf("%s", text);
}

int main(void) { CASE(); }
