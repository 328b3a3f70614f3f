#pragma once

#include <vector>

#include "interp/check/deadlock.h"
#include "symbolic/path.h"

namespace druba {

// Gathers the ways through the steps from one skeleton, to tell for which values it is a deadlock.
class SymbolicDeadlock {
 public:
  SymbolicDeadlock(Terms& terms, uint32_t threads) : terms_(terms), threads_(threads) {}

  void add(uint32_t slot, const Outcome& outcome, const Path& way);
  // A path that faults for each set of waits that is a deadlock.
  std::vector<Path> paths(const ThreadCodec& codec, StateView state, SkeletonId source) const;

 private:
  struct Blocked {
    Wait wait;
    TermId decisions = TermId::True;
    Pc pc = 0;
  };
  struct Ways {
    std::vector<Blocked> blocked;
    std::vector<TermId> moving;  // Conditions under which the thread surely does not wait.
  };
  std::vector<Blocked> waitsOf(const Ways& ways) const;

  Terms& terms_;
  std::vector<Ways> threads_;
};

}  // namespace druba
