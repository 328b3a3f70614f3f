#pragma once

#include <string>

#include "logic/term.h"

namespace druba {

// A truth value as an SMT-LIB formula over bit-vectors. Variable n is called xn.
std::string toSmtLib(const Terms& terms, TermId formula);
// Any term as a bit-vector expression.
std::string toSmtLibValue(const Terms& terms, TermId term);
std::string smtLibSort(unsigned width);

}  // namespace druba
