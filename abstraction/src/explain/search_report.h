// What every kind of verification does around its search: limits, progress, figures and doubts.
#pragma once

#include "abstraction/report.h"
#include "abstraction/verify.h"
#include "interp/budget.h"
#include "interp/search/program_search.h"

namespace druba {

Budget budgetFor(const VerifyOptions& options);

// For ExplorerOptions::onTick.
void reportProgress(const Search& search, Budget& budget, const VerifyOptions& options);
void reportProgress(const ProgramSearch& search, Budget& budget, const VerifyOptions& options);

// All but abstractStates, solverQueries and seconds.
Statistics statisticsOf(const Search& search);

// For a step that the machine could not follow.
Doubt doubtAtGap(const Program& program, const Trouble& trouble);

// For Stop::BoundsReached.
Doubt doubtAtBounds(const VerifyOptions& options);

}  // namespace druba
