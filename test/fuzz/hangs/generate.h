// Small programs that wait, spin and run for ever, and that have no fault but a hang or a deadlock.
#pragma once

#include <llvm/ADT/ArrayRef.h>

#include <string>

#include "interp/findings.h"

namespace druba::hangs {

// Each loop that is meant to run for ever is on lines that end in this. No other loop is.
constexpr const char* kForEver = "// for ever";
// Of the variable that says which program of a file runs.
constexpr const char* kChosenName = "chosen";

// One file with the program of each seed.
std::string generate(llvm::ArrayRef<uint64_t> seeds, Consistency memory);

}  // namespace druba::hangs
