#pragma once

#include <string>

#include "cli/options.h"

namespace druba {

// Runs Clang on the part of the command line that is not ours. Returns its exit code.
llvm::Expected<int> runNativeCompiler(const Options& options);

// These link the command line's inputs in a temporary file. They return the
// program, and what the linker prints of the files that it reads.
llvm::Expected<std::string> binaryOfLink(const Options& options);
llvm::Expected<std::string> traceOfLink(const Options& options);

}  // namespace druba
