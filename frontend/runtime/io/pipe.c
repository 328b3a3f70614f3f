// Pipes. As in Linux, room is counted in pages: the part of a write that fills no whole page joins the last
// one if it fits there, and a page is free again only once all of it has been read.
#include "io/chunks.h"

enum { kPipePages = 16 };

static int make_pipe(int ends[2], int flags) {
  if (flags & (O_DIRECT | O_EXCL)) __druba_unsupported("a pipe of packets or notifications");
  if (flags & ~(O_NONBLOCK | O_CLOEXEC)) return status_with_errno(EINVAL);
  begin_files();
  const int reader = __druba_open_file(kPipeReader, flags);
  const int writer = __druba_open_file(kPipeWriter, flags);
  file_of(reader)->peer = file_of(writer);
  file_of(writer)->peer = file_of(reader);
  __druba_sync_end();
  ends[0] = reader;
  ends[1] = writer;
  return 0;
}

int pipe(int ends[2]) { return make_pipe(ends, 0); }

int pipe2(int ends[2], int flags) { return make_pipe(ends, flags); }

INLINE int is_full(const struct file* reader) {
  if (reader->count > 1) __druba_simplified(DRUBA_PIPE_SIZE);  // Linux may give as few as two.
  return reader->count == kPipePages;
}

unsigned __druba_pipe_events(const struct file* file) {
  if (file->kind == kPipeReader) return (file->unread ? kReadable : 0) | (file->peer ? 0 : POLLHUP);
  if (!file->peer) return file->count == kPipePages ? POLLERR : POLLERR | kWritable;
  return is_full(file->peer) ? 0 : kWritable;
}

ssize_t __druba_read_pipe(const struct transfer* transfer, void* buffer, size_t size) {
  struct file* reader = transfer->file;
  begin_files();
  if (size == 0) return end_transfer(transfer, 0);
  const int ready = reader->unread || !reader->peer;
  if (!ready && !transfer->may_block) return end_transfer(transfer, -EAGAIN);
  if (!await_files(ready)) return end_transfer(transfer, -EINTR);
  observe(reader);
  char* copy = peek_bytes(reader, &size);
  const int was_full = reader->count == kPipePages;
  for (size_t left = size; left != 0 && take_from_first_chunk(reader, &left);) {
    drop_first_chunk(reader);
    if (!reader->unread || reader->unread->starts_page) reader->count--;
  }
  if (!reader->unread) reader->last_page_size = 0;
  if (was_full && reader->peer) __druba_announce(reader->peer, kWritable);
  end_transfer(transfer, 0);
  return copy_out(buffer, copy, size);
}

// Returns how many of the bytes there was room for.
static size_t fill(struct file* reader, const char* bytes, size_t size, int is_start) {
  size_t done = 0;
  const size_t odd = size % kPageSize;
  if (is_start && odd != 0 && reader->unread && reader->last_page_size + odd <= kPageSize) {
    append_chunk(reader, bytes, odd);
    reader->last_page_size += (unsigned short)odd;
    done = odd;
  }
  while (done < size && !is_full(reader)) {
    const size_t part = lesser(size - done, kPageSize);
    append_chunk(reader, bytes + done, part)->starts_page = 1;
    reader->last_page_size = (unsigned short)part;
    reader->count++;
    done += part;
  }
  if (done != 0) __druba_announce(reader, kReadable);
  return done;
}

ssize_t __druba_write_pipe(const struct transfer* transfer, const void* bytes, size_t size) {
  char* copy = copy_in(bytes, size);
  size_t done = 0;
  begin_files();
  const struct file* writer = transfer->file;
  if (writer->peer) done = fill(writer->peer, copy, size, 1);
  while (writer->peer && done < size && transfer->may_block) {
    __druba_sync_end();
    begin_files();
    if (!await_files(!writer->peer || !is_full(writer->peer))) break;
    observe(writer);
    if (writer->peer) done += fill(writer->peer, copy + done, size - done, 0);
  }
  const int is_broken = !writer->peer && size != 0;
  __druba_free(copy);
  end_transfer(transfer, 0);
  if (is_broken) __druba_signal_broken_pipe();
  return done != 0 || size == 0 ? (ssize_t)done : is_broken ? -EPIPE : transfer->may_block ? -EINTR : -EAGAIN;
}
