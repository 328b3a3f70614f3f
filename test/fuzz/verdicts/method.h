// A way to run the verifier: its options, other than what to check.
#pragma once

#include <optional>
#include <string>

#include "abstraction/verify.h"
#include "draws.h"
#include "kinds.h"

namespace druba::fuzz {

struct Method {
  ProofMode proof = ProofMode::Automatic;
  Reductions reductions;
  unsigned jobs = 1;
  bool assumeNoOverflow = false;
  bool mine = true;
  std::optional<uint32_t> stackTop;
};

// Any options that make sense with that kind of proof.
Method drawMethod(ProofMode proof, Draws& draws);

VerifyOptions optionsFor(const Method& method, Kinds checks);

// The same for the command line, each after a space.
std::string flagsFor(const Method& method, Kinds checks);

}  // namespace druba::fuzz
