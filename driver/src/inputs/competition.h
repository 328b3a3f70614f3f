// The property files and task definitions of SV-COMP.
#pragma once

#include <string>
#include <vector>

#include "cli/options.h"

namespace druba {

// The one kind of violation that a .prp file is about.
llvm::Expected<ViolationKind> parseProperty(llvm::StringRef text);

// A task's expected verdicts are never read.
struct Task {
  std::vector<std::string> inputs;
  std::vector<std::string> properties;
  bool ilp32 = false;
};

llvm::Expected<Task> parseTask(llvm::StringRef text);

// Replaces a task among the inputs by its files and flags, and sets the checks that the property calls for.
llvm::Error applyCompetition(Options& options);

}  // namespace druba
