// What setjmp and longjmp do to a thread's frames.
//
// No registers are saved. The front end keeps the variables of a function that calls setjmp in memory, so all
// that is live after the call is their addresses, and the frame's objects give those back.
#pragma once

#include <llvm/ADT/SmallVector.h>

#include "interp/machine/control.h"

namespace druba {

template <class S>
class Jumps {
 public:
  Jumps(S& step, Lifetimes<S>& lifetimes, Control<S>& control)
      : step_(step), lifetimes_(lifetimes), control_(control) {}

  Flow save(const Instruction& instruction);
  Flow unwind(const Instruction& instruction);

 private:
  // A saved frame is one word: the pc of its call, its depth, and how many objects it has.
  static constexpr unsigned kDepthShift = 32;
  static constexpr unsigned kObjectsShift = 48;
  static constexpr unsigned kFieldBits = 16;

  void requireWholeStack();
  void restoreAddresses(const Instruction& call);

  S& step_;
  Lifetimes<S>& lifetimes_;
  Control<S>& control_;
};

template <class S>
Flow Jumps<S>::save(const Instruction& instruction) {
  requireWholeStack();
  const std::vector<Frame>& frames = step_.thread.frames;
  if (frames.size() < 2) step_.unsupported(Gap::Model, "setjmp has no caller");
  const uint64_t depth = frames.size() - 2;
  const uint64_t objects = frames.back().firstObject - frames[depth].firstObject;
  if (objects > maskOf(kFieldBits)) step_.unsupported(Gap::Limit, "too many objects are on one stack");
  return step_.give(instruction,
                    S::known(frames[depth].pc | depth << kDepthShift | objects << kObjectsShift));
}

// A jump can close a cycle that passes no loop, so it starts a step.
template <class S>
Flow Jumps<S>::unwind(const Instruction& instruction) {
  if (step_.outcome.instructions != 0) return Flow::Pause;
  requireWholeStack();
  const Program& program = step_.program;
  std::vector<Frame>& frames = step_.thread.frames;
  const uint64_t saved = step_.number(instruction, 0, Fault::Use::Address);
  const auto pc = static_cast<Pc>(saved);
  const uint64_t depth = saved >> kDepthShift & maskOf(kFieldBits);
  if (depth + 1 >= frames.size() || pc >= program.code.size() || program.code[pc].op != Op::Call ||
      program.functionAt[pc] != program.functionAt[frames[depth].pc]) {
    return Flow::Next;
  }
  const uint64_t kept = frames[depth].firstObject + (saved >> kObjectsShift);
  if (kept > frames[depth + 1].firstObject) return Flow::Next;

  const FunctionId landing = control_.callee(step_.number(instruction, 1));
  const std::array arguments{step_.argument(instruction, 2), step_.argument(instruction, 3),
                             step_.argument(instruction, 4)};
  if (!lifetimes_.popObjects(kept)) return Flow::Pause;
  step_.outcome.traits |= kLoops;
  frames.resize(depth + 1);
  frames.back().pc = pc;
  frames.back().interrupted = false;
  control_.enterTopFrame();
  restoreAddresses(program.code[pc]);
  control_.pushFrame(step_.thread, landing, arguments);
  control_.enterTopFrame();
  return Flow::Jumped;
}

template <class S>
void Jumps<S>::requireWholeStack() {
  if (std::ranges::any_of(step_.thread.frames, [](const Frame& frame) { return frame.pc == Frame::kGap; }))
    step_.unsupported(Gap::Abstraction, "setjmp and longjmp need the frames that the proof leaves out");
}

template <class S>
void Jumps<S>::restoreAddresses(const Instruction& call) {
  const Program& program = step_.program;
  llvm::SmallVector<Register> restored;
  if (call.detail != 0) restored.push_back(call.dst);
  for (const ObjectId object :
       llvm::drop_begin(step_.thread.stackObjects, step_.thread.frames.back().firstObject)) {
    const auto site = static_cast<uint32_t>(step_.memoryOf(object).header(object).site);
    restored.push_back(program.code[site - program.objects.size()].dst);
    step_.registers[restored.back()] = S::known(step_.addresses.address(object));
  }
  for (const Register live : program.live[step_.pc + 1]) {
    if (!llvm::is_contained(restored, live))
      step_.unsupported(Gap::Model, "there is no model of a longjmp into the middle of an expression");
  }
}

}  // namespace druba
