#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLExtras.h>

#include <map>

#include "lower/draft.h"

namespace druba {

// Keeps each of a program's constants once.
class ConstantPool {
 public:
  explicit ConstantPool(std::vector<Word>& constants) : constants_(constants) {}

  Operand add(Word word);
  const Word& operator[](Operand operand) const { return constants_[~operand]; }

 private:
  std::vector<Word>& constants_;
  std::map<std::pair<uint64_t, uint64_t>, Operand> known_;
};

// Writes the draft of one function. Each result gets a fresh register.
class Emitter {
 public:
  enum class Label : Operand {};

  explicit Emitter(ConstantPool& constants) : constants_(constants) {}

  void setLocation(SourceLocation location) { location_ = location; }
  // Of the entries from this index on.
  void markLoop(size_t first, LoopKind kind) {
    for (DraftEntry& entry : llvm::drop_begin(draft_.entries, first)) entry.loop = kind;
  }
  Operands newRegisters(unsigned count);
  Operand constant(Word word) { return constants_.add(word); }
  Operand constant(uint64_t bits) { return constant(Word{bits}); }
  // The value of a constant that is wholly initialised.
  std::optional<uint64_t> knownValue(Operand operand) const;
  bool isUninitialised(Operand operand) const {
    return !isRegister(operand) && constants_[operand].undefined != 0;
  }

  // Fills in `dst`, and returns the registers of the results.
  Operands emit(Instruction instruction, unsigned results, Operands list = {});
  Operand binary(Op op, unsigned width, Operand a, Operand b, uint8_t flags = 0);
  Operand select(unsigned width, Operand condition, Operand a, Operand b);
  Operand resize(Operand value, unsigned from, unsigned to, bool isSigned = false);
  Operand addOffset(Operand address, unsigned pointerBits, uint64_t offset);
  // All at once: each source is read before any register is set.
  struct Move {
    Operand target = 0;
    Operand source = 0;
    uint8_t width = 0;
  };
  void move(std::vector<Move> moves);
  void note(DraftEntry::Kind kind, Binding binding);

  Label newLabel();
  void place(Label label);
  void jump(Label target);
  void branch(Operand condition, Label ifSet, Label ifClear);

  size_t size() const { return draft_.entries.size(); }
  void truncate(size_t size) { draft_.entries.resize(size); }
  Draft finish(uint32_t parameters);

 private:
  ConstantPool& constants_;
  Draft draft_;
  std::vector<Operand> labels_;
  SourceLocation location_;
};

}  // namespace druba
