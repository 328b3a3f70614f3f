// What a litmus program may do, from the axioms alone.
#pragma once

#include <set>

#include "litmus.h"

namespace druba::litmus {

enum class Model : uint8_t { Sc, Tso, C11 };

using Outcomes = std::set<PackedOutcome>;

struct Allowed {
  Outcomes outcomes;
  bool racy = false;  // Only under C11, where the outcomes then mean nothing.
};

Allowed enumerateExecutions(const Litmus& litmus, Model model);

}  // namespace druba::litmus
