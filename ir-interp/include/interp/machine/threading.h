// All that involves other threads: their births, ends and joins, and their marks.
#pragma once

#include <llvm/ADT/SmallVector.h>
#include <llvm/Support/xxhash.h>

#include <cerrno>

#include "interp/machine/control.h"

namespace druba {

inline bool ignoresArgument(const Program& program, uint64_t function) {
  const ObjectId object = program.addresses.objectOf(function);
  if (!program.isStatic(object) || program[object].storage != Storage::Function) return false;
  return program.live[program[program[object].function].entry].empty();
}

template <class S>
class Threading {
 public:
  using Value = typename S::Value;

  Threading(S& step, Arithmetic<S>& arithmetic, Lifetimes<S>& lifetimes, Control<S>& control,
            Ordering<S>& ordering)
      : step_(step), arithmetic_(arithmetic), lifetimes_(lifetimes), control_(control), ordering_(ordering) {}

  bool anyOtherMarked(const Instruction& instruction);
  bool wake(const Instruction& instruction, bool all);
  Value newHandle(const Instruction& instruction);
  Flow spawn(const Instruction& instruction);
  Flow join(const Instruction& instruction);
  Flow detach(const Instruction& instruction);
  Flow isThread(const Instruction& instruction);
  Value self();
  Flow finish(const Instruction& instruction);
  Flow exitProcess();
  uint32_t awaitedIdentity();

  void begin() {
    others_.clear();
    born_.clear();
  }
  // The state's words as this step has changed those of other threads. Empty until it has.
  const StateWords& others() const { return others_; }
  const std::vector<Thread<Value>>& born() const { return born_; }
  int joinError() const { return joinError_; }

 private:
  std::vector<uint32_t> othersMarked(const Instruction& instruction);
  bool anyUnseenMarked();
  uint32_t awaitedBy(uint32_t slot);
  Flow waitToJoin(uint32_t identity);
  template <class Edit>
  void editOther(uint32_t slot, Edit&& edit);
  uint32_t kindOf(const Value& function, const Value& argument);
  Value opaqueHandle() const;
  uint32_t identityOf(uint64_t handle);
  int refuse(Fault::Action action, int error);
  int anyError();

  S& step_;
  Arithmetic<S>& arithmetic_;
  Lifetimes<S>& lifetimes_;
  Control<S>& control_;
  Ordering<S>& ordering_;
  StateWords others_;
  std::vector<Thread<Value>> born_;
  int joinError_ = 0;
};

template <class S>
bool Threading<S>::anyOtherMarked(const Instruction& instruction) {
  return !othersMarked(instruction).empty() || anyUnseenMarked();
}

template <class S>
bool Threading<S>::wake(const Instruction& instruction, bool all) {
  std::vector<uint32_t> slots = othersMarked(instruction);
  if (!all) {
    // In an open state the signal may go to a thread that is not shown.
    if (anyUnseenMarked()) return true;
    if (slots.size() > 1) slots = {slots[step_.domain.choose(static_cast<unsigned>(slots.size()), true)]};
  }
  const auto kind = static_cast<MarkKind>(step_.number(instruction, 0));
  const uint64_t address = step_.number(instruction, 1);
  for (const uint32_t slot : slots) {
    editOther(slot, [&](ThreadShape& other) { other.setMark(kind, address, 0); });
    step_.note({.kind = Event::Kind::Wake, .address = address, .size = slot});
  }
  return !slots.empty();
}

template <class S>
auto Threading<S>::newHandle(const Instruction& instruction) -> Value {
  if (step_.settings.naming == Naming::Open) return opaqueHandle();
  const ObjectId handle = lifetimes_.freshObject(true);
  if (step_.settings.naming == Naming::Anonymous) {
    step_.shared.create(handle,
                        {.kind = ObjectHeader::Kind::Handle,
                         .size = kindOf(step_.argument(instruction, 0), step_.argument(instruction, 1))});
  }
  return S::known(step_.addresses.address(handle));
}

template <class S>
auto Threading<S>::spawn(const Instruction& instruction) -> Flow {
  // See reduce/early_accesses.h.
  const bool runsEarly = step_.settings.readsEagerly && !step_.settings.threadLimit && !step_.interruptible;
  if (!step_.mayTouchShared() && !runsEarly) return Flow::Pause;
  if (!step_.thread.buffer.empty()) return ordering_.settle();
  step_.outcome.readOthers = true;
  const size_t count = threadCount(step_.source) + born_.size();
  if (step_.settings.threadLimit && count > *step_.settings.threadLimit) {
    step_.outcome.atThreadLimit = true;
    return step_.block({});
  }
  if (count > step_.settings.mostThreads)
    step_.unsupported(
        Gap::Limit, "more than " + std::to_string(step_.settings.mostThreads) + " threads exist at one time");

  const std::array<Value, 3> arguments{step_.argument(instruction, 2), step_.argument(instruction, 3),
                                       step_.argument(instruction, 5)};
  const uint64_t handle = step_.argument(instruction, 0).bits;
  const FunctionId start = control_.callee(step_.number(instruction, 1));
  ThreadHeader header;
  header.newborn = step_.listener.splitsLives() ? 0 : 1;
  header.detached = arithmetic_.truth(instruction, 4) || step_.settings.naming == Naming::Open ? 1 : 0;
  header.kind = kindOf(arguments[0], arguments[1]);
  if (step_.settings.naming != Naming::Open) header.identity = identityOf(handle);
  if (step_.settings.naming == Naming::Anonymous) {
    // Only exact naming can tell a handle that is used before this point from one that is used after it.
    if (header.identity == 0) step_.withdraw({Withdrawal::Kind::NeedsNames});
    if (header.detached != 0) step_.shared.destroy(step_.addresses.objectOf(handle));
  }
  step_.listener.onBirthOrEnd(header.identity);
  if (ordering_.isWeak()) ordering_.model().spawn(header.identity);
  lifetimes_.publish();
  born_.emplace_back().header = header;
  control_.pushFrame(born_.back(), start, arguments);
  step_.note(
      {.kind = Event::Kind::Spawn, .shared = true, .address = arguments[0].bits, .size = header.identity});
  return Flow::Next;
}

template <class S>
auto Threading<S>::join(const Instruction& instruction) -> Flow {
  // A join is always the start of a step, even in an atomic block, so that a step removes one thread at most.
  if (step_.outcome.instructions != 0) return Flow::Pause;
  if (!step_.thread.buffer.empty()) return ordering_.settle();
  const auto failWith = [&](int error) {
    joinError_ = error;
    return step_.give(instruction, S::uninitialised(step_.pointerBits));
  };
  const bool optional = arithmetic_.truth(instruction, 1);
  // Anonymous naming finds the deadlocks of joins by `awaited`, which such a thread does not set.
  if (step_.interruptible && step_.settings.naming == Naming::Anonymous)
    step_.withdraw({Withdrawal::Kind::NeedsNames});
  if (step_.settings.naming == Naming::Open)
    return failWith(optional && step_.domain.choose(2, false) == 1 ? EDEADLK : anyError());
  step_.outcome.readOthers = true;
  const uint64_t handle = step_.number(instruction, 0, Fault::Use::Handle);
  const uint32_t identity = identityOf(handle);
  const uint32_t own = step_.thread.header.identity;
  step_.listener.onJoinOrDetach(identity);
  // glibc sees that a thread joins itself, or one that joins it.
  const bool seesCycles = own != 0 && (optional || !step_.settings.checks.has(ViolationKind::Deadlock));
  if (seesCycles) step_.listener.onBirthOrEnd(own);
  const auto cycle = [&] {
    if (step_.settings.naming == Naming::Anonymous) step_.withdraw({Withdrawal::Kind::NeedsNames});
    if (!seesCycles) step_.fault({ViolationKind::Deadlock, Fault::Cause::JoinsItself});
    return failWith(EDEADLK);
  };
  if (identity != 0 && identity == own) return cycle();

  bool exists = false;
  bool detached = false;
  std::vector<uint32_t> finished;
  for (uint32_t slot = 0; slot < threadCount(step_.source) && identity != 0; ++slot) {
    const ThreadHeader other = step_.codec.header(step_.source[slot + 1]);
    if (other.identity != identity) continue;
    (other.detached != 0 ? detached : exists) = true;
    if (other.detached != 0) continue;
    if (seesCycles && awaitedBy(slot) == own) return cycle();
    const auto isTwin = [&](uint32_t earlier) { return step_.source[earlier + 1] == step_.source[slot + 1]; };
    if (other.status == ThreadStatus::Finished && std::none_of(finished.begin(), finished.end(), isTwin)) {
      finished.push_back(slot);
    }
  }
  if (!exists) {
    return failWith(refuse(Fault::Action::Join, detached ? EINVAL : ESRCH));
  }
  if (finished.empty()) return optional ? failWith(ETIMEDOUT) : waitToJoin(identity);

  const uint32_t slot = finished[step_.domain.choose(static_cast<unsigned>(finished.size()), false)];
  Thread<Word> other;
  step_.codec.unpack(step_.source[slot + 1], other);
  step_.listener.onFootprintDropped(other.header.footprint);
  if (ordering_.isWeak()) ordering_.model().join(identity);
  step_.note({.kind = Event::Kind::Join, .shared = true, .size = slot});
  if (step_.settings.naming == Naming::Anonymous) step_.shared.destroy(step_.addresses.objectOf(handle));
  if (other.marks.empty() && slot != 0) {
    step_.outcome.joined = slot;
  } else {
    // The first thread keeps its slot, and a lock that a thread left locked keeps its holder.
    editOther(slot,
              [](ThreadShape& gone) { gone.header = {.status = ThreadStatus::Finished, .detached = 1}; });
  }
  joinError_ = 0;
  return step_.give(instruction, Value(other.result));
}

// The check for hangs cannot tell whom an interruptible thread joins, so it is told that the wait is meant to
// last. If the other thread never ends, it runs for ever as it is meant to, or hangs itself, or is in a cycle
// of joins. If it does end, this hides a hang in a loop around the join, and the verdict says so.
template <class S>
Flow Threading<S>::waitToJoin(uint32_t identity) {
  if (!step_.interruptible || !step_.settings.checks.has(ViolationKind::Hang) ||
      step_.domain.choose(2, true) == 0) {
    return step_.block({WaitReason::Join, identity});
  }
  step_.outcome.spurious = true;
  step_.outcome.traits |= kLoops | kRenews;
  ++step_.outcome.instructions;
  return Flow::Pause;
}

// As the header's `awaited`, which an interruptible thread does not set.
template <class S>
uint32_t Threading<S>::awaitedBy(uint32_t slot) {
  Thread<Word> other;
  step_.codec.unpack(step_.source[slot + 1], other);
  if (other.header.status != ThreadStatus::Running || other.interruptEntry() == 0)
    return other.header.awaited;
  const Instruction& next = step_.program.code[other.frames.back().pc];
  if (next.op != Op::Primitive || static_cast<Primitive>(next.detail) != Primitive::Join) return 0;
  const auto argument = [&](unsigned index) {
    const Operand operand = step_.program.list(next)[index];
    return isRegister(operand) ? other.registers[other.frames.back().firstRegister + operand]
                               : step_.program.constants[~operand];
  };
  return argument(1).bits == 0 ? identityOf(argument(0).bits) : 0;
}

template <class S>
Flow Threading<S>::isThread(const Instruction& instruction) {
  if (step_.settings.naming == Naming::Open)
    step_.unsupported(Gap::Abstraction, "it looks up a thread's handle, which thread views leave out");
  if (step_.settings.naming == Naming::Anonymous) step_.withdraw({Withdrawal::Kind::NeedsNames});
  if (step_.outcome.instructions != 0) return Flow::Pause;
  step_.outcome.readOthers = true;
  const uint32_t identity = identityOf(step_.number(instruction, 0, Fault::Use::Handle));
  step_.listener.onJoinOrDetach(identity);
  const bool exists =
      identity != 0 && std::ranges::any_of(step_.source.subspan(1), [&](uint32_t word) {
        const ThreadHeader other = step_.codec.header(word);
        return other.identity == identity && (other.detached == 0 || other.status != ThreadStatus::Finished);
      });
  return step_.give(instruction, S::known(exists ? 1 : 0));
}

template <class S>
auto Threading<S>::detach(const Instruction& instruction) -> Flow {
  if (step_.settings.naming == Naming::Open) return step_.give(instruction, S::known(anyError()));
  if (step_.settings.naming == Naming::Anonymous) step_.withdraw({Withdrawal::Kind::NeedsNames});
  if (!step_.mayTouchShared()) return Flow::Pause;
  step_.outcome.readOthers = true;
  const uint32_t identity = identityOf(step_.number(instruction, 0, Fault::Use::Handle));
  step_.listener.onJoinOrDetach(identity);
  const auto detachIfMatches = [&](ThreadHeader& header) {
    return identity != 0 && header.identity == identity && std::exchange(header.detached, 1) == 0;
  };
  bool found = detachIfMatches(step_.thread.header);
  for (Thread<Value>& child : born_) found = found || detachIfMatches(child.header);
  for (uint32_t slot = 0; slot < threadCount(step_.source) && !found; ++slot) {
    if (slot == step_.slot || step_.codec.header(step_.source[slot + 1]).identity != identity) continue;
    editOther(slot, [&](ThreadShape& other) { found = detachIfMatches(other.header); });
  }
  return step_.give(instruction, S::known(found ? 0 : refuse(Fault::Action::Detach, EINVAL)));
}

template <class S>
auto Threading<S>::self() -> Value {
  if (step_.settings.naming == Naming::Open) return opaqueHandle();
  if (step_.settings.naming == Naming::Anonymous) step_.withdraw({Withdrawal::Kind::NeedsNames});
  return S::known(step_.addresses.address(static_cast<ObjectId>(step_.thread.header.identity)));
}

template <class S>
auto Threading<S>::finish(const Instruction& instruction) -> Flow {
  if (step_.listener.splitsLives() && !step_.mayTouchShared()) return Flow::Pause;
  if (!step_.thread.buffer.empty()) return ordering_.settle();
  if (!lifetimes_.claimWhole(step_.thread.threadLocals) || !lifetimes_.popObjects(0)) return Flow::Pause;
  for (const ObjectId object : step_.thread.threadLocals) lifetimes_.destroy(object);
  step_.thread.threadLocals.clear();
  std::erase_if(step_.thread.marks, [](const Mark& mark) { return mark.kind >= MarkKind::InHiddenFrame; });
  if (step_.thread.header.detached == 0) {
    const Value result = step_.argument(instruction, 0);
    step_.thread.result = {step_.domain.pin(result, step_.pointerBits, 8) & ~result.undefined,
                           result.undefined};
  }
  step_.listener.onBirthOrEnd(step_.thread.header.identity);
  if (ordering_.isWeak()) ordering_.model().passBarrier();
  step_.note({.kind = Event::Kind::Finish});
  step_.thread.header.status = ThreadStatus::Finished;
  step_.thread.header.atomicDepth = 0;
  step_.thread.frames.clear();
  return Flow::End;
}

template <class S>
auto Threading<S>::exitProcess() -> Flow {
  if (step_.interruptible && !step_.mayTouchShared()) return Flow::Pause;
  step_.domain.meet({Landmark::Kind::Exit});
  if (step_.slot == 0 &&
      !std::ranges::all_of(step_.thread.stackObjects, [&](ObjectId id) { return step_.isPrivate(id); })) {
    step_.outcome.readOthers = true;
    for (uint32_t slot = 1; slot < threadCount(step_.source); ++slot) {
      if (slot != step_.outcome.joined &&
          step_.codec.header(step_.source[slot + 1]).status == ThreadStatus::Running)
        step_.meet(Simplification::MAIN_OUTLIVED);
    }
    if (!born_.empty()) step_.meet(Simplification::MAIN_OUTLIVED);
  }
  return step_.halt();
}

// Lets the search see that a join is blocked without running it. An interruptible thread may move all the
// same.
template <class S>
uint32_t Threading<S>::awaitedIdentity() {
  const Instruction& next = step_.program.code[step_.pc];
  if (next.op != Op::Primitive || static_cast<Primitive>(next.detail) != Primitive::Join ||
      step_.settings.naming == Naming::Open || !step_.thread.buffer.empty() || step_.interruptible) {
    return 0;
  }
  const Value handle = step_.argument(next, 0);
  const Value optional = step_.argument(next, 1);
  const bool plain = step_.domain.isKnown(handle) && handle.undefined == 0 &&
                     step_.domain.isKnown(optional) && optional.bits == 0;
  return plain ? identityOf(handle.bits) : 0;
}

// The slots of the other threads that have the mark that the instruction names.
template <class S>
std::vector<uint32_t> Threading<S>::othersMarked(const Instruction& instruction) {
  step_.outcome.readOthers = true;
  const auto kind = static_cast<MarkKind>(step_.number(instruction, 0));
  const uint64_t address = step_.number(instruction, 1);
  std::vector<uint32_t> slots;
  if (step_.isPrivate(step_.addresses.objectOf(address))) return slots;
  const StateView state = others_.empty() ? step_.source : StateView(others_);
  for (uint32_t slot = 0; slot < threadCount(state); ++slot) {
    if (slot != step_.slot && step_.codec.markCount(state[slot + 1], kind, address) != 0)
      slots.push_back(slot);
  }
  return slots;
}

template <class S>
bool Threading<S>::anyUnseenMarked() {
  if (step_.settings.naming != Naming::Open || step_.domain.choose(2, false) == 0) return false;
  ++step_.outcome.unseen;
  return true;
}

template <class S>
template <class Edit>
void Threading<S>::editOther(uint32_t slot, Edit&& edit) {
  if (others_.empty()) others_.assign(step_.source.begin(), step_.source.end());
  Thread<Word> other;
  step_.codec.unpack(others_[slot + 1], other);
  edit(other);
  others_[slot + 1] = step_.codec.pack(other);
}

// Never zero. Unlike threads that happen to get one kind only make a join more permissive.
template <class S>
uint32_t Threading<S>::kindOf(const Value& function, const Value& argument) {
  const uint64_t address = step_.pin(function, Fault::Use::ThreadFunction);
  const bool alike = step_.settings.naming == Naming::Open || ignoresArgument(step_.program, address);
  const std::array<uint64_t, 2> key{address, alike ? 0 : step_.domain.pin(argument, step_.pointerBits, 8)};
  const auto bytes = llvm::ArrayRef(reinterpret_cast<const uint8_t*>(key.data()), sizeof key);
  return static_cast<uint32_t>(llvm::xxh3_64bits(bytes)) | 1U << 31U;
}

// All that is known of a handle under open naming is a bit that every address of 64 bits has, here as in
// glibc.
template <class S>
auto Threading<S>::opaqueHandle() const -> Value {
  const uint64_t common = step_.addresses.address(ObjectId::None) & ~maskOf(32);
  return Value(Word{common, maskOf(step_.pointerBits) & ~common});
}

// Zero if it is no handle, or is known to be stale.
template <class S>
uint32_t Threading<S>::identityOf(uint64_t handle) {
  const ObjectId object = step_.addresses.objectOf(handle);
  if (step_.program.isStatic(object) || step_.isPrivate(object) || step_.addresses.offsetOf(handle) != 0)
    return 0;
  if (step_.settings.naming == Naming::Exact) return static_cast<uint32_t>(object);
  const ObjectHeader header = step_.shared.header(object);
  return header.kind == ObjectHeader::Kind::Handle ? header.size : 0;
}

// Reports a bad join or detach, or else gives the error with which glibc goes on.
template <class S>
int Threading<S>::refuse(Fault::Action action, int error) {
  if (step_.settings.checks.has(ViolationKind::Misuse))
    step_.fault({ViolationKind::Misuse, Fault::Cause::BadHandle, action});
  if (step_.settings.naming == Naming::Anonymous) step_.withdraw({Withdrawal::Kind::NeedsNames});
  step_.meet(Simplification::BAD_HANDLE);
  return error;
}

// Under open naming any handle may be a bad one. Where that is checked, it is only up to a bound.
template <class S>
int Threading<S>::anyError() {
  llvm::SmallVector<int, 4> errors{0};
  if (!step_.settings.checks.has(ViolationKind::Misuse)) errors.append({EINVAL, ESRCH});
  if (!step_.settings.checks.has(ViolationKind::Deadlock)) errors.push_back(EDEADLK);
  return errors[step_.domain.choose(static_cast<unsigned>(errors.size()), false)];
}

}  // namespace druba
