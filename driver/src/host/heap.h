// Most of a small run is the compiler's many small allocations. By default the heap would grow by a system
// call and a page fault for each few of them. These are only hints to glibc and Linux, which may ignore them.
#pragma once

namespace druba {

// For the threads that start after this.
void growHeapsInLargeSteps();
// For the calling thread, which has allocated little so far.
void startHeapWithHugePages();

}  // namespace druba
