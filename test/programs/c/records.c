// Structs and unions: by value, packed, with bit-fields, with flexible members, and initialised in part.
// run: safe
// run: safe -m32
// run: memory -DUNSET_BIT
// run: memory -DUNSET_MEMBER
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct pair { int first, second; };
struct odd { char letters[7]; };
struct point { float x, y, z; };
struct large { long items[20]; struct pair pair; };
struct __attribute__((packed)) packed { char tag; uint64_t value; uint16_t rest; };
struct flags { unsigned ready : 1; int level : 5; unsigned : 0; uint64_t wide : 40; _Bool last : 1; };
struct text { size_t length; char letters[]; };
union word { uint32_t whole; uint8_t bytes[4]; float real; struct { uint16_t low, high; }; };

static struct pair swapped(struct pair pair) { return (struct pair){pair.second, pair.first}; }
static struct odd marked(struct odd odd) { odd.letters[6] = '!'; return odd; }
static struct point scaled(struct point point) { point.z *= 2; return point; }
static struct large bumped(struct large large) { large.items[19]++; return large; }

struct node { struct node *next; int *item; } ring[2] = {{&ring[1], (int[]){7, 8} + 1}, {ring}};

int main(void) {
  struct pair pair = swapped((struct pair){1, 2});
  pair = pair;
  assert(pair.first == 2 && pair.second == 1);
  assert(marked((struct odd){"hello"}).letters[6] == '!');
  assert(scaled((struct point){1, 2, 3}).z == 6);
  struct large large = {.items[19] = 4, .pair = pair};
  struct large (*through)(struct large) = bumped;
  assert(through(bumped(large)).items[19] == 6 && large.items[19] == 4 && large.items[3] == 0);

  struct packed packed[2] = {{1, 0x1122334455667788, 3}};
  packed[1] = packed[0];
  packed[1].value++;
  assert(packed[1].value == 0x1122334455667789 && packed[1].rest == 3);

  struct flags flags;
  flags.level = 15;
  flags.level++;
  flags.wide = -1;
  assert(flags.level == -16 && flags.wide == 0xffffffffff);
#ifdef UNSET_BIT
  if (flags.ready) return 1;
#endif
  struct pair half;
  half.first = 3;
  half = swapped(half);
  assert(half.second == 3);
#ifdef UNSET_MEMBER
  if (half.first) return 1;
#endif

  union word word = {.real = 1};
  assert(word.whole == 0x3f800000 && word.bytes[3] == 0x3f && word.high == 0x3f80);

  struct text *text = malloc(sizeof *text + 3);
  text->letters[2] = 'z';
  char *last = &text->letters[2];
  assert((struct text *)(last - offsetof(struct text, letters[2])) == text);
  free(text);
  assert(*ring[1].next->item == 8 && ring[0].next->item == NULL);
}
