// The machine's step, from one packed state to the next.
#pragma once

#include <algorithm>
#include <utility>

#include "interp/machine/machine.h"

namespace druba {

template <ValueDomain D, StepListener L>
Machine<D, L>::Machine(const Program& program, const typename L::Settings& settings, StateParts& parts,
                       D& domain, Shard shard)
    : step_(program, settings, parts, domain, shard), lifetimes_(step_, accesses_, ordering_, parts) {}

template <ValueDomain D, StepListener L>
StateWords Machine<D, L>::initial() {
  Thread<Value> first;
  // The last shared id is kept for the first thread's handle.
  first.header.identity = step_.settings.naming == Naming::Exact ? step_.addresses.firstPrivate() - 1 : 0;
  control_.pushFrame(first, step_.program.start, {});
  return {0, step_.codec.pack(first)};
}

template <ValueDomain D, StepListener L>
Outcome Machine<D, L>::step(StateView state, uint32_t slot, StateWords& next) {
  begin(state, slot);
  if (!drains() && step_.thread.header.status == ThreadStatus::Running) runToEnd();
  if (step_.outcome.kind == Outcome::Kind::Moved) commit(next);
  return step_.outcome;
}

// New objects get names that were free before the first step, and so still are.
template <ValueDomain D, StepListener L>
Outcome Machine<D, L>::steps(StateView state, uint32_t slot, StateWords& next,
                             llvm::function_ref<bool(const Outcome&)> goesOn) {
  begin(state, slot);
  for (const bool drained = drains(); !drained && step_.thread.header.status == ThreadStatus::Running;) {
    runToEnd();
    const bool keptToItself =
        threading_.born().empty() && threading_.others().empty() && step_.outcome.joined == Outcome::kNoSlot;
    if (step_.outcome.kind != Outcome::Kind::Moved || step_.thread.header.status != ThreadStatus::Running ||
        !keptToItself || !goesOn(step_.outcome)) {
      break;
    }
    beginStep();
  }
  if (step_.outcome.kind == Outcome::Kind::Moved) commit(next);
  return step_.outcome;
}

template <ValueDomain D, StepListener L>
bool Machine<D, L>::evaluate(StateView state, uint32_t slot, FunctionId function,
                             std::span<const Value> arguments, Value& result) {
  begin(state, slot);
  step_.thread.frames.clear();
  control_.pushFrame(step_.thread, function, arguments);
  control_.passed().clear();
  runToEnd();
  if (step_.outcome.kind != Outcome::Kind::Moved || !step_.thread.frames.empty() || control_.passed().empty())
    return false;
  result = control_.passed().front();
  return result.undefined == 0;
}

template <ValueDomain D, StepListener L>
void Machine<D, L>::begin(StateView state, uint32_t slot) {
  step_.source = state;
  step_.slot = slot;
  threading_.begin();
  lifetimes_.forgetNames();
  step_.codec.unpack(state[slot + 1], step_.thread);
  step_.domain.unpacked(step_.thread);
  step_.interruptible = !step_.settings.isolated && step_.thread.interruptEntry() != 0;
  step_.shared.open(state[0]);
  step_.own.open(step_.thread.header.memory);
  if (ordering_.isWeak()) ordering_.open();
  beginStep();
}

template <ValueDomain D, StepListener L>
inline void Machine<D, L>::beginStep() {
  control_.beginStep();
  step_.log.clear();
  lifetimes_.beginStep();
  step_.outcome = {};
  step_.forked = step_.ranEarly = false;
  step_.sectionDepth = 0;
  step_.listener.onStart();
}

template <ValueDomain D, StepListener L>
void Machine<D, L>::runToEnd() {
  try {
    try {
      run();
    } catch (BeyondDomain& beyond) {
      step_.unsupported(Gap::Abstraction, std::move(beyond.reason));
    } catch (const Withdrawal& withdrawal) {
      step_.withdraw(withdrawal);
    }
  } catch (const StepAborted&) {
    // Where a run can go on past a fault that is not checked, it has. Nothing sensible follows this one.
    if (step_.outcome.kind == Outcome::Kind::Faulted &&
        !step_.settings.checks.has(step_.trouble.fault.kind)) {
      step_.outcome.kind = Outcome::Kind::Moved;
      ++step_.outcome.instructions;
      step_.listener.onUnloggedAccess();
      step_.domain.meet({Landmark::Kind::UncheckedFault, step_.trouble.pc});
      step_.halt();
    }
  }
  step_.listener.onEnd();
}

template <ValueDomain D, StepListener L>
void Machine<D, L>::run() {
  control_.enterTopFrame();
  if (step_.interruptible) interrupts_.offer();
  const Instruction* code = step_.program.code.data();
  for (;;) {
    const Flow flow = execute(code[step_.pc]);
    if (flow == Flow::Pause) break;
    ++step_.outcome.instructions;
    if (flow == Flow::End) return;
    step_.pc += flow == Flow::Next ? 1 : 0;
  }
  step_.thread.frames.back().pc = step_.pc;
}

template <ValueDomain D, StepListener L>
inline bool Machine<D, L>::drains() {
  if (!ordering_.isWeak() || !ordering_.drains()) return false;
  if (step_.thread.header.status == ThreadStatus::Running) control_.enterTopFrame();
  return true;
}

// `next` has all but its shared part. If nothing but the thread's knowledge has changed, the step may count
// as none.
template <ValueDomain D, StepListener L>
Memory::Root Machine<D, L>::commitWeakly(StateView next) {
  if (std::ranges::equal(next, step_.source) && step_.listener.dropsSpins() && ordering_.model().wasIdle() &&
      step_.shared.commit() == step_.source[0]) {
    return step_.source[0];
  }
  ordering_.model().close(step_.thread.header.awaited, step_.outcome.left);
  return step_.shared.commit();
}

template <ValueDomain D, StepListener L>
void Machine<D, L>::commit(StateWords& next) {
  ThreadHeader& header = step_.thread.header;
  // A drain keeps the footprint, since the thread's last accesses can be adjacent to whatever it lets others
  // do.
  if (!step_.outcome.drained) {
    const AccessLog::Interned footprints = step_.listener.footprints();
    step_.outcome.touched = footprints.all;
    step_.listener.onFootprintDropped(header.footprint);
    header.footprint = footprints.lingering;
  }
  header.newborn = 0;
  header.awaited = header.status == ThreadStatus::Running ? threading_.awaitedIdentity() : 0;
  header.memory = header.status == ThreadStatus::Running ? step_.own.commit() : 0;
  // A detached thread with a footprint stays for one more step, so that the others can still meet it.
  step_.outcome.left = header.status == ThreadStatus::Finished && header.detached != 0 && step_.slot != 0 &&
                       header.footprint == FootprintId::Empty && step_.thread.marks.empty();

  if (threading_.others().empty()) {
    next.assign(step_.source.begin(), step_.source.end());
  } else {
    next = threading_.others();
  }
  next[step_.slot + 1] = step_.outcome.left ? 0 : step_.codec.pack(step_.thread);
  if (step_.outcome.joined != Outcome::kNoSlot) next[step_.outcome.joined + 1] = 0;
  if (step_.outcome.left || step_.outcome.joined != Outcome::kNoSlot) {
    next.erase(std::remove(next.begin() + 1, next.end(), 0U), next.end());
  }
  for (const Thread<Value>& child : threading_.born()) next.push_back(step_.codec.pack(child));
  step_.outcome.born = static_cast<uint32_t>(threading_.born().size());
  next[0] = ordering_.isWeak() ? commitWeakly(next) : step_.shared.commit();
}

template <ValueDomain D, StepListener L>
[[gnu::always_inline]] inline auto Machine<D, L>::execute(const Instruction& instruction) -> Flow {
  const auto assign = [&](const Value& value) {
    step_.registers[instruction.dst] = value;
    return Flow::Next;
  };
  const auto jump = [&](Operand target) {
    step_.pc = static_cast<Pc>(target);
    return Flow::Jumped;
  };
  switch (instruction.op) {
    case Op::Move: return assign(step_.get(instruction.a));
    case Op::Add: return arithmetic_.template arithmetic<Op::Add>(instruction);
    case Op::Sub: return arithmetic_.template arithmetic<Op::Sub>(instruction);
    case Op::Mul: return arithmetic_.template arithmetic<Op::Mul>(instruction);
    case Op::UDiv: return arithmetic_.template arithmetic<Op::UDiv>(instruction);
    case Op::SDiv: return arithmetic_.template arithmetic<Op::SDiv>(instruction);
    case Op::URem: return arithmetic_.template arithmetic<Op::URem>(instruction);
    case Op::SRem: return arithmetic_.template arithmetic<Op::SRem>(instruction);
    case Op::Shl: return arithmetic_.template arithmetic<Op::Shl>(instruction);
    case Op::LShr: return arithmetic_.template arithmetic<Op::LShr>(instruction);
    case Op::AShr: return arithmetic_.template arithmetic<Op::AShr>(instruction);
    case Op::And: return arithmetic_.template arithmetic<Op::And>(instruction);
    case Op::Or: return arithmetic_.template arithmetic<Op::Or>(instruction);
    case Op::Xor: return arithmetic_.template arithmetic<Op::Xor>(instruction);
    case Op::Eq: return arithmetic_.template arithmetic<Op::Eq>(instruction);
    case Op::Ne: return arithmetic_.template arithmetic<Op::Ne>(instruction);
    case Op::Ult: return arithmetic_.template arithmetic<Op::Ult>(instruction);
    case Op::Ule: return arithmetic_.template arithmetic<Op::Ule>(instruction);
    case Op::Slt: return arithmetic_.template arithmetic<Op::Slt>(instruction);
    case Op::Sle: return arithmetic_.template arithmetic<Op::Sle>(instruction);
    case Op::Trunc:
    case Op::ZExt:
    case Op::SExt: return assign(arithmetic_.convert(instruction));
    case Op::Select:
      return assign(arithmetic_.select(instruction.width, step_.get(instruction.a), step_.get(instruction.b),
                                       step_.get(instruction.c)));
    case Op::PtrAdd: return assign(accesses_.addOffset(instruction));
    case Op::Float: return arithmetic_.floating(instruction);
    case Op::Load: return accesses_.load(instruction);
    case Op::Store: return accesses_.store(instruction);
    case Op::Rmw: return accesses_.readModifyWrite(instruction);
    case Op::CmpXchg: return accesses_.compareExchange(instruction);
    case Op::Fence: return accesses_.fence(instruction);
    case Op::Alloca: return lifetimes_.allocateOnStack(instruction);
    case Op::Release: return lifetimes_.release(instruction);
    case Op::StackSave:
      return assign(S::known(step_.thread.stackObjects.size() - step_.thread.frames.back().firstObject));
    case Op::StackRestore:
      return lifetimes_.popObjects(step_.thread.frames.back().firstObject + step_.addressIn(instruction.a))
                 ? Flow::Next
                 : Flow::Pause;
    case Op::ThreadLocal: return lifetimes_.threadLocal(instruction);
    case Op::Jump: return jump(instruction.b);
    case Op::Branch: return jump(step_.decide(step_.get(instruction.a)) ? instruction.b : instruction.c);
    case Op::Loop: return control_.loop(instruction);
    case Op::Call: return control_.call(instruction);
    case Op::Return: return control_.leave(instruction);
    case Op::Primitive: return primitives_.primitive(instruction);
    case Op::Unsupported:
      step_.unsupported(Gap::Model, "there is no model of " + step_.program.messages[instruction.c]);
    case Op::Unreachable: break;
  }
  step_.fault({ViolationKind::Assertion, Fault::Cause::Unreachable});
}

}  // namespace druba
