// Whether the names in the IR mean what they mean in the program that the linker made.
#pragma once

#include <vector>

#include "cli/options.h"
#include "frontend/load.h"

namespace druba {

// Fills in InputFile::replaced. An error says why the IR may be another program in ways that that cannot
// tell. The last `sources` files were compiled by the link itself, and the others came with objects.
llvm::Error bindAsLinked(const Options& options, std::vector<InputFile>& files, size_t sources);

}  // namespace druba
