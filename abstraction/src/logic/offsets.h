#pragma once

#include <vector>

#include "logic/term.h"

namespace druba {

// A change of variables. Where a conjunction holds a difference x - y in a small range, x comes to stand for
// that difference. Counters that keep close to each other then need no case split for where each one wraps.
class Offsets {
 public:
  Offsets(Terms& terms, TermId formula);

  // Satisfiable exactly if the original is, since the change is one-to-one.
  TermId formula() const { return formula_; }
  // In order: a variable, and what it was in terms of what it and the others then are.
  const std::vector<std::pair<uint32_t, TermId>>& changes() const { return changes_; }
  // Turns a model of it into a model of the original.
  void restore(std::vector<uint64_t>& values) const;

 private:
  bool rebase(TermId fact);

  Terms& terms_;
  TermId formula_;
  std::vector<TermId> fixed_;  // Variables that stay as they are.
  std::vector<std::pair<uint32_t, TermId>> changes_;
};

}  // namespace druba
