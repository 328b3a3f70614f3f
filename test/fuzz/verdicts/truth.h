// What a generated program really does, by a search that has no reductions and does not use the explorer.
#pragma once

#include <optional>

#include "frontend/program.h"

namespace druba::fuzz {

struct Truth {
  int peak = -1;        // The least limit under which every assertion holds; -1 if none is reached.
  bool faults = false;  // Some run breaks a rule of memory, arithmetic or the thread API.
  bool deadlocks = false;
  bool races = false;   // False if they were not looked for.
  bool cycles = false;  // Some run may be endless.
};

// Gives the program's assertions a new limit, without compiling it again.
void setLimit(Program& program, int limit);

// None if the program has more states than that, or reaches something with no model. Changes the limit.
std::optional<Truth> findTruth(Program& program, bool withRaces, size_t mostStates);

}  // namespace druba::fuzz
