// Whether an abstract set of a pushdown system has all reachable states, and a set that does.
#pragma once

#include <memory>
#include <set>

#include "interp/explore/explorer.h"
#include "pushdown/window_set.h"

namespace druba {

// The rules that apply somewhere in an abstract set.
struct RulesMet {
  uint64_t count = 0;
  std::set<uint32_t> disrespectful;  // The lines of the pops among them.
};
RulesMet rulesMet(const WindowSet& states, PushdownSystem& system);

struct PushdownClosure {
  bool closed = false;
  const PushdownRule* escape = nullptr;  // A rule that can leave the set. None if the budget ended first.
};

// `search` is the one that stored the set's witnesses, and all its states must be in the set. A respectful
// step is skipped where the witness took it; with `everyStep`, none is.
PushdownClosure checkClosure(WindowSet& states, PushdownSystem& system, const Search& search, Budget& budget,
                             bool everyStep = false);

struct PushdownSaturation {
  // Has the abstraction of every reachable state, perhaps more, and not the target. Null if none was found.
  std::unique_ptr<WindowSet> states;
  bool meetsTarget = false;
  uint64_t images = 0;
};

// Runs the system abstractly, on windows of `fineWidth`, and gives the result at the width of `reached`.
// Wider windows keep more of what ties one thread's stack to another's. Gives up at `stateLimit` states.
PushdownSaturation saturate(const WindowSet& reached, uint32_t fineWidth, PushdownSystem& system,
                            Budget& budget, uint64_t stateLimit);

}  // namespace druba
