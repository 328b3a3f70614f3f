// What the two tests for closure have in common.
#pragma once

#include <memory>

#include "closure/abstract_set.h"
#include "closure/escape_finder.h"
#include "closure/thread_counts.h"

namespace druba {

// What the parts of one attempt at a proof share.
struct ProofContext {
  SymbolicSystem& system;
  DataFlow& flow;
  GivenPredicates& given;
  EscapeFinder& finder;
  const std::vector<Seed>& seeds;
  std::unique_ptr<ThreadCounts> counts;  // Once they are asked for.
};

struct ClosureFailure {
  enum class Kind : uint8_t {
    PathFails,  // The path does not end in a move.
    Escapes,    // It leaves the set, which may not grow.
    BreaksCount,
    Undecided,
  };
  Kind kind = Kind::PathFails;
  AbstractId state{};
  const Path* path = nullptr;
  Point point;
  uint32_t count = 0;
};

}  // namespace druba
