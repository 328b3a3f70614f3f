#pragma once

#include <string>
#include <vector>

#include "ir.h"

namespace druba::ir {

// The functions that a linked program refers to, and that have no body or one that only refuses. Sorted.
std::vector<std::string> missingModelsOf(const Module& program);

}  // namespace druba::ir
