// Sets of kinds of violation: those that are checked, or those that a program has.
#pragma once

#include <array>
#include <bitset>

#include "interp/findings.h"

namespace druba::fuzz {

// By ViolationKind, as -check takes them.
constexpr std::array kKindNames{"assertion", "deadlock", "memory", "arithmetic", "misuse", "race"};
using Kinds = std::bitset<kKindNames.size()>;

constexpr Kinds only(ViolationKind kind) { return {1U << static_cast<unsigned>(kind)}; }
inline bool has(Kinds kinds, ViolationKind kind) { return (kinds & only(kind)).any(); }

inline Checks checksOf(Kinds kinds) {
  Checks checks;
  for (size_t kind = 0; kind < kinds.size(); ++kind)
    checks.set(static_cast<ViolationKind>(kind), kinds[kind]);
  return checks;
}

}  // namespace druba::fuzz
