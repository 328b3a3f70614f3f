// Native code is compiled without __DRUBA__. Left at that, make and ccache would miss a change to what a file
// says under that macro, and keep an object with old IR.
#pragma once

#include <span>

#include "cli/command_line.h"

namespace druba {

// After `-E`: ends the text with the names of the files that the IR depends on, and a hash of the IR.
llvm::Error sealPreprocessed(const Options& options, std::span<const Input> sources);

// After `object` was compiled: adds `files` to its dependency file, if one was asked for.
llvm::Error addDependencies(const Options& options, const std::string& object,
                            std::span<const std::string> files);

}  // namespace druba
