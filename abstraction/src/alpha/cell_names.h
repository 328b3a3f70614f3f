#pragma once

#include <string>

#include "alpha/cells.h"
#include "interp/findings.h"

namespace druba {

struct CellName {
  std::string text;  // A C expression if `inSource`, else a description.
  bool inSource = false;
  std::string function;  // Of a local variable that shares its name with another.
  TypeId type = TypeId::Unknown;
  Place place;
  bool isLockWord = false;
};

CellName nameOf(const Program& program, const Cell& cell);

}  // namespace druba
