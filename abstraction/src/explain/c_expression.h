#pragma once

#include <optional>
#include <string>

#include "observe/data_flow.h"
#include "observe/observation.h"

namespace druba {

struct CExpression {
  std::string text;
  bool inSource = true;  // It names only what the source names, so -pred takes it.
};

CExpression toC(const SymbolicSystem& system, DataFlow& flow, const Pattern& pattern);

}  // namespace druba
