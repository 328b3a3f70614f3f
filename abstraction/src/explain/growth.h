#pragma once

#include "abstraction/report.h"
#include "interp/search/program_search.h"

namespace druba {

// Adds to the doubt what tells a sample of the stored states apart, and what would make them fewer.
void explainGrowth(const Program& program, const ProgramSearch& search, Doubt& doubt);

}  // namespace druba
