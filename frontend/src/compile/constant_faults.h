#pragma once

#include <clang/AST/Decl.h>

namespace druba {

// Clang works out `INT_MAX + 1` or `1 << 32` as it generates code, and nothing is left to fail. This hides an
// operand of each such expression from it, so that the machine meets the fault if a run gets there.
void keepConstantFaults(clang::FunctionDecl& function);

}  // namespace druba
