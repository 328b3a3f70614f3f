// The stored form of a violation's schedule.
#pragma once

#include <string>

#include "report/outcome.h"

namespace druba {

struct SavedTrace {
  Subject subject;
  Schedule schedule;
};

std::string formatTrace(const SavedTrace& trace);
llvm::Expected<SavedTrace> parseTrace(llvm::StringRef text);

// Fails, with the cause, if `trace` was saved for something other than `subject`.
llvm::Error checkTraceFits(const SavedTrace& trace, const Subject& subject);

}  // namespace druba
