#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/IR/DebugInfoMetadata.h>

#include "frontend/program.h"

namespace druba {

// Fills a program's tables of files, types and variables from debug information, as they are asked for.
class SourceNames {
 public:
  explicit SourceNames(Program& program);

  SourceLocation location(const llvm::DIFile* file, unsigned line, unsigned column = 0);
  TypeId type(const llvm::DIType* described);
  // A temporary of the compiler if `described` is null.
  VariableId variable(const llvm::DILocalVariable* described, FunctionId function);
  // Among the variables asked for so far.
  std::optional<VariableId> find(llvm::StringRef function, llvm::StringRef name, unsigned line) const;

 private:
  uint32_t file(const llvm::DIFile& described);
  void describe(Type& type, const llvm::DIType& described);
  void describeArray(Type& type, const llvm::DICompositeType& array);
  TypeId add(Type type);

  Program& program_;
  llvm::DenseMap<const llvm::DIFile*, uint32_t> files_;
  llvm::StringMap<uint32_t> filesByPath_;
  llvm::DenseMap<const llvm::DIType*, TypeId> types_;
  llvm::DenseMap<std::pair<const llvm::DILocalVariable*, uint32_t>, VariableId> variables_;
};

}  // namespace druba
