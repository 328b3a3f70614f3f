#pragma once

#include <string>

#include "closure/context.h"

namespace druba {

// A closed set as an SMT-LIB script in which every check-sat is unsat.
std::string certificateOf(const ProofContext& context, AbstractSet& set);

}  // namespace druba
