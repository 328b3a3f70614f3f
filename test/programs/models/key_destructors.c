// The order and the passes in which a thread's values are cleared and destroyed.
// run: safe -DCASE=cleared_in_order
// run: safe -DCASE=slot_is_used_again
// run: safe -DCASE=slot_is_used_again -m32
// run: safe -DCASE=value_of_deleted_key
// run: safe -DCASE=four_passes
// run: memory -DCASE=context_is_gone
// run: misuse -DCASE=stale_key
#include <assert.h>
#include <pthread.h>
#include <string.h>
pthread_key_t first, second, third;
char log_text[8];
int logged;

void record(void *letter) { log_text[logged++] = *(char *)letter; }

void *set_all(void *arg) {
  pthread_setspecific(third, "c");
  pthread_setspecific(second, "b");
  pthread_setspecific(first, "a");
  return arg;
}

void run(void *(*function)(void *)) {
  pthread_t thread;
  pthread_create(&thread, 0, function, 0);
  pthread_join(thread, 0);
}

void create(void (*of_first)(void *), void (*of_second)(void *), void (*of_third)(void *)) {
  pthread_key_create(&first, of_first);
  pthread_key_create(&second, of_second);
  pthread_key_create(&third, of_third);
}

void look_around(void *value) {
  assert(!pthread_getspecific(first) && !pthread_getspecific(second) && pthread_getspecific(third));
  record(value);
}

void cleared_in_order(void) {
  create(0, look_around, 0);
  run(set_all);
  assert(strcmp(log_text, "b") == 0);
}

void slot_is_used_again(void) {
  create(record, record, record);
  pthread_setspecific(first, "old");
  pthread_key_delete(first);
  pthread_key_create(&first, record);
  assert(!pthread_getspecific(first));
  run(set_all);
  assert(strcmp(log_text, "abc") == 0);
}

void *set_and_replace(void *arg) {
  set_all(arg);
  pthread_key_delete(second);
  pthread_key_create(&second, record);
  return arg;
}

void value_of_deleted_key(void) {
  create(record, record, record);
  run(set_and_replace);
  assert(strcmp(log_text, "ac") == 0);
}

void set_again(void *value) {
  record(value);
  pthread_setspecific(second, value);
}

void four_passes(void) {
  create(0, set_again, record);
  run(set_all);
  assert(strcmp(log_text, "bcbbb") == 0);
}

void use_first(void *value) { record(pthread_getspecific(first)); }

void context_is_gone(void) {
  create(0, use_first, 0);
  run(set_all);
}

void stale_key(void) {
  pthread_key_create(&first, 0);
  pthread_key_delete(first);
  pthread_key_create(&second, 0);
  pthread_getspecific(first);
}

int main(void) { CASE(); }
