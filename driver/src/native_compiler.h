#pragma once

#include <string>
#include <vector>

#include "options.h"

namespace druba {

// Runs Clang on the part of the command line that is not ours, then `extra`. Returns its exit code.
llvm::Expected<int> runNativeCompiler(const Options& options, std::vector<std::string> extra = {});

}  // namespace druba
