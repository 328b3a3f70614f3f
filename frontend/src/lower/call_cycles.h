#pragma once

#include "ir.h"

namespace druba::ir {

// The cycles of the call graph. A call through a pointer may reach any function whose address is taken,
// except one whose address serves only to start threads, and so is only ever at the bottom of a stack.
class CallCycles {
 public:
  explicit CallCycles(const Module& module);

  bool isRecursive(const Function& function) const { return cycleOf_.contains(&function); }
  // Whether the call may lead back to the function that makes it.
  bool mayRecur(const CallInst& call) const;

 private:
  // Only for functions on a cycle. The null function stands for the target of a call through a pointer.
  llvm::DenseMap<const Function*, unsigned> cycleOf_;
};

}  // namespace druba::ir
