#pragma once

#include "abstraction/verify.h"
#include "interp/budget.h"

namespace druba {

// For a program that seems to create threads without bound. It verifies the program for one count after
// another, and in between tries for a proof over thread views.
Report verifyAnyCount(const Program& program, const VerifyOptions& options, Budget& budget);

}  // namespace druba
