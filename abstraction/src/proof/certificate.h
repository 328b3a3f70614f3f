#pragma once

#include <string>

#include "proof/closure.h"

namespace druba {

// A closed set as an SMT-LIB script in which every check-sat is unsat.
std::string certificateOf(const Workbench& bench, Closure& closure);

}  // namespace druba
