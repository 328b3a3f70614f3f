// What a generated program really does, by a search that has no reductions and does not use the explorer.
#pragma once

#include <optional>

#include "frontend/program.h"
#include "kinds.h"

namespace druba::fuzz {

struct Truth {
  int peak = -1;         // The least limit under which every assertion holds; -1 if none is reached.
  Kinds faults;          // Those of the checked kinds that some run has, at that limit.
  uint32_t threads = 0;  // The most at one time, beside `main`.
  bool cycles = false;   // Some run may be endless.
};

// Gives the program's assertions a new limit, without compiling it again.
void setLimit(Program& program, int limit);

// None if the program has more states than that, or reaches something with no model. Changes the limit.
// The peak is at least `leastLimit`, and no more if assertions are not checked.
std::optional<Truth> findTruth(Program& program, Kinds checks, int leastLimit, size_t mostStates);

}  // namespace druba::fuzz
