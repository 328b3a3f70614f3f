// What the x86 instructions for atomics and fences do, in the IR's own terms.
//
// As on x86, a load acquires and a store releases. A locked instruction is one seq_cst update between two
// seq_cst fences: the update alone would not order the weaker accesses around it. Without the lock, it is a
// load and then a store.
#pragma once

#include "passes/x86/parser.h"
#include "passes/x86/processor.h"

namespace druba::ir::x86 {

class Translator {
 public:
  // Adds instructions where the builder stands, and no blocks, so that they are easy to take back.
  Translator(Builder& builder, Processor& processor, CallInst& statement)
      : builder_(builder), processor_(processor), statement_(statement) {}

  // False if the operation has no model. Some of it may have been added by then.
  bool translate(const Operation& operation);
  // Once the whole statement is known to have a model. This may add blocks.
  void finish();

 private:
  using Update = llvm::AtomicRMWInst::BinOp;

  bool dispatch();
  bool isLockable() const;
  bool isFenceOnStack() const;
  bool isAddressable(const Operand& operand) const;

  bool move();
  bool extend(bool isSigned);
  bool moveIf();
  bool setIf();
  bool arithmetic(Update update, bool keepsResult);
  bool step(Update update);
  bool invert();
  bool negate();
  bool shift(Instruction::BinaryOps op);
  bool testBit(std::optional<Update> update);
  bool exchange();
  bool exchangeAndAdd();
  bool compareExchange();
  bool compareExchangePair();
  bool readTimeStamp();
  bool fence(llvm::AtomicOrdering ordering);

  Value* pointerTo(const Address& address);
  Value* load(Value* pointer, unsigned bits);
  void store(Value* pointer, Value* value);
  Value* read(const Operand& operand, unsigned bits);
  void write(const Operand& operand, Value* value);
  // These three return the old value.
  Value* modifyAt(Value* pointer, Update update, Value* value);
  Value* modify(const Operand& operand, Update update, Value* value);
  Value* swapIfEqual(Value* pointer, Value* expected, Value* desired);
  void setFlags(Update update, Value* left, Value* right);

  Builder& builder_;
  Processor& processor_;
  CallInst& statement_;
  Operation now_;
  // The IR has no atomic negation. These stand for it until `finish` makes loops of them.
  SmallVector<llvm::AtomicRMWInst*> negations_;
};

}  // namespace druba::ir::x86
