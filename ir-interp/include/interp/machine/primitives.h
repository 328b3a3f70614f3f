// The functions of runtime/primitives.h. Most are passed on to the part of the machine whose job they are.
#pragma once

#include "interp/machine/interrupts.h"
#include "interp/machine/jumps.h"
#include "interp/machine/sections.h"
#include "interp/machine/threading.h"

namespace druba {

template <class S>
class Primitives {
 public:
  using Value = typename S::Value;

  Primitives(S& step, Arithmetic<S>& arithmetic, Accesses<S>& accesses, Lifetimes<S>& lifetimes,
             Sections<S>& sections, Threading<S>& threading, Ordering<S>& ordering, Interrupts<S>& interrupts,
             Jumps<S>& jumps)
      : step_(step),
        arithmetic_(arithmetic),
        accesses_(accesses),
        lifetimes_(lifetimes),
        sections_(sections),
        threading_(threading),
        ordering_(ordering),
        interrupts_(interrupts),
        jumps_(jumps) {}

  Flow primitive(const Instruction& instruction);

 private:
  Flow orderAddresses(const Instruction& instruction);
  Flow simplified(uint64_t which);
  bool injects(const Instruction& instruction) {
    return step_.settings.checks.injects(static_cast<Injection>(step_.number(instruction, 0)));
  }
  Flow inject(const Instruction& instruction);
  ObjectHeader heapHeader(const Instruction& instruction);
  Flow choose(const Instruction& instruction);
  Flow input(const Instruction& instruction);
  [[noreturn]] void fail(const Instruction& instruction);

  S& step_;
  Arithmetic<S>& arithmetic_;
  Accesses<S>& accesses_;
  Lifetimes<S>& lifetimes_;
  Sections<S>& sections_;
  Threading<S>& threading_;
  Ordering<S>& ordering_;
  Interrupts<S>& interrupts_;
  Jumps<S>& jumps_;
};

template <class S>
auto Primitives<S>::primitive(const Instruction& instruction) -> Flow {
  const auto markKind = [&] { return static_cast<MarkKind>(step_.number(instruction, 0)); };
  const auto flag = [&](bool set) { return step_.give(instruction, S::known(set ? 1 : 0)); };
  switch (static_cast<Primitive>(instruction.detail)) {
    case Primitive::SyncBegin:
    case Primitive::LockBegin:
    case Primitive::UnlockBegin:
    case Primitive::ReadBegin:
    case Primitive::QueueBegin: return sections_.beginSection(instruction);
    case Primitive::SyncEnd: return sections_.endSection();
    case Primitive::Release:
      return ordering_.isWeak() ? ordering_.release(step_.number(instruction, 0)) : Flow::Next;
    case Primitive::Acquire:
      return ordering_.isWeak() ? ordering_.acquire(step_.number(instruction, 0)) : Flow::Next;
    case Primitive::Ordered: return sections_.makeOneAccess(instruction);
    case Primitive::Exclusive: ordering_.makeExclusive(); return Flow::Next;
    case Primitive::AtomicBegin: return sections_.beginAtomic();
    case Primitive::AtomicEnd: return sections_.endAtomic();
    case Primitive::WaitUntil:
      if (arithmetic_.truth(instruction, 0)) return Flow::Next;
      return step_.block(
          {static_cast<WaitReason>(step_.number(instruction, 1)), step_.number(instruction, 2)});
    case Primitive::Mark:
      return step_.give(instruction,
                        S::known(step_.thread.markCount(markKind(), step_.number(instruction, 1))));
    case Primitive::SetMark:
      sections_.setMark(
          {step_.number(instruction, 1), markKind(), static_cast<uint32_t>(step_.number(instruction, 2))});
      return Flow::Next;
    case Primitive::OthersMarked: return flag(threading_.anyOtherMarked(instruction));
    case Primitive::WakeOne: return flag(threading_.wake(instruction, false));
    case Primitive::WakeAll: threading_.wake(instruction, true); return Flow::Next;
    case Primitive::Spurious:
      // Only the operation that starts a step can make it spurious.
      if (step_.sectionDepth != 0) step_.mayTouchShared();
      if (!step_.takesSpuriousWay()) return flag(false);
      step_.outcome.spurious = true;
      step_.outcome.traits |= kIsSpurious;
      return flag(true);
    case Primitive::Choose: return choose(instruction);
    case Primitive::Input: return input(instruction);
    case Primitive::Assume: return sections_.assume(instruction);
    case Primitive::Defined:
      // A comparison of uninitialised bytes fails only spuriously.
      if (step_.argument(instruction, 0).undefined != 0 && !step_.settings.checks.triesSpurious())
        step_.passUninitialised();
      return flag(step_.argument(instruction, 0).undefined == 0);
    case Primitive::Borrow: return step_.give(instruction, step_.argument(instruction, 0));
    case Primitive::Checks:
      return flag(step_.settings.checks.has(static_cast<ViolationKind>(step_.number(instruction, 0))));
    case Primitive::Simplified: return simplified(step_.number(instruction, 0));
    case Primitive::Injects: return flag(injects(instruction));
    case Primitive::Inject: return inject(instruction);
    case Primitive::Remark:
      step_.note({.kind = Event::Kind::Remark,
                  .address = step_.argument(instruction, 0).bits,
                  .value = {step_.argument(instruction, 1).bits}});
      return Flow::Next;
    case Primitive::ReplaysFirstRevision: return flag(step_.settings.firstRevision);
    case Primitive::Asserts:
      if (const uint64_t index = step_.argument(instruction, 0).bits; index < step_.program.assertions.size())
        step_.domain.meet({Landmark::Kind::Assertion, static_cast<uint32_t>(index)});
      return Flow::Next;
    case Primitive::OrdersAddresses: return orderAddresses(instruction);
    case Primitive::Fail: fail(instruction);
    case Primitive::Unsupported:
      step_.unsupported(Gap::Model,
                        "there is no model of " + accesses_.readString(step_.number(instruction, 0)));
    case Primitive::Halt: return threading_.exitProcess();
    case Primitive::Allocate:
      return step_.give(instruction,
                        S::known(step_.addresses.address(lifetimes_.createShared(heapHeader(instruction)))));
    case Primitive::AllocateAt:
      return lifetimes_.recreate(step_.addresses.objectOf(step_.number(instruction, 2)),
                                 heapHeader(instruction));
    case Primitive::Free: return lifetimes_.free(instruction);
    case Primitive::ObjectSize:
      return step_.give(
          instruction,
          S::known(
              step_.shared.header(lifetimes_.heapObject(step_.number(instruction, 0), Fault::Action::Realloc))
                  .size));
    case Primitive::NewHandle: return step_.give(instruction, threading_.newHandle(instruction));
    case Primitive::Spawn: return threading_.spawn(instruction);
    case Primitive::Join: return threading_.join(instruction);
    case Primitive::JoinError: return step_.give(instruction, S::known(threading_.joinError()));
    case Primitive::Detach: return threading_.detach(instruction);
    case Primitive::Self: return step_.give(instruction, threading_.self());
    case Primitive::Finish: return threading_.finish(instruction);
    case Primitive::IsThread: return threading_.isThread(instruction);
    case Primitive::AllowInterrupts: return interrupts_.allow(instruction);
    case Primitive::Decline: return interrupts_.decline();
    case Primitive::Rest: return interrupts_.rest();
    case Primitive::IsPrivate:
      return flag(
          step_.isPrivate(step_.addresses.objectOf(step_.number(instruction, 0, Fault::Use::Address))));
    case Primitive::SaveFrame: return jumps_.save(instruction);
    case Primitive::Unwind: return jumps_.unwind(instruction);
  }
  step_.unsupported(Gap::Model, "the program calls an unknown primitive");
}

template <class S>
auto Primitives<S>::orderAddresses(const Instruction& instruction) -> Flow {
  const ObjectId first = step_.addresses.objectOf(step_.argument(instruction, 0).bits);
  const ObjectId second = step_.addresses.objectOf(step_.argument(instruction, 1).bits);
  if (first != second && first != ObjectId::None && second != ObjectId::None)
    step_.meet(Simplification::ADDRESS_ORDER);
  return Flow::Next;
}

// The front end marks where the result of a creation is used, and cannot know what will be injected.
template <class S>
Flow Primitives<S>::simplified(uint64_t which) {
  if (which >= kSimplificationTexts.size()) return Flow::Next;
  const auto simplification = static_cast<Simplification>(which);
  if (simplification != Simplification::THREAD_CREATION ||
      !step_.settings.checks.injects(Injection::Creation))
    step_.meet(simplification);
  return Flow::Next;
}

template <class S>
Flow Primitives<S>::inject(const Instruction& instruction) {
  if (!injects(instruction)) return step_.give(instruction, S::known(0));
  if (!step_.mayFork()) return Flow::Pause;
  const unsigned happens = step_.domain.choose(2, true);
  if (happens != 0) {
    step_.outcome.spurious = true;
    step_.outcome.traits |= kIsSpurious;
  }
  return step_.give(instruction, S::known(happens));
}

template <class S>
ObjectHeader Primitives<S>::heapHeader(const Instruction& instruction) {
  const uint32_t size = lifetimes_.checkedSize(step_.argument(instruction, 0));
  return {ObjectHeader::Kind::Heap, arithmetic_.truth(instruction, 1),
          siteOfPc(step_.program, step_.userPc()), size};
}

template <class S>
auto Primitives<S>::choose(const Instruction& instruction) -> Flow {
  if (!step_.mayFork()) return Flow::Pause;
  const unsigned choice = step_.domain.choose(std::max<unsigned>(step_.number(instruction, 0), 1), true);
  step_.note({.kind = Event::Kind::Choice, .value = {choice}});
  return step_.give(instruction, S::known(choice));
}

template <class S>
auto Primitives<S>::input(const Instruction& instruction) -> Flow {
  if (!step_.mayFork()) return Flow::Pause;
  const auto bits = static_cast<unsigned>(std::clamp<uint64_t>(step_.number(instruction, 0), 1, 64));
  const bool isSigned = arithmetic_.truth(instruction, 1);
  const Value value = step_.domain.input(step_.userPc(), bits, isSigned);
  step_.note({.kind = Event::Kind::Input,
              .size = bits,
              .value = {isSigned ? foldCast(Op::SExt, bits, 64, value.bits) : value.bits},
              .isSigned = isSigned});
  return step_.give(instruction, bits == 64 ? value : step_.domain.cast(Op::ZExt, bits, 64, value));
}

template <class S>
void Primitives<S>::fail(const Instruction& instruction) {
  step_.fault({.kind = static_cast<ViolationKind>(step_.number(instruction, 0)),
               .text = accesses_.readString(step_.argument(instruction, 1).bits) +
                       accesses_.readString(step_.argument(instruction, 2).bits)});
}

}  // namespace druba
