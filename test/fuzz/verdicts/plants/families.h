// The families of planted faults. Each completes the program of a bed.
#pragma once

#include "bed.h"

namespace druba::fuzz {

// A sum or a product of wide inputs, which overflows or wraps only for values that no search samples.
Recipe plantInputOverflow(Bed& bed);
// A cell that a proof must not take for a counter: it is narrow, starts near its limit or takes large steps.
Recipe plantCellOverflow(Bed& bed);

// A pointer that is easy to overlook outlives its object, and a new object could take that one's name.
Recipe plantDanglingPointer(Bed& bed);
// The same, where only a frame deep down in a stack has the pointer.
Recipe plantDanglingFrame(Bed& bed);
// A failure while an object is published and about to die. Every later access is a fault of memory.
Recipe plantLastAccess(Bed& bed);
// A failure on the way back from a recursion that has no bound.
Recipe plantDeepReturn(Bed& bed);

// Under any count of threads, a late failure that depends on a handle's bits,
Recipe plantHandle(Bed& bed);
// or on the result of a join.
Recipe plantJoinResult(Bed& bed);
// Under any count, a failure that takes more threads under way at one time than a view shows.
Recipe plantRelay(Bed& bed);
// A failure that comes only once all of some hundreds of threads have started.
Recipe plantLargeCount(Bed& bed);

// A race in which a library call makes one of the accesses.
Recipe plantRace(Bed& bed);

}  // namespace druba::fuzz
