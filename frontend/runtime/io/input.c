// Reading characters, lines and blocks from standard input.
#include "io/input.h"

#include "io/files.h"
#include "threads/mutex.h"

static struct input standard_input_state = {EOF, 0};

void __druba_begin_input(FILE* stream, struct input* input) {
  (void)*(const volatile char*)stream;
  if (stream != stdin) __druba_unsupported("input from a stream other than standard input");
  __druba_simplified(DRUBA_INPUT);
  // Only a call that finds its buffer empty is a cancellation point.
  if (CANCELS && __druba_choose(2)) __druba_test_cancellation();
  mutex_lock(__druba_input_lock(), kBlock);
  input->pushed_back = standard_input_state.pushed_back;
  input->has_ended = standard_input_state.has_ended;
}

void __druba_end_input(const struct input* input) {
  standard_input_state.pushed_back = input->pushed_back;
  standard_input_state.has_ended = input->has_ended;
  mutex_unlock(__druba_input_lock(), UNLOCK_COMPLAINT);
}

// False at the end of the input.
static int next_byte(struct input* input, char* byte) {
  if (input->pushed_back != EOF) {
    *byte = (char)input->pushed_back;
    input->pushed_back = EOF;
    return 1;
  }
  if (ends_here(input)) return 0;
  *byte = (char)any_byte();
  return 1;
}

static int read_character(FILE* stream) {
  struct input input;
  char byte;
  __druba_begin_input(stream, &input);
  const int has_one = next_byte(&input, &byte);
  __druba_end_input(&input);
  return has_one ? (unsigned char)byte : EOF;
}

int getchar(void) { return read_character(stdin); }

int getc(FILE* stream) { return read_character(stream); }

int fgetc(FILE* stream) { return read_character(stream); }

int ungetc(int c, FILE* stream) {
  if (c == EOF) return EOF;
  struct input input;
  __druba_begin_input(stream, &input);
  if (input.pushed_back != EOF) __druba_unsupported("ungetc of more than one character");
  __druba_end_input(&(struct input){(unsigned char)c, 0});
  return (unsigned char)c;
}

static int has_ended(FILE* stream, int clears) {
  if (stream == stdout || stream == stderr) return 0;
  struct input input;
  __druba_begin_input(stream, &input);
  const int result = input.has_ended;
  if (clears) input.has_ended = 0;
  __druba_end_input(&input);
  return result;
}

int feof(FILE* stream) { return has_ended(stream, 0); }

void clearerr(FILE* stream) { has_ended(stream, 1); }

char* fgets(char* line, int size, FILE* stream) {
  if (size <= 0) return NULL;
  struct input input;
  __druba_begin_input(stream, &input);
  int length = 0;
  for (char byte = 0; byte != '\n' && length < size - 1 && next_byte(&input, &byte);) line[length++] = byte;
  const int has_line = length != 0 || size == 1;
  if (has_line) line[length] = 0;
  __druba_end_input(&input);
  return has_line ? line : NULL;
}

size_t fread(void* items, size_t size, size_t count, FILE* stream) {
  if (size * count == 0) return 0;
  struct input input;
  __druba_begin_input(stream, &input);
  size_t length = 0;
  while (length < size * count && next_byte(&input, (char*)items + length)) length++;
  __druba_end_input(&input);
  return length / size;
}

enum { kFirstLineSize = 120 };

// False if there is no memory.
static int grow_line(char** line, size_t* size, size_t length, size_t new_size) {
  if (lacks_memory()) return 0;
  char* larger = heap_block(new_size, 0);
  if (*line && *size != 0) {
    __druba_copy(larger, *line, length, 1);
    free_block(*line);
  }
  *line = larger;
  *size = new_size;
  return 1;
}

static ssize_t read_line(char** line, size_t* size, char last, FILE* stream) {
  if (!line || !size) return status_with_errno(EINVAL);
  struct input input;
  __druba_begin_input(stream, &input);
  int has_room = (*line && *size != 0) || grow_line(line, size, 0, kFirstLineSize);
  size_t length = 0;
  for (char byte; has_room && next_byte(&input, &byte);) {
    has_room = length + 2 <= *size || grow_line(line, size, length, 2 * *size);
    if (has_room) (*line)[length++] = byte;
    if (byte == last) break;
  }
  if (has_room && length != 0) (*line)[length] = 0;
  __druba_end_input(&input);
  if (!has_room) return status_with_errno(ENOMEM);
  return length != 0 ? (ssize_t)length : -1;
}

ssize_t getline(char** line, size_t* size, FILE* stream) { return read_line(line, size, '\n', stream); }

ssize_t getdelim(char** line, size_t* size, int last, FILE* stream) {
  return read_line(line, size, (char)last, stream);
}

// A terminal may give any count, and more after a count of zero.
ssize_t __druba_read_input(char* buffer, size_t size) {
  __druba_simplified(DRUBA_INPUT);
  if (HAS_DISTURBANCES && IS_INTERRUPTED(kCancellationPoint, __druba_doze(), kRestartsIfAsked))
    return status_with_errno(EINTR);
  size_t length = 0;
  while (length < size && !__druba_choose(2)) buffer[length++] = (char)any_byte();
  return (ssize_t)length;
}
