// From one C file to IR, with Clang in this process.
#pragma once

#include <llvm/IR/Module.h>

#include <memory>

#include "frontend/load.h"

namespace druba {

struct CompiledFile {
  std::unique_ptr<llvm::Module> module;
  // For each predicate of the options, why it does not fit this file; empty if it does.
  std::vector<std::string> predicateErrors;
  bool testsCheckingMacro = false;
  std::vector<std::string> files;  // If so, all that were read, but for the system's and ours.
};

// `text` is the file's content. Of the options, this takes the predicates, the entry point and the colour.
llvm::Expected<CompiledFile> compileSource(const InputFile& file, llvm::StringRef text,
                                           const LoadOptions& options, llvm::LLVMContext& context);

}  // namespace druba
