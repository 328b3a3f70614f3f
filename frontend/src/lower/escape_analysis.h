#pragma once

#include "ir.h"

namespace druba::ir {

// Finds the objects whose address stays in the registers of one thread, and is never used after the object's
// end. Such an address may be the same number in every thread, and may be given out again.
//
// It follows an address through arithmetic and calls. Anything else, above all a store of the
// address, counts as an escape, so memory never holds a private address. The one exception is the address of
// variadic arguments in a va_list, and then the va_list is followed too.
class EscapeAnalysis {
 public:
  explicit EscapeAnalysis(const Module& module);

  bool isPrivate(const AllocaInst& variable) const;
  bool isPrivate(const GlobalVariable& threadLocal) const;

 private:
  // What becomes of an address, in rising order of harm.
  enum class Fate : uint8_t { Contained, Returned, Escapes };
  using Values = llvm::SmallPtrSet<const Value*, 16>;

  // Whether the fate of one has changed.
  bool updateParameters(const Function& function);
  // Fills `derived` with the values that may hold the address.
  Fate follow(const Value& root, Values& derived) const;
  Fate passOn(const llvm::Use& use, SmallVector<const Value*>& next) const;
  Fate fateThroughPointer(const CallInst& call, unsigned index) const;
  Fate passToCall(const llvm::Use& use, SmallVector<const Value*>& next) const;

  llvm::DenseMap<const llvm::Argument*, Fate> parameters_;
  std::vector<const Function*> pointerTargets_;
};

}  // namespace druba::ir
