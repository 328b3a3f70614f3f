// The check for data races.
//
// Under sequential consistency a program has one exactly if two conflicting accesses, not both atomic, can be
// adjacent. So a plain access stays in its thread's footprint until that thread's next step, and every access
// is checked against the other threads' footprints. A conflict that no reduction answers for is a race.
// The same serves under TSO. Under C11 the memory model finds races, by happens-before.
#pragma once

#include "interp/findings.h"
#include "interp/state/footprint.h"

namespace druba {

class RaceCheck {
 public:
  explicit RaceCheck(const Checks& checks) : checks_(checks) {}

  // What to add to the mode of an access of the log.
  uint32_t marksOf(const Access& access) const {
    if (!checks_.has(ViolationKind::Race) || checks_.consistency() == Consistency::C11) return 0;
    return Access::kWatched |
           ((access.mode & (Access::kAtomic | Access::kOfDead)) == 0 ? Access::kLingers : 0U);
  }

 private:
  const Checks& checks_;
};

}  // namespace druba
