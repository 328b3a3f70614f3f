#pragma once

#include <llvm/IR/Module.h>
#include <llvm/Support/Error.h>

#include "frontend/program.h"
#include "lower/escape_analysis.h"
#include "lower/source_names.h"

namespace druba {

// What is known before a run: the static objects, their addresses, and so the value of each constant.
class Statics {
 public:
  // Numbers the module's variables and functions, and adds them to the program.
  Statics(const llvm::Module& module, const ir::EscapeAnalysis& escapes, SourceNames& names,
          Program& program);

  // Fills in the initial values. Fails if the objects do not fit the address space.
  llvm::Error initialise();

  FunctionId functionId(const llvm::Function& function) const {
    return program_[objects_.at(&function)].function;
  }
  Storage storageOf(const llvm::GlobalValue& value) const { return program_[objects_.at(&value)].storage; }
  uint64_t addressOf(const llvm::GlobalValue& value) const;
  // Adds a word for each piece of the constant. False if its value is not known before a run.
  bool evaluate(const llvm::Constant& constant, llvm::SmallVectorImpl<Word>& words) const;

 private:
  void add(const llvm::GlobalValue& value, StaticObject object);
  std::optional<llvm::APInt> scalarValue(const llvm::Constant& constant) const;
  std::optional<llvm::APInt> expressionValue(const llvm::ConstantExpr& expression, unsigned width) const;
  bool write(const llvm::Constant& constant, uint64_t offset, std::vector<uint8_t>& bytes) const;

  const llvm::Module& module_;
  const llvm::DataLayout& layout_;
  Program& program_;
  llvm::DenseMap<const llvm::GlobalValue*, ObjectId> objects_;
};

// The value of `&&label`: a small number, which is no object's address.
uint64_t labelValue(const llvm::BasicBlock& block);

}  // namespace druba
