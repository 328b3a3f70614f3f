#include "host/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <memory>

namespace druba {
namespace {

constexpr size_t kHugePageBytes = size_t{2} << 20U;
constexpr size_t kHeapStep = 4 * kHugePageBytes;

}  // namespace

// Setting one of these stops glibc from raising the others as it goes.
void growHeapsInLargeSteps() {
  mallopt(M_TOP_PAD, kHeapStep);
  mallopt(M_MMAP_THRESHOLD, 4 * kHeapStep);
  mallopt(M_TRIM_THRESHOLD, 8 * kHeapStep);
}

// The heap's first huge page is already in use as small ones, so it is set aside.
void startHeapWithHugePages() {
  thread_local const auto aside = std::make_unique_for_overwrite<char[]>(kHugePageBytes);
  void* start = aside.get();
  size_t bytes = kHugePageBytes;
  if (std::align(kHugePageBytes, 1, start, bytes) != nullptr) madvise(start, kHeapStep / 2, MADV_HUGEPAGE);
}

}  // namespace druba
