// The machine's step loop, arithmetic and control flow.
#pragma once

#include <algorithm>
#include <utility>

#include "interp/machine/floats.h"
#include "interp/machine/machine.h"

namespace druba {

namespace limits {
constexpr uint32_t kLoopVisits = 1U << 12U;         // In one step, before the loop is taken to be endless.
constexpr uint32_t kCountedLoopVisits = 1U << 21U;  // Likewise, for a loop that counts.
constexpr uint64_t kStepInstructions = 1U << 25U;
constexpr uint32_t kStepAllocations = 1U << 12U;
constexpr size_t kFrames = 1U << 13U;
constexpr size_t kThreads = 1U << 10U;
}  // namespace limits

template <ValueDomain D>
Machine<D>::Machine(const Program& program, const Rules& rules, StateParts& parts, D& domain)
    : program_(program),
      rules_(rules),
      parts_(parts),
      domain_(domain),
      addresses_(program.addresses),
      pointerBits_(program.addresses.pointerBits()),
      codec_(program, parts.threads),
      shared_(program, parts.memory),
      private_(program, parts.memory),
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
  loops_.clear();
  accesses_.clear();
  names_.reset();
  outcome_ = {};
  forked_ = false;
  sectionDepth_ = 0;
  allocations_ = 0;
  codec_.unpack(state[slot + 1], thread_);
  domain_.unpacked(thread_);
  shared_.open(state[0]);
  private_.open(thread_.header.memory);
}

template <ValueDomain D>
void Machine<D>::runToEnd() {
  try {
    try {
      run();
    } catch (BeyondDomain& beyond) {
      unsupported(std::move(beyond.reason));
    }
  } catch (const Abort&) {
    // A run that breaks a rule that is not checked ends there.
    if (outcome_.kind == Outcome::Kind::Faulted && !rules_.checks.has(trouble_.kind)) {
      outcome_.kind = Outcome::Kind::Moved;
      dependencies_.onEverything();  // The access that faulted was not noted.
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
    case Op::Unsupported: unsupported(program_.messages[instruction.c]);
    case Op::Unreachable: break;
  }
  fault(ViolationKind::Assertion, "reached code that is marked unreachable");
}

template <ValueDomain D>
[[gnu::always_inline]] inline auto Machine<D>::compute(Op op, unsigned width, const Value& a, const Value& b)
    -> Value {
  if ((a.undefined | b.undefined) != 0) [[unlikely]] {
    return computeUninitialised(op, width, a, b);
  }
  return domain_.binary(op, width, a, b);
}

template <ValueDomain D>
auto Machine<D>::computeUninitialised(Op op, unsigned width, const Value& a, const Value& b) -> Value {
  if (!worksBitByBit(op)) return uninitialised(isComparison(op) ? 1 : width);
  const Word left{domain_.pin(a, width, 2) & ~a.undefined, a.undefined};
  const Word right{domain_.pin(b, width, 2) & ~b.undefined, b.undefined};
  return Value(foldUninitialised(op, width, left, right));
}

template <ValueDomain D>
template <Op kOp>
[[gnu::always_inline]] inline auto Machine<D>::arithmetic(const Instruction& instruction) -> Flow {
  const Value a = get(instruction.a);
  const Value b = get(instruction.b);
  if constexpr (kOp >= Op::UDiv && kOp <= Op::SRem) checkDivision(instruction, a, b);
  if constexpr (kOp >= Op::Shl && kOp <= Op::AShr) checkShift(instruction, b);
  if constexpr (kOp == Op::Add || kOp == Op::Sub || kOp == Op::Mul || kOp == Op::Shl) {
    const bool isSigned = (instruction.flags & kNoSignedWrap) != 0;
    if ((a.undefined | b.undefined) == 0) {
      if (isSigned && rules_.checks.has(ViolationKind::Arithmetic)) {
        if (domain_.signedOverflow(kOp, instruction.width, a, b)) overflow(instruction, a, b);
      } else {
        domain_.mayWrap(pc_, kOp, instruction.width, isSigned, a, b);
      }
    }
  }
  registers_[instruction.dst] = compute(kOp, instruction.width, a, b);
  return Flow::Next;
}

template <ValueDomain D>
void Machine<D>::overflow(const Instruction& instruction, const Value& a, const Value& b) {
  std::string message = "signed integer overflow";
  if (domain_.isKnown(a) && domain_.isKnown(b)) {
    message += ": " + signedOperationText(instruction.op, instruction.width, a.bits, b.bits) +
               " does not fit in " + std::to_string(instruction.width) + " bits";
  }
  fault(ViolationKind::Arithmetic, std::move(message));
}

template <ValueDomain D>
void Machine<D>::checkDivision(const Instruction& instruction, const Value& a, const Value& b) {
  const unsigned width = instruction.width;
  if (b.undefined != 0) uninitialisedUse("a divisor");
  if (decide(compute(Op::Eq, width, b, known(0)))) fault(ViolationKind::Arithmetic, "division by zero");
  const bool isSigned = instruction.op == Op::SDiv || instruction.op == Op::SRem;
  if (isSigned && a.undefined == 0 && decide(compute(Op::Eq, width, b, known(maskOf(width)))) &&
      decide(compute(Op::Eq, width, a, known(signBitOf(width))))) {
    overflow(instruction, a, b);
  }
}

template <ValueDomain D>
void Machine<D>::checkShift(const Instruction& instruction, const Value& amount) {
  const unsigned width = instruction.width;
  if (amount.undefined == 0 && !decide(compute(Op::Ule, width, amount, known(width - 1)))) {
    const std::string by = domain_.isKnown(amount) ? std::to_string(asSigned(amount.bits, width))
                                                   : "a negative amount or by its width or more";
    fault(ViolationKind::Arithmetic, "shift of a " + std::to_string(width) + "-bit value by " + by);
  }
}

template <ValueDomain D>
inline auto Machine<D>::convert(const Instruction& instruction) -> Value {
  const Value from = get(instruction.a);
  Value to = domain_.cast(instruction.op, instruction.detail, instruction.width, from);
  to.undefined = foldCast(instruction.op, instruction.detail, instruction.width, from.undefined);
  return to;
}

template <ValueDomain D>
auto Machine<D>::select(unsigned width, const Value& condition, const Value& a, const Value& b) -> Value {
  if (condition.undefined != 0) return uninitialised(width);
  if ((a.undefined | b.undefined) != 0) return decide(condition) ? a : b;
  return domain_.select(width, condition, a, b);
}

template <ValueDomain D>
auto Machine<D>::floating(const Instruction& instruction) -> Flow {
  const unsigned width = floatResultWidth(instruction);
  const auto assign = [&](auto&& half) {
    registers_[instruction.dst] = half(0, std::min(width, 64U));
    if (width > 64) registers_[instruction.dst + 1] = half(1, width - 64);
    return Flow::Next;
  };
  std::array<uint64_t, 4> operands{};
  bool allKnown = true;
  for (int index = 0; index < instruction.c; ++index) {
    const Value operand = argument(instruction, index);
    if (operand.undefined != 0) return assign([](int, unsigned bits) { return uninitialised(bits); });
    allKnown = allKnown && domain_.isKnown(operand);
    operands.at(index) = operand.bits;
  }
  if (!allKnown) {
    const auto op = static_cast<FloatOp>(instruction.detail);
    if (op == FloatOp::ToSigned || op == FloatOp::ToUnsigned) {
      unsupported("a conversion of an unbounded floating-point value to an integer");
    }
    return assign([&](int, unsigned bits) { return domain_.anyValue(bits); });
  }
  const auto result = foldFloat(instruction, std::span(operands).first(instruction.c));
  if (!result) fault(ViolationKind::Arithmetic, "a floating-point value does not fit the integer type");
  return assign([&](int half, unsigned) { return known(result->at(half)); });
}

template <ValueDomain D>
inline bool Machine<D>::decide(const Value& condition) {
  if (condition.undefined != 0) uninitialisedUse("a branch");
  return domain_.decide(condition);
}

template <ValueDomain D>
inline uint64_t Machine<D>::pin(const Value& value, unsigned width, const char* role, uint64_t likelyLimit) {
  if (value.undefined != 0) uninitialisedUse(role);
  return domain_.pin(value, width, likelyLimit);
}

// A step that passes a cut loop twice ends there. Any other loop runs on, and is cut if it does not end.
template <ValueDomain D>
auto Machine<D>::loop(const Instruction& instruction) -> Flow {
  auto count =
      std::find_if(loops_.rbegin(), loops_.rend(), [&](const LoopCount& at) { return at.pc == pc_; });
  if (count == loops_.rend()) {
    loops_.push_back({pc_, 1});
    return Flow::Next;
  }
  const uint32_t visits = ++count->visits;
  const bool mayEnd = sectionDepth_ == 0 && !rules_.isolated;
  if (mayEnd && rules_.cutLoops[pc_]) return Flow::Pause;
  const bool counted = (instruction.flags & kCounted) != 0 || !mayEnd;
  const bool tooLong = visits > (counted ? limits::kCountedLoopVisits : limits::kLoopVisits) ||
                       outcome_.instructions > limits::kStepInstructions ||
                       allocations_ > limits::kStepAllocations || (visits > 2 && domain_.forksOften());
  if (!tooLong) return Flow::Next;
  if (!mayEnd) unsupported("a loop inside an indivisible operation runs for too long");
  if (rules_.cutLongLoops) return Flow::Pause;
  relearn({.kind = Lesson::Kind::CutLoop, .pc = pc_});
}

template <ValueDomain D>
auto Machine<D>::call(const Instruction& instruction) -> Flow {
  const FunctionId function = callee(addressIn(instruction.a));
  if (thread_.frames.size() >= limits::kFrames) {
    unsupported("calls nest more than " + std::to_string(limits::kFrames) + " deep");
  }
  passed_.clear();
  for (const Operand operand : program_.list(instruction)) passed_.push_back(get(operand));
  thread_.frames.back().pc = pc_;
  pushFrame(thread_, function, passed_);
  enterTopFrame();
  return Flow::Jumped;
}

template <ValueDomain D>
FunctionId Machine<D>::callee(uint64_t address) {
  const ObjectId object = addresses_.objectOf(address);
  if (object != ObjectId::None && program_.isStatic(object) && addresses_.offsetOf(address) == 0) {
    const StaticObject& target = program_[object];
    if (target.storage == Storage::Function) return target.function;
    if (target.storage == Storage::External) {
      unsupported("the function '" + target.name +
                  "' has no body; add the file that defines it, or a model of it, to the command");
    }
  }
  if (object == ObjectId::None) {
    fault(ViolationKind::Memory,
          address == 0 ? "call through a null pointer" : "call through an invalid pointer");
  }
  fault(ViolationKind::Memory, "call through a pointer to {}, which is not a function", address);
}

template <ValueDomain D>
void Machine<D>::pushFrame(Thread<Value>& thread, FunctionId function, std::span<const Value> arguments) {
  const Function& body = program_[function];
  uint32_t first = 0;
  if (!thread.frames.empty()) {
    const Frame& caller = thread.frames.back();
    first = caller.firstRegister + program_[program_.functionAt[caller.pc]].registers;
  }
  if (thread.registers.size() < first + body.registers) thread.registers.resize(first + body.registers);
  for (uint32_t index = 0; index < body.parameters; ++index) {
    thread.registers[first + index] = index < arguments.size() ? arguments[index] : uninitialised(64);
  }
  thread.frames.push_back({body.entry, first, static_cast<uint32_t>(thread.stackObjects.size())});
}

template <ValueDomain D>
auto Machine<D>::leave(const Instruction& instruction) -> Flow {
  if (!popObjects(thread_.frames.back().firstObject)) return Flow::Pause;
  passed_.clear();
  for (const Operand operand : program_.list(instruction)) passed_.push_back(get(operand));
  if (thread_.frames.size() == 1 && !rules_.isolated) unsupported("a thread returned from its start routine");
  if (thread_.frames.size() > 1 && thread_.frames[thread_.frames.size() - 2].pc == Frame::kGap) {
    domain_.fillGap(thread_);
  } else {
    thread_.frames.pop_back();
  }
  if (thread_.frames.empty()) return Flow::End;
  enterTopFrame();
  const Instruction& site = program_.code[pc_];
  for (uint32_t index = 0; index < site.detail; ++index) {
    registers_[site.dst + index] = index < passed_.size() ? passed_[index] : uninitialised(64);
  }
  return Flow::Next;
}

template <ValueDomain D>
void Machine<D>::enterTopFrame() {
  pc_ = thread_.frames.back().pc;
  registers_ = thread_.registers.data() + thread_.frames.back().firstRegister;
}

// Whether an operation that other threads can see belongs to this step: only as its first instruction, or
// inside a section or an atomic block. Merged accesses before it would be ordered wrongly.
template <ValueDomain D>
inline bool Machine<D>::mayTouchShared() {
  if (sectionDepth_ != 0 && sectionMerged_) {
    relearn({Lesson::Kind::Contended, section_.site, section_.offset, 1});
  }
  return outcome_.instructions == 0 || sectionDepth_ != 0 || thread_.header.atomicDepth != 0 ||
         rules_.isolated;
}

// One choice a step keeps the number of its successors small. A section cannot pause, so it must then start
// a step of its own.
template <ValueDomain D>
bool Machine<D>::mayFork() {
  return !std::exchange(forked_, true) || (sectionDepth_ != 0 && mayTouchShared());
}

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
  if (!rules_.checks.has(ViolationKind::Memory)) unsupported(std::move(message));
  fault(ViolationKind::Memory, std::move(message));
}

template <ValueDomain D>
void Machine<D>::unsupported(std::string message) {
  trouble_ = {.message = std::move(message), .pc = userPc()};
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
