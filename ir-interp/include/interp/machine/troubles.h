// How the machine tells of a step's events, and ends one that cannot go on.
#pragma once

#include <utility>

#include "interp/machine/machine.h"

namespace druba {

template <ValueDomain D>
Pc Machine<D>::userPc() const {
  for (size_t depth = thread_.frames.size(); depth-- > 0;) {
    const Pc pc = depth + 1 == thread_.frames.size() ? pc_ : thread_.frames[depth].pc;
    if (pc != Frame::kGap && !program_[program_.functionAt[pc]].library) return pc;
  }
  return pc_;
}

template <ValueDomain D>
void Machine<D>::note(Event event) {
  if (events_ == nullptr) return;
  event.pc = userPc();
  event.inSection = sectionDepth_ != 0;
  for (size_t depth = thread_.frames.size(); depth-- > 0;) {
    const Function& function = program_[program_.functionAt[thread_.frames[depth].pc]];
    if (!function.library) break;
    event.function = &function;
  }
  events_->push_back(event);
}

template <ValueDomain D>
void Machine<D>::fault(ViolationKind kind, std::string message, uint64_t address) {
  trouble_ = {kind, std::move(message), address, userPc(), {}};
  outcome_.kind = Outcome::Kind::Faulted;
  throw Abort{};
}

template <ValueDomain D>
void Machine<D>::uninitialisedUse(const char* role) {
  std::string message = std::string(role) + kIsUninitialised;
  // A real run goes on from here with some value, so ending it could hide other violations.
  const bool afterFault = thread_.markCount(MarkKind::ReadWild, 0) != 0;
  if (!rules_.checks.has(ViolationKind::Memory) && (!afterFault || rules_.naming == Naming::Open))
    unsupported(Gap::Uninitialised, std::move(message));
  fault(ViolationKind::Memory, std::move(message));
}

// For an operation that can fault, but is let pass with an uninitialised operand. Open naming has those stand
// for handles and the results of joins too, which do have values: so there it may not pass.
template <ValueDomain D>
void Machine<D>::passUninitialised() {
  if (rules_.naming == Naming::Open)
    unsupported(Gap::Abstraction,
                "it computes with a thread's handle or result, which thread views leave out");
}

template <ValueDomain D>
void Machine<D>::unsupported(Gap gap, std::string message) {
  trouble_ = {.message = std::move(message), .pc = userPc(), .gap = gap};
  outcome_.kind = Outcome::Kind::Unsupported;
  throw Abort{};
}

template <ValueDomain D>
void Machine<D>::relearn(const Lesson& lesson) {
  trouble_ = {.pc = userPc(), .lesson = lesson};
  outcome_.kind = Outcome::Kind::Relearn;
  throw Abort{};
}

}  // namespace druba
