// From inputs to an outcome.
#pragma once

#include <chrono>
#include <vector>

#include "cli/options.h"
#include "frontend/load.h"
#include "report/outcome.h"

namespace druba {

// These run under the options' limits, with the time counted from `start`.
RunOutcome verifyProgram(const Options& options, std::vector<InputFile> files,
                         std::chrono::steady_clock::time_point start);
RunOutcome verifyModel(const Options& options, const std::string& path,
                       std::chrono::steady_clock::time_point start);

llvm::Expected<std::string> bytecodeListing(const Options& options, std::vector<InputFile> files);

}  // namespace druba
