// What went wrong at the end of a run, with notes on how it came to that.
#pragma once

#include <vector>

#include "interp/check/deadlock.h"
#include "interp/findings.h"
#include "replay/history.h"
#include "replay/stuck.h"

namespace druba {

// `state` is the thread as the fault left it.
Violation explainFault(const History& history, uint32_t thread, const Trouble& trouble,
                       const Thread<Word>& state);

Violation explainRace(const History& history, uint32_t thread, uint32_t other, const Access& conflict);

// For a race by happens-before.
Violation explainUnordered(const History& history, uint32_t thread, const Trouble& trouble);

Violation explainHang(const History& history, const Hang& hang);

// `waitsAt` has the pc of each stuck thread.
Violation explainDeadlock(const History& history, const std::vector<StuckThread>& stuck,
                          const std::vector<Pc>& waitsAt, const SlotLabels& labels);

}  // namespace druba
