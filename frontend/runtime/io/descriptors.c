// The table of descriptors, and the lives of the files behind them.
#include "io/chunks.h"

#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

struct descriptors __druba_descriptors;

#define HAS_EPOLL USES(epoll_ctl)

static int lowest_free(int from) {
  int descriptor = from;
  while (file_of(descriptor) || is_standard(descriptor)) descriptor++;
  return descriptor;
}

static int install(int descriptor, struct file* file, int flags) {
  if (descriptor >= kMostDescriptors) __druba_unsupported("a descriptor above 63");
  __druba_descriptors.numbered[descriptor] = (struct descriptor){file, (flags & O_CLOEXEC) != 0};
  file->references++;
  return descriptor;
}

int __druba_open_file(enum file_kind kind, int flags) {
  struct file* file = __druba_descriptors.files;
  while (file->kind != kUnused) {
    if (++file == __druba_descriptors.files + kMostFiles) __druba_unsupported("more than 32 open files");
  }
  file->kind = kind;
  file->is_nonblocking = (flags & O_NONBLOCK) != 0;
  return install(lowest_free(0), file, flags);
}

void __druba_drop_file(struct file* file) {
  if (--file->references != 0) return;
  if (USES(socketpair) && file->kind == kSocket) __druba_disconnect_socket(file);
  if (file->peer) {
    file->peer->peer = NULL;
    if (file->kind == kPipeReader) file->peer->count = file->count;  // Its pages stay in use.
    if (file->kind != kSocket) __druba_announce(file->peer, kAnyEvent);
  }
  if (HAS_EPOLL) __druba_forget_watches(file);
  while (file->unread) drop_first_chunk(file);
  *file = (struct file){0};
}

unsigned __druba_events_of(const struct file* file) {
  if (USES(socketpair) && file->kind == kSocket) return __druba_socket_events(file);
  if (USES(eventfd) && file->kind == kEventCounter) return __druba_counter_events(file);
  if (HAS_EPOLL && file->kind == kEpoll) return __druba_epoll_events(file);
  return file->kind == kEpoll ? 0 : __druba_pipe_events(file);
}

void __druba_announce(struct file* file, unsigned events) {
  __druba_release(file);
  if (HAS_EPOLL) __druba_wake_watches(file, events);
}

// Output is dropped before it reaches a descriptor, so these must stay what they are.
INLINE void refuse_standard(int descriptor) {
  if (is_standard(descriptor)) __druba_unsupported("closing, copying or changing a standard descriptor");
}

static int end_with(int result) {
  __druba_sync_end();
  return result < 0 ? status_with_errno(-result) : result;
}

static void uninstall(int descriptor, struct file* file) {
  __druba_descriptors.numbered[descriptor] = (struct descriptor){0};
  __druba_drop_file(file);
}

int close(int descriptor) {
  refuse_standard(descriptor);
  if (CANCELS) __druba_test_cancellation();
  begin_files();
  struct file* file = file_of(descriptor);
  if (file) uninstall(descriptor, file);
  return end_with(file ? 0 : -EBADF);
}

int dup(int descriptor) {
  refuse_standard(descriptor);
  begin_files();
  struct file* file = file_of(descriptor);
  return end_with(file ? install(lowest_free(0), file, 0) : -EBADF);
}

static int duplicate_to(int descriptor, int copy, int flags) {
  refuse_standard(descriptor);
  refuse_standard(copy);
  begin_files();
  struct file* file = file_of(descriptor);
  if (!file || copy < 0) return end_with(-EBADF);
  if (copy == descriptor) return end_with(copy);
  if (file_of(copy)) uninstall(copy, file_of(copy));
  return end_with(install(copy, file, flags));
}

int dup2(int descriptor, int copy) { return duplicate_to(descriptor, copy, 0); }

int dup3(int descriptor, int copy, int flags) {
  if (copy == descriptor || (flags & ~O_CLOEXEC)) return status_with_errno(EINVAL);
  return duplicate_to(descriptor, copy, flags);
}

INLINE int access_mode(const struct file* file) {
  return file->kind == kPipeReader ? O_RDONLY : file->kind == kPipeWriter ? O_WRONLY : O_RDWR;
}

static int control(int descriptor, int command, va_list arguments) {
  refuse_standard(descriptor);
  begin_files();
  struct file* file = file_of(descriptor);
  if (!file) return end_with(-EBADF);
  switch (command) {
    case F_GETFD: return end_with(__druba_descriptors.numbered[descriptor].closes_on_exec);
    case F_GETFL: return end_with(access_mode(file) | (file->is_nonblocking ? O_NONBLOCK : 0));
    case F_SETFD:
      __druba_descriptors.numbered[descriptor].closes_on_exec = va_arg(arguments, int) & FD_CLOEXEC;
      return end_with(0);
    case F_SETFL: {
      const int flags = va_arg(arguments, int);
      if (flags & (O_APPEND | O_ASYNC | O_DIRECT | O_NOATIME))
        __druba_unsupported("a file status flag other than O_NONBLOCK");
      file->is_nonblocking = (flags & O_NONBLOCK) != 0;
      return end_with(0);
    }
    case F_DUPFD:
    case F_DUPFD_CLOEXEC: {
      const int from = va_arg(arguments, int);
      return end_with(from < 0 ? -EINVAL
                               : install(lowest_free(from), file, command == F_DUPFD ? 0 : O_CLOEXEC));
    }
    default: __druba_unsupported("this command for fcntl");
  }
}

// <fcntl.h> gives the call its second name under _FILE_OFFSET_BITS=64.
#define CONTROLLER(name)                                        \
  int name(int descriptor, int command, ...) {                  \
    va_list arguments;                                          \
    va_start(arguments, command);                               \
    const int result = control(descriptor, command, arguments); \
    va_end(arguments);                                          \
    return result;                                              \
  }

CONTROLLER(fcntl)
CONTROLLER(fcntl64)
