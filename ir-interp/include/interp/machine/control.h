// Loops, calls and returns.
#pragma once

#include <algorithm>
#include <span>

#include "interp/machine/lifetimes.h"

namespace druba {

namespace limits {
constexpr uint32_t kLoopVisits = 1U << 12U;         // In one step, before the loop is taken to be endless.
constexpr uint32_t kCountedLoopVisits = 1U << 21U;  // Likewise, for a loop that counts.
constexpr uint64_t kStepInstructions = 1U << 25U;
constexpr uint32_t kStepAllocations = 1U << 12U;
constexpr size_t kFrames = 1U << 13U;
}  // namespace limits

template <class S>
class Control {
 public:
  using Value = typename S::Value;

  Control(S& step, Lifetimes<S>& lifetimes) : step_(step), lifetimes_(lifetimes) {}

  Flow loop(const Instruction& instruction);
  Flow call(const Instruction& instruction);
  Flow leave(const Instruction& instruction);
  FunctionId callee(uint64_t address);
  void pushFrame(Thread<Value>& thread, FunctionId function, std::span<const Value> arguments);
  void enterTopFrame();

  void beginStep() { loops_.clear(); }
  void forEachLoopPassed(llvm::function_ref<void(Pc)> visit) const {
    for (const LoopCount& count : loops_) visit(count.pc);
  }
  // Of the latest call or return.
  std::vector<Value>& passed() { return passed_; }

 private:
  S& step_;
  Lifetimes<S>& lifetimes_;
  struct LoopCount {
    Pc pc;
    uint32_t visits;
  };
  std::vector<LoopCount> loops_;  // In this step.
  std::vector<Value> passed_;     // Arguments or results on their way.
};

// A step that passes a cut loop twice ends there. Any other loop runs on, and is cut if it does not end.
template <class S>
auto Control<S>::loop(const Instruction& instruction) -> Flow {
  step_.outcome.traits |= kLoops | ((instruction.flags & kEndless) != 0 ? kRenews : 0);
  auto count =
      std::find_if(loops_.rbegin(), loops_.rend(), [&](const LoopCount& at) { return at.pc == step_.pc; });
  if (count == loops_.rend()) {
    loops_.push_back({step_.pc, 1});
    return Flow::Next;
  }
  const uint32_t visits = ++count->visits;
  const bool mayEnd = step_.sectionDepth == 0 && !step_.settings.isolated;
  const bool isCut =
      step_.interruptible ? (instruction.flags & kCounted) == 0 : step_.listener.splitsLoop(step_.pc);
  if (mayEnd && (step_.ranEarly || isCut)) return Flow::Pause;
  const bool counted = (instruction.flags & kCounted) != 0 || !mayEnd;
  const bool tooLong = visits > (counted ? limits::kCountedLoopVisits : limits::kLoopVisits) ||
                       step_.outcome.instructions > limits::kStepInstructions ||
                       lifetimes_.created() > limits::kStepAllocations ||
                       (visits > 2 && step_.domain.forksOften());
  if (!tooLong) return Flow::Next;
  if (!mayEnd) step_.unsupported(Gap::Limit, "a loop inside an indivisible operation runs for too long");
  if (!step_.interruptible) step_.listener.onLongLoop(step_.pc);
  return Flow::Pause;
}

template <class S>
auto Control<S>::call(const Instruction& instruction) -> Flow {
  const FunctionId function = callee(step_.addressIn(instruction.a));
  if (step_.thread.frames.size() >= limits::kFrames) {
    step_.unsupported(Gap::Limit, "calls nest more than " + std::to_string(limits::kFrames) + " deep");
  }
  passed_.clear();
  for (const Operand operand : step_.program.list(instruction)) passed_.push_back(step_.get(operand));
  step_.thread.frames.back().pc = step_.pc;
  pushFrame(step_.thread, function, passed_);
  enterTopFrame();
  return Flow::Jumped;
}

template <class S>
auto Control<S>::leave(const Instruction& instruction) -> Flow {
  if (!lifetimes_.popObjects(step_.thread.frames.back().firstObject)) return Flow::Pause;
  passed_.clear();
  for (const Operand operand : step_.program.list(instruction)) passed_.push_back(step_.get(operand));
  if (step_.thread.frames.size() == 1 && !step_.settings.isolated)
    step_.unsupported(Gap::Model, "a thread returned from its start routine");
  if (step_.thread.frames.size() > 1 &&
      step_.thread.frames[step_.thread.frames.size() - 2].pc == Frame::kGap) {
    step_.domain.fillGap(step_.thread);
  } else {
    step_.thread.frames.pop_back();
  }
  if (step_.thread.frames.empty()) return Flow::End;
  enterTopFrame();
  if (std::exchange(step_.thread.frames.back().interrupted, false)) return Flow::Jumped;
  const Instruction& site = step_.program.code[step_.pc];
  for (uint32_t index = 0; index < site.detail; ++index) {
    step_.registers[site.dst + index] = index < passed_.size() ? passed_[index] : S::uninitialised(64);
  }
  return Flow::Next;
}

template <class S>
FunctionId Control<S>::callee(uint64_t address) {
  const ObjectId object = step_.addresses.objectOf(address);
  if (object != ObjectId::None && step_.program.isStatic(object) && step_.addresses.offsetOf(address) == 0) {
    const StaticObject& target = step_.program[object];
    if (target.storage == Storage::Function) return target.function;
    if (target.storage == Storage::External) {
      step_.unsupported(Gap::Definition, "the function '" + target.name + "' has no body and no model");
    }
  }
  if (object == ObjectId::None) {
    step_.fault({ViolationKind::Memory,
                 address == 0 ? Fault::Cause::NullPointer : Fault::Cause::InvalidPointer,
                 Fault::Action::Call});
  }
  step_.fault({ViolationKind::Memory, Fault::Cause::NotAFunction, Fault::Action::Call, address});
}

template <class S>
void Control<S>::pushFrame(Thread<Value>& thread, FunctionId function, std::span<const Value> arguments) {
  const Function& body = step_.program[function];
  uint32_t first = 0;
  if (!thread.frames.empty()) {
    const Frame& caller = thread.frames.back();
    first = caller.firstRegister + step_.program[step_.program.functionAt[caller.pc]].registers;
  }
  if (thread.registers.size() < first + body.registers) thread.registers.resize(first + body.registers);
  for (uint32_t index = 0; index < body.parameters; ++index) {
    thread.registers[first + index] = index < arguments.size() ? arguments[index] : S::uninitialised(64);
  }
  thread.frames.push_back({body.entry, first, static_cast<uint32_t>(thread.stackObjects.size())});
}

template <class S>
void Control<S>::enterTopFrame() {
  step_.pc = step_.thread.frames.back().pc;
  step_.registers = step_.thread.registers.data() + step_.thread.frames.back().firstRegister;
}

}  // namespace druba
