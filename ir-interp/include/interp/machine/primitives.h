// The primitives of the runtime library, but for those that involve other threads.
#pragma once

#include "interp/machine/lifetimes.h"
#include "interp/machine/unlocks.h"

namespace druba {

template <ValueDomain D>
auto Machine<D>::primitive(const Instruction& instruction) -> Flow {
  const auto markKind = [&] { return static_cast<MarkKind>(number(instruction, 0)); };
  const auto flag = [&](bool set) { return give(instruction, known(set ? 1 : 0)); };
  switch (static_cast<Primitive>(instruction.detail)) {
    case Primitive::SyncBegin:
    case Primitive::LockBegin:
    case Primitive::UnlockBegin:
    case Primitive::ReadBegin:
    case Primitive::QueueBegin: return beginSection(instruction);
    case Primitive::SyncEnd: return endSection();
    case Primitive::AtomicBegin: return beginAtomic();
    case Primitive::AtomicEnd:
      if (thread_.header.atomicDepth != 0) {
        --thread_.header.atomicDepth;
      } else if (rules_.checks.has(ViolationKind::Misuse)) {
        fault(ViolationKind::Misuse, "end of an atomic block that has not begun");
      }
      return Flow::Next;
    case Primitive::WaitUntil:
      if (truth(instruction, 0)) return Flow::Next;
      return block({static_cast<WaitReason>(number(instruction, 1)), number(instruction, 2)});
    case Primitive::Mark:
      return give(instruction, known(thread_.markCount(markKind(), number(instruction, 1))));
    case Primitive::SetMark:
      setMark({number(instruction, 1), markKind(), static_cast<uint32_t>(number(instruction, 2))});
      return Flow::Next;
    case Primitive::OthersMarked: return flag(anyOtherMarked(instruction));
    case Primitive::WakeOne: return flag(wake(instruction, false));
    case Primitive::WakeAll: wake(instruction, true); return Flow::Next;
    case Primitive::Spurious:
      // Only the operation that starts a step can make it spurious.
      if (sectionDepth_ != 0) mayTouchShared();
      if (!takesSpuriousWay()) return flag(false);
      outcome_.spurious = true;
      return flag(true);
    case Primitive::Choose: return choose(instruction);
    case Primitive::Input: return input(instruction);
    case Primitive::Assume: return assume(instruction);
    case Primitive::Defined:
      // A comparison of uninitialised bytes fails only spuriously.
      if (argument(instruction, 0).undefined != 0 && !rules_.checks.triesSpurious()) passUninitialised();
      return flag(argument(instruction, 0).undefined == 0);
    case Primitive::Borrow: return give(instruction, argument(instruction, 0));
    case Primitive::Checks:
      return flag(rules_.checks.has(static_cast<ViolationKind>(number(instruction, 0))));
    case Primitive::Simplified:
      if (number(instruction, 0) < kSimplificationTexts.size())
        meet(static_cast<Simplification>(number(instruction, 0)));
      return Flow::Next;
    case Primitive::ReplaysFirstRevision: return flag(rules_.firstRevision);
    case Primitive::Asserts:
      if (const uint64_t index = argument(instruction, 0).bits; index < program_.assertions.size())
        domain_.meet({Landmark::Kind::Assertion, static_cast<uint32_t>(index)});
      return Flow::Next;
    case Primitive::OrdersAddresses: return orderAddresses(instruction);
    case Primitive::Fail: fail(instruction);
    case Primitive::Unsupported:
      unsupported(Gap::Model, "there is no model of " + readString(number(instruction, 0)));
    case Primitive::Halt: return exitProcess();
    case Primitive::Allocate: {
      const uint32_t size = checkedSize(argument(instruction, 0));
      const ObjectHeader header{ObjectHeader::Kind::Heap, truth(instruction, 1), siteOfPc(program_, userPc()),
                                size};
      return give(instruction, known(addresses_.address(createShared(header))));
    }
    case Primitive::Free: return free(instruction);
    case Primitive::ObjectSize:
      return give(instruction, known(shared_.header(heapObject(number(instruction, 0), "realloc")).size));
    case Primitive::NewHandle: return give(instruction, newHandle(instruction));
    case Primitive::Spawn: return spawn(instruction);
    case Primitive::Join: return join(instruction);
    case Primitive::JoinError: return give(instruction, known(joinError_));
    case Primitive::Detach: return detach(instruction);
    case Primitive::Self: return give(instruction, self());
    case Primitive::Finish: return finish(instruction);
  }
  unsupported(Gap::Model, "the program calls an unknown primitive");
}

template <ValueDomain D>
uint64_t Machine<D>::number(const Instruction& instruction, unsigned index, const char* role) {
  return pin(argument(instruction, index), pointerBits_, role);
}

template <ValueDomain D>
bool Machine<D>::truth(const Instruction& instruction, unsigned index) {
  return decide(compute(Op::Ne, 32, argument(instruction, index), known(0)));
}

template <ValueDomain D>
auto Machine<D>::give(const Instruction& instruction, const Value& result) -> Flow {
  registers_[instruction.dst] = result;
  return Flow::Next;
}

template <ValueDomain D>
void Machine<D>::setMark(const Mark& mark) {
  if (events_ != nullptr && mark.kind != MarkKind::Approaches &&
      mark.count != thread_.markCount(mark.kind, mark.address)) {
    const bool rises = mark.count > thread_.markCount(mark.kind, mark.address);
    note({.kind = rises ? Event::Kind::Mark : Event::Kind::Unmark,
          .address = mark.address,
          .size = static_cast<uint32_t>(mark.kind),
          .value = {mark.count}});
  }
  thread_.setMark(mark.kind, mark.address, mark.count);
}

// A section counts as a write to the first byte of its object, which stands for the marks on it too. For a
// queue, a byte of no object stands for them.
template <ValueDomain D>
auto Machine<D>::beginSection(const Instruction& instruction) -> Flow {
  const uint64_t address = number(instruction, 0, "an address");
  const auto kind = static_cast<Primitive>(instruction.detail);
  const bool writes = kind != Primitive::ReadBegin;
  constexpr uint64_t kQueues = 1U << 16U;
  const Target target = kind == Primitive::QueueBegin
                            ? Target{.offset = static_cast<uint32_t>(address % kQueues)}
                            : resolve(address, 1, writes);
  // Else whether a wait drops the whole atomic block would depend on where its loops are cut.
  if (thread_.header.atomicDepth != 0 && sectionDepth_ == 0 && outcome_.instructions != 0) return Flow::Pause;
  // Unlike an access, a section on a private object must start a step too, once it has been seen to block.
  const bool pauses = rules_.contended.overlaps(target.site, target.offset, 1) && !mayTouchShared();
  if (pauses && (kind != Primitive::UnlockBegin || !mergeUnlock(target))) return Flow::Pause;
  const Guard lock{target.object, target.offset};
  if (canGuard(target) && (kind == Primitive::LockBegin || holds(lock))) guard_ = lock;
  ++sectionDepth_;
  touch(target, 1, writes, true);
  if (sectionDepth_ == 1) {
    note({.kind = Event::Kind::Sync, .shared = !target.isPrivate, .address = address, .site = target.site});
    section_ = target;
    sectionMerged_ = outcome_.instructions != 0 && !releasing_;
  }
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::endSection() -> Flow {
  --sectionDepth_;
  releasing_ = false;
  if (guard_.object != ObjectId::None && !holds(guard_)) findGuard();
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::beginAtomic() -> Flow {
  if (!mayTouchShared()) return Flow::Pause;
  if (thread_.header.atomicDepth == UINT8_MAX) unsupported(Gap::Limit, "atomic blocks nest too deeply");
  ++thread_.header.atomicDepth;
  return Flow::Next;
}

// The whole step is dropped, so nothing that others can see may have come before the section. Its accesses
// meet no footprint either, so an atomic block may not wait on a cell whose writes are merged.
template <ValueDomain D>
auto Machine<D>::block(const Wait& wait) -> Flow {
  if (sectionDepth_ != 0) mayTouchShared();
  if (const Access* merged = thread_.header.atomicDepth != 0 ? accesses_.firstMerged() : nullptr) {
    relearn({Lesson::Kind::Contended, merged->site, merged->offset, merged->size});
  }
  if (rules_.sharedLocks) meet(Simplification::SHARED_LOCKS);
  outcome_.kind = Outcome::Kind::Blocked;
  outcome_.wait = wait;
  trouble_.pc = userPc();
  return Flow::End;
}

template <ValueDomain D>
auto Machine<D>::halt() -> Flow {
  note({.kind = Event::Kind::Halt});
  thread_.header.status = ThreadStatus::Halted;
  thread_.frames.clear();
  thread_.stackObjects.clear();
  return Flow::End;
}

template <ValueDomain D>
auto Machine<D>::assume(const Instruction& instruction) -> Flow {
  if (truth(instruction, 0)) return Flow::Next;
  outcome_.failedAssumption = true;
  domain_.meet({Landmark::Kind::FailedAssumption});
  // Nothing of a section or an atomic block may be seen unless all of it happens.
  return sectionDepth_ != 0 || thread_.header.atomicDepth != 0 ? block({}) : halt();
}

template <ValueDomain D>
auto Machine<D>::exitProcess() -> Flow {
  domain_.meet({Landmark::Kind::Exit});
  if (slot_ == 0 && !std::ranges::all_of(thread_.stackObjects, [&](ObjectId id) { return isPrivate(id); })) {
    outcome_.readOthers = true;
    for (uint32_t slot = 1; slot < threadCount(source_); ++slot) {
      if (slot != outcome_.joined && codec_.header(source_[slot + 1]).status == ThreadStatus::Running)
        meet(Simplification::MAIN_OUTLIVED);
    }
    if (!born_.empty()) meet(Simplification::MAIN_OUTLIVED);
  }
  return halt();
}

template <ValueDomain D>
auto Machine<D>::orderAddresses(const Instruction& instruction) -> Flow {
  const ObjectId first = addresses_.objectOf(argument(instruction, 0).bits);
  const ObjectId second = addresses_.objectOf(argument(instruction, 1).bits);
  if (first != second && first != ObjectId::None && second != ObjectId::None)
    meet(Simplification::ADDRESS_ORDER);
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::choose(const Instruction& instruction) -> Flow {
  if (!mayFork()) return Flow::Pause;
  const unsigned choice = domain_.choose(std::max<unsigned>(number(instruction, 0), 1), true);
  note({.kind = Event::Kind::Choice, .value = {choice}});
  return give(instruction, known(choice));
}

template <ValueDomain D>
auto Machine<D>::input(const Instruction& instruction) -> Flow {
  if (!mayFork()) return Flow::Pause;
  const auto bits = static_cast<unsigned>(std::clamp<uint64_t>(number(instruction, 0), 1, 64));
  const bool isSigned = truth(instruction, 1);
  const Value value = domain_.input(userPc(), bits, isSigned);
  note({.kind = Event::Kind::Input,
        .size = bits,
        .value = {isSigned ? foldCast(Op::SExt, bits, 64, value.bits) : value.bits},
        .isSigned = isSigned});
  return give(instruction, bits == 64 ? value : domain_.cast(Op::ZExt, bits, 64, value));
}

template <ValueDomain D>
void Machine<D>::fail(const Instruction& instruction) {
  fault(static_cast<ViolationKind>(number(instruction, 0)),
        readString(argument(instruction, 1).bits) + readString(argument(instruction, 2).bits));
}

template <ValueDomain D>
ObjectId Machine<D>::heapObject(uint64_t address, const char* action) {
  const ObjectId object = addresses_.objectOf(address);
  const std::string verb = action;
  if (object == ObjectId::None) fault(ViolationKind::Memory, verb + " of an invalid pointer");
  const ObjectHeader::Kind kind = memoryOf(object).header(object).kind;
  if (kind == ObjectHeader::Kind::Dead) {
    touchDead(address, 1, true);
    fault(ViolationKind::Memory, verb + kOfDeadObject, address);
  }
  if (kind != ObjectHeader::Kind::Heap)
    fault(ViolationKind::Memory, verb + " of {}, which is not on the heap", address);
  if (addresses_.offsetOf(address) != 0)
    fault(ViolationKind::Memory, verb + " of a pointer into the middle of {}", address);
  return object;
}

template <ValueDomain D>
auto Machine<D>::free(const Instruction& instruction) -> Flow {
  const ObjectId object = heapObject(number(instruction, 0, "an address"), "free");
  if (!claimWhole({&object, 1})) return Flow::Pause;
  destroy(object);
  return Flow::Next;
}

}  // namespace druba
