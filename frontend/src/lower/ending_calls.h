#pragma once

#include "ir.h"

namespace druba::ir {

// Finds the calls that may end the thread or the process, other than by a failure: an assertion, an abort, or
// an exit with a status that is not zero.
class EndingCalls {
 public:
  bool occurIn(const BasicBlock& block) { return occurIn(block, 0); }

 private:
  using Parameters = uint64_t;  // A bit for each of the first 64.

  bool occurIn(const BasicBlock& block, Parameters nonzero);
  bool mayEnd(const Function& callee, Parameters nonzero);
  bool mayEndThroughPointer(const CallInst& call, Parameters nonzero);

  llvm::DenseMap<std::pair<const Function*, Parameters>, bool> known_;
};

}  // namespace druba::ir
