#include "passes/x86/statement.h"

#include <llvm/ADT/StringSwitch.h>

#include "passes/x86/parser.h"

namespace druba::ir::x86 {
namespace {

using Constraint = llvm::InlineAsm::ConstraintInfo;

const llvm::InlineAsm& assemblyOf(const CallInst& call) {
  return *cast<llvm::InlineAsm>(call.getCalledOperand());
}

bool allows(const Constraint& constraint, StringRef letters) {
  return llvm::any_of(constraint.Codes,
                      [&](StringRef code) { return code.size() == 1 && letters.contains(code); });
}

// What stands in braces, as in {ax}.
StringRef namedBy(const Constraint& constraint) {
  for (StringRef code : constraint.Codes) {
    if (code.consume_front("{") && code.consume_back("}")) return code;
  }
  return "";
}

}  // namespace

std::optional<Statement> Statement::of(CallInst& call) {
  const llvm::InlineAsm::ConstraintInfoVector constraints = assemblyOf(call).ParseConstraints();
  Statement statement(call);
  for (const Constraint& constraint : constraints) {
    if (!statement.reserveNamedRegisters(constraint)) return std::nullopt;
  }
  unsigned arguments = 0;
  unsigned results = 0;
  for (const Constraint& constraint : constraints) {
    if (constraint.Type == llvm::InlineAsm::isClobber) continue;
    Place place{.isOutput = constraint.Type == llvm::InlineAsm::isOutput,
                .isIndirect = constraint.isIndirect};
    if (constraint.hasArg()) {
      place.argument = arguments++;
      place.type = place.isIndirect ? call.getParamElementType(place.argument)
                                    : call.getArgOperand(place.argument)->getType();
    } else {
      place.type =
          call.getType()->isStructTy() ? call.getType()->getStructElementType(results++) : call.getType();
    }
    if (!statement.settle(place, constraint)) return std::nullopt;
    statement.places_.push_back(place);
  }
  return statement;
}

bool Statement::reserveNamedRegisters(const Constraint& constraint) {
  if (const auto part = registerNamed(namedBy(constraint))) taken_.set(static_cast<unsigned>(part->whole));
  return constraint.Type != llvm::InlineAsm::isLabel;
}

unsigned Statement::sizeOf(const Place& place) const {
  return place.type->isSized()
             ? call_->getModule()->getDataLayout().getTypeStoreSizeInBits(place.type).getFixedValue()
             : 0;
}

// From r15 down, and never one that an instruction uses without naming it.
bool Statement::takeFreeRegister(Place& place) {
  for (unsigned index = kRegisterCount; index-- > static_cast<unsigned>(Register::Bp);) {
    if (taken_[index]) continue;
    taken_.set(index);
    place.whole = static_cast<Register>(index);
    return true;
  }
  return false;
}

// Where there is a choice, this is Clang's: memory if it has the address, else a constant, else a register.
bool Statement::settle(Place& place, const Constraint& constraint) {
  StringRef name = namedBy(constraint);
  if (name.consume_front("@cc")) {
    const std::optional<unsigned> condition = conditionNamed(name);
    place.home = Home::Flag;
    place.condition = condition.value_or(0);
    return condition.has_value();
  }
  if (place.isIndirect && !constraint.hasMatchingInput() && allows(constraint, "moVX")) {
    place.home = Home::Memory;
    return true;
  }
  if (place.type->isAggregateType() || (place.isIndirect && !place.isOutput)) return false;
  if (unsigned output = 0;
      !constraint.Codes.empty() && !StringRef(constraint.Codes.front()).getAsInteger(10, output)) {
    if (output >= places_.size()) return false;
    place.home = places_[output].home;
    place.whole = places_[output].whole;
    return place.home == Home::Register || place.home == Home::RegisterPair;
  }
  if (const auto part = registerNamed(name)) {
    place.whole = part->whole;
    return part->whole != Register::Sp &&
           sizeOf(place) <= call_->getModule()->getDataLayout().getPointerSizeInBits();
  }
  if (allows(constraint, "A")) {
    place.home = Home::RegisterPair;
    return sizeOf(place) == 2 * call_->getModule()->getDataLayout().getPointerSizeInBits();
  }
  const bool mayBeRegister = allows(constraint, "rqQRlX");
  const auto* constant =
      place.isOutput ? nullptr : dyn_cast<ConstantInt>(call_->getArgOperand(place.argument));
  if (constant != nullptr && allows(constraint, "inIJKLMNOeZ") &&
      constant->getValue().isSignedIntN(mayBeRegister ? 8 : 64)) {
    place.home = Home::Constant;
    return true;
  }
  // An empty template may pass a value through a register of any sort.
  return (mayBeRegister || StringRef(assemblyOf(*call_).getAsmString()).trim().empty()) &&
         takeFreeRegister(place);
}

std::optional<std::string> Statement::spell(const Place& place, StringRef modifier) const {
  const unsigned bits = llvm::StringSwitch<unsigned>(modifier)
                            .Case("", sizeOf(place))
                            .Case("b", 8)
                            .Case("w", 16)
                            .Case("k", 32)
                            .Case("q", call_->getModule()->getDataLayout().getPointerSizeInBits())
                            .Default(0);
  const bool isPlain = modifier.empty() || bits != 0;
  if (place.home == Home::Memory && (isPlain || modifier == "H"))
    return (isPlain ? "" : "8+") + memoryAtArgument(place.argument);
  if (place.home == Home::Constant && (isPlain || modifier == "c" || modifier == "P")) {
    const auto* constant = cast<ConstantInt>(call_->getArgOperand(place.argument));
    return (isPlain ? "$" : "") + std::to_string(constant->getBitWidth() == 1 ? int64_t{constant->isOne()}
                                                                              : constant->getSExtValue());
  }
  const StringRef name = nameOf({place.whole, bits});
  if (place.home == Home::Register && !name.empty()) return "%" + name.str();
  return std::nullopt;
}

// In the IR, an operand is $0 or ${0:k}, a dollar is $$, and $(this$|that$) has a text for each dialect.
std::optional<std::string> Statement::text() const {
  StringRef rest = assemblyOf(*call_).getAsmString();
  if (assemblyOf(*call_).getDialect() != llvm::InlineAsm::AD_ATT && !rest.trim().empty()) return std::nullopt;
  std::string result;
  while (!rest.empty()) {
    if (!rest.consume_front("$") || rest.starts_with("$")) {
      result += rest.front();
      rest = rest.drop_front();
    } else if (rest.consume_front("|")) {
      rest = rest.split("$)").second;
    } else if (!rest.consume_front("(") && !rest.consume_front(")")) {
      const bool inBraces = rest.consume_front("{");
      unsigned index = 0;
      if (rest.consumeInteger(10, index) || index >= places_.size()) return std::nullopt;
      StringRef modifier;
      if (inBraces) std::tie(modifier, rest) = rest.split('}');
      const std::optional<std::string> operand = spell(places_[index], modifier.ltrim(':'));
      if (!operand) return std::nullopt;
      result += *operand;
    }
  }
  return result;
}

void Statement::bindInputs(Builder& builder, Processor& processor) const {
  for (const Place& place : places_) {
    if (place.isOutput || (place.home != Home::Register && place.home != Home::RegisterPair)) continue;
    const unsigned bits = sizeOf(place);
    Value* value = reinterpret(builder, call_->getArgOperand(place.argument), builder.getIntNTy(bits));
    if (place.home == Home::Register) {
      processor.bind(place.whole, value);
    } else {
      Type* half = builder.getIntNTy(bits / 2);
      processor.bind(Register::A, builder.CreateTrunc(value, half));
      processor.bind(Register::D, builder.CreateTrunc(builder.CreateLShr(value, bits / 2), half));
    }
  }
}

std::optional<Value*> Statement::takeOutputs(Builder& builder, Processor& processor) const {
  Type* type = call_->getType();
  Value* result = type->isStructTy() ? llvm::UndefValue::get(type) : nullptr;
  unsigned results = 0;
  for (const Place& place : places_) {
    if (!place.isOutput || place.home == Home::Memory) continue;
    const unsigned bits = sizeOf(place);
    Value* value = place.home == Home::Flag           ? processor.holds(place.condition)
                   : place.home == Home::RegisterPair ? processor.readPair(Register::D, Register::A, bits)
                                                      : processor.read({place.whole, bits});
    if (value == nullptr) return std::nullopt;
    value = reinterpret(builder, value, place.type);
    if (place.isIndirect) {
      builder.CreateStore(value, call_->getArgOperand(place.argument));
    } else {
      result = type->isStructTy() ? builder.CreateInsertValue(result, value, results++) : value;
    }
  }
  return result;
}

}  // namespace druba::ir::x86
