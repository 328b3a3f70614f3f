// Where outcomes go: the terminal and the output files.
#pragma once

#include "cli/options.h"
#include "report/outcome.h"

namespace druba {

bool isTerminal(int descriptor);
bool wantsColour(const Options& options, int descriptor);

// Finds, before a run, each output that could not be written after it or that would destroy an input.
llvm::Error checkOutputs(const Options& options);

// Writes the text report to `descriptor` (an error always to standard error) and each output that the options
// ask for. Returns the exit code.
int publish(const Options& options, const RunOutcome& outcome, int descriptor);

// For an error in the command line: of the outputs, only the JSON report is written.
int refuse(const Options& options, llvm::Error error);

}  // namespace druba
