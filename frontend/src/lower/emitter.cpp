#include "lower/emitter.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/MathExtras.h>

namespace druba {

Operand ConstantPool::add(Word word) {
  const auto [entry, isNew] =
      known_.try_emplace({word.bits, word.undefined}, ~static_cast<Operand>(constants_.size()));
  if (isNew) constants_.push_back(word);
  return entry->second;
}

Operands Emitter::newRegisters(unsigned count) {
  Operands registers;
  while (registers.size() < count) registers.push_back(static_cast<Operand>(draft_.registers++));
  return registers;
}

std::optional<uint64_t> Emitter::knownValue(Operand operand) const {
  if (isRegister(operand) || isUninitialised(operand)) return std::nullopt;
  return constants_[operand].bits;
}

Operands Emitter::emit(Instruction instruction, unsigned results, Operands list) {
  if (results > 0) instruction.dst = draft_.registers;
  draft_.entries.push_back(
      {.instruction = instruction, .list = std::move(list), .results = results, .location = location_});
  return newRegisters(results);
}

Operand Emitter::binary(Op op, unsigned width, Operand a, Operand b, uint8_t flags) {
  return emit({.op = op, .width = static_cast<uint8_t>(width), .flags = flags, .a = a, .b = b}, 1).front();
}

Operand Emitter::select(unsigned width, Operand condition, Operand a, Operand b) {
  if (const auto known = knownValue(condition)) return *known != 0 ? a : b;
  return emit({.op = Op::Select, .width = static_cast<uint8_t>(width), .a = condition, .b = a, .c = b}, 1)
      .front();
}

Operand Emitter::resize(Operand value, unsigned from, unsigned to, bool isSigned) {
  if (from == to) return value;
  if (const auto known = knownValue(value)) {
    const uint64_t extended = isSigned ? llvm::SignExtend64(*known, from) : *known;
    return constant(extended & llvm::maskTrailingOnes<uint64_t>(to));
  }
  const Op extension = isSigned ? Op::SExt : Op::ZExt;
  return emit({.op = to < from ? Op::Trunc : extension,
               .width = static_cast<uint8_t>(to),
               .detail = static_cast<uint8_t>(from),
               .a = value},
              1)
      .front();
}

Operand Emitter::addOffset(Operand address, unsigned pointerBits, uint64_t offset) {
  const auto mask = llvm::maskTrailingOnes<uint64_t>(pointerBits);
  if ((offset & mask) == 0) return address;
  if (const auto known = knownValue(address)) return constant((*known + offset) & mask);
  return emit({.op = Op::PtrAdd,
               .width = static_cast<uint8_t>(pointerBits),
               .a = address,
               .b = constant(offset & mask),
               .c = constant(1)},
              1)
      .front();
}

void Emitter::move(std::vector<Move> moves) {
  const auto emitMove = [&](const Move& move) {
    draft_.entries.push_back({.instruction = {.op = Op::Move,
                                              .width = move.width,
                                              .dst = static_cast<Register>(move.target),
                                              .a = move.source},
                              .results = 1,
                              .location = location_});
  };
  std::erase_if(moves, [](const Move& move) { return move.target == move.source; });
  while (!moves.empty()) {
    const auto ready = llvm::find_if(moves, [&](const Move& move) {
      return llvm::none_of(moves, [&](const Move& other) { return other.source == move.target; });
    });
    if (ready != moves.end()) {
      emitMove(*ready);
      moves.erase(ready);
      continue;
    }
    // Only cycles are left. Saving one target breaks one.
    const Move save{newRegisters(1).front(), moves.front().target, moves.front().width};
    emitMove(save);
    for (Move& move : moves) {
      if (move.source == save.source) move.source = save.target;
    }
  }
}

void Emitter::note(DraftEntry::Kind kind, Binding binding) {
  draft_.entries.push_back({.kind = kind, .binding = binding});
}

Emitter::Label Emitter::newLabel() {
  labels_.push_back(0);
  return static_cast<Label>(labels_.size() - 1);
}

void Emitter::place(Label label) { labels_[static_cast<size_t>(label)] = static_cast<Operand>(size()); }

void Emitter::jump(Label target) { emit({.op = Op::Jump, .b = static_cast<Operand>(target)}, 0); }

void Emitter::branch(Operand condition, Label ifSet, Label ifClear) {
  if (const auto known = knownValue(condition)) {
    jump(*known != 0 ? ifSet : ifClear);
    return;
  }
  emit({.op = Op::Branch,
        .width = 1,
        .a = condition,
        .b = static_cast<Operand>(ifSet),
        .c = static_cast<Operand>(ifClear)},
       0);
}

Draft Emitter::finish(uint32_t parameters) {
  draft_.parameters = parameters;
  for (DraftEntry& entry : draft_.entries) {
    if (entry.is(Op::Jump) || entry.is(Op::Branch)) entry.instruction.b = labels_[entry.instruction.b];
    if (entry.is(Op::Branch)) entry.instruction.c = labels_[entry.instruction.c];
  }
  return std::move(draft_);
}

}  // namespace druba
