#include "state/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <new>

namespace druba {
namespace {

constexpr size_t kHugePage = size_t{2} << 20U;

size_t pageSize() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

size_t roundUp(size_t bytes) {
  const size_t unit = bytes >= kHugePage ? kHugePage : pageSize();
  return (bytes + unit - 1) / unit * unit;
}

// Tables are read at random, and with small pages most reads would miss the TLB.
void* adopt(void* start, size_t bytes) {
  if (start == MAP_FAILED) throw std::bad_alloc();
  if (bytes >= kHugePage) madvise(start, bytes, MADV_HUGEPAGE);
  return start;
}

}  // namespace

Pages::Pages(size_t bytes)
    : bytes_(roundUp(bytes)),
      start_(
          adopt(mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), bytes_)) {}

Pages::~Pages() { munmap(start_, bytes_); }

void Pages::discard(size_t end, size_t start) {
  const size_t first = (start + pageSize() - 1) / pageSize();
  const size_t last = end / pageSize();
  if (first < last) madvise(as<char>() + first * pageSize(), (last - first) * pageSize(), MADV_DONTNEED);
}

void Pages::grow(size_t bytes) {
  const size_t size = roundUp(std::max(bytes, bytes_ + bytes_ / 2));
  start_ = adopt(mremap(start_, bytes_, size, MREMAP_MAYMOVE), size);
  bytes_ = size;
}

}  // namespace druba
