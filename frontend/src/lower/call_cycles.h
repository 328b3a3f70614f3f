#pragma once

#include "ir.h"

namespace druba::ir {

// Whether a call through a pointer may reach the function. One whose address serves only to start threads
// does not count: it is only ever at the bottom of a stack, and its argument has come from another thread.
bool isCalledThroughPointer(const Function& function);

// The cycles of the call graph.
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
