// The machine's step, from one packed state to the next. This header brings in all the others.
#pragma once

#include <algorithm>
#include <utility>

#include "interp/machine/threading.h"

namespace druba {

template <ValueDomain D>
Machine<D>::Machine(const Program& program, const Rules& rules, StateParts& parts, D& domain, Lane lane)
    : program_(program),
      rules_(rules),
      parts_(parts),
      domain_(domain),
      addresses_(program.addresses),
      pointerBits_(program.addresses.pointerBits()),
      codec_(program, parts.threads, lane),
      shared_(program, parts.memory, lane),
      private_(program, parts.memory, lane),
      names_(program, parts),
      dependencies_(parts.footprints) {}

template <ValueDomain D>
StateWords Machine<D>::initial() {
  Thread<Value> first;
  // The last shared id is kept for the first thread's handle.
  first.header.identity = rules_.naming == Naming::Exact ? addresses_.firstPrivate() - 1 : 0;
  pushFrame(first, program_.start, {});
  return {0, codec_.pack(first)};
}

template <ValueDomain D>
Outcome Machine<D>::step(StateView state, uint32_t slot, StateWords& next) {
  begin(state, slot);
  if (thread_.header.status == ThreadStatus::Running) runToEnd();
  if (outcome_.kind == Outcome::Kind::Moved) commit(next);
  return outcome_;
}

// New objects get names that were free before the first step, and so still are.
template <ValueDomain D>
Outcome Machine<D>::steps(StateView state, uint32_t slot, StateWords& next,
                          llvm::function_ref<bool(const Outcome&)> goesOn) {
  begin(state, slot);
  while (thread_.header.status == ThreadStatus::Running) {
    runToEnd();
    const bool keptToItself = born_.empty() && others_.empty() && outcome_.joined == Outcome::kNoSlot;
    if (outcome_.kind != Outcome::Kind::Moved || thread_.header.status != ThreadStatus::Running ||
        !keptToItself || !goesOn(outcome_)) {
      break;
    }
    beginStep();
  }
  if (outcome_.kind == Outcome::Kind::Moved) commit(next);
  return outcome_;
}

template <ValueDomain D>
bool Machine<D>::evaluate(StateView state, uint32_t slot, FunctionId function,
                          std::span<const Value> arguments, Value& result) {
  begin(state, slot);
  thread_.frames.clear();
  pushFrame(thread_, function, arguments);
  passed_.clear();
  runToEnd();
  if (outcome_.kind != Outcome::Kind::Moved || !thread_.frames.empty() || passed_.empty()) return false;
  result = passed_.front();
  return result.undefined == 0;
}

template <ValueDomain D>
void Machine<D>::begin(StateView state, uint32_t slot) {
  source_ = state;
  slot_ = slot;
  others_.clear();
  born_.clear();
  names_.reset();
  codec_.unpack(state[slot + 1], thread_);
  domain_.unpacked(thread_);
  shared_.open(state[0]);
  private_.open(thread_.header.memory);
  beginStep();
}

template <ValueDomain D>
inline void Machine<D>::beginStep() {
  loops_.clear();
  accesses_.clear();
  created_.clear();
  published_ = 0;
  outcome_ = {};
  forked_ = false;
  sectionDepth_ = 0;
  releasing_ = false;
  findGuard();
}

template <ValueDomain D>
void Machine<D>::runToEnd() {
  try {
    try {
      run();
    } catch (BeyondDomain& beyond) {
      unsupported(Gap::Abstraction, std::move(beyond.reason));
    }
  } catch (const Abort&) {
    // Where a run can go on past a fault that is not checked, it has. Nothing sensible follows this one.
    if (outcome_.kind == Outcome::Kind::Faulted && !rules_.checks.has(trouble_.kind)) {
      outcome_.kind = Outcome::Kind::Moved;
      ++outcome_.instructions;
      dependencies_.onEverything();  // The access that faulted was not noted.
      domain_.meet({Landmark::Kind::UncheckedFault, trouble_.pc});
      halt();
    }
  }
}

template <ValueDomain D>
void Machine<D>::run() {
  enterTopFrame();
  const Instruction* code = program_.code.data();
  for (;;) {
    const Flow flow = execute(code[pc_]);
    if (flow == Flow::Pause) break;
    ++outcome_.instructions;
    if (flow == Flow::End) return;
    pc_ += flow == Flow::Next ? 1 : 0;
  }
  thread_.frames.back().pc = pc_;
}

template <ValueDomain D>
void Machine<D>::commit(StateWords& next) {
  watchHeldLocks();
  const AccessLog::Interned footprints = accesses_.intern(parts_.footprints);
  outcome_.touched = footprints.all;
  ThreadHeader& header = thread_.header;
  dependencies_.onFootprint(header.footprint);
  header.footprint = footprints.lingering;
  header.newborn = 0;
  header.awaited = header.status == ThreadStatus::Running ? awaitedIdentity() : 0;
  header.memory = header.status == ThreadStatus::Running ? private_.commit() : 0;
  // A detached thread with a footprint stays for one more step, so that the others can still meet it.
  outcome_.left = header.status == ThreadStatus::Finished && header.detached != 0 && slot_ != 0 &&
                  header.footprint == FootprintId::Empty && thread_.marks.empty();

  if (others_.empty()) {
    next.assign(source_.begin(), source_.end());
  } else {
    next = others_;
  }
  next[0] = shared_.commit();
  next[slot_ + 1] = outcome_.left ? 0 : codec_.pack(thread_);
  if (outcome_.joined != Outcome::kNoSlot) next[outcome_.joined + 1] = 0;
  if (outcome_.left || outcome_.joined != Outcome::kNoSlot) {
    next.erase(std::remove(next.begin() + 1, next.end(), 0U), next.end());
  }
  for (const Thread<Value>& child : born_) next.push_back(codec_.pack(child));
  outcome_.born = static_cast<uint32_t>(born_.size());
}

template <ValueDomain D>
[[gnu::always_inline]] inline auto Machine<D>::execute(const Instruction& instruction) -> Flow {
  const auto assign = [&](const Value& value) {
    registers_[instruction.dst] = value;
    return Flow::Next;
  };
  const auto jump = [&](Operand target) {
    pc_ = static_cast<Pc>(target);
    return Flow::Jumped;
  };
  switch (instruction.op) {
    case Op::Move: return assign(get(instruction.a));
    case Op::Add: return arithmetic<Op::Add>(instruction);
    case Op::Sub: return arithmetic<Op::Sub>(instruction);
    case Op::Mul: return arithmetic<Op::Mul>(instruction);
    case Op::UDiv: return arithmetic<Op::UDiv>(instruction);
    case Op::SDiv: return arithmetic<Op::SDiv>(instruction);
    case Op::URem: return arithmetic<Op::URem>(instruction);
    case Op::SRem: return arithmetic<Op::SRem>(instruction);
    case Op::Shl: return arithmetic<Op::Shl>(instruction);
    case Op::LShr: return arithmetic<Op::LShr>(instruction);
    case Op::AShr: return arithmetic<Op::AShr>(instruction);
    case Op::And: return arithmetic<Op::And>(instruction);
    case Op::Or: return arithmetic<Op::Or>(instruction);
    case Op::Xor: return arithmetic<Op::Xor>(instruction);
    case Op::Eq: return arithmetic<Op::Eq>(instruction);
    case Op::Ne: return arithmetic<Op::Ne>(instruction);
    case Op::Ult: return arithmetic<Op::Ult>(instruction);
    case Op::Ule: return arithmetic<Op::Ule>(instruction);
    case Op::Slt: return arithmetic<Op::Slt>(instruction);
    case Op::Sle: return arithmetic<Op::Sle>(instruction);
    case Op::Trunc:
    case Op::ZExt:
    case Op::SExt: return assign(convert(instruction));
    case Op::Select:
      return assign(select(instruction.width, get(instruction.a), get(instruction.b), get(instruction.c)));
    case Op::PtrAdd: return assign(addOffset(instruction));
    case Op::Float: return floating(instruction);
    case Op::Load: return load(instruction);
    case Op::Store: return store(instruction);
    case Op::Rmw: return readModifyWrite(instruction);
    case Op::CmpXchg: return compareExchange(instruction);
    case Op::Alloca: return allocateOnStack(instruction);
    case Op::Release: return release(instruction);
    case Op::StackSave: return assign(known(thread_.stackObjects.size() - thread_.frames.back().firstObject));
    case Op::StackRestore:
      return popObjects(thread_.frames.back().firstObject + addressIn(instruction.a)) ? Flow::Next
                                                                                      : Flow::Pause;
    case Op::ThreadLocal: return threadLocal(instruction);
    case Op::Jump: return jump(instruction.b);
    case Op::Branch: return jump(decide(get(instruction.a)) ? instruction.b : instruction.c);
    case Op::Loop: return loop(instruction);
    case Op::Call: return call(instruction);
    case Op::Return: return leave(instruction);
    case Op::Primitive: return primitive(instruction);
    case Op::Unsupported: unsupported(Gap::Model, "there is no model of " + program_.messages[instruction.c]);
    case Op::Unreachable: break;
  }
  fault(ViolationKind::Assertion, "reached code that is marked unreachable");
}

}  // namespace druba
