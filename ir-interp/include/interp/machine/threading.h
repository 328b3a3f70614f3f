// The primitives that involve other threads.
#pragma once

#include <llvm/Support/xxhash.h>

#include <cerrno>

#include "interp/machine/primitives.h"

namespace druba {

// The slots of the other threads that have the mark that the instruction names.
template <ValueDomain D>
std::vector<uint32_t> Machine<D>::othersMarked(const Instruction& instruction) {
  outcome_.readOthers = true;
  const auto kind = static_cast<MarkKind>(number(instruction, 0));
  const uint64_t address = number(instruction, 1);
  std::vector<uint32_t> slots;
  if (isPrivate(addresses_.objectOf(address))) return slots;
  const StateView state = others_.empty() ? source_ : StateView(others_);
  for (uint32_t slot = 0; slot < threadCount(state); ++slot) {
    if (slot != slot_ && codec_.markCount(state[slot + 1], kind, address) != 0) slots.push_back(slot);
  }
  return slots;
}

template <ValueDomain D>
bool Machine<D>::anyOtherMarked(const Instruction& instruction) {
  return !othersMarked(instruction).empty() || anyUnseenMarked();
}

template <ValueDomain D>
bool Machine<D>::anyUnseenMarked() {
  if (rules_.naming != Naming::Open || domain_.choose(2, false) == 0) return false;
  ++outcome_.unseen;
  return true;
}

template <ValueDomain D>
bool Machine<D>::wake(const Instruction& instruction, bool all) {
  std::vector<uint32_t> slots = othersMarked(instruction);
  if (!all) {
    // In an open state the signal may go to a thread that is not shown.
    if (anyUnseenMarked()) return true;
    if (slots.size() > 1) slots = {slots[domain_.choose(static_cast<unsigned>(slots.size()), true)]};
  }
  const auto kind = static_cast<MarkKind>(number(instruction, 0));
  const uint64_t address = number(instruction, 1);
  for (const uint32_t slot : slots) {
    editOther(slot, [&](ThreadShape& other) { other.setMark(kind, address, 0); });
    note({.kind = Event::Kind::Wake, .address = address, .size = slot});
  }
  return !slots.empty();
}

template <ValueDomain D>
template <class Edit>
void Machine<D>::editOther(uint32_t slot, Edit&& edit) {
  if (others_.empty()) others_.assign(source_.begin(), source_.end());
  Thread<Word> other;
  codec_.unpack(others_[slot + 1], other);
  edit(other);
  others_[slot + 1] = codec_.pack(other);
}

inline bool ignoresArgument(const Program& program, uint64_t function) {
  const ObjectId object = program.addresses.objectOf(function);
  if (!program.isStatic(object) || program[object].storage != Storage::Function) return false;
  return program.live[program[program[object].function].entry].empty();
}

// Never zero. Unlike threads that happen to get one kind only make a join more permissive.
template <ValueDomain D>
uint32_t Machine<D>::kindOf(const Value& function, const Value& argument) {
  const uint64_t address = pin(function, pointerBits_, "a thread's function");
  const bool alike = rules_.naming == Naming::Open || ignoresArgument(program_, address);
  const std::array<uint64_t, 2> key{address, alike ? 0 : domain_.pin(argument, pointerBits_, 8)};
  const auto bytes = llvm::ArrayRef(reinterpret_cast<const uint8_t*>(key.data()), sizeof key);
  return static_cast<uint32_t>(llvm::xxh3_64bits(bytes)) | 1U << 31U;
}

// All that is known of a handle under open naming is a bit that every address of 64 bits has, here as in
// glibc.
template <ValueDomain D>
auto Machine<D>::opaqueHandle() const -> Value {
  const uint64_t common = addresses_.address(ObjectId::None) & ~maskOf(32);
  return Value(Word{common, maskOf(pointerBits_) & ~common});
}

template <ValueDomain D>
auto Machine<D>::newHandle(const Instruction& instruction) -> Value {
  if (rules_.naming == Naming::Open) return opaqueHandle();
  const ObjectId handle = freshObject(true);
  if (rules_.naming == Naming::Anonymous) {
    shared_.create(handle, {.kind = ObjectHeader::Kind::Handle,
                            .size = kindOf(argument(instruction, 0), argument(instruction, 1))});
  }
  return known(addresses_.address(handle));
}

// Zero if it is no handle, or is known to be stale.
template <ValueDomain D>
uint32_t Machine<D>::identityOf(uint64_t handle) {
  const ObjectId object = addresses_.objectOf(handle);
  if (program_.isStatic(object) || isPrivate(object) || addresses_.offsetOf(handle) != 0) return 0;
  if (rules_.naming == Naming::Exact) return static_cast<uint32_t>(object);
  const ObjectHeader header = shared_.header(object);
  return header.kind == ObjectHeader::Kind::Handle ? header.size : 0;
}

template <ValueDomain D>
auto Machine<D>::spawn(const Instruction& instruction) -> Flow {
  if (!mayTouchShared()) return Flow::Pause;
  outcome_.readOthers = true;
  const size_t count = threadCount(source_) + born_.size();
  if (rules_.threadLimit && count > *rules_.threadLimit) {
    outcome_.atThreadLimit = true;
    return block({});
  }
  if (count > rules_.mostThreads)
    unsupported(Gap::Limit, "more than " + std::to_string(rules_.mostThreads) + " threads exist at one time");

  const std::array<Value, 3> arguments{argument(instruction, 2), argument(instruction, 3),
                                       argument(instruction, 5)};
  const uint64_t handle = argument(instruction, 0).bits;
  const FunctionId start = callee(number(instruction, 1));
  ThreadHeader header;
  header.newborn = rules_.commute ? 1 : 0;
  header.detached = truth(instruction, 4) || rules_.naming == Naming::Open ? 1 : 0;
  header.kind = kindOf(arguments[0], arguments[1]);
  if (rules_.naming != Naming::Open) header.identity = identityOf(handle);
  if (rules_.naming == Naming::Anonymous) {
    // Only exact naming can tell a handle that is used before this point from one that is used after it.
    if (header.identity == 0) relearn({Lesson::Kind::NeedsNames});
    if (header.detached != 0) shared_.destroy(addresses_.objectOf(handle));
  }
  dependencies_.onBirthOrEnd(header.identity);
  born_.emplace_back().header = header;
  pushFrame(born_.back(), start, arguments);
  note({.kind = Event::Kind::Spawn, .shared = true, .address = arguments[0].bits});
  return Flow::Next;
}

// Reports a bad join or detach, or else gives the error with which glibc goes on.
template <ValueDomain D>
int Machine<D>::refuse(ViolationKind kind, const char* message, int error) {
  if (rules_.checks.has(kind)) fault(kind, message);
  if (rules_.naming == Naming::Anonymous) relearn({Lesson::Kind::NeedsNames});
  meet(Simplification::BAD_HANDLE);
  return error;
}

// Under open naming any handle may be a bad one. Where that is checked, it is only up to a bound.
template <ValueDomain D>
int Machine<D>::anyError() {
  llvm::SmallVector<int, 4> errors{0};
  if (!rules_.checks.has(ViolationKind::Misuse)) errors.append({EINVAL, ESRCH});
  if (!rules_.checks.has(ViolationKind::Deadlock)) errors.push_back(EDEADLK);
  return errors[domain_.choose(static_cast<unsigned>(errors.size()), false)];
}

template <ValueDomain D>
auto Machine<D>::join(const Instruction& instruction) -> Flow {
  // A join is always the start of a step, even in an atomic block, so that a step removes one thread at most.
  if (outcome_.instructions != 0) return Flow::Pause;
  const auto failWith = [&](int error) {
    joinError_ = error;
    return give(instruction, uninitialised(pointerBits_));
  };
  const bool optional = truth(instruction, 1);
  if (rules_.naming == Naming::Open)
    return failWith(optional && domain_.choose(2, false) == 1 ? EDEADLK : anyError());
  outcome_.readOthers = true;
  const uint64_t handle = number(instruction, 0, "a thread handle");
  const uint32_t identity = identityOf(handle);
  const uint32_t own = thread_.header.identity;
  dependencies_.onJoinOrDetach(identity);
  // glibc sees that a thread joins itself, or one that joins it.
  const bool seesCycles = own != 0 && (optional || !rules_.checks.has(ViolationKind::Deadlock));
  if (seesCycles) dependencies_.onBirthOrEnd(own);
  const auto cycle = [&] {
    if (rules_.naming == Naming::Anonymous) relearn({Lesson::Kind::NeedsNames});
    if (!seesCycles) fault(ViolationKind::Deadlock, "a thread joins itself");
    return failWith(EDEADLK);
  };
  if (identity != 0 && identity == own) return cycle();

  bool exists = false;
  bool detached = false;
  std::vector<uint32_t> finished;
  for (uint32_t slot = 0; slot < threadCount(source_) && identity != 0; ++slot) {
    const ThreadHeader other = codec_.header(source_[slot + 1]);
    if (other.identity != identity) continue;
    (other.detached != 0 ? detached : exists) = true;
    if (other.detached != 0) continue;
    if (seesCycles && other.awaited == own) return cycle();
    const auto isTwin = [&](uint32_t earlier) { return source_[earlier + 1] == source_[slot + 1]; };
    if (other.status == ThreadStatus::Finished && std::none_of(finished.begin(), finished.end(), isTwin)) {
      finished.push_back(slot);
    }
  }
  if (!exists) {
    return failWith(refuse(ViolationKind::Misuse,
                           "join of a thread that is detached, already joined or was never created",
                           detached ? EINVAL : ESRCH));
  }
  if (finished.empty()) return block({optional ? WaitReason::Harmless : WaitReason::Join, identity});

  const uint32_t slot = finished[domain_.choose(static_cast<unsigned>(finished.size()), false)];
  Thread<Word> other;
  codec_.unpack(source_[slot + 1], other);
  dependencies_.onFootprint(other.header.footprint);
  note({.kind = Event::Kind::Join, .shared = true, .size = slot});
  if (rules_.naming == Naming::Anonymous) shared_.destroy(addresses_.objectOf(handle));
  if (other.marks.empty() && slot != 0) {
    outcome_.joined = slot;
  } else {
    // The first thread keeps its slot, and a lock that a thread left locked keeps its holder.
    editOther(slot,
              [](ThreadShape& gone) { gone.header = {.status = ThreadStatus::Finished, .detached = 1}; });
  }
  joinError_ = 0;
  return give(instruction, Value(other.result));
}

template <ValueDomain D>
auto Machine<D>::detach(const Instruction& instruction) -> Flow {
  if (rules_.naming == Naming::Open) return give(instruction, known(anyError()));
  if (rules_.naming == Naming::Anonymous) relearn({Lesson::Kind::NeedsNames});
  if (!mayTouchShared()) return Flow::Pause;
  outcome_.readOthers = true;
  const uint32_t identity = identityOf(number(instruction, 0, "a thread handle"));
  dependencies_.onJoinOrDetach(identity);
  const auto detachIfMatches = [&](ThreadHeader& header) {
    return identity != 0 && header.identity == identity && std::exchange(header.detached, 1) == 0;
  };
  bool found = detachIfMatches(thread_.header);
  for (Thread<Value>& child : born_) found = found || detachIfMatches(child.header);
  for (uint32_t slot = 0; slot < threadCount(source_) && !found; ++slot) {
    if (slot == slot_ || codec_.header(source_[slot + 1]).identity != identity) continue;
    editOther(slot, [&](ThreadShape& other) { found = detachIfMatches(other.header); });
  }
  const char* complaint = "detach of a thread that is detached, already joined or was never created";
  return give(instruction, known(found ? 0 : refuse(ViolationKind::Misuse, complaint, EINVAL)));
}

template <ValueDomain D>
auto Machine<D>::self() -> Value {
  if (rules_.naming == Naming::Open) return opaqueHandle();
  if (rules_.naming == Naming::Anonymous) relearn({Lesson::Kind::NeedsNames});
  return known(addresses_.address(static_cast<ObjectId>(thread_.header.identity)));
}

template <ValueDomain D>
auto Machine<D>::finish(const Instruction& instruction) -> Flow {
  if (!rules_.commute && !mayTouchShared()) return Flow::Pause;
  if (!claimWhole(thread_.threadLocals) || !popObjects(0)) return Flow::Pause;
  for (const ObjectId object : thread_.threadLocals) destroy(object);
  thread_.threadLocals.clear();
  std::erase_if(thread_.marks, [](const Mark& mark) { return mark.kind >= MarkKind::InHiddenFrame; });
  if (thread_.header.detached == 0) {
    const Value result = argument(instruction, 0);
    thread_.result = {domain_.pin(result, pointerBits_, 8) & ~result.undefined, result.undefined};
  }
  dependencies_.onBirthOrEnd(thread_.header.identity);
  note({.kind = Event::Kind::Finish});
  thread_.header.status = ThreadStatus::Finished;
  thread_.header.atomicDepth = 0;
  thread_.frames.clear();
  return Flow::End;
}

// Lets the search see that a join is blocked without running it.
template <ValueDomain D>
uint32_t Machine<D>::awaitedIdentity() {
  const Instruction& next = program_.code[pc_];
  if (next.op != Op::Primitive || static_cast<Primitive>(next.detail) != Primitive::Join ||
      rules_.naming == Naming::Open) {
    return 0;
  }
  const Value handle = argument(next, 0);
  const Value optional = argument(next, 1);
  const bool plain =
      domain_.isKnown(handle) && handle.undefined == 0 && domain_.isKnown(optional) && optional.bits == 0;
  return plain ? identityOf(handle.bits) : 0;
}

}  // namespace druba
