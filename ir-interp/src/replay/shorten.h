// Makes a long failing schedule shorter.
#pragma once

#include <optional>

#include "interp/budget.h"
#include "interp/reduce/rules.h"

namespace druba {

uint64_t stepsOf(const Schedule& schedule);
// Too long to read.
bool isLong(const Schedule& schedule);

// One with fewer steps or fewer turns that fails in the same way, if a short search finds one. A schedule
// that does not fail by itself, as that of a hang, only loses its cycles.
std::optional<Schedule> shortenedSchedule(const Program& program, const Schedule& schedule,
                                          const Rules& rules, Budget& budget);

}  // namespace druba
