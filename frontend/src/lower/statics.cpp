#include "lower/statics.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Operator.h>

#include "lower/pieces.h"
#include "lower/primitives.h"

namespace druba {
namespace {

using llvm::dyn_cast;
using llvm::isa;

Storage storageFor(const llvm::GlobalVariable& variable, const ir::EscapeAnalysis& escapes) {
  if (!variable.hasInitializer()) return Storage::External;
  if (variable.isThreadLocal())
    return escapes.isPrivate(variable) ? Storage::ThreadPrivate : Storage::ThreadShared;
  return variable.isConstant() ? Storage::Constant : Storage::Shared;
}

std::string symbolName(const llvm::GlobalValue& value) {
  return llvm::GlobalValue::dropLLVMManglingEscape(value.getName()).str();
}

// A string literal is known by the start of its text.
std::string variableName(const llvm::GlobalVariable& variable) {
  constexpr size_t kLongest = 20;
  llvm::StringRef text;
  if (!variable.getName().starts_with(".str") || !llvm::getConstantStringInfo(&variable, text))
    return symbolName(variable);
  std::string name;
  llvm::raw_string_ostream(name).write('"').write_escaped(text.take_front(kLongest))
      << (text.size() > kLongest ? "...\"" : "\"");
  return name;
}

StaticObject describeVariable(const llvm::GlobalVariable& variable, SourceNames& names) {
  StaticObject object{.name = variableName(variable), .library = ir::isLibrary(variable)};
  if (variable.getValueType()->isSized()) {
    object.size = variable.getParent()->getDataLayout().getTypeAllocSize(variable.getValueType());
  }
  llvm::SmallVector<llvm::DIGlobalVariableExpression*, 1> described;
  variable.getDebugInfo(described);
  if (!described.empty()) {
    const llvm::DIGlobalVariable& source = *described.front()->getVariable();
    if (!source.getName().empty()) object.name = source.getName();
    object.type = names.type(source.getType());
    object.location = names.location(source.getFile(), source.getLine());
  }
  return object;
}

// Calls of intrinsics and primitives are instructions, which need no address.
bool needsObject(const llvm::Function& function) {
  if (function.isIntrinsic()) return false;
  if (!function.isDeclaration() || findPrimitive(function.getName()) == nullptr) return true;
  return llvm::any_of(function.uses(), [](const llvm::Use& use) {
    const auto* call = dyn_cast<llvm::CallInst>(use.getUser());
    return call == nullptr || !call->isCallee(&use);
  });
}

}  // namespace

uint64_t labelValue(const llvm::BasicBlock& block) {
  return 1 + std::distance(block.getParent()->begin(), block.getIterator());
}

Statics::Statics(const llvm::Module& module, const ir::EscapeAnalysis& escapes, SourceNames& names,
                 Program& program)
    : module_(module), layout_(module.getDataLayout()), program_(program) {
  program_.objects.push_back({.storage = Storage::External});
  for (const llvm::GlobalVariable& variable : module.globals()) {
    StaticObject object = describeVariable(variable, names);
    object.storage = storageFor(variable, escapes);
    add(variable, std::move(object));
  }
  for (const llvm::Function& function : module) {
    if (!needsObject(function)) continue;
    StaticObject object{
        .name = symbolName(function), .storage = Storage::External, .library = ir::isLibrary(function)};
    if (const llvm::DISubprogram* source = function.getSubprogram()) {
      object.name = source->getName();
      object.location = names.location(source->getFile(), source->getLine());
    }
    if (!function.isDeclaration()) {
      object.storage = Storage::Function;
      object.function = static_cast<FunctionId>(program_.functions.size());
      program_.functions.push_back({.name = object.name, .library = object.library});
    }
    add(function, std::move(object));
  }
}

void Statics::add(const llvm::GlobalValue& value, StaticObject object) {
  objects_[&value] = static_cast<ObjectId>(program_.objects.size());
  program_.objects.push_back(std::move(object));
}

llvm::Error Statics::initialise() {
  const AddressSpace& addresses = program_.addresses;
  if (program_.objects.size() >= addresses.firstPrivate()) {
    return llvm::createStringError(
        "the program has %zu functions, variables and string literals; the limit with %u-bit pointers is %u",
        program_.objects.size(), addresses.pointerBits(), addresses.firstPrivate());
  }
  for (const llvm::GlobalVariable& variable : module_.globals()) {
    if (!variable.hasInitializer()) continue;
    StaticObject& object = program_.objects[static_cast<uint32_t>(objects_.at(&variable))];
    if (object.size > addresses.maxObjectSize()) {
      return llvm::createStringError("'" + object.name + "' takes " + llvm::Twine(object.size) +
                                     " bytes; the limit for one object is " +
                                     llvm::Twine(addresses.maxObjectSize()));
    }
    if (!write(*variable.getInitializer(), 0, object.bytes)) {
      return llvm::createStringError("the initial value of '" + object.name + "' cannot be worked out");
    }
    while (!object.bytes.empty() && object.bytes.back() == 0) object.bytes.pop_back();
  }
  return llvm::Error::success();
}

uint64_t Statics::addressOf(const llvm::GlobalValue& value) const {
  return value.hasExternalWeakLinkage() ? 0 : program_.addresses.address(objects_.at(&value));
}

std::optional<llvm::APInt> Statics::scalarValue(const llvm::Constant& constant) const {
  if (const auto* integer = dyn_cast<llvm::ConstantInt>(&constant)) return integer->getValue();
  if (const auto* real = dyn_cast<llvm::ConstantFP>(&constant)) return real->getValueAPF().bitcastToAPInt();
  if (!constant.getType()->isIntOrPtrTy() && !constant.getType()->isFloatingPointTy()) return std::nullopt;
  const unsigned width = layout_.getTypeSizeInBits(constant.getType());
  if (constant.isNullValue()) return llvm::APInt(width, 0);
  if (const auto* alias = dyn_cast<llvm::GlobalAlias>(&constant)) return scalarValue(*alias->getAliasee());
  if (const auto* label = dyn_cast<llvm::BlockAddress>(&constant)) {
    return llvm::APInt(width, labelValue(*label->getBasicBlock()));
  }
  if (const auto* global = dyn_cast<llvm::GlobalValue>(&constant)) {
    if (!objects_.contains(global) || storageOf(*global) == Storage::ThreadShared) return std::nullopt;
    return llvm::APInt(width, addressOf(*global));
  }
  const auto* expression = dyn_cast<llvm::ConstantExpr>(&constant);
  return expression != nullptr ? expressionValue(*expression, width) : std::nullopt;
}

std::optional<llvm::APInt> Statics::expressionValue(const llvm::ConstantExpr& expression,
                                                    unsigned width) const {
  llvm::SmallVector<llvm::APInt, 2> operands;
  for (const llvm::Value* operand : expression.operand_values()) {
    std::optional<llvm::APInt> value = scalarValue(*llvm::cast<llvm::Constant>(operand));
    if (!value) return std::nullopt;
    operands.push_back(*value);
  }
  if (expression.isCast()) return operands[0].zextOrTrunc(width);
  if (const auto* address = dyn_cast<llvm::GEPOperator>(&expression)) {
    llvm::APInt offset(width, 0);
    if (!address->accumulateConstantOffset(layout_, offset)) return std::nullopt;
    return operands[0] + offset;
  }
  switch (expression.getOpcode()) {
    case llvm::Instruction::Add: return operands[0] + operands[1];
    case llvm::Instruction::Sub: return operands[0] - operands[1];
    case llvm::Instruction::Mul: return operands[0] * operands[1];
    case llvm::Instruction::Xor: return operands[0] ^ operands[1];
    default: return std::nullopt;
  }
}

bool Statics::evaluate(const llvm::Constant& constant, llvm::SmallVectorImpl<Word>& words) const {
  const std::optional<Pieces> pieces = piecesOf(constant.getType(), layout_);
  if (!pieces) return false;
  if (isa<llvm::UndefValue>(constant)) {
    for (const Piece& piece : *pieces) words.push_back({0, llvm::maskTrailingOnes<uint64_t>(piece.width)});
    return true;
  }
  if (isa<llvm::ConstantAggregate, llvm::ConstantAggregateZero, llvm::ConstantDataSequential>(constant)) {
    for (unsigned index = 0; const llvm::Constant* member = constant.getAggregateElement(index); ++index) {
      if (!evaluate(*member, words)) return false;
    }
    return true;
  }
  const std::optional<llvm::APInt> value = scalarValue(constant);
  if (!value) return false;
  for (const Piece& piece : *pieces)
    words.push_back({value->extractBitsAsZExtValue(piece.width, piece.offset * 8)});
  return true;
}

// Padding is zero, as C requires of static objects.
bool Statics::write(const llvm::Constant& constant, uint64_t offset, std::vector<uint8_t>& bytes) const {
  if (constant.isNullValue() || isa<llvm::UndefValue>(constant)) return true;
  const auto put = [&](llvm::ArrayRef<uint8_t> data) {
    bytes.resize(std::max<size_t>(bytes.size(), offset + data.size()));
    llvm::copy(data, bytes.data() + offset);
    return true;
  };
  if (const auto* data = dyn_cast<llvm::ConstantDataSequential>(&constant)) {
    return put(llvm::arrayRefFromStringRef(data->getRawDataValues()));
  }
  if (isa<llvm::ConstantAggregate>(constant)) {
    auto* record = dyn_cast<llvm::StructType>(constant.getType());
    return llvm::all_of(constant.operands(), [&](const llvm::Use& member) {
      const unsigned index = member.getOperandNo();
      const uint64_t start = record != nullptr ? layout_.getStructLayout(record)->getElementOffset(index)
                                               : index * layout_.getTypeAllocSize(member->getType());
      return write(*llvm::cast<llvm::Constant>(member), offset + start, bytes);
    });
  }
  const std::optional<llvm::APInt> value = scalarValue(constant);
  if (!value) return false;
  llvm::SmallVector<uint8_t, 16> data(layout_.getTypeStoreSize(constant.getType()));
  llvm::StoreIntToMemory(*value, data.data(), data.size());
  return put(data);
}

}  // namespace druba
