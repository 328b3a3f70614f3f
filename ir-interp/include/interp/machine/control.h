// The machine's loops and calls, and where a step must end.
#pragma once

#include <algorithm>
#include <utility>

#include "interp/machine/arithmetic.h"

namespace druba {

namespace limits {
constexpr uint32_t kLoopVisits = 1U << 12U;         // In one step, before the loop is taken to be endless.
constexpr uint32_t kCountedLoopVisits = 1U << 21U;  // Likewise, for a loop that counts.
constexpr uint64_t kStepInstructions = 1U << 25U;
constexpr uint32_t kStepAllocations = 1U << 12U;
constexpr size_t kFrames = 1U << 13U;
}  // namespace limits

// A step that passes a cut loop twice ends there. Any other loop runs on, and is cut if it does not end.
template <ValueDomain D>
auto Machine<D>::loop(const Instruction& instruction) -> Flow {
  auto count =
      std::find_if(loops_.rbegin(), loops_.rend(), [&](const LoopCount& at) { return at.pc == pc_; });
  if (count == loops_.rend()) {
    loops_.push_back({pc_, 1});
    return Flow::Next;
  }
  const uint32_t visits = ++count->visits;
  const bool mayEnd = sectionDepth_ == 0 && !rules_.isolated;
  if (mayEnd && rules_.cutLoops[pc_]) return Flow::Pause;
  const bool counted = (instruction.flags & kCounted) != 0 || !mayEnd;
  const bool tooLong = visits > (counted ? limits::kCountedLoopVisits : limits::kLoopVisits) ||
                       outcome_.instructions > limits::kStepInstructions ||
                       created_.size() > limits::kStepAllocations || (visits > 2 && domain_.forksOften());
  if (!tooLong) return Flow::Next;
  if (!mayEnd) unsupported(Gap::Limit, "a loop inside an indivisible operation runs for too long");
  if (rules_.cutLongLoops) return Flow::Pause;
  relearn({.kind = Lesson::Kind::CutLoop, .pc = pc_});
}

template <ValueDomain D>
auto Machine<D>::call(const Instruction& instruction) -> Flow {
  const FunctionId function = callee(addressIn(instruction.a));
  if (thread_.frames.size() >= limits::kFrames) {
    unsupported(Gap::Limit, "calls nest more than " + std::to_string(limits::kFrames) + " deep");
  }
  passed_.clear();
  for (const Operand operand : program_.list(instruction)) passed_.push_back(get(operand));
  thread_.frames.back().pc = pc_;
  pushFrame(thread_, function, passed_);
  enterTopFrame();
  return Flow::Jumped;
}

template <ValueDomain D>
FunctionId Machine<D>::callee(uint64_t address) {
  const ObjectId object = addresses_.objectOf(address);
  if (object != ObjectId::None && program_.isStatic(object) && addresses_.offsetOf(address) == 0) {
    const StaticObject& target = program_[object];
    if (target.storage == Storage::Function) return target.function;
    if (target.storage == Storage::External) {
      unsupported(Gap::Definition, "the function '" + target.name + "' has no body and no model");
    }
  }
  if (object == ObjectId::None) {
    fault(ViolationKind::Memory,
          address == 0 ? "call through a null pointer" : "call through an invalid pointer");
  }
  fault(ViolationKind::Memory, "call through a pointer to {}, which is not a function", address);
}

template <ValueDomain D>
void Machine<D>::pushFrame(Thread<Value>& thread, FunctionId function, std::span<const Value> arguments) {
  const Function& body = program_[function];
  uint32_t first = 0;
  if (!thread.frames.empty()) {
    const Frame& caller = thread.frames.back();
    first = caller.firstRegister + program_[program_.functionAt[caller.pc]].registers;
  }
  if (thread.registers.size() < first + body.registers) thread.registers.resize(first + body.registers);
  for (uint32_t index = 0; index < body.parameters; ++index) {
    thread.registers[first + index] = index < arguments.size() ? arguments[index] : uninitialised(64);
  }
  thread.frames.push_back({body.entry, first, static_cast<uint32_t>(thread.stackObjects.size())});
}

template <ValueDomain D>
auto Machine<D>::leave(const Instruction& instruction) -> Flow {
  if (!popObjects(thread_.frames.back().firstObject)) return Flow::Pause;
  passed_.clear();
  for (const Operand operand : program_.list(instruction)) passed_.push_back(get(operand));
  if (thread_.frames.size() == 1 && !rules_.isolated)
    unsupported(Gap::Model, "a thread returned from its start routine");
  if (thread_.frames.size() > 1 && thread_.frames[thread_.frames.size() - 2].pc == Frame::kGap) {
    domain_.fillGap(thread_);
  } else {
    thread_.frames.pop_back();
  }
  if (thread_.frames.empty()) return Flow::End;
  enterTopFrame();
  const Instruction& site = program_.code[pc_];
  for (uint32_t index = 0; index < site.detail; ++index) {
    registers_[site.dst + index] = index < passed_.size() ? passed_[index] : uninitialised(64);
  }
  return Flow::Next;
}

template <ValueDomain D>
void Machine<D>::enterTopFrame() {
  pc_ = thread_.frames.back().pc;
  registers_ = thread_.registers.data() + thread_.frames.back().firstRegister;
}

// Whether an operation that other threads can see belongs to this step: only as its first instruction, or
// inside a section or an atomic block. Merged accesses before it would be ordered wrongly.
template <ValueDomain D>
inline bool Machine<D>::mayTouchShared() {
  if (sectionDepth_ != 0 && sectionMerged_) {
    relearn({Lesson::Kind::Contended, section_.site, section_.offset, 1});
  }
  return outcome_.instructions == 0 || sectionDepth_ != 0 || thread_.header.atomicDepth != 0 ||
         rules_.isolated;
}

// One choice a step keeps the number of its successors small. A section cannot pause, so it must then start
// a step of its own.
template <ValueDomain D>
bool Machine<D>::mayFork() {
  return !std::exchange(forked_, true) || (sectionDepth_ != 0 && mayTouchShared());
}

}  // namespace druba
