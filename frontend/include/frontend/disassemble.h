#pragma once

#include <string>

#include "frontend/program.h"

namespace druba {

// The objects, predicates and code of a program as text, for people who work on druba-cc.
std::string disassemble(const Program& program);
// One instruction, such as `r2 = add.32.nsw r0, 1`.
std::string disassemble(const Program& program, Pc pc);

}  // namespace druba
