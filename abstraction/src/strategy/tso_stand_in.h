// A program under C11 that has all the runs of a given one under TSO. A proof for it covers store buffers of
// any length.
//
// On x86 an acquire load and a release store are plain moves, and an update of any order is one locked
// instruction. So the two programs compile to the same code, and that code has no run that C11 rules out,
// unless C11 finds a race. The stand-in may have more runs: its violations mean nothing, and nor do its ways
// out of a hang.
#pragma once

#include "abstraction/verify.h"

namespace druba {

struct TsoStandIn {
  TsoStandIn(Program original, VerifyOptions underTso);

  Program program;
  VerifyOptions options;
};

}  // namespace druba
