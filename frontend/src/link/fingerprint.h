#pragma once

#include <string>

#include "ir.h"

namespace druba::ir {

// A hash of the code and data that `start` leads to. Paths, line numbers of instructions and predicates
// play no part in it.
std::string fingerprintOf(const Function& start);

}  // namespace druba::ir
