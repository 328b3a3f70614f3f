// Addresses, loads and stores. Each access to shared memory goes past a weak memory model, and into the log.
#pragma once

#include <algorithm>

#include "interp/machine/arithmetic.h"
#include "interp/machine/ordering.h"

namespace druba {

template <class S>
class Accesses {
 public:
  using Value = typename S::Value;

  Accesses(S& step, Arithmetic<S>& arithmetic, Ordering<S>& ordering)
      : step_(step), arithmetic_(arithmetic), ordering_(ordering) {}

  Value addOffset(const Instruction& instruction);
  Flow load(const Instruction& instruction);
  Flow store(const Instruction& instruction);
  Flow readModifyWrite(const Instruction& instruction);
  Flow compareExchange(const Instruction& instruction);
  Target resolve(uint64_t address, unsigned bytes, bool write);
  bool claim(const Target& target, uint32_t size);
  void touch(const Target& target, uint32_t size, bool write, bool atomic);
  void touchDead(uint64_t address, unsigned bytes, bool write);
  std::string readString(uint64_t address);
  Flow fence(const Instruction& instruction) {
    if (step_.interruptible && !step_.mayTouchShared()) return Flow::Pause;
    return ordering_.isWeak() ? ordering_.fence(instruction.order) : Flow::Next;
  }

 private:
  bool locate(uint64_t address, unsigned bytes, bool write, Target& target);
  Flow badLoad(const Instruction& instruction, uint64_t address);
  [[noreturn]] void badAccess(uint64_t address, unsigned bytes, bool write);
  bool isAtomic(const Instruction& instruction) const {
    return instruction.isAtomic() ||
           ((instruction.flags & kVolatile) != 0 && step_.settings.checks.volatileIsAtomic());
  }
  bool handlerMaySee(const Instruction& instruction, const Target& target) const;
  // Around each access: Flow::Next if it goes on.
  Flow begin(const Instruction& instruction, const Target& target, Operation::Kind kind);
  Flow beginWeak(const Instruction& instruction, const Target& target, Operation::Kind kind);
  Flow end(const Target& target, bool wrote) {
    return ordering_.isWeak() && !target.isPrivate && !target.constant ? ordering_.end(wrote) : Flow::Next;
  }
  Value read(const Target& target, unsigned bytes);
  void write(const Target& target, unsigned bytes, const Value& value);
  Value modified(const Instruction& instruction, const Value& old, const Value& operand);

  S& step_;
  Arithmetic<S>& arithmetic_;
  Ordering<S>& ordering_;
};

// Pointers into objects are always known, so an unknown index forks. Arithmetic never reaches another object.
template <class S>
inline auto Accesses<S>::addOffset(const Instruction& instruction) -> Value {
  const Value base = step_.get(instruction.a);
  const Value index = step_.get(instruction.b);
  if ((base.undefined | index.undefined) != 0) return S::uninitialised(step_.pointerBits);
  const uint64_t start = step_.domain.pin(base, step_.pointerBits, 1);
  const uint64_t scale = step_.get(instruction.c).bits;
  const uint64_t untagged = start & maskOf(std::min(step_.pointerBits, 48U));
  const ObjectId object = step_.addresses.objectOf(untagged);
  uint64_t elements = 0;
  if (!step_.domain.isKnown(index) && object != ObjectId::None && scale != 0) {
    elements = step_.memoryOf(object).header(object).size / scale + 1;
  }
  const int64_t count = asSigned(step_.domain.pin(index, instruction.width, elements), instruction.width);
  const uint64_t distance = static_cast<uint64_t>(count) * scale;
  if (object != ObjectId::None &&
      step_.addresses.objectOf((untagged + distance) & maskOf(step_.pointerBits)) != object) {
    return S::known(step_.addresses.address(object, step_.addresses.maxObjectSize()));
  }
  return S::known((start + distance) & maskOf(step_.pointerBits));
}

template <class S>
auto Accesses<S>::load(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const uint64_t address = step_.addressIn(instruction.a);
  Target target;
  if (!locate(address, bytes, false, target)) [[unlikely]] {
    return badLoad(instruction, address);
  }
  if (const Flow flow = begin(instruction, target, Operation::Kind::Load); flow != Flow::Next) return flow;
  touch(target, bytes, false, isAtomic(instruction));
  step_.registers[instruction.dst] = read(target, bytes);
  return end(target, false);
}

template <class S>
auto Accesses<S>::store(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const Target target = resolve(step_.addressIn(instruction.a), bytes, true);
  if (const Flow flow = begin(instruction, target, Operation::Kind::Store); flow != Flow::Next) return flow;
  touch(target, bytes, true, isAtomic(instruction));
  write(target, bytes, step_.get(instruction.b));
  return end(target, true);
}

template <class S>
auto Accesses<S>::readModifyWrite(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const Target target = resolve(step_.addressIn(instruction.a), bytes, true);
  if (const Flow flow = begin(instruction, target, Operation::Kind::Update); flow != Flow::Next) return flow;
  touch(target, bytes, true, true);
  const Value old = read(target, bytes);
  write(target, bytes, modified(instruction, old, step_.get(instruction.b)));
  step_.registers[instruction.dst] = old;
  return end(target, true);
}

template <class S>
auto Accesses<S>::compareExchange(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const bool weak = (instruction.flags & kWeak) != 0;
  const Target target = resolve(step_.addressIn(instruction.a), bytes, true);
  if (!claim(target, bytes) || (weak && !step_.mayFork())) return Flow::Pause;
  if (const Flow flow = begin(instruction, target, Operation::Kind::CompareAndSwap); flow != Flow::Next)
    return flow;
  const Value old = read(target, bytes);
  bool swaps = step_.decide(arithmetic_.compute(Op::Eq, instruction.width, old, step_.get(instruction.b)));
  if (swaps && weak && step_.takesSpuriousWay()) {
    swaps = false;
    step_.outcome.traits |= kIsSpurious;
  }
  touch(target, bytes, swaps, true);
  if (swaps) write(target, bytes, step_.get(instruction.c));
  step_.registers[instruction.dst] = old;
  step_.registers[instruction.dst + 1] = S::known(swaps ? 1 : 0);
  return end(target, swaps);
}

template <class S>
inline Flow Accesses<S>::begin(const Instruction& instruction, const Target& target, Operation::Kind kind) {
  if (step_.interruptible && target.isPrivate) [[unlikely]] {
    if (handlerMaySee(instruction, target) && !step_.mayTouchShared()) return Flow::Pause;
  }
  if (ordering_.isWeak()) [[unlikely]] {
    return beginWeak(instruction, target, kind);
  }
  return claim(target, instruction.width / 8U) ? Flow::Next : Flow::Pause;
}

// Of private memory, a handler can name the thread-local variables, and after a longjmp the program may rely
// on the volatile ones. A model sets errno last, so the user's next access to it is soon enough.
template <class S>
bool Accesses<S>::handlerMaySee(const Instruction& instruction, const Target& target) const {
  const Program& program = step_.program;
  if (instruction.isAtomic() || (instruction.flags & kVolatile) != 0) return true;
  return program.isStatic(target.object) &&
         (!program[target.object].library || !program[program.functionAt[step_.pc]].library);
}

// A dropped check for races must not hide what a racing access may read, so plain accesses are then relaxed
// ones.
template <class S>
Flow Accesses<S>::beginWeak(const Instruction& instruction, const Target& target, Operation::Kind kind) {
  const Checks& checks = step_.settings.checks;
  Operation operation{target,
                      instruction.width / 8U,
                      kind,
                      instruction.order,
                      instruction.failureOrder,
                      step_.sectionDepth != 0,
                      step_.thread.header.atomicDepth != 0,
                      step_.outcome.instructions == 0};
  const bool mayRace = checks.consistency() == Consistency::C11 && !checks.has(ViolationKind::Race);
  if (!instruction.isAtomic() && !operation.inSection &&
      (isAtomic(instruction) || operation.inBlock || mayRace))
    operation.order = MemoryOrder::Relaxed;
  if (const Flow flow = ordering_.settleFor(operation); flow != Flow::Next) return flow;
  if (target.isPrivate || target.constant) return Flow::Next;
  operation.isRelative = ordering_.isRelative(operation);
  if (!step_.runsEarly(operation)) {
    if (!claim(target, operation.bytes)) return ordering_.pauseAt(operation);
  } else if (operation.order != MemoryOrder::NotAtomic && step_.listener.splitsAt(target, operation.bytes)) {
    step_.ranEarly = true;
  }
  ordering_.begin(operation);
  return Flow::Next;
}

template <class S>
inline Target Accesses<S>::resolve(uint64_t address, unsigned bytes, bool write) {
  Target target;
  if (!locate(address, bytes, write, target)) badAccess(address, bytes, write);
  return target;
}

// Whether the step goes on with an access to these bytes.
template <class S>
inline bool Accesses<S>::claim(const Target& target, uint32_t size) {
  return target.isPrivate || target.constant || !step_.splitsAt(target, size) || step_.mayTouchShared();
}

template <class S>
inline void Accesses<S>::touch(const Target& target, uint32_t size, bool write, bool atomic) {
  if (target.isPrivate || target.constant) return;
  const bool inSection = step_.sectionDepth != 0;
  atomic = atomic || inSection || step_.thread.header.atomicDepth != 0;
  Access access{target.object, (write ? Access::kWrite : 0U) | (atomic ? Access::kAtomic : 0U), target.offset,
                size, target.site};
  if (step_.listener.onAccess(access, inSection)) step_.log.add(access);
}

// An access to a dead object that is not reported must still meet the footprint of the step that ended its
// life: had that step been split, the object might have been alive.
template <class S>
void Accesses<S>::touchDead(uint64_t address, unsigned bytes, bool write) {
  const ObjectId object = step_.addresses.objectOf(address);
  if (step_.program.isStatic(object) || step_.isPrivate(object) || step_.addresses.offsetOf(address) < 0 ||
      step_.shared.header(object).kind != ObjectHeader::Kind::Dead) {
    return;
  }
  const auto offset = static_cast<uint32_t>(step_.addresses.offsetOf(address));
  if (step_.settings.checks.has(ViolationKind::Memory)) return;
  step_.note({.kind = write ? Event::Kind::Write : Event::Kind::Read,
              .shared = true,
              .address = address,
              .size = bytes,
              .value = S::uninitialised(8 * bytes)});
  step_.log.add({object, Access::kOfDead | (write ? Access::kWrite : 0U), offset, bytes});
}

// For messages only, so it neither faults nor counts as an access.
template <class S>
std::string Accesses<S>::readString(uint64_t address) {
  constexpr size_t kLongest = 1000;
  std::string text;
  const ObjectId object = step_.addresses.objectOf(address);
  if (object == ObjectId::None || step_.addresses.offsetOf(address) < 0) return text;
  Memory& memory = step_.memoryOf(object);
  const uint32_t size = memory.header(object).size;
  for (auto at = static_cast<uint32_t>(step_.addresses.offsetOf(address));
       at < size && text.size() < kLongest; ++at) {
    const uint64_t byte = memory.read(object, at, 1).bits;
    if (byte == 0) break;
    text.push_back(static_cast<char>(byte));
  }
  return text;
}

// False if the access is not allowed.
template <class S>
[[gnu::always_inline]] inline bool Accesses<S>::locate(uint64_t address, unsigned bytes, bool write,
                                                       Target& target) {
  const ObjectId object = step_.addresses.objectOf(address);
  const int64_t offset = step_.addresses.offsetOf(address);
  target = {object, static_cast<uint32_t>(offset), static_cast<Site>(object), step_.isPrivate(object)};
  uint64_t size = 0;
  if (step_.program.isStatic(object)) {
    const Storage storage = step_.program[object].storage;
    target.constant = storage == Storage::Constant;
    if (storage == Storage::Shared || target.isPrivate || (target.constant && !write))
      size = step_.program[object].size;
  } else if (const ObjectHeader header = step_.memoryOf(object).header(object);
             header.kind != ObjectHeader::Kind::Handle) {
    size = header.size;
    target.site = header.site;
  }
  return offset >= 0 && static_cast<uint64_t>(offset) + bytes <= size;
}

// Hardware reads memory that is dead, or close to an object, like any other. What it finds is not known.
template <class S>
auto Accesses<S>::badLoad(const Instruction& instruction, uint64_t address) -> Flow {
  constexpr int64_t kPage = 4096;
  const unsigned bytes = instruction.width / 8U;
  const ObjectId object = step_.addresses.objectOf(address);
  const ObjectHeader header = step_.memoryOf(object).header(object);
  const bool isData = step_.program.isStatic(object)
                          ? object != ObjectId::None && step_.program[object].storage < Storage::Function
                          : header.kind != ObjectHeader::Kind::Handle;
  const int64_t offset = step_.addresses.offsetOf(address);
  const bool isClose =
      header.kind == ObjectHeader::Kind::Dead || (offset > -kPage && offset < header.size + kPage);
  if (step_.settings.checks.has(ViolationKind::Memory) || !isData || !isClose)
    badAccess(address, bytes, false);
  touchDead(address, bytes, false);
  step_.domain.meet({Landmark::Kind::WildRead, step_.userPc()});
  step_.thread.setMark(MarkKind::ReadWild, 0, 1);
  step_.registers[instruction.dst] = S::uninitialised(instruction.width);
  return Flow::Next;
}

template <class S>
void Accesses<S>::badAccess(uint64_t address, unsigned bytes, bool write) {
  const ObjectId object = step_.addresses.objectOf(address);
  const auto faultOf = [&](Fault::Cause cause) {
    return Fault{ViolationKind::Memory, cause, write ? Fault::Action::Write : Fault::Action::Read,
                 object == ObjectId::None ? 0 : address, bytes};
  };
  constexpr uint64_t kNearNull = 65536;
  if (object == ObjectId::None)
    step_.fault(faultOf(address < kNearNull ? Fault::Cause::NullPointer : Fault::Cause::InvalidPointer));
  if (step_.program.isStatic(object)) {
    const StaticObject& target = step_.program[object];
    if (target.storage == Storage::External)
      step_.unsupported(Gap::Definition, "the variable '" + target.name + "' is not defined");
    if (target.storage == Storage::Function) step_.fault(faultOf(Fault::Cause::Function));
    if (target.storage == Storage::Constant && write) step_.fault(faultOf(Fault::Cause::ReadOnly));
  }
  const ObjectHeader header = step_.memoryOf(object).header(object);
  if (header.kind == ObjectHeader::Kind::Dead) {
    touchDead(address, bytes, write);
    step_.fault(faultOf(Fault::Cause::DeadObject));
  }
  if (header.kind == ObjectHeader::Kind::Handle)
    step_.unsupported(Gap::Model, "a thread handle is used as a pointer");
  Fault fault = faultOf(Fault::Cause::OutOfBounds);
  fault.objectSize = header.size;
  if (const int64_t offset = step_.addresses.offsetOf(address);
      static_cast<uint64_t>(offset) != step_.addresses.maxObjectSize())
    fault.offset = offset;
  step_.fault(std::move(fault));
}

template <class S>
inline auto Accesses<S>::read(const Target& target, unsigned bytes) -> Value {
  const Word word = (target.isPrivate ? step_.own : step_.shared).read(target.object, target.offset, bytes);
  if (step_.events != nullptr && !target.constant) {
    step_.note({.kind = Event::Kind::Read,
                .shared = !target.isPrivate,
                .address = step_.addresses.address(target.object, target.offset),
                .size = bytes,
                .site = target.site,
                .value = word});
  }
  return step_.domain.loaded(target, bytes, word);
}

template <class S>
inline void Accesses<S>::write(const Target& target, unsigned bytes, const Value& value) {
  if (step_.events != nullptr) {
    step_.note({.kind = Event::Kind::Write,
                .shared = !target.isPrivate,
                .address = step_.addresses.address(target.object, target.offset),
                .size = bytes,
                .site = target.site,
                .value = value});
  }
  (target.isPrivate ? step_.own : step_.shared).write(target.object, target.offset, bytes, value);
  step_.domain.stored(target, bytes, value);
}

template <class S>
auto Accesses<S>::modified(const Instruction& instruction, const Value& old, const Value& operand) -> Value {
  const unsigned width = instruction.width;
  const auto counted = [&](Op op) {
    if ((instruction.flags & (kSigned | kUnsigned)) != 0 && (old.undefined | operand.undefined) == 0) {
      step_.domain.mayWrap(op, width, (instruction.flags & kSigned) != 0, true, old, operand);
    }
    return arithmetic_.compute(op, width, old, operand);
  };
  const auto ifLess = [&](Op less, const Value& then, const Value& otherwise) {
    return arithmetic_.select(width, arithmetic_.compute(less, width, old, operand), then, otherwise);
  };
  switch (static_cast<RmwOp>(instruction.detail)) {
    case RmwOp::Exchange: break;
    case RmwOp::Add: return counted(Op::Add);
    case RmwOp::Sub: return counted(Op::Sub);
    case RmwOp::And: return arithmetic_.compute(Op::And, width, old, operand);
    case RmwOp::Nand:
      return arithmetic_.compute(Op::Xor, width, arithmetic_.compute(Op::And, width, old, operand),
                                 S::known(maskOf(width)));
    case RmwOp::Or: return arithmetic_.compute(Op::Or, width, old, operand);
    case RmwOp::Xor: return arithmetic_.compute(Op::Xor, width, old, operand);
    case RmwOp::SMax: return ifLess(Op::Slt, operand, old);
    case RmwOp::SMin: return ifLess(Op::Slt, old, operand);
    case RmwOp::UMax: return ifLess(Op::Ult, operand, old);
    case RmwOp::UMin: return ifLess(Op::Ult, old, operand);
  }
  return operand;
}

}  // namespace druba
