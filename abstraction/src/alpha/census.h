// Decides what to hide, by counting the values that each cell takes. No verdict rests on its choices.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <vector>

#include "alpha/cells.h"
#include "interp/program_system.h"

namespace druba {

class Census {
 public:
  Census(const Program& program, Cells& cells) : program_(program), cells_(cells) {}

  // Takes random walks, the last of about `steps` steps. They go deeper than a search of their size would.
  // Gives the states that they pass.
  std::vector<StateWords> walk(ProgramSystem& system, uint32_t steps, uint64_t seed);
  uint64_t work() const { return work_; }

  // Hides the cells that still took new values late in the walks, and those with `many` values or more.
  void hideGrowing(size_t many);
  // Whether one of those is too wide for a search to go through its values.
  bool seemsUnbounded() const { return seemsUnbounded_; }
  uint32_t deepestRecursion() const { return deepestRecursion_; }

  // For the values that turn up while a proof goes on beyond the walks.
  void see(CellId cell, uint64_t value);
  // Hides the cells that have taken `more` values since hideGrowing(). False if there are none.
  bool hideCrowded(size_t more);

 private:
  struct Tally {
    absl::flat_hash_set<uint64_t> values;
    size_t settled = 0;  // How many there were at the last mark.
  };
  void seeStep(const Thread<Word>& mover, const std::vector<Event>& events);
  void mark();

  const Program& program_;
  Cells& cells_;
  std::vector<Tally> tallies_;  // By cell.
  uint32_t deepestRecursion_ = 0;
  bool seemsUnbounded_ = false;
  uint64_t work_ = 0;
};

}  // namespace druba
