// The step under way: the state that the parts of the machine work on, and the ways in which they can end it.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "interp/machine/domain.h"
#include "interp/machine/listener.h"
#include "interp/machine/outcome.h"
#include "interp/state/transition_system.h"
#include "interp/state/words.h"

namespace druba {

// What follows an instruction.
enum class Flow : uint8_t {
  Next,    // Go on with the next one.
  Jumped,  // Go on where the pc points.
  Pause,   // The step ends before this instruction.
  End,     // The step ends with this instruction.
};

// Unwinds a step that cannot go on; its outcome says why.
struct StepAborted {};

template <ValueDomain D, StepListener L>
struct Step {
  using Value = typename D::Value;

  Step(const Program& code, const typename L::Settings& rules, StateParts& parts, D& values, Shard shard)
      : program(code),
        settings(rules),
        domain(values),
        addresses(code.addresses),
        pointerBits(addresses.pointerBits()),
        codec(code, parts.threads, shard),
        shared(code, parts.memory, shard),
        own(code, parts.memory, shard),
        listener(code, rules, parts, StepView{thread, shared, log}) {}

  // Operands and results.
  static Value known(uint64_t bits) { return Value(Word{bits}); }
  static Value uninitialised(unsigned width) { return Value(Word{0, maskOf(width)}); }
  Value get(Operand operand) const {
    return isRegister(operand) ? registers[operand] : Value(program.constants[~operand]);
  }
  Value argument(const Instruction& instruction, unsigned index) const {
    return get(program.operands[instruction.b + index]);
  }
  Flow give(const Instruction& instruction, const Value& result) {
    registers[instruction.dst] = result;
    return Flow::Next;
  }

  // Where a value has to be known.
  bool decide(const Value& condition) {
    if (condition.undefined != 0) uninitialisedUse(Fault::Use::Branch);
    return domain.decide(condition);
  }
  uint64_t pin(const Value& value, Fault::Use use) {
    if (value.undefined != 0) uninitialisedUse(use);
    return domain.pin(value, pointerBits, 8);
  }
  uint64_t addressIn(Operand operand) { return pin(get(operand), Fault::Use::Address); }
  uint64_t number(const Instruction& instruction, unsigned index, Fault::Use use = Fault::Use::Argument) {
    return pin(argument(instruction, index), use);
  }

  bool isPrivate(ObjectId object) const;
  Memory& memoryOf(ObjectId object) { return isPrivate(object) ? own : shared; }

  // How far the step reaches.
  bool splitsAt(const Target& target, uint32_t size) {
    return interruptible || listener.splitsAt(target, size);
  }
  bool runsEarly(const Operation& operation) { return !interruptible && listener.runsEarly(operation); }
  bool mayTouchShared();
  bool mayFork();
  bool takesSpuriousWay();

  // For onlookers.
  Pc userPc() const;
  void note(Event event);
  void meet(Simplification simplification) { domain.meet(Landmark::of(simplification)); }

  // Its ends.
  Flow block(const Wait& wait);
  Flow halt();
  Flow reject();
  [[noreturn]] void fault(Fault found);
  [[noreturn]] void uninitialisedUse(Fault::Use use);
  void passUninitialised();
  [[noreturn]] void unsupported(Gap gap, std::string message);
  [[noreturn]] void withdraw(const Withdrawal& withdrawal);

  const Program& program;
  const MachineSettings& settings;
  D& domain;
  const AddressSpace addresses;
  const unsigned pointerBits;
  std::vector<Event>* events = nullptr;

  ThreadCodec codec;
  Memory shared;
  Memory own;  // The thread's private memory.
  AccessLog log;

  StateView source;
  uint32_t slot = 0;
  Thread<Value> thread;
  Value* registers = nullptr;  // Of its top frame.
  Pc pc = 0;
  uint32_t sectionDepth = 0;
  bool interruptible = false;  // See interrupts.h.
  bool forked = false;
  bool ranEarly = false;  // It has made a store at which it would otherwise have ended.
  Outcome outcome;
  Trouble trouble;
  L listener;
};

template <ValueDomain D, StepListener L>
inline bool Step<D, L>::isPrivate(ObjectId object) const {
  return program.isStatic(object) ? program[object].storage == Storage::ThreadPrivate
                                  : static_cast<uint32_t>(object) >= addresses.firstPrivate();
}

// Whether an operation that other threads can see belongs to this step: only as its first instruction, or
// inside a section or an atomic block. Merged accesses before it would be ordered wrongly.
template <ValueDomain D, StepListener L>
inline bool Step<D, L>::mayTouchShared() {
  if (sectionDepth != 0) listener.onVisibleInSection();
  return outcome.instructions == 0 || sectionDepth != 0 || thread.header.atomicDepth != 0 ||
         settings.isolated;
}

// One choice a step keeps the number of its successors small. A section cannot pause, so it must then start
// a step of its own.
template <ValueDomain D, StepListener L>
bool Step<D, L>::mayFork() {
  return !std::exchange(forked, true) || (sectionDepth != 0 && mayTouchShared());
}

// The choice is recorded even if there is none, so that a schedule replays either way.
template <ValueDomain D, StepListener L>
bool Step<D, L>::takesSpuriousWay() {
  if (domain.choose(settings.checks.triesSpurious() ? 2 : 1, true) == 0) return false;
  note({.kind = Event::Kind::Spurious});
  return true;
}

template <ValueDomain D, StepListener L>
Pc Step<D, L>::userPc() const {
  for (size_t depth = thread.frames.size(); depth-- > 0;) {
    const Pc at = depth + 1 == thread.frames.size() ? pc : thread.frames[depth].pc;
    if (at != Frame::kGap && !program[program.functionAt[at]].library) return at;
  }
  return pc;
}

template <ValueDomain D, StepListener L>
void Step<D, L>::note(Event event) {
  if (events == nullptr) return;
  event.pc = userPc();
  event.inSection = sectionDepth != 0;
  for (size_t depth = thread.frames.size(); depth-- > 0;) {
    const Function& function = program[program.functionAt[thread.frames[depth].pc]];
    if (!function.library || thread.frames[depth].interrupted) break;
    event.function = &function;
  }
  events->push_back(event);
}

// The whole step is dropped, so nothing that others can see may have come before the section.
template <ValueDomain D, StepListener L>
auto Step<D, L>::block(const Wait& wait) -> Flow {
  if (sectionDepth != 0) mayTouchShared();
  listener.onWait();
  if (settings.sharedLocks) meet(Simplification::SHARED_LOCKS);
  outcome.kind = Outcome::Kind::Blocked;
  outcome.wait = wait;
  trouble.pc = userPc();
  return Flow::End;
}

// For a way that the memory model rules out, or an interrupt with nothing to do. The step has another.
template <ValueDomain D, StepListener L>
auto Step<D, L>::reject() -> Flow {
  outcome.kind = Outcome::Kind::Blocked;
  outcome.isRuledOut = true;
  outcome.wait = {};
  return Flow::End;
}

template <ValueDomain D, StepListener L>
auto Step<D, L>::halt() -> Flow {
  note({.kind = Event::Kind::Halt});
  thread.header.status = ThreadStatus::Halted;
  thread.frames.clear();
  thread.stackObjects.clear();
  return Flow::End;
}

template <ValueDomain D, StepListener L>
void Step<D, L>::fault(Fault found) {
  trouble = {.pc = userPc(), .fault = std::move(found)};
  outcome.kind = Outcome::Kind::Faulted;
  throw StepAborted{};
}

template <ValueDomain D, StepListener L>
void Step<D, L>::uninitialisedUse(Fault::Use use) {
  const Fault found{.kind = ViolationKind::Memory, .cause = Fault::Cause::Uninitialised, .use = use};
  // A real run goes on from here with some value, so ending it could hide other violations.
  const bool afterFault = thread.markCount(MarkKind::ReadWild, 0) != 0;
  if (!settings.checks.has(ViolationKind::Memory) && (!afterFault || settings.naming == Naming::Open))
    unsupported(Gap::Uninitialised, describe(found));
  fault(found);
}

// For an operation that can fault, but is let pass with an uninitialised operand. Open naming has those stand
// for handles and the results of joins too, which do have values: so there it may not pass.
template <ValueDomain D, StepListener L>
void Step<D, L>::passUninitialised() {
  if (settings.naming == Naming::Open)
    unsupported(Gap::Abstraction,
                "it computes with a thread's handle or result, which thread views leave out");
}

template <ValueDomain D, StepListener L>
void Step<D, L>::unsupported(Gap gap, std::string message) {
  trouble = {.pc = userPc(), .gap = gap, .message = std::move(message)};
  outcome.kind = Outcome::Kind::Unsupported;
  throw StepAborted{};
}

template <ValueDomain D, StepListener L>
void Step<D, L>::withdraw(const Withdrawal& withdrawal) {
  trouble = {.pc = userPc(), .withdrawal = withdrawal};
  outcome.kind = Outcome::Kind::Withdraws;
  throw StepAborted{};
}

}  // namespace druba
