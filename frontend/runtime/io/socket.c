// Pairs of local sockets.
//
// How much one holds depends on the kernel's own structures. It is modelled while it is surely under a
// quarter of the default size, up to which Linux calls it writable. So no write blocks.
#include "io/chunks.h"

#include <sys/socket.h>

enum { kSurelyWritable = 212992 / 4, kGreatestOverhead = 1280 };

INLINE uint64_t cost_of(size_t size) { return kGreatestOverhead + 2 * (uint64_t)size; }

int socketpair(int domain, int type, int protocol, int ends[2]) {
  const int flags = type & (SOCK_NONBLOCK | SOCK_CLOEXEC);
  type &= ~flags;
  if (domain != AF_UNIX || protocol != 0 ||
      (type != SOCK_STREAM && type != SOCK_SEQPACKET && type != SOCK_DGRAM))
    __druba_unsupported("this sort of socket pair");
  begin_files();
  const int descriptors[2] = {__druba_open_file(kSocket, flags), __druba_open_file(kSocket, flags)};
  for (int i = 0; i < 2; i++) {
    file_of(descriptors[i])->type = (unsigned char)type;
    file_of(descriptors[i])->peer = file_of(descriptors[1 - i]);
  }
  __druba_sync_end();
  ends[0] = descriptors[0];
  ends[1] = descriptors[1];
  return 0;
}

unsigned __druba_socket_events(const struct file* file) {
  return kWritable | POLLWRBAND | (file->unread ? kReadable : 0) | (file->was_reset ? POLLERR : 0) |
         (file->cannot_receive ? kReadable | POLLRDHUP : 0) |
         (file->cannot_receive && file->cannot_send ? POLLHUP : 0);
}

INLINE void shut(struct file* file, int receiving, int sending) {
  file->cannot_receive |= receiving;
  file->cannot_send |= sending;
  __druba_announce(file, kAnyEvent);
}

// The peer of a datagram socket is not told.
void __druba_disconnect_socket(struct file* file) {
  if (!file->peer) return;
  if (file->type != SOCK_DGRAM) {
    file->peer->was_reset = file->unread != NULL;
    shut(file->peer, 1, 1);
  } else if (file->unread) {
    __druba_announce(file->peer, kWritable);
  }
}

int shutdown(int descriptor, int how) {
  if (is_standard(descriptor)) __druba_unsupported("a socket call on a standard descriptor");
  begin_files();
  struct file* file = file_of(descriptor);
  const int error = !file                              ? EBADF
                    : file->kind != kSocket            ? ENOTSOCK
                    : how < SHUT_RD || how > SHUT_RDWR ? EINVAL
                                                       : 0;
  if (error == 0) {
    if (file->type == SOCK_DGRAM) __druba_unsupported("shutdown of a datagram socket");
    shut(file, how != SHUT_WR, how != SHUT_RD);
    if (file->peer) shut(file->peer, how != SHUT_RD, how != SHUT_WR);
  }
  __druba_sync_end();
  return status_with_errno(error);
}

// It is reported once.
INLINE ssize_t end_with_reset(const struct transfer* transfer) {
  transfer->file->was_reset = 0;
  return end_transfer(transfer, -ECONNRESET);
}

// A stream loses `size` bytes, and any other socket its whole first message.
static void consume(struct file* file, size_t size) {
  const int is_stream = file->type == SOCK_STREAM;
  size_t left = is_stream ? size : SIZE_MAX;
  while (left != 0 && file->unread && take_from_first_chunk(file, &left)) {
    file->count -= cost_of(file->unread->size);
    drop_first_chunk(file);
    if (file->peer) __druba_announce(file->peer, kWritable);
    if (!is_stream) break;
  }
}

ssize_t __druba_read_socket(const struct transfer* transfer, void* buffer, size_t size) {
  struct file* file = transfer->file;
  begin_files();
  const int is_stream = file->type == SOCK_STREAM;
  if (file->was_reset && !(is_stream && file->unread)) return end_with_reset(transfer);
  const int ready = file->unread || file->cannot_receive;
  if (!ready && !transfer->may_block) return end_transfer(transfer, -EAGAIN);
  if (!await_files(ready)) return end_transfer(transfer, -EINTR);
  observe(file);
  if (!is_stream && file->unread) size = lesser(size, file->unread->size);
  // A stream that runs dry may look for the error, and so clear it, though it has bytes to return.
  const size_t wanted = size;
  char* copy = peek_bytes(file, &size);
  if (!transfer->peeks) consume(file, size);
  if (file->was_reset && size < wanted && __druba_choose(2)) file->was_reset = 0;
  end_transfer(transfer, 0);
  return copy_out(buffer, copy, size);
}

ssize_t __druba_write_socket(const struct transfer* transfer, const void* bytes, size_t size) {
  struct file* file = transfer->file;
  char* copy = copy_in(bytes, lesser(size, kSurelyWritable));
  begin_files();
  const int is_stream = file->type == SOCK_STREAM;
  const int is_broken = file->cannot_send;
  if (!is_broken && (size != 0 || !is_stream)) {
    __druba_simplified(DRUBA_SOCKET_SIZE);
    if (!file->peer) __druba_unsupported("a datagram for a socket that is closed");
    file->peer->count += cost_of(size);
    if (file->peer->count > kSurelyWritable)
      __druba_unsupported("a socket with so much unread data that it may be full");
    append_chunk(file->peer, copy, size);
    __druba_announce(file->peer, kReadable | POLLPRI | POLLRDBAND);
  }
  __druba_free(copy);
  if (file->was_reset && !is_stream) return end_with_reset(transfer);
  end_transfer(transfer, 0);
  if (is_broken && is_stream && !transfer->raises_no_signal) __druba_signal_broken_pipe();
  return is_broken ? -EPIPE : (ssize_t)size;
}
