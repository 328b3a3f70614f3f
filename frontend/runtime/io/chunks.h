// The unread bytes of pipes and sockets.
//
// The caller's buffer is never touched in a section, where its races would not show. Bytes pass through a
// block of the heap on their way in and out.
#pragma once

#include "io/files.h"

INLINE size_t lesser(size_t a, size_t b) { return a < b ? a : b; }

// Outside a section. The caller frees the copy.
INLINE char* copy_in(const void* bytes, size_t size) {
  char* copy = __druba_allocate(size, 0);
  __druba_copy(copy, bytes, size, 1);
  return copy;
}

// Outside a section. Frees the copy.
INLINE ssize_t copy_out(void* buffer, char* copy, size_t size) {
  __druba_copy(buffer, copy, size, 1);
  __druba_free(copy);
  return (ssize_t)size;
}

INLINE struct chunk* append_chunk(struct file* file, const char* bytes, size_t size) {
  struct chunk* chunk = __druba_allocate(sizeof *chunk + size, 1);
  chunk->size = (unsigned)size;
  __druba_copy(chunk->bytes, bytes, size, 1);
  struct chunk** link = &file->unread;
  while (*link) link = &(*link)->next;
  return *link = chunk;
}

INLINE void drop_first_chunk(struct file* file) {
  struct chunk* first = file->unread;
  file->unread = first->next;
  __druba_free(first);
}

// A copy of the first `*size` bytes or fewer, for copy_out. They stay in the file.
INLINE char* peek_bytes(const struct file* file, size_t* size) {
  size_t total = 0;
  for (const struct chunk* chunk = file->unread; chunk && total < *size; chunk = chunk->next)
    total += chunk->size - chunk->taken;
  *size = lesser(*size, total);
  char* copy = __druba_allocate(*size, 0);
  size_t done = 0;
  for (const struct chunk* chunk = file->unread; done < *size; chunk = chunk->next) {
    const size_t part = lesser(*size - done, chunk->size - chunk->taken);
    __druba_copy(copy + done, chunk->bytes + chunk->taken, part, 1);
    done += part;
  }
  return copy;
}

// Takes up to `*size` bytes off the first chunk and off `*size`, and tells whether the chunk is used up.
INLINE int take_from_first_chunk(struct file* file, size_t* size) {
  struct chunk* first = file->unread;
  const size_t part = lesser(*size, first->size - first->taken);
  first->taken += (unsigned)part;
  *size -= part;
  return first->taken == first->size;
}

// Ends the section of a transfer.
INLINE ssize_t end_transfer(const struct transfer* transfer, ssize_t result) {
  __druba_drop_file(transfer->file);
  __druba_sync_end();
  return result;
}
