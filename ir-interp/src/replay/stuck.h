// Finds out where the threads of a run come to be stuck, and confirms that one of them hangs.
#pragma once

#include <optional>
#include <vector>

#include "replay/plain_run.h"

namespace druba {

// Where a thread stays if all run on in turn.
struct Haunt {
  uint32_t thread = 0;  // In order of creation.
  Pc pc = 0;            // Of its wait, or of the outermost loop that it goes round.
  std::optional<Wait> wait;
  std::vector<uint32_t> obstacles;  // The threads that hold its lock, or that it joins.
  bool mayMoveOn = false;           // The loop counts, and was not followed to its end.
  std::vector<Event> reads;         // Of shared cells, as it goes round.
};

struct Hang {
  std::vector<Haunt> stuck;  // The first is at the root, and is confirmed.
  // How many steps of the schedule it takes for there to be no way back. None if that could not be told.
  std::optional<uint64_t> doomedAfter;
};

// Adds a history for each cell that the threads need one of as they run on after the schedule.
Rules rulesForHang(const Program& program, Rules rules, const Schedule& schedule);

// The schedule, continued until its threads have been round their last loops. The shorter ones come first.
std::vector<Schedule> settled(const Program& program, const Rules& rules, const Schedule& schedule);

// Under C11 a search makes stores early, so a thread may seem stuck on one that the schedule has yet to make.
// Gives the schedule continued by all threads but one, for each of the first few.
std::vector<Schedule> withOneHeldBack(const Program& program, Rules rules, const Schedule& schedule);

// `run` has followed the schedule.
std::optional<Hang> confirmHang(PlainRun& run, const Schedule& schedule, const HangProver& prover);

}  // namespace druba
