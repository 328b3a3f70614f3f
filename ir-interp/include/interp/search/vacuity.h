// Whether a harness is vacuous: an assumption ends every run.
#pragma once

#include <cstdint>
#include <vector>

#include "interp/budget.h"
#include "interp/system/program_system.h"

namespace druba {

// The states of a program that never exits, and its steps but for those in which an assumption fails.
struct AssumptionGraph {
  std::vector<bool> doomed;  // By state: some thread has no next step but such a one.
  std::vector<std::pair<uint32_t, uint32_t>> steps;

  // Whether from every state the run can come to one from which a thread stays doomed. Other threads may spin
  // or work on meanwhile, but a scheduler that is fair must then run that one.
  bool endsEveryRun() const;
};

// The same of the system's own states. False if they are more than `mostStates`.
bool assumptionEndsEveryRun(ProgramSystem& system, uint64_t mostStates, Budget& budget);

}  // namespace druba
