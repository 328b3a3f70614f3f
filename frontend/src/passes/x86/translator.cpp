#include "passes/x86/translator.h"

#include <llvm/Transforms/Utils/LowerAtomic.h>

namespace druba::ir::x86 {
namespace {

using llvm::AtomicOrdering;
using llvm::AtomicRMWInst;
constexpr AtomicOrdering kSeqCst = AtomicOrdering::SequentiallyConsistent;

bool isMemory(const Operand& operand) { return std::holds_alternative<Address>(operand); }

bool isOneOf(StringRef mnemonic, std::initializer_list<StringRef> names) {
  return llvm::is_contained(names, mnemonic);
}

// These forms leave it out, as in ADD32i32 and XCHG32ar.
bool impliesAccumulator(const Operation& operation) {
  return StringRef(operation.form).starts_with("i") || operation.form == "ar";
}

}  // namespace

bool Translator::translate(const Operation& operation) {
  now_ = operation;
  if (StringRef(now_.mnemonic).starts_with("PREFETCH") || isOneOf(now_.mnemonic, {"NOOP", "PAUSE"}))
    return !now_.locked;
  if (isFenceOnStack()) {
    processor_.flags = {};
    return fence(kSeqCst);
  }
  if (!llvm::all_of(now_.operands, [&](const Operand& operand) { return isAddressable(operand); }))
    return false;
  if (impliesAccumulator(now_))
    now_.operands.insert(now_.operands.begin(), RegisterPart{Register::A, now_.bits});
  // LLVM has the register first in these, though memory is the destination.
  if (isOneOf(now_.mnemonic, {"XCHG", "XADD"}) && now_.form == "rm")
    std::swap(now_.operands[0], now_.operands[1]);
  if (now_.locked && !isLockable()) return false;
  now_.locked |= now_.mnemonic == "XCHG" && isLockable();

  if (now_.locked) fence(kSeqCst);
  const bool isKnown = dispatch();
  if (now_.locked) fence(kSeqCst);
  return isKnown;
}

bool Translator::dispatch() {
  const StringRef name = now_.mnemonic;
  if (name == "MFENCE") return fence(kSeqCst);
  if (name == "LFENCE") return fence(AtomicOrdering::Acquire);
  if (name == "SFENCE") return fence(AtomicOrdering::Release);
  if (name == "RDTSC") return readTimeStamp();
  if (name == "TRAP") return builder_.CreateIntrinsic(llvm::Intrinsic::trap, {}, {}) != nullptr;
  if (name == "SETCC") return setIf();
  if (name == "CMPXCHG" && now_.form == "B") return compareExchangePair();
  if (!llvm::is_contained({8U, 16U, 32U, 64U}, now_.bits) || now_.operands.empty()) return false;
  if (name == "MOV") return move();
  if (name == "MOVZX" || name == "MOVSX") return extend(name == "MOVSX");
  if (name == "CMOV") return moveIf();
  if (name == "ADD") return arithmetic(AtomicRMWInst::Add, true);
  if (name == "SUB" || name == "CMP") return arithmetic(AtomicRMWInst::Sub, name == "SUB");
  if (name == "AND" || name == "TEST") return arithmetic(AtomicRMWInst::And, name == "AND");
  if (name == "OR") return arithmetic(AtomicRMWInst::Or, true);
  if (name == "XOR") return arithmetic(AtomicRMWInst::Xor, true);
  if (name == "INC") return step(AtomicRMWInst::Add);
  if (name == "DEC") return step(AtomicRMWInst::Sub);
  if (name == "NOT") return invert();
  if (name == "NEG") return negate();
  if (name == "SHL") return shift(Instruction::Shl);
  if (name == "SHR") return shift(Instruction::LShr);
  if (name == "SAR") return shift(Instruction::AShr);
  if (name == "BT") return testBit(std::nullopt);
  if (name == "BTS") return testBit(AtomicRMWInst::Or);
  if (name == "BTR") return testBit(AtomicRMWInst::And);
  if (name == "BTC") return testBit(AtomicRMWInst::Xor);
  if (name == "XCHG") return exchange();
  if (name == "XADD") return exchangeAndAdd();
  if (name == "CMPXCHG") return compareExchange();
  return false;
}

// On any other instruction, the processor faults at the prefix.
bool Translator::isLockable() const {
  return !now_.operands.empty() && isMemory(now_.operands[0]) &&
         isOneOf(now_.mnemonic, {"ADD", "SUB", "AND", "OR", "XOR", "INC", "DEC", "NOT", "NEG", "BTS", "BTR",
                                 "BTC", "XCHG", "XADD", "CMPXCHG"});
}

// The locked update that changes nothing, and is cheaper than mfence.
bool Translator::isFenceOnStack() const {
  if (!now_.locked || !isOneOf(now_.mnemonic, {"ADD", "OR"}) || now_.operands.size() != 2) return false;
  const auto* address = std::get_if<Address>(&now_.operands[0]);
  const auto* constant = std::get_if<int64_t>(&now_.operands[1]);
  return address != nullptr && address->base && address->base->whole == Register::Sp && !address->index &&
         constant != nullptr && *constant == 0;
}

// There is no stack pointer here, and an address has the size of the program's pointers.
bool Translator::isAddressable(const Operand& operand) const {
  if (const auto* part = std::get_if<RegisterPart>(&operand)) return part->whole != Register::Sp;
  const auto* address = std::get_if<Address>(&operand);
  if (address == nullptr) return true;
  const auto suits = [&](const std::optional<RegisterPart>& part) {
    return !part || (part->whole != Register::Sp &&
                     part->bits == statement_.getModule()->getDataLayout().getPointerSizeInBits());
  };
  return suits(address->base) && suits(address->index) &&
         (!address->argument || (*address->argument < statement_.arg_size() &&
                                 statement_.getArgOperand(*address->argument)->getType()->isPointerTy()));
}

bool Translator::move() {
  if (now_.operands.size() != 2) return false;
  write(now_.operands[0], read(now_.operands[1], now_.bits));
  return true;
}

bool Translator::extend(bool isSigned) {
  unsigned sourceBits = 0;
  if (StringRef(now_.form).drop_front(2).getAsInteger(10, sourceBits)) return false;
  write(now_.operands[0],
        builder_.CreateIntCast(read(now_.operands[1], sourceBits), builder_.getIntNTy(now_.bits), isSigned));
  return true;
}

bool Translator::moveIf() {
  Value* condition = processor_.holds(std::get<int64_t>(now_.operands.back()));
  if (condition == nullptr) return false;
  Value* source = read(now_.operands[1], now_.bits);
  write(now_.operands[0], builder_.CreateSelect(condition, source, read(now_.operands[0], now_.bits)));
  return true;
}

bool Translator::setIf() {
  Value* condition = processor_.holds(std::get<int64_t>(now_.operands.back()));
  if (condition == nullptr) return false;
  write(now_.operands[0], builder_.CreateZExt(condition, builder_.getInt8Ty()));
  return true;
}

bool Translator::arithmetic(Update update, bool keepsResult) {
  const auto* target = std::get_if<RegisterPart>(&now_.operands[0]);
  const auto* source = std::get_if<RegisterPart>(&now_.operands[1]);
  // This clears a register even if it is uninitialised.
  if (keepsResult && (update == AtomicRMWInst::Xor || update == AtomicRMWInst::Sub) && target != nullptr &&
      source != nullptr && target->whole == source->whole) {
    processor_.write(*target, builder_.getIntN(now_.bits, 0));
  }
  Value* right = read(now_.operands[1], now_.bits);
  setFlags(update, keepsResult ? modify(now_.operands[0], update, right) : read(now_.operands[0], now_.bits),
           right);
  return true;
}

bool Translator::step(Update update) {
  Value* carry = processor_.flags.carry;
  Value* one = builder_.getIntN(now_.bits, 1);
  setFlags(update, modify(now_.operands[0], update, one), one);
  processor_.flags.carry = carry;
  return true;
}

bool Translator::invert() {
  modify(now_.operands[0], AtomicRMWInst::Xor, Constant::getAllOnesValue(builder_.getIntNTy(now_.bits)));
  return true;
}

bool Translator::negate() {
  Value* zero = builder_.getIntN(now_.bits, 0);
  Value* old =
      now_.locked ? modify(now_.operands[0], AtomicRMWInst::Xchg, zero) : read(now_.operands[0], now_.bits);
  if (now_.locked) {
    negations_.push_back(cast<AtomicRMWInst>(old));
  } else {
    write(now_.operands[0], builder_.CreateNeg(old));
  }
  setFlags(AtomicRMWInst::Sub, zero, old);
  return true;
}

bool Translator::shift(Instruction::BinaryOps op) {
  const auto* constant = std::get_if<int64_t>(&now_.operands.back());
  if (constant == nullptr && !StringRef(now_.form).ends_with("1")) return false;
  const int64_t count = constant != nullptr ? *constant : 1;
  if (count <= 0 || count >= now_.bits) return false;
  write(now_.operands[0],
        builder_.CreateBinOp(op, read(now_.operands[0], now_.bits), builder_.getIntN(now_.bits, count)));
  processor_.flags = {};
  return true;
}

// A bit number in a register is signed, and reaches the memory around the operand.
bool Translator::testBit(std::optional<Update> update) {
  Value* number = read(now_.operands[1], now_.bits);
  Value* bit = builder_.CreateShl(builder_.getIntN(now_.bits, 1), builder_.CreateAnd(number, now_.bits - 1));
  Value* mask = update == AtomicRMWInst::And ? builder_.CreateNot(bit) : bit;
  Value* old = nullptr;
  if (now_.form == "mr") {
    Value* start = pointerTo(std::get<Address>(now_.operands[0]));
    Value* word =
        builder_.CreateGEP(bit->getType(), start, builder_.CreateAShr(number, llvm::Log2_32(now_.bits)));
    old = update ? modifyAt(word, *update, mask) : load(word, now_.bits);
  } else {
    old = update ? modify(now_.operands[0], *update, mask) : read(now_.operands[0], now_.bits);
  }
  processor_.flags = {.carry = builder_.CreateIsNotNull(builder_.CreateAnd(old, bit)),
                      .zero = processor_.flags.zero};
  return true;
}

bool Translator::exchange() {
  write(now_.operands[1], modify(now_.operands[0], AtomicRMWInst::Xchg, read(now_.operands[1], now_.bits)));
  return true;
}

bool Translator::exchangeAndAdd() {
  if (!isMemory(now_.operands[0])) return false;
  Value* addend = read(now_.operands[1], now_.bits);
  Value* old = modify(now_.operands[0], AtomicRMWInst::Add, addend);
  write(now_.operands[1], old);
  setFlags(AtomicRMWInst::Add, old, addend);
  return true;
}

bool Translator::compareExchange() {
  if (!isMemory(now_.operands[0])) return false;
  const RegisterPart accumulator{Register::A, now_.bits};
  Value* expected = processor_.read(accumulator);
  Value* desired = read(now_.operands[1], now_.bits);
  Value* old = swapIfEqual(pointerTo(std::get<Address>(now_.operands[0])), expected, desired);
  setFlags(AtomicRMWInst::Sub, expected, old);
  processor_.writeUnless(processor_.flags.zero, accumulator, old);
  return true;
}

// To exchange a value for itself is the way to load so many bytes at once. The registers may then hold
// anything, so nothing but the flag may depend on them.
bool Translator::compareExchangePair() {
  const unsigned bits = now_.bits * 8;  // The name has the size in bytes.
  const unsigned half = bits / 2;
  const auto agree = [&](Register a, Register b) {
    return processor_.read({a, half}) == processor_.read({b, half});
  };
  const bool onlyLoads = agree(Register::D, Register::C) && agree(Register::A, Register::B);
  Value* expected = processor_.readPair(Register::D, Register::A, bits);
  Value* desired = processor_.readPair(Register::C, Register::B, bits);
  Value* pointer = pointerTo(std::get<Address>(now_.operands[0]));
  Value* zero = builder_.getIntN(bits, 0);
  Value* old = onlyLoads ? swapIfEqual(pointer, zero, zero) : swapIfEqual(pointer, expected, desired);
  Value* equal = builder_.CreateICmpEQ(old, expected);
  processor_.flags.zero = equal;
  Type* type = builder_.getIntNTy(half);
  processor_.writeUnless(equal, {Register::A, half}, builder_.CreateTrunc(old, type));
  processor_.writeUnless(equal, {Register::D, half},
                         builder_.CreateTrunc(builder_.CreateLShr(old, half), type));
  return true;
}

// The counters of different processors need not agree, so any reading may follow any other.
bool Translator::readTimeStamp() {
  for (const Register half : {Register::A, Register::D}) {
    Value* input = callRuntime(builder_, "__druba_input", builder_.getInt64Ty(),
                               {builder_.getInt32(32), builder_.getInt32(0)});
    processor_.write({half, 32}, builder_.CreateTrunc(input, builder_.getInt32Ty()));
  }
  return true;
}

bool Translator::fence(AtomicOrdering ordering) {
  builder_.CreateFence(ordering);
  return true;
}

Value* Translator::pointerTo(const Address& address) {
  Value* pointer = address.argument
                       ? statement_.getArgOperand(*address.argument)
                       : builder_.CreateIntToPtr(processor_.read(*address.base), builder_.getPtrTy());
  if (address.index)
    pointer = builder_.CreateGEP(llvm::ArrayType::get(builder_.getInt8Ty(), address.scale), pointer,
                                 processor_.read(*address.index));
  if (address.displacement == 0) return pointer;
  return builder_.CreatePtrAdd(pointer, ConstantInt::getSigned(builder_.getInt32Ty(), address.displacement));
}

Value* Translator::load(Value* pointer, unsigned bits) {
  LoadInst* access = builder_.CreateAlignedLoad(builder_.getIntNTy(bits), pointer, llvm::Align(bits / 8));
  access->setAtomic(AtomicOrdering::Acquire);
  return access;
}

void Translator::store(Value* pointer, Value* value) {
  const llvm::Align alignment(value->getType()->getIntegerBitWidth() / 8);
  builder_.CreateAlignedStore(value, pointer, alignment)->setAtomic(AtomicOrdering::Release);
}

Value* Translator::read(const Operand& operand, unsigned bits) {
  if (const auto* address = std::get_if<Address>(&operand)) return load(pointerTo(*address), bits);
  if (const auto* part = std::get_if<RegisterPart>(&operand)) return processor_.read({part->whole, bits});
  return builder_.getInt(llvm::APInt(64, std::get<int64_t>(operand)).trunc(bits));
}

void Translator::write(const Operand& operand, Value* value) {
  if (const auto* address = std::get_if<Address>(&operand)) {
    store(pointerTo(*address), value);
  } else {
    processor_.write(std::get<RegisterPart>(operand), value);
  }
}

Value* Translator::modifyAt(Value* pointer, Update update, Value* value) {
  if (now_.locked) return builder_.CreateAtomicRMW(update, pointer, value, {}, kSeqCst);
  Value* old = load(pointer, now_.bits);
  store(pointer, llvm::buildAtomicRMWValue(update, builder_, old, value));
  return old;
}

Value* Translator::modify(const Operand& operand, Update update, Value* value) {
  if (const auto* address = std::get_if<Address>(&operand))
    return modifyAt(pointerTo(*address), update, value);
  Value* old = read(operand, now_.bits);
  write(operand, llvm::buildAtomicRMWValue(update, builder_, old, value));
  return old;
}

// Without the lock, a failure writes the old value back, and so may undo another thread's store.
Value* Translator::swapIfEqual(Value* pointer, Value* expected, Value* desired) {
  if (now_.locked)
    return builder_.CreateExtractValue(
        builder_.CreateAtomicCmpXchg(pointer, expected, desired, {}, kSeqCst, kSeqCst), 0);
  Value* old = load(pointer, expected->getType()->getIntegerBitWidth());
  store(pointer, builder_.CreateSelect(builder_.CreateICmpEQ(old, expected), desired, old));
  return old;
}

void Translator::setFlags(Update update, Value* left, Value* right) {
  Value* result = llvm::buildAtomicRMWValue(update, builder_, left, right);
  Flags& flags = processor_.flags;
  flags = {builder_.getFalse(), builder_.CreateIsNull(result), builder_.CreateIsNeg(result),
           builder_.getFalse()};
  if (update == AtomicRMWInst::Add) {
    flags.carry = builder_.CreateICmpULT(result, left);
    flags.overflow = builder_.CreateXor(builder_.CreateICmpSLT(result, left), builder_.CreateIsNeg(right));
  } else if (update == AtomicRMWInst::Sub) {
    flags.carry = builder_.CreateICmpULT(left, right);
    flags.zero = builder_.CreateICmpEQ(left, right);
    flags.overflow = builder_.CreateXor(builder_.CreateICmpSLT(left, right), flags.sign);
  }
}

// The first try guesses zero, and each failure gives the next guess.
void Translator::finish() {
  for (AtomicRMWInst* negation : negations_) {
    BasicBlock* before = negation->getParent();
    BasicBlock* loop = before->splitBasicBlock(negation);
    BasicBlock* after = loop->splitBasicBlock(negation);
    loop->getTerminator()->eraseFromParent();
    builder_.SetInsertPoint(loop);
    PHINode* guess = builder_.CreatePHI(negation->getType(), 2);
    Value* outcome = builder_.CreateAtomicCmpXchg(negation->getPointerOperand(), guess,
                                                  builder_.CreateNeg(guess), {}, kSeqCst, kSeqCst);
    Value* old = builder_.CreateExtractValue(outcome, 0);
    guess->addIncoming(Constant::getNullValue(guess->getType()), before);
    guess->addIncoming(old, loop);
    builder_.CreateCondBr(builder_.CreateExtractValue(outcome, 1), after, loop);
    replace(*negation, old);
  }
}

}  // namespace druba::ir::x86
