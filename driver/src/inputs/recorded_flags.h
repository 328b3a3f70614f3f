// The flags of source files, from the command line and from compile_commands.json.
#pragma once

#include <vector>

#include "cli/options.h"
#include "frontend/load.h"

namespace druba {

// The files that the front end is to compile.
llvm::Expected<std::vector<InputFile>> sourceFilesOf(const Options& options);

}  // namespace druba
