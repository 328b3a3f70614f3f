// A closed set, or the failure to get one, in the terms of the source.
#pragma once

#include "abstraction/report.h"
#include "closure/closure.h"
#include "closure/plateau_closure.h"

namespace druba {

struct ClosureProof {
  Proof proof;  // All but the checks, the threads and the assumptions that do not come from the abstraction.
  uint64_t abstractStates = 0;
  uint64_t plateauImages = 0;
  uint32_t threads = 0;               // The most in a skeleton, beside the first.
  std::vector<std::string> counters;  // Those that are assumed not to wrap, though C lets them.
  std::vector<std::string>
      halfRangeCounters;  // Those of them that are unsigned, and taken to keep their top bit.
  std::vector<std::string> signedCounters;  // Those that are assumed to have no signed overflow.
  std::vector<Landmark> landmarks;          // Of the steps that the set allows.
  bool coversHangs = false;
  bool mayBeVacuous = false;  // In the set, an assumption ends every run.
};

ClosureProof accountOfProof(const ProofContext& context, Closure& closure);
ClosureProof accountOfProof(const ProofContext& context, PlateauClosure& closure);
Doubt accountOfFailure(const ProofContext& context, const ClosureFailure& failure);

}  // namespace druba
