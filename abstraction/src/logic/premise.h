#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <span>
#include <vector>

#include "logic/term.h"

namespace druba {

// A conjunction, prepared so that most of its consequences need no solver. Its equations are solved for some
// of their variables, and its other facts are indexed.
class Premise {
 public:
  explicit Premise(Terms& terms) : terms_(&terms) {}

  void assume(TermId formula);
  bool isFalse() const { return false_; }

  // A formula that is equivalent under the premise, and has none of the solved variables.
  TermId simplify(TermId formula) const;
  // Such a formula with the facts that bear on it. The other facts share no variable with the result.
  TermId withRelevantFacts(TermId simplified) const;
  // Sets the solved variables from the others.
  void complete(std::vector<uint64_t>& values) const;

 private:
  TermId eliminate(TermId term) const;
  TermId decide(TermId formula) const;
  bool solve(TermId fact);
  void index(TermId fact);
  // For a remainder by a power of two: that of the same sum without its constant, and the constant.
  std::pair<TermId, uint64_t> plainRemainder(TermId term) const;

  Terms* terms_;
  bool false_ = false;
  std::vector<TermId> solutions_;  // By variable; None if it is free.
  uint64_t solved_ = 0;
  std::vector<TermId> facts_;
  absl::flat_hash_set<TermId> known_;
  absl::flat_hash_map<TermId, uint64_t> remainders_;
  absl::flat_hash_map<TermId, llvm::SmallVector<Interval, 2>> intervals_;
};

}  // namespace druba
