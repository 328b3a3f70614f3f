// The open files that stay inside the process: the ends of pipes and socket pairs, eventfds and epoll sets.
//
// All of them lie in one object, and are read and changed only in sections on it. A call holds a reference to
// its file from its first section to its last, so a close by another thread neither ends it nor wakes it.
#pragma once

#include "signals/interruptions.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

enum { kFirstDescriptor = 3, kMostDescriptors = 64, kMostFiles = 32 };

enum file_kind { kUnused, kPipeReader, kPipeWriter, kEventCounter, kSocket, kEpoll };

// Bytes that wait to be read. Each write has its own, so a pointer among them stays aligned and whole.
struct chunk {
  struct chunk* next;
  unsigned size;
  unsigned taken;
  _Bool starts_page;  // In a pipe.
  _Alignas(8) char bytes[];
};

struct file {
  unsigned char kind;
  unsigned char references;
  unsigned char type;  // Of a socket; or whether an eventfd counts as a semaphore.
  _Bool is_nonblocking;
  _Bool cannot_receive;  // These three are of sockets.
  _Bool cannot_send;
  _Bool was_reset;
  unsigned short last_page_size;  // Of a pipe's reader.
  struct file* peer;              // The other end, until that is closed.
  struct chunk* unread;
  uint64_t count;  // An eventfd's value, a pipe's pages in use, or what a socket's unread bytes cost.
};

struct descriptor {
  struct file* file;
  _Bool closes_on_exec;
};

struct descriptors {
  struct descriptor numbered[kMostDescriptors];
  struct file files[kMostFiles];
  struct watch* watches;
};
extern struct descriptors __druba_descriptors;

// Whether the program can have any descriptor but the standard three.
#define HAS_FILES USES(__druba_open_file)

INLINE void begin_files(void) {
  __druba_sync_begin(&__druba_descriptors);
  __druba_simplified(DRUBA_NEWEST_STATE);
}

// Every call on a descriptor that blocks does so here. False if it is disturbed instead.
INLINE int await_files(int ready) {
  if (HAS_DISTURBANCES && !ready && __druba_is_disturbed(0)) return 0;
  __druba_wait_until(ready, DRUBA_FOR_DESCRIPTOR, &__druba_descriptors);
  return 1;
}

INLINE int is_standard(int descriptor) { return descriptor >= 0 && descriptor < kFirstDescriptor; }

// The rest of this is for use inside a section, unless it says otherwise.

// Null if the descriptor is not open.
INLINE struct file* file_of(int descriptor) {
  __druba_simplified(DRUBA_DESCRIPTORS);
  return (unsigned)descriptor < kMostDescriptors ? __druba_descriptors.numbered[descriptor].file : NULL;
}

// Takes O_NONBLOCK and O_CLOEXEC. Returns the lowest free descriptor.
int __druba_open_file(enum file_kind kind, int flags);
void __druba_drop_file(struct file* file);

// What poll would say if it were asked for everything.
unsigned __druba_events_of(const struct file* file);

enum { kReadable = POLLIN | POLLRDNORM, kWritable = POLLOUT | POLLWRNORM, kAnyEvent = 0xFFFF };

// The file may have those events now, and whoever sees them comes after the caller.
void __druba_announce(struct file* file, unsigned events);
INLINE void observe(const struct file* file) { __druba_acquire(file); }

// A read or a write in progress.
struct transfer {
  struct file* file;
  unsigned char kind;
  _Bool may_block;
  _Bool peeks;
  _Bool raises_no_signal;
};

// For each kind: outside a section, and returning the count or an error's negative. Each drops the file.
typedef ssize_t receiver(const struct transfer* transfer, void* buffer, size_t size);
typedef ssize_t sender(const struct transfer* transfer, const void* bytes, size_t size);
receiver __druba_read_pipe, __druba_read_socket, __druba_read_counter;
sender __druba_write_pipe, __druba_write_socket, __druba_write_counter;
unsigned __druba_pipe_events(const struct file* file);
unsigned __druba_socket_events(const struct file* file);
unsigned __druba_counter_events(const struct file* file);
unsigned __druba_epoll_events(const struct file* file);
void __druba_disconnect_socket(struct file* file);
void __druba_wake_watches(const struct file* file, unsigned events);
void __druba_forget_watches(const struct file* file);

// These are called outside a section.
ssize_t __druba_write_file(int descriptor, const void* bytes, size_t size);
ssize_t __druba_read_input(char* buffer, size_t size);
