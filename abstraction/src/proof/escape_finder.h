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

  EscapeFinder(Terms& terms, Budget& budget) : terms_(terms), solver_(terms, budget), premise_(terms) {}

  // `witness` is a point of `state`, with room for the other variables. It supplies the values that do not
  // matter.
  Escape find(TermId state, TermId condition, TermId covered, Point witness);
  Solver& solver() { return solver_; }
  const Solver& solver() const { return solver_; }
  // Roughly in microseconds, but the same on every run.
  uint64_t work() const;

 private:
  Terms& terms_;
  Solver solver_;
  absl::flat_hash_set<std::array<TermId, 3>> refuted_;
  TermId premiseOf_ = TermId::True;
  Premise premise_;
  uint64_t work_ = 0;
};

}  // namespace druba
