#pragma once

#include <absl/container/flat_hash_set.h>

#include <array>

#include "alpha/skeletons.h"
#include "logic/premise.h"
#include "logic/solver.h"

namespace druba {

// Answers the one question that closure asks: can a point of an abstract state meet a condition, and yet not
// be covered? Most answers follow from the normal form of the terms, and most of the rest were given before.
class EscapeFinder {
 public:
  struct Escape {
    Answer::Kind kind = Answer::Kind::Undecided;
    Point point;
  };

  EscapeFinder(Terms& terms, Budget& budget, unsigned jobs = 1)
      : terms_(terms), jobs_(jobs), solver_(terms, budget), premise_(terms) {}

  // `witness` is a point of `state`, with room for the other variables. It supplies the values that do not
  // matter.
  Escape find(TermId state, TermId condition, TermId covered, Point witness);
  // Whether the solver's answers have been so alike that asking ahead would waste little, and so dear that it
  // would repay building each question twice.
  bool wantsLookAhead() const {
    return jobs_ > 1 && solver_.streakEffort() >= kDearEffort * (solver_.streak() + 3);
  }
  // Solves side by side the questions that `ask` puts. While it runs every answer is "impossible", and means
  // nothing.
  void lookAhead(llvm::function_ref<void()> ask);
  // While `ask` runs. The more the streak has cost, the more is staked on it.
  bool hasEnoughAhead() const {
    return ahead_->size() >= jobs_ * std::min(solver_.streakEffort() / kDearEffort, kMostAheadPerJob);
  }

  Solver& solver() { return solver_; }
  const Solver& solver() const { return solver_; }
  // Roughly in microseconds, but the same on every run.
  uint64_t work() const;

 private:
  static constexpr uint64_t kDearEffort = 15'000;
  static constexpr uint64_t kMostAheadPerJob = 24;

  TermId queryFor(TermId state, TermId condition, TermId covered);

  Terms& terms_;
  unsigned jobs_;
  std::vector<TermId>* ahead_ = nullptr;
  Solver solver_;
  absl::flat_hash_set<std::array<TermId, 3>> refuted_;
  TermId premiseOf_ = TermId::True;
  Premise premise_;
  uint64_t work_ = 0;
};

}  // namespace druba
