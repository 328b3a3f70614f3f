// The reductions that only C11 allows.
//
// A run there stands for its execution graph, and any order of the events that keeps each read after its
// store builds the same graph, with the same races. Four things follow.
//
// A plain access needs no step of its own. If it is ordered with those that it conflicts with, every schedule
// has it in that order. If not, it is a race in every schedule. That needs a check for both races and dead
// objects.
//
// Nor does an atomic store: made at once, it can still be ignored by every load, and later stores can be
// placed before it. That fails for what sees only the newest store, which is an atomic block. The library's
// calls and the end of an object see only that too, so it needs the check for races.
//
// A turn of a spin loop that changes nothing but its thread's view can be left out, since a smaller view
// allows all that a larger one does, and has all its races. Hangs are kept too: the search for a way out
// reads only the newest stores, whatever the view.
//
// The stores of a counter with relative values are each a step, and each comes last. A load of it can then be
// made as soon as its thread is there and its store exists, before the next store to any counter. So a thread
// that waits at such a load while a counter rises reads none of the earlier stores, and does not lag. For
// the same end a thread is created at once, which no other step can tell.
#pragma once

#include <algorithm>

#include "interp/machine/listener.h"
#include "interp/reduce/rules.h"

namespace druba {

class EarlyAccesses {
 public:
  EarlyAccesses(const Program& program, const Rules& rules)
      : applies_(rules.merge && rules.checks.consistency() == Consistency::C11),
        ordersPlain_(applies_ && rules.checks.has(ViolationKind::Race) &&
                     rules.checks.has(ViolationKind::Memory)),
        storesAtOnce_(applies_ && rules.checks.has(ViolationKind::Race) &&
                      std::ranges::none_of(program.code, isAtomicBlock)),
        dropsSpins_(rules.dropsSpins) {}

  bool runsEarly(const Operation& operation) const {
    if (operation.inSection || operation.inBlock || operation.isRelative) return false;
    return operation.order == MemoryOrder::NotAtomic
               ? ordersPlain_
               : storesAtOnce_ && operation.kind == Operation::Kind::Store;
  }
  bool leavesOut(const Access& access) const { return ordersPlain_ && (access.mode & Access::kAtomic) == 0; }
  bool dropsSpins() const { return dropsSpins_; }

 private:
  static bool isAtomicBlock(const Instruction& instruction) {
    return instruction.op == Op::Primitive &&
           static_cast<Primitive>(instruction.detail) == Primitive::AtomicBegin;
  }

  const bool applies_;
  const bool ordersPlain_;
  const bool storesAtOnce_;
  const bool dropsSpins_;
};

}  // namespace druba
