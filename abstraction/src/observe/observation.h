// Observations, stated over cells so that one of them applies to every thread and every skeleton.
#pragma once

#include <optional>
#include <vector>

#include "alpha/skeletons.h"

namespace druba {

// A term whose variable i stands for any variable that fits roles[i]. An owner other than Role::kShared
// stands for any thread, and different owners for different threads.
struct Pattern {
  TermId term = TermId::None;
  std::vector<Role> roles;
  auto operator<=>(const Pattern&) const = default;
};

// None if the term is constant, or has a variable past the end of `roles`. A truth value and its negation
// have the same pattern.
std::optional<Pattern> generalise(Terms& terms, TermId term, std::span<const Role> roles);
// Appends the pattern's instances over variables with these roles.
void instantiate(Terms& terms, const Pattern& pattern, std::span<const Role> roles, std::vector<TermId>& out);

// Of a truth value and its negation, always the same one.
TermId positive(Terms& terms, TermId formula);
// The comparisons that a truth value is made of.
void forEachAtom(const Terms& terms, TermId formula, llvm::function_ref<void(TermId)> visit);

// α tells states apart by each instance's value in `range`. All values outside it count as one.
struct Observation {
  Pattern pattern;
  Interval range{0, 1};
  bool operator==(const Observation&) const = default;
};

// What α records in place of the hidden cells.
struct Observations {
  std::vector<Observation> mined;
  std::vector<std::optional<Interval>> given;  // The range of each of the user's predicates, if it has one.

  bool onlySplits =
      false;  // No facts are kept: α is the skeleton and the observations' values, as in the paper.
  bool onlyEquations = false;    // No other facts are kept. Most steps then need no solver.
  bool acrossWidths = false;     // Equations relate cells of different widths too.
  std::vector<uint32_t> counts;  // The invariants that count threads, by index.

  // False if it is there already.
  bool add(const Observation& observation);
};

}  // namespace druba
