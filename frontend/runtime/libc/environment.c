// The environment. As in glibc, the calls that change it take a lock, and those that read it do not. Adding a
// variable moves the array, while a string stays for good.
#include "threads/mutex.h"

#include <stdlib.h>

// Null, or an array that ends in null.
static char** variables;
static pthread_mutex_t environment_lock = PTHREAD_MUTEX_INITIALIZER;

// Null unless the entry defines that name.
static char* value_in(char* entry, const char* name, size_t length) {
  for (size_t i = 0; i < length; i++) {
    if (entry[i] != name[i]) return NULL;
  }
  return entry[length] == '=' ? entry + length + 1 : NULL;
}

char* __druba_find_variable(const char* name) {
  __druba_simplified(DRUBA_EMPTY_ENVIRONMENT);
  const size_t length = __druba_string_length(name, SIZE_MAX);
  if (CHANGES_ENVIRONMENT && length != 0) {
    for (char** entry = variables; entry && *entry; entry++) {
      char* value = value_in(*entry, name, length);
      if (value) return value;
    }
  }
  return NULL;
}

char* getenv(const char* name) { return __druba_find_variable(name); }

char* secure_getenv(const char* name) { return __druba_find_variable(name); }

static void lock_environment(void) {
  __druba_simplified(DRUBA_EMPTY_ENVIRONMENT);
  mutex_lock(&environment_lock, kBlock);
}

static int unlock_environment(void) { return mutex_unlock(&environment_lock, UNLOCK_COMPLAINT); }

static int define(char* entry, size_t name_length, int replaces) {
  lock_environment();
  char** const old = variables;
  size_t count = 0;
  for (; old && old[count]; count++) {
    if (!value_in(old[count], entry, name_length)) continue;
    if (replaces) old[count] = entry;
    return unlock_environment();
  }
  if (lacks_memory()) {
    unlock_environment();
    return status_with_errno(ENOMEM);
  }
  char** const longer = __druba_allocate((count + 2) * sizeof *longer, 1);
  for (size_t i = 0; i < count; i++) longer[i] = old[i];
  longer[count] = entry;
  if (old) __druba_free(old);
  variables = longer;
  return unlock_environment();
}

static size_t length_of_name(const char* text) {
  size_t length = 0;
  while (text[length] && text[length] != '=') length++;
  return length;
}

// The headers say that the name is never null, but glibc looks.
static int is_name(const char* text) { return text && *text && !text[length_of_name(text)]; }

static int undefine(const char* name) {
  if (!is_name(name)) return status_with_errno(EINVAL);
  const size_t length = length_of_name(name);
  lock_environment();
  for (char** entry = variables; entry && *entry; entry++) {
    if (!value_in(*entry, name, length)) continue;
    for (; *entry; entry++) entry[0] = entry[1];
    break;
  }
  return unlock_environment();
}

int setenv(const char* name, const char* value, int replaces) {
  if (!is_name(name)) return status_with_errno(EINVAL);
  const size_t length = length_of_name(name);
  const size_t size = __druba_string_length(value, SIZE_MAX) + 1;
  if (lacks_memory()) return status_with_errno(ENOMEM);
  char* entry = heap_block(length + 1 + size, 0);
  __druba_copy(entry, name, length, 1);
  entry[length] = '=';
  __druba_copy(entry + length + 1, value, size, 1);
  return define(entry, length, replaces);
}

int putenv(char* entry) {
  const size_t length = length_of_name(entry);
  if (entry[length]) return define(entry, length, 1);
  undefine(entry);
  return 0;
}

int unsetenv(const char* name) { return undefine(name); }

int clearenv(void) {
  lock_environment();
  if (variables) __druba_free(variables);
  variables = NULL;
  return unlock_environment();
}
