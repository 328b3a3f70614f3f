// How a compiled predicate describes itself in the IR, from where lowering reads it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ir.h"

namespace druba::ir {

struct PredicateMark {
  struct Local {
    std::string function;
    std::string name;
    unsigned line = 0;
    bool other = false;
    bool byAddress = false;
    bool operator==(const Local&) const = default;
  };
  std::string text;
  std::vector<Local> parameters;
  bool operator==(const PredicateMark&) const = default;
};

void markPredicate(Function& function, const PredicateMark& predicate);
std::optional<PredicateMark> predicateMarkOf(const Function& function);

}  // namespace druba::ir
