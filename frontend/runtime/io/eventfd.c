// eventfd.
#include "io/chunks.h"

#include <sys/eventfd.h>

typedef uint64_t __attribute__((may_alias, aligned(1))) loose_count;

#define GREATEST_COUNT (UINT64_MAX - 1)

int eventfd(unsigned count, int flags) {
  if (flags & ~(EFD_SEMAPHORE | EFD_NONBLOCK | EFD_CLOEXEC)) return status_with_errno(EINVAL);
  begin_files();
  const int descriptor = __druba_open_file(kEventCounter, flags);
  file_of(descriptor)->count = count;
  file_of(descriptor)->type = (flags & EFD_SEMAPHORE) != 0;
  __druba_sync_end();
  return descriptor;
}

unsigned __druba_counter_events(const struct file* file) {
  return (file->count != 0 ? POLLIN : 0) | (file->count != GREATEST_COUNT ? POLLOUT : 0);
}

ssize_t __druba_read_counter(const struct transfer* transfer, void* buffer, size_t size) {
  struct file* file = transfer->file;
  begin_files();
  if (size < sizeof(uint64_t)) return end_transfer(transfer, -EINVAL);
  if (!transfer->may_block && file->count == 0) return end_transfer(transfer, -EAGAIN);
  if (!await_files(file->count != 0)) return end_transfer(transfer, -EINTR);
  observe(file);
  const uint64_t taken = file->type ? 1 : file->count;
  file->count -= taken;
  __druba_announce(file, POLLOUT);
  end_transfer(transfer, 0);
  *(loose_count*)buffer = taken;
  return sizeof(uint64_t);
}

// Versions of Linux differ on a size of more than eight bytes.
ssize_t __druba_write_counter(const struct transfer* transfer, const void* bytes, size_t size) {
  const int is_refused = size < sizeof(uint64_t) || (size > sizeof(uint64_t) && __druba_choose(2));
  const uint64_t added = is_refused ? UINT64_MAX : *(const loose_count*)bytes;
  struct file* file = transfer->file;
  begin_files();
  if (added == UINT64_MAX) return end_transfer(transfer, -EINVAL);
  const int fits = added <= GREATEST_COUNT - file->count;
  if (!fits && !transfer->may_block) return end_transfer(transfer, -EAGAIN);
  if (!await_files(fits)) return end_transfer(transfer, -EINTR);
  file->count += added;
  __druba_announce(file, POLLIN);
  return end_transfer(transfer, sizeof(uint64_t));
}
