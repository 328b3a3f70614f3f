#include "link/fingerprint.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Operator.h>
#include <llvm/Support/MD5.h>
#include <llvm/Support/Path.h>

namespace druba::ir {
namespace {

// Writes a program down in the order of discovery, with numbers in place of the names of its values.
class Fingerprinter {
 public:
  std::string run(const Function& start) {
    mention(start);
    for (size_t index = 0; index < globals_.size(); ++index) {  // NOLINT(modernize-loop-convert): it grows.
      describeGlobal(*globals_[index]);
    }
    return llvm::MD5::hash(llvm::arrayRefFromStringRef(text_)).digest().str().str();
  }

 private:
  void describeGlobal(const GlobalValue& global) {
    out_ << '\n' << (global.isDeclaration() ? global.getName() : "") << global.isThreadLocal();
    for (const Value* operand : global.operand_values()) mention(*operand);
    const auto* function = dyn_cast<Function>(&global);
    if (function == nullptr) return;
    for (const Instruction& instruction : llvm::instructions(*function)) {
      if (const llvm::DILocation* place = instruction.getDebugLoc()) {
        fileNames_.insert(llvm::sys::path::filename(place->getFilename()));
      }
      describeInstruction(instruction);
    }
  }

  void describeInstruction(const Instruction& instruction) {
    // Orders are left out, so that a trace can be tried on a program with other ones.
    if (const auto* call = dyn_cast<CallInst>(&instruction);
        call != nullptr && call->getCalledOperand()->getName() == "__druba_ordered") {
      return;
    }
    out_ << '\n'
         << instruction.getOpcode() << ' ' << instruction.getRawSubclassOptionalData()
         << instruction.isAtomic();
    mention(instruction);
    if (const auto* comparison = dyn_cast<llvm::CmpInst>(&instruction)) out_ << comparison->getPredicate();
    if (const auto* update = dyn_cast<llvm::AtomicRMWInst>(&instruction)) out_ << update->getOperation();
    if (const auto* exchange = dyn_cast<llvm::AtomicCmpXchgInst>(&instruction)) out_ << exchange->isWeak();
    if (const auto* variable = dyn_cast<AllocaInst>(&instruction))
      describeType(*variable->getAllocatedType());
    if (const auto* address = dyn_cast<llvm::GetElementPtrInst>(&instruction))
      describeType(*address->getSourceElementType());
    for (const Value* operand : instruction.operand_values()) mention(*operand);
  }

  void describeType(const Type& type) {
    out_ << '<' << type.getTypeID() << ' '
         << (type.isArrayTy() ? type.getArrayNumElements() : type.getScalarSizeInBits());
    for (const Type* part : type.subtypes()) describeType(*part);
    out_ << '>';
  }

  void mention(const Value& value) {
    const auto* data = dyn_cast<llvm::ConstantDataSequential>(&value);
    if (data != nullptr && data->isCString() &&
        fileNames_.contains(llvm::sys::path::filename(data->getAsCString()))) {
      return;  // __FILE__
    }
    describeType(*value.getType());
    if (data != nullptr) {
      out_ << data->getRawDataValues();
    } else if (isa<llvm::ConstantData, llvm::InlineAsm>(value)) {
      if (!value.getType()->isAggregateType()) value.print(out_);
    } else if (const auto* constant = dyn_cast<Constant>(&value);
               constant != nullptr && !isa<GlobalValue>(value)) {
      if (const auto* address = dyn_cast<llvm::GEPOperator>(constant))
        describeType(*address->getSourceElementType());
      for (const Value* operand : constant->operand_values()) mention(*operand);
    } else {
      const auto [entry, isNew] = numbers_.try_emplace(&value, numbers_.size());
      if (isNew && isa<GlobalValue>(value)) globals_.push_back(cast<GlobalValue>(&value));
      out_ << '#' << entry->second;
      if (const auto* parameter = dyn_cast<llvm::Argument>(&value)) out_ << '.' << parameter->getArgNo();
    }
  }

  std::string text_;
  llvm::raw_string_ostream out_{text_};
  llvm::DenseMap<const Value*, size_t> numbers_;
  std::vector<const GlobalValue*> globals_;
  llvm::DenseSet<StringRef> fileNames_;
};

}  // namespace

std::string fingerprintOf(const Function& start) { return Fingerprinter().run(start); }

}  // namespace druba::ir
