// What is indivisible: the sections of the models, and the atomic blocks of the user.
#pragma once

#include "interp/machine/lifetimes.h"

namespace druba {

template <class S, MemoryModel M>
class Sections {
 public:
  using Value = typename S::Value;

  Sections(S& step, Arithmetic<S>& arithmetic, Accesses<S, M>& accesses, Lifetimes<S, M>& lifetimes)
      : step_(step), arithmetic_(arithmetic), accesses_(accesses), lifetimes_(lifetimes) {}

  Flow beginSection(const Instruction& instruction);
  Flow endSection();
  Flow beginAtomic();
  Flow assume(const Instruction& instruction);
  void setMark(const Mark& mark);
  Flow endAtomic();

 private:
  S& step_;
  Arithmetic<S>& arithmetic_;
  Accesses<S, M>& accesses_;
  Lifetimes<S, M>& lifetimes_;
};

// A section counts as a write to the first byte of its object, which stands for the marks on it too. For a
// queue, a byte of no object stands for them.
template <class S, MemoryModel M>
auto Sections<S, M>::beginSection(const Instruction& instruction) -> Flow {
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
  // Unlike an access, a section on a private object must start a step too, once it has been seen to block.
  if (step_.listener.splitsAt(target, 1) && !step_.mayTouchShared() &&
      (kind != Primitive::UnlockBegin || !step_.listener.joinsUnlock(target)))
    return Flow::Pause;
  const bool outermost = ++step_.sectionDepth == 1;
  step_.listener.onSection(target, kind, outermost, step_.outcome.instructions == 0);
  accesses_.touch(target, 1, writes, true);
  if (outermost)
    step_.note(
        {.kind = Event::Kind::Sync, .shared = !target.isPrivate, .address = address, .site = target.site});
  return Flow::Next;
}

template <class S, MemoryModel M>
auto Sections<S, M>::endSection() -> Flow {
  if (--step_.sectionDepth == 0) lifetimes_.publish();
  step_.listener.onSectionEnd();
  return Flow::Next;
}

template <class S, MemoryModel M>
auto Sections<S, M>::beginAtomic() -> Flow {
  if (!step_.mayTouchShared()) return Flow::Pause;
  if (step_.thread.header.atomicDepth == UINT8_MAX)
    step_.unsupported(Gap::Limit, "atomic blocks nest too deeply");
  ++step_.thread.header.atomicDepth;
  return Flow::Next;
}

template <class S, MemoryModel M>
Flow Sections<S, M>::endAtomic() {
  if (step_.thread.header.atomicDepth != 0) {
    if (--step_.thread.header.atomicDepth == 0) lifetimes_.publish();
  } else if (step_.settings.checks.has(ViolationKind::Misuse)) {
    step_.fault({ViolationKind::Misuse, Fault::Cause::StrayAtomicEnd});
  }
  return Flow::Next;
}

template <class S, MemoryModel M>
auto Sections<S, M>::assume(const Instruction& instruction) -> Flow {
  if (arithmetic_.truth(instruction, 0)) return Flow::Next;
  step_.outcome.failedAssumption = true;
  step_.domain.meet({Landmark::Kind::FailedAssumption});
  // Nothing of a section or an atomic block may be seen unless all of it happens.
  return step_.sectionDepth != 0 || step_.thread.header.atomicDepth != 0 ? step_.block({}) : step_.halt();
}

template <class S, MemoryModel M>
void Sections<S, M>::setMark(const Mark& mark) {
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
