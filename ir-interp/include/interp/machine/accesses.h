// The machine's addresses, loads and stores.
#pragma once

#include <algorithm>

#include "interp/machine/control.h"

namespace druba {

// Pointers into objects are always known, so an unknown index forks. Arithmetic never reaches another object.
template <ValueDomain D>
inline auto Machine<D>::addOffset(const Instruction& instruction) -> Value {
  const Value base = get(instruction.a);
  const Value index = get(instruction.b);
  if ((base.undefined | index.undefined) != 0) return uninitialised(pointerBits_);
  const uint64_t start = domain_.pin(base, pointerBits_, 1);
  const uint64_t scale = get(instruction.c).bits;
  const uint64_t untagged = start & maskOf(std::min(pointerBits_, 48U));
  const ObjectId object = addresses_.objectOf(untagged);
  uint64_t elements = 0;
  if (!domain_.isKnown(index) && object != ObjectId::None && scale != 0) {
    elements = memoryOf(object).header(object).size / scale + 1;
  }
  const int64_t count = asSigned(domain_.pin(index, instruction.width, elements), instruction.width);
  const uint64_t distance = static_cast<uint64_t>(count) * scale;
  if (object != ObjectId::None &&
      addresses_.objectOf((untagged + distance) & maskOf(pointerBits_)) != object) {
    return known(addresses_.address(object, addresses_.maxObjectSize()));
  }
  return known((start + distance) & maskOf(pointerBits_));
}

template <ValueDomain D>
inline bool Machine<D>::isPrivate(ObjectId object) const {
  return program_.isStatic(object) ? program_[object].storage == Storage::ThreadPrivate
                                   : static_cast<uint32_t>(object) >= addresses_.firstPrivate();
}

// False if the access is not allowed.
template <ValueDomain D>
[[gnu::always_inline]] inline bool Machine<D>::locate(uint64_t address, unsigned bytes, bool write,
                                                      Target& target) {
  const ObjectId object = addresses_.objectOf(address);
  const int64_t offset = addresses_.offsetOf(address);
  target = {object, static_cast<uint32_t>(offset), static_cast<Site>(object), isPrivate(object)};
  uint64_t size = 0;
  if (program_.isStatic(object)) {
    const Storage storage = program_[object].storage;
    target.constant = storage == Storage::Constant;
    if (storage == Storage::Shared || target.isPrivate || (target.constant && !write))
      size = program_[object].size;
  } else if (const ObjectHeader header = memoryOf(object).header(object);
             header.kind != ObjectHeader::Kind::Handle) {
    size = header.size;
    target.site = header.site;
  }
  return offset >= 0 && static_cast<uint64_t>(offset) + bytes <= size;
}

template <ValueDomain D>
inline Target Machine<D>::resolve(uint64_t address, unsigned bytes, bool write) {
  Target target;
  if (!locate(address, bytes, write, target)) badAccess(address, bytes, write);
  return target;
}

// An access to a dead object that is not reported must still meet the footprint of the step that ended its
// life: had that step been split, the object might have been alive.
template <ValueDomain D>
void Machine<D>::touchDead(uint64_t address, unsigned bytes, bool write) {
  const ObjectId object = addresses_.objectOf(address);
  if (program_.isStatic(object) || isPrivate(object) || addresses_.offsetOf(address) < 0 ||
      shared_.header(object).kind != ObjectHeader::Kind::Dead) {
    return;
  }
  const auto offset = static_cast<uint32_t>(addresses_.offsetOf(address));
  if (rules_.checks.has(ViolationKind::Memory)) return;
  note({.kind = write ? Event::Kind::Write : Event::Kind::Read,
        .shared = true,
        .address = address,
        .size = bytes,
        .value = uninitialised(8 * bytes)});
  dependencies_.onBytes(object, offset, bytes, write);
  accesses_.add({object, write ? Access::kWrite : 0U, offset, bytes});
}

// Hardware reads memory that is dead, or close to an object, like any other. What it finds is not known.
template <ValueDomain D>
auto Machine<D>::badLoad(const Instruction& instruction, uint64_t address) -> Flow {
  constexpr int64_t kPage = 4096;
  const unsigned bytes = instruction.width / 8U;
  const ObjectId object = addresses_.objectOf(address);
  const ObjectHeader header = memoryOf(object).header(object);
  const bool isData = program_.isStatic(object)
                          ? object != ObjectId::None && program_[object].storage < Storage::Function
                          : header.kind != ObjectHeader::Kind::Handle;
  const int64_t offset = addresses_.offsetOf(address);
  const bool isClose =
      header.kind == ObjectHeader::Kind::Dead || (offset > -kPage && offset < header.size + kPage);
  if (rules_.checks.has(ViolationKind::Memory) || !isData || !isClose) badAccess(address, bytes, false);
  touchDead(address, bytes, false);
  domain_.meet({Landmark::Kind::WildRead, userPc()});
  thread_.setMark(MarkKind::ReadWild, 0, 1);
  registers_[instruction.dst] = uninitialised(instruction.width);
  return Flow::Next;
}

template <ValueDomain D>
void Machine<D>::badAccess(uint64_t address, unsigned bytes, bool write) {
  const ObjectId object = addresses_.objectOf(address);
  const std::string action = write ? "write" : "read";
  if (object == ObjectId::None) {
    fault(ViolationKind::Memory,
          action + (address < 65536 ? " through a null pointer" : " through an invalid pointer"));
  }
  if (program_.isStatic(object)) {
    const StaticObject& target = program_[object];
    if (target.storage == Storage::External) {
      unsupported(Gap::Definition, "the variable '" + target.name + "' is not defined");
    }
    if (target.storage == Storage::Function)
      fault(ViolationKind::Memory, action + " of the function {}", address);
    if (target.storage == Storage::Constant && write)
      fault(ViolationKind::Memory, "write to {}, which is read-only", address);
  }
  const ObjectHeader header = memoryOf(object).header(object);
  if (header.kind == ObjectHeader::Kind::Dead) {
    touchDead(address, bytes, write);
    fault(ViolationKind::Memory, action + kOfDeadObject, address);
  }
  if (header.kind == ObjectHeader::Kind::Handle)
    unsupported(Gap::Model, "a thread handle is used as a pointer");
  const int64_t offset = addresses_.offsetOf(address);
  const std::string place = static_cast<uint64_t>(offset) == addresses_.maxObjectSize()
                                ? "far outside"
                                : "at offset " + std::to_string(offset) + " of";
  fault(ViolationKind::Memory,
        "out-of-bounds " + action + " of " + std::to_string(bytes) + (bytes == 1 ? " byte " : " bytes ") +
            place + " {}, whose size is " + std::to_string(header.size),
        address);
}

// Whether the step goes on with an access to these bytes.
template <ValueDomain D>
inline bool Machine<D>::claim(const Target& target, uint32_t size) {
  return target.isPrivate || target.constant ||
         !rules_.contended.overlaps(target.site, target.offset, size) || mayTouchShared();
}

template <ValueDomain D>
inline void Machine<D>::touch(const Target& target, uint32_t size, bool write, bool atomic) {
  if (target.isPrivate || target.constant) return;
  dependencies_.onBytes(target.object, target.offset, size, write, guard_);
  atomic = atomic || sectionDepth_ != 0 || thread_.header.atomicDepth != 0;
  uint32_t mode = (write ? Access::kWrite : 0U) | (atomic ? Access::kAtomic : 0U);
  if (releasing_) mode |= Access::kReleased | Access::kLingers;
  const bool nearLock = rules_.mergesUnlocksAt(target.site);
  // An atomic block that waits meets no footprint, and might wait for a lock to be held.
  if (nearLock && thread_.header.atomicDepth != 0) relearn({Lesson::Kind::KeepUnlocks});
  if (nearLock && write && sectionDepth_ == 0) checkOverwritesNoHeldLock(target, size);
  if (!rules_.contended.overlaps(target.site, target.offset, size)) {
    mode |= Access::kMerged | Access::kLingers;
  } else if (rules_.checks.has(ViolationKind::Race) && !atomic) {
    mode |= Access::kLingers;
  } else if (!rules_.checks.has(ViolationKind::Race) && !nearLock &&
             rules_.contended.covers(target.site, target.offset, size)) {
    return;  // No merged access can have touched these bytes.
  }
  accesses_.add({target.object, mode, target.offset, size, target.site, guard_});
}

template <ValueDomain D>
inline auto Machine<D>::read(const Target& target, unsigned bytes) -> Value {
  const Word word = (target.isPrivate ? private_ : shared_).read(target.object, target.offset, bytes);
  if (events_ != nullptr && !target.constant) {
    note({.kind = Event::Kind::Read,
          .shared = !target.isPrivate,
          .address = addresses_.address(target.object, target.offset),
          .size = bytes,
          .site = target.site,
          .value = word});
  }
  return domain_.loaded(target, bytes, word);
}

template <ValueDomain D>
inline void Machine<D>::write(const Target& target, unsigned bytes, const Value& value) {
  if (events_ != nullptr) {
    note({.kind = Event::Kind::Write,
          .shared = !target.isPrivate,
          .address = addresses_.address(target.object, target.offset),
          .size = bytes,
          .site = target.site,
          .value = value});
  }
  (target.isPrivate ? private_ : shared_).write(target.object, target.offset, bytes, value);
  domain_.stored(target, bytes, value);
}

template <ValueDomain D>
auto Machine<D>::load(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const uint64_t address = addressIn(instruction.a);
  Target target;
  if (!locate(address, bytes, false, target)) [[unlikely]] {
    return badLoad(instruction, address);
  }
  if (!claim(target, bytes)) return Flow::Pause;
  touch(target, bytes, false, (instruction.flags & kAtomic) != 0);
  registers_[instruction.dst] = read(target, bytes);
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::store(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const Target target = resolve(addressIn(instruction.a), bytes, true);
  if (!claim(target, bytes)) return Flow::Pause;
  touch(target, bytes, true, (instruction.flags & kAtomic) != 0);
  write(target, bytes, get(instruction.b));
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::readModifyWrite(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const Target target = resolve(addressIn(instruction.a), bytes, true);
  if (!claim(target, bytes)) return Flow::Pause;
  touch(target, bytes, true, true);
  const Value old = read(target, bytes);
  write(target, bytes, modified(instruction, old, get(instruction.b)));
  registers_[instruction.dst] = old;
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::modified(const Instruction& instruction, const Value& old, const Value& operand) -> Value {
  const unsigned width = instruction.width;
  const auto counted = [&](Op op) {
    if ((instruction.flags & (kSigned | kUnsigned)) != 0 && (old.undefined | operand.undefined) == 0) {
      domain_.mayWrap(op, width, (instruction.flags & kSigned) != 0, true, old, operand);
    }
    return compute(op, width, old, operand);
  };
  const auto ifLess = [&](Op less, const Value& then, const Value& otherwise) {
    return select(width, compute(less, width, old, operand), then, otherwise);
  };
  switch (static_cast<RmwOp>(instruction.detail)) {
    case RmwOp::Exchange: break;
    case RmwOp::Add: return counted(Op::Add);
    case RmwOp::Sub: return counted(Op::Sub);
    case RmwOp::And: return compute(Op::And, width, old, operand);
    case RmwOp::Nand:
      return compute(Op::Xor, width, compute(Op::And, width, old, operand), known(maskOf(width)));
    case RmwOp::Or: return compute(Op::Or, width, old, operand);
    case RmwOp::Xor: return compute(Op::Xor, width, old, operand);
    case RmwOp::SMax: return ifLess(Op::Slt, operand, old);
    case RmwOp::SMin: return ifLess(Op::Slt, old, operand);
    case RmwOp::UMax: return ifLess(Op::Ult, operand, old);
    case RmwOp::UMin: return ifLess(Op::Ult, old, operand);
  }
  return operand;
}

// The choice is recorded even if there is none, so that a schedule replays either way.
template <ValueDomain D>
bool Machine<D>::takesSpuriousWay() {
  if (domain_.choose(rules_.checks.triesSpurious() ? 2 : 1, true) == 0) return false;
  note({.kind = Event::Kind::Spurious});
  return true;
}

template <ValueDomain D>
auto Machine<D>::compareExchange(const Instruction& instruction) -> Flow {
  const unsigned bytes = instruction.width / 8U;
  const bool weak = (instruction.flags & kWeak) != 0;
  const Target target = resolve(addressIn(instruction.a), bytes, true);
  if (!claim(target, bytes) || (weak && !mayFork())) return Flow::Pause;
  const Value old = read(target, bytes);
  bool swaps = decide(compute(Op::Eq, instruction.width, old, get(instruction.b)));
  if (swaps && weak && takesSpuriousWay()) swaps = false;
  touch(target, bytes, swaps, true);
  if (swaps) write(target, bytes, get(instruction.c));
  registers_[instruction.dst] = old;
  registers_[instruction.dst + 1] = known(swaps ? 1 : 0);
  return Flow::Next;
}

// For messages only, so it neither faults nor counts as an access.
template <ValueDomain D>
std::string Machine<D>::readString(uint64_t address) {
  constexpr size_t kLongest = 1000;
  std::string text;
  const ObjectId object = addresses_.objectOf(address);
  if (object == ObjectId::None || addresses_.offsetOf(address) < 0) return text;
  Memory& memory = memoryOf(object);
  const uint32_t size = memory.header(object).size;
  for (auto at = static_cast<uint32_t>(addresses_.offsetOf(address)); at < size && text.size() < kLongest;
       ++at) {
    const uint64_t byte = memory.read(object, at, 1).bits;
    if (byte == 0) break;
    text.push_back(static_cast<char>(byte));
  }
  return text;
}

}  // namespace druba
