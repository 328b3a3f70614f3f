// Named semaphores. All who open one get the same address, which is dead once the last has closed it.
#include "threads/semaphore.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <stdarg.h>
#include <sys/stat.h>

// Each is a file whose name has "sem." in front.
enum { kLongestName = NAME_MAX - 4 };

struct named {
  struct named* next;
  sem_t* mapping;  // Null while it is not open.
  unsigned value;  // While it is not open.
  unsigned opens;
  size_t slashes;  // In front of the name by which it is open.
  mode_t mode;
  _Bool is_linked;
  char name[];
};

static struct named* semaphores;

// Copies the name without its leading slashes, and returns the error for a bad one.
static int read_name(const char* text, char name[NAME_MAX + 1], size_t* slashes) {
  __druba_simplified(DRUBA_NAMED_SEMAPHORES);
  for (*slashes = 0; *text == '/'; text++) ++*slashes;
  size_t length = 0;
  for (char c; (c = text[length]) != 0; length++) {
    if (c == '/') return EINVAL;
    if (length < NAME_MAX) name[length] = c;
  }
  // Versions of glibc differ on a name that is past their own buffer.
  if (length == 0 || (length > NAME_MAX && __druba_choose(2))) return EINVAL;
  if (length > kLongestName) return ENAMETOOLONG;
  name[length] = 0;
  return 0;
}

static int has_name(const struct named* entry, const char* name) {
  size_t i = 0;
  while (name[i] && entry->name[i] == name[i]) i++;
  return entry->is_linked && entry->name[i] == name[i];
}

// glibc takes a lock of its own. Returns the link to the entry, or the null one at the end.
static struct named** begin_search(const char* name, const sem_t* mapping) {
  __druba_sync_begin(&semaphores);
  __druba_acquire(&semaphores);
  struct named** link = &semaphores;
  while (*link && !(name ? has_name(*link, name) : mapping && (*link)->mapping == mapping))
    link = &(*link)->next;
  return link;
}

static void end_search(struct named** link) {
  struct named* entry = *link;
  if (entry && !entry->is_linked && entry->opens == 0) {
    *link = entry->next;
    __druba_free(entry);
  }
  __druba_release(&semaphores);
  __druba_sync_end();
}

static int create(struct named** link, const char* name, va_list arguments) {
  const mode_t mode = va_arg(arguments, mode_t);
  const unsigned value = va_arg(arguments, unsigned);
  if (value > kGreatestValue) return EINVAL;
  const size_t size = __druba_string_length(name, SIZE_MAX) + 1;
  struct named* entry = __druba_allocate(sizeof *entry + size, 1);
  entry->value = value;
  entry->mode = mode;
  entry->is_linked = 1;
  __druba_copy(entry->name, name, size, 1);
  *link = entry;
  return 0;
}

// Root may open it whatever its mode.
INLINE int reopening_error(const struct named* entry, int flags) {
  if ((flags & O_CREAT) && (flags & O_EXCL)) return EEXIST;
  return (~entry->mode & (S_IRUSR | S_IWUSR)) && __druba_choose(2) ? EACCES : 0;
}

// glibc maps it a second time for another spelling of its name.
static sem_t* map(struct named* entry, size_t slashes) {
  if (entry->opens != 0 && entry->slashes != slashes)
    __druba_unsupported("a semaphore that is open under two spellings of its name");
  if (entry->opens++ != 0) return entry->mapping;
  entry->slashes = slashes;
  entry->mapping = __druba_allocate(sizeof(sem_t), 1);
  __druba_sync_begin(entry->mapping);
  *(struct semaphore*)entry->mapping = (struct semaphore){entry->value, kUsable};
  __druba_release(entry->mapping);  // For the posts before it was last closed.
  __druba_sync_end();
  entry->value = 0;
  return entry->mapping;
}

sem_t* sem_open(const char* text, int flags, ...) {
  char name[NAME_MAX + 1];
  sem_t* result = SEM_FAILED;
  size_t slashes;
  int error = read_name(text, name, &slashes);
  if (error == 0) {
    va_list arguments;
    va_start(arguments, flags);
    struct named** link = begin_search(name, NULL);
    error = *link ? reopening_error(*link, flags) : flags & O_CREAT ? create(link, name, arguments) : ENOENT;
    if (error == 0) result = map(*link, slashes);
    end_search(link);
    va_end(arguments);
  }
  status_with_errno(error);
  return result;
}

int sem_close(sem_t* mapping) {
  struct named** link = begin_search(NULL, mapping);
  struct named* entry = *link;
  const int is_last = entry && --entry->opens == 0;
  if (is_last) {
    entry->value = ((struct semaphore*)mapping)->value;
    entry->mapping = NULL;
    __druba_free(mapping);
  }
  end_search(link);
  return status_with_errno(entry ? 0 : EINVAL);
}

int sem_unlink(const char* text) {
  char name[NAME_MAX + 1];
  const int error = read_name(text, name, &(size_t){0});
  if (error != 0) return status_with_errno(error == EINVAL ? ENOENT : error);
  struct named** link = begin_search(name, NULL);
  struct named* entry = *link;
  if (entry) entry->is_linked = 0;
  end_search(link);
  return status_with_errno(entry ? 0 : ENOENT);
}
