// Z3, behind terms.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <memory>
#include <vector>

#include "interp/budget.h"
#include "logic/offsets.h"
#include "logic/term.h"

namespace druba {

struct Answer {
  // Undecided covers time-outs, interrupts and errors, so that none of them can pass for a proof.
  enum class Kind : uint8_t { Impossible, Possible, Undecided };
  Kind kind = Kind::Undecided;
  std::vector<std::pair<uint32_t, uint64_t>> model;  // The variables of the formula and their values.
};

// Decides formulas, each once. A model is evaluated before it is believed.
class Solver {
 public:
  enum class Theory : uint8_t { Best, BitVectors };

  Solver(Terms& terms, Budget& budget, Theory theory = Theory::Best);
  ~Solver();

  // The reference lasts until the next call.
  const Answer& check(TermId formula);
  // Decides them on several host threads, so that check() then knows them. Which thread takes which is fixed.
  // The counts below leave them out until they are asked for, so a wrong guess changes no share of work.
  void prepare(std::vector<TermId> formulas, unsigned jobs);
  bool knows(TermId formula) const { return answers_.contains(formula) || prepared_.contains(formula); }
  // Gives later queries, and those that are undecided so far, four times the effort.
  void tryHarder();
  // How many of the latest queries in a row were impossible.
  uint64_t streak() const { return streak_; }
  uint64_t streakEffort() const { return streakEffort_; }
  uint64_t queries() const { return queries_; }
  // In Z3's own units, which do not depend on timing.
  uint64_t effort() const { return effort_; }

 private:
  class Backend;
  struct Prepared {
    Answer answer;
    uint64_t effort = 0;
  };
  Answer decide(TermId formula, const Offsets& offsets, std::unique_ptr<Backend>& backend) const;

  Terms& terms_;
  Budget& budget_;
  Theory theory_;
  std::vector<std::unique_ptr<Backend>> backends_;  // One for each host thread.
  absl::flat_hash_map<TermId, Answer> answers_;
  absl::flat_hash_map<TermId, Prepared> prepared_;
  uint64_t queries_ = 0;
  uint64_t effort_ = 0;
  uint64_t streak_ = 0;
  uint64_t streakEffort_ = 0;
  unsigned patience_ = 1;
};

}  // namespace druba
