#pragma once

#include "compile/compile.h"

namespace druba {

// How the result of sealOfPreprocessing starts. It is a declaration, as a pragma would draw a warning.
inline constexpr llvm::StringLiteral kPreprocessingSeal = "extern int druba_preprocessed_natively_";

// The IR of one input of any kind, checked to be well formed and for a target that we model.
llvm::Expected<CompiledFile> readInput(const InputFile& file, const LoadOptions& options,
                                       llvm::LLVMContext& context);

}  // namespace druba
