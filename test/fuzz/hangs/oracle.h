// Decides hangs from the whole graph of states, with no reduction and none of the verifier's code for them.
#pragma once

#include <optional>
#include <set>

#include "frontend/program.h"
#include "interp/findings.h"

namespace druba::hangs {

struct Truth {
  bool hangs = false;
  bool canBeAvoided = false;  // No thread is doomed from its birth.
  size_t states = 0;
};

// None if the program has more states than that, or a longer history of stores than the machine keeps.
// `endlessLines` are those of the loops that are meant to run for ever.
std::optional<Truth> findTruth(const Program& program, Checks checks, const std::set<uint32_t>& endlessLines,
                               size_t mostStates);

}  // namespace druba::hangs
