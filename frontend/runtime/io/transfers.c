// The calls that read and write descriptors. `write` itself is with the other output.
#include "io/chunks.h"

#include <limits.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

// In place of the flags of recv or send, for a call that takes any sort of file.
enum { kAnyFile = -1 };

// Unless it returns an error, the transfer holds its file.
static int begin_transfer(struct transfer* transfer, int descriptor, int flags, enum file_kind wrong_end) {
  if (is_standard(descriptor)) __druba_unsupported("this call on a standard descriptor");
  const int needs_socket = flags != kAnyFile;
  if (!needs_socket) flags = 0;
  if (flags & ~(MSG_DONTWAIT | MSG_NOSIGNAL | MSG_PEEK)) __druba_unsupported("this flag for send or recv");
  begin_files();
  struct file* file = file_of(descriptor);
  int error = 0;
  if (file && needs_socket && file->kind != kSocket) {
    error = ENOTSOCK;
  } else if (!file || file->kind == wrong_end) {
    error = EBADF;
  } else if (file->kind == kEpoll) {
    error = EINVAL;
  } else {
    file->references++;
    transfer->file = file;
    transfer->kind = file->kind;
    transfer->may_block = !file->is_nonblocking && !(flags & MSG_DONTWAIT);
    transfer->peeks = (flags & MSG_PEEK) != 0;
    transfer->raises_no_signal = (flags & MSG_NOSIGNAL) != 0;
  }
  __druba_sync_end();
  return error;
}

INLINE ssize_t count_or_error(ssize_t result) {
  return result < 0 ? status_with_errno((int)-result) : result;
}

// These two return the count or an error's negative.
INLINE ssize_t try_to_receive(int descriptor, void* buffer, size_t size, int flags) {
  struct transfer transfer;
  const int error = begin_transfer(&transfer, descriptor, flags, kPipeWriter);
  if (error != 0) return -error;
  if (USES(eventfd) && transfer.kind == kEventCounter) return __druba_read_counter(&transfer, buffer, size);
  if (USES(socketpair) && transfer.kind == kSocket) {
    // Unlike recv, a read of nothing does not look at the socket.
    if (size != 0 || flags != kAnyFile) return __druba_read_socket(&transfer, buffer, size);
    begin_files();
    return end_transfer(&transfer, 0);
  }
  return __druba_read_pipe(&transfer, buffer, size);
}

INLINE ssize_t try_to_transmit(int descriptor, const void* bytes, size_t size, int flags) {
  struct transfer transfer;
  const int error = begin_transfer(&transfer, descriptor, flags, kPipeReader);
  if (error != 0) return -error;
  if (USES(eventfd) && transfer.kind == kEventCounter) return __druba_write_counter(&transfer, bytes, size);
  if (USES(socketpair) && transfer.kind == kSocket) return __druba_write_socket(&transfer, bytes, size);
  return __druba_write_pipe(&transfer, bytes, size);
}

// A write that is disturbed half way returns its count.
INLINE enum after_handler after_transfer(ssize_t result) {
  return result == -EINTR ? kRestartsIfAsked : kKeepsResult;
}

static ssize_t receive(int descriptor, void* buffer, size_t size, int flags) {
  ssize_t result;
  IS_INTERRUPTED(kCancellationPoint, result = try_to_receive(descriptor, buffer, size, flags),
                 after_transfer(result));
  return count_or_error(result);
}

static ssize_t transmit(int descriptor, const void* bytes, size_t size, int flags) {
  ssize_t result;
  IS_INTERRUPTED(kCancellationPoint, result = try_to_transmit(descriptor, bytes, size, flags),
                 after_transfer(result));
  return count_or_error(result);
}

ssize_t __druba_write_file(int descriptor, const void* bytes, size_t size) {
  return transmit(descriptor, bytes, size, kAnyFile);
}

ssize_t read(int descriptor, void* buffer, size_t size) {
  if (descriptor == STDIN_FILENO) return __druba_read_input(buffer, size);
  if (!HAS_FILES) __druba_unsupported("input from a descriptor that the program did not make");
  return receive(descriptor, buffer, size, kAnyFile);
}

ssize_t recv(int descriptor, void* buffer, size_t size, int flags) {
  return receive(descriptor, buffer, size, flags & INT_MAX);
}

ssize_t send(int descriptor, const void* bytes, size_t size, int flags) {
  return transmit(descriptor, bytes, size, flags & INT_MAX);
}

int eventfd_read(int descriptor, eventfd_t* value) {
  return receive(descriptor, value, sizeof *value, kAnyFile) == sizeof *value ? 0 : -1;
}

int eventfd_write(int descriptor, eventfd_t value) {
  return transmit(descriptor, &value, sizeof value, kAnyFile) == sizeof value ? 0 : -1;
}
