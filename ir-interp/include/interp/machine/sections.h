// What is indivisible: the sections of the models, and the atomic blocks of the user.
#pragma once

#include "interp/machine/lifetimes.h"

namespace druba {

template <class S>
class Sections {
 public:
  using Value = typename S::Value;

  Sections(S& step, Arithmetic<S>& arithmetic, Accesses<S>& accesses, Lifetimes<S>& lifetimes,
           Ordering<S>& ordering)
      : step_(step),
        arithmetic_(arithmetic),
        accesses_(accesses),
        lifetimes_(lifetimes),
        ordering_(ordering) {}

  Flow beginSection(const Instruction& instruction);
  Flow endSection();
  Flow makeOneAccess(const Instruction& instruction);
  Flow beginAtomic();
  Flow assume(const Instruction& instruction);
  void setMark(const Mark& mark);
  Flow endAtomic();

 private:
  // Atomic blocks order each other, as if they took one lock.
  static constexpr uint64_t kBlockChannel = 1;

  S& step_;
  Arithmetic<S>& arithmetic_;
  Accesses<S>& accesses_;
  Lifetimes<S>& lifetimes_;
  Ordering<S>& ordering_;
};

// A section counts as a write to the first byte of its object, which stands for the marks on it too. For a
// queue, a byte of no object stands for them.
template <class S>
auto Sections<S>::beginSection(const Instruction& instruction) -> Flow {
  const uint64_t address = step_.number(instruction, 0, Fault::Use::Address);
  const auto kind = static_cast<Primitive>(instruction.detail);
  const bool writes = kind != Primitive::ReadBegin;
  constexpr uint64_t kQueues = 1U << 16U;
  const Target target = kind == Primitive::QueueBegin
                            ? Target{.offset = static_cast<uint32_t>(address % kQueues)}
                            : accesses_.resolve(address, 1, writes);
  // Else whether a wait drops the whole atomic block would depend on where its loops are cut.
  if (step_.thread.header.atomicDepth != 0 && step_.sectionDepth == 0 && step_.outcome.instructions != 0)
    return Flow::Pause;
  // The section may turn out to need an empty buffer, and cannot pause then.
  if (!step_.thread.buffer.empty() && step_.sectionDepth == 0 && step_.outcome.instructions != 0)
    return Flow::Pause;
  // Unlike an access, a section on a private object must start a step too, once it has been seen to block.
  if (step_.splitsAt(target, 1) && !step_.mayTouchShared() &&
      (kind != Primitive::UnlockBegin || step_.interruptible || !step_.listener.joinsUnlock(target)))
    return Flow::Pause;
  const bool outermost = ++step_.sectionDepth == 1;
  step_.listener.onSection(target, kind, outermost, step_.outcome.instructions == 0);
  accesses_.touch(target, 1, writes, true);
  if (outermost)
    step_.note(
        {.kind = Event::Kind::Sync, .shared = !target.isPrivate, .address = address, .site = target.site});
  return Flow::Next;
}

template <class S>
auto Sections<S>::endSection() -> Flow {
  if (ordering_.isWeak() && step_.sectionDepth == 1 && ordering_.endSection() != Flow::Next) return Flow::End;
  if (--step_.sectionDepth == 0) lifetimes_.publish();
  step_.listener.onSectionEnd();
  return Flow::Next;
}

template <class S>
Flow Sections<S>::makeOneAccess(const Instruction& instruction) {
  if (!ordering_.isWeak()) return Flow::Next;
  // By the values of <stdatomic.h>. As in Clang, any other counts as relaxed.
  const auto orderIn = [&](unsigned index) {
    constexpr std::array kOrders{MemoryOrder::Relaxed, MemoryOrder::Acquire,        MemoryOrder::Acquire,
                                 MemoryOrder::Release, MemoryOrder::AcquireRelease, MemoryOrder::SeqCst};
    const uint64_t order = step_.number(instruction, index);
    return order < kOrders.size() ? kOrders.at(order) : MemoryOrder::Relaxed;
  };
  const auto bytes = static_cast<uint32_t>(step_.number(instruction, 1));
  const auto kind = static_cast<Operation::Kind>(step_.number(instruction, 2));
  const Target target = accesses_.resolve(step_.number(instruction, 0, Fault::Use::Address), bytes,
                                          kind != Operation::Kind::Load);
  return ordering_.beginWide(
      {target, bytes, kind, orderIn(3), orderIn(4), true, step_.thread.header.atomicDepth != 0});
}

template <class S>
auto Sections<S>::beginAtomic() -> Flow {
  if (!step_.mayTouchShared()) return Flow::Pause;
  if (const Flow flow = ordering_.isWeak() ? ordering_.acquire(kBlockChannel) : Flow::Next;
      flow != Flow::Next)
    return flow;
  if (step_.thread.header.atomicDepth == UINT8_MAX)
    step_.unsupported(Gap::Limit, "atomic blocks nest too deeply");
  ++step_.thread.header.atomicDepth;
  return Flow::Next;
}

template <class S>
Flow Sections<S>::endAtomic() {
  if (step_.thread.header.atomicDepth != 0) {
    if (--step_.thread.header.atomicDepth != 0) return Flow::Next;
    lifetimes_.publish();
    if (ordering_.isWeak() && ordering_.release(kBlockChannel) == Flow::Next) return ordering_.endSection();
  } else if (step_.settings.checks.has(ViolationKind::Misuse)) {
    step_.fault({ViolationKind::Misuse, Fault::Cause::StrayAtomicEnd});
  }
  return Flow::Next;
}

template <class S>
auto Sections<S>::assume(const Instruction& instruction) -> Flow {
  if (step_.interruptible && !step_.mayTouchShared()) return Flow::Pause;
  if (arithmetic_.truth(instruction, 0)) return Flow::Next;
  step_.outcome.failedAssumption = true;
  step_.domain.meet({Landmark::Kind::FailedAssumption});
  // Nothing of a section or an atomic block may be seen unless all of it happens.
  return step_.sectionDepth != 0 || step_.thread.header.atomicDepth != 0 ? step_.block({}) : step_.halt();
}

template <class S>
void Sections<S>::setMark(const Mark& mark) {
  if (step_.events != nullptr && mark.kind != MarkKind::Approaches &&
      mark.count != step_.thread.markCount(mark.kind, mark.address)) {
    const bool rises = mark.count > step_.thread.markCount(mark.kind, mark.address);
    step_.note({.kind = rises ? Event::Kind::Mark : Event::Kind::Unmark,
                .address = mark.address,
                .size = static_cast<uint32_t>(mark.kind),
                .value = {mark.count}});
  }
  step_.thread.setMark(mark.kind, mark.address, mark.count);
}

}  // namespace druba
