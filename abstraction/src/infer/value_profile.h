// Decides what to hide, by counting the values that each cell takes. No verdict rests on its choices.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <vector>

#include "alpha/cells.h"
#include "interp/system/program_system.h"

namespace druba {

class ValueProfile {
 public:
  // A cell with `many` values is taken to go on for ever.
  ValueProfile(const Program& program, Cells& cells, size_t many)
      : program_(program), cells_(cells), many_(many) {}

  // Takes random walks of up to about `steps` steps, which go deeper than a search of their size would. Then
  // it tries to drive each cell further from where it last took a new value. Gives the states that it passes.
  std::vector<StateWords> take(ProgramSystem& system, uint32_t steps, uint64_t seed);
  uint64_t work() const { return work_; }

  // Hides the cells with many values, and those that were still growing when the walks ended.
  void hideGrowing();
  // Whether one of those is too wide for a search to go through its values.
  bool seemsUnbounded() const { return seemsUnbounded_; }
  // Whether a long walk from where one of those last grew comes to no end.
  bool runsOn(ProgramSystem& system);
  // The most recursive frames that were on one stack.
  uint32_t deepestRecursion() const { return deepestRecursion_; }
  // The cells of memory that took several values.
  std::vector<CellId> changingMemory() const;

  // For the values that turn up while a proof goes on beyond the walks.
  void see(CellId cell, uint64_t value) { count(cell, value); }
  // Hides the cells that have taken `more` values since hideGrowing(). False if there are none.
  bool hideCrowded(size_t more);

 private:
  class Walker;
  struct Tally {
    absl::flat_hash_set<uint64_t> values;
    StateWords frontier;   // Where it last took a new value.
    size_t settled = 0;    // How many values the walks saw.
    bool stalled = false;  // Walks from the frontier bring no new value.
  };
  // The cell's tally if the value is new.
  Tally* count(CellId cell, uint64_t value);
  void seeStep(const Thread<Word>& mover, const std::vector<Event>& events, StateView next);
  void hideInParts(CellId id);
  void climb(Walker& walker, size_t index, uint64_t workLimit);

  const Program& program_;
  Cells& cells_;
  size_t many_;
  std::vector<Tally> tallies_{1};  // The depth of recursion, then one for each cell.
  uint32_t deepestRecursion_ = 0;
  bool seemsUnbounded_ = false;
  uint64_t work_ = 0;
};

}  // namespace druba
