// Short random runs of a few threads, from a point at which very many have been started.
//
// A bug that needs only a few threads may still lie behind the creation of all of them, where no search gets
// to.
#pragma once

#include "trial/trial_run.h"

namespace druba {

// True if one fails. The trial is then at that step.
bool failsAmongFew(TrialRun& trial, const TrialRun::Point& start);

}  // namespace druba
