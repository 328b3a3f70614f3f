// Sets what the verifier finds in a litmus program against what the axioms allow.
#pragma once

#include "frontend/program.h"
#include "oracle.h"

namespace druba::litmus {

struct Difference {
  std::string what;
  PackedOutcome forbidden =
      kNoOutcome;  // The verifier's command shows it if the program asserts against this.
};

// Each of these takes the program that render() made of a batch, and patches it to run the one at `index`.
struct Subject {
  Program& program;
  size_t index;
  const Litmus& litmus;
  Model model;
  const Allowed& allowed;
};

// By the states of the round/delay search.
std::optional<Difference> compareOutcomes(const Subject& subject);

// By the verdicts of the whole verifier, with its other searches and replay, on an outcome that is allowed
// and on one that is not.
std::optional<Difference> compareVerdicts(const Subject& subject);

}  // namespace druba::litmus
