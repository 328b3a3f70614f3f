#pragma once

#include "compile/compile.h"

namespace druba {

// The IR of one input of any kind, checked to be well formed and for a target that we model.
llvm::Expected<CompiledFile> readInput(const InputFile& file, const LoadOptions& options,
                                       llvm::LLVMContext& context);

}  // namespace druba
