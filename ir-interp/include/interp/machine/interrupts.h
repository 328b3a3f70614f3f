// Calls that a thread does not make itself: signal handlers and asynchronous cancellation.
//
// A thread may name an entry function. Each of its steps then has a second way, which calls that function in
// place of the next instruction. The function starts with a section that looks for work, and declines if
// there is none. Its reads are those of any way through a step, so the memo and the persistent sets know that
// the step depends on whoever sends a signal.
//
// A handler conflicts with its own thread, which no footprint shows. So the steps of an interruptible thread
// merge nothing: one starts at each access that a handler could see, at each section and at each fence. Their
// ends do not depend on the reductions either, so a replay meets the same choices as the search.
#pragma once

#include "interp/machine/control.h"

namespace druba {

template <class S>
class Interrupts {
 public:
  Interrupts(S& step, Control<S>& control) : step_(step), control_(control) {}

  // At the start of a step.
  void offer();
  Flow allow(const Instruction& instruction);
  Flow decline();
  Flow rest();

 private:
  static constexpr ptrdiff_t kDeepestNesting = 8;

  S& step_;
  Control<S>& control_;
  bool taken_ = false;  // At the start of this step.
};

template <class S>
void Interrupts<S>::offer() {
  taken_ = step_.thread.header.atomicDepth == 0 && step_.domain.choose(2, true) != 0;
  if (!taken_) return;
  if (std::ranges::count_if(step_.thread.frames, &Frame::interrupted) == kDeepestNesting)
    step_.unsupported(Gap::Limit, "signal handlers nest " + std::to_string(kDeepestNesting) + " deep");
  step_.outcome.traits |= kLoops;  // A handler may send its signal again.
  step_.thread.frames.back().interrupted = true;
  control_.pushFrame(step_.thread, control_.callee(step_.thread.interruptEntry()), {});
  control_.enterTopFrame();
}

// A change starts a step, so that a last interrupt can come before it, and so that what follows is split in
// one way whatever was merged before.
template <class S>
Flow Interrupts<S>::allow(const Instruction& instruction) {
  const uint64_t entry = step_.number(instruction, 0);
  const uint64_t former = step_.thread.interruptEntry();
  if (entry == former) return Flow::Next;
  if (step_.outcome.instructions != 0) return Flow::Pause;
  step_.thread.setMark(MarkKind::Interruptible, former, 0);
  if (entry != 0) step_.thread.setMark(MarkKind::Interruptible, entry, 1);
  step_.interruptible = entry != 0;
  return Flow::Next;
}

// In a later step, this would leave the thread with no way on, and yet not waiting.
template <class S>
Flow Interrupts<S>::decline() {
  if (!taken_) step_.unsupported(Gap::Model, "an interrupt is declined after its first step");
  return step_.reject();
}

// A turn of a wait for a signal from outside. The step ends after it, so that a turn is one that stutters.
template <class S>
Flow Interrupts<S>::rest() {
  step_.outcome.traits |= kLoops | kRenews;
  ++step_.outcome.instructions;
  ++step_.pc;
  return Flow::Pause;
}

}  // namespace druba
