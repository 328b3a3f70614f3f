// The search for violations alone.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "interp/budget.h"
#include "interp/replay/replay.h"

namespace druba {

// Runs a program again and again under random priorities, on one core, and keeps no states. It proves
// nothing. Like ProgramSearch, it withdraws the reductions that a step proves wrong, and reports a violation
// only once that has been replayed without any. The same seed gives the same runs, however the work is split
// up.
class Hunt {
 public:
  struct Settings {
    uint64_t seed = 1;
    uint64_t leastSteps = 0;  // No run is cut off before so many.
    HangProver hangProver;
  };
  struct Figures {
    uint64_t runs = 0;
    uint64_t steps = 0;
    uint64_t images = 0;  // The steps, and the times that a thread was found to have none.
  };

  Hunt(const Program& program, Rules rules, Budget& budget, Settings settings);
  ~Hunt();
  Hunt(const Hunt&) = delete;
  Hunt& operator=(const Hunt&) = delete;

  // Goes on for about this much work, or until the budget is spent.
  std::optional<Violation> run(uint64_t work);

  Figures figures() const;
  // Of the steps so far that had no model, the one earliest in the program.
  const std::optional<Trouble>& unsupported() const;

 private:
  class Runs;
  std::unique_ptr<Runs> runs_;
};

}  // namespace druba
