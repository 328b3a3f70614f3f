#pragma once

#include <string>

#include "closure/closure.h"

namespace druba {

// A closed set as an SMT-LIB script in which every check-sat is unsat.
std::string certificateOf(const ProofContext& context, Closure& closure);

}  // namespace druba
