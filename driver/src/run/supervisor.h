// Keeps a verification to its limits, whatever the verifier does.
#pragma once

#include <chrono>
#include <functional>

#include "abstraction/verify.h"
#include "report/outcome.h"

namespace druba {

struct Supervision {
  std::chrono::steady_clock::time_point start;
  // How long past the deadline, or past Ctrl-C, the job may take to answer by itself.
  std::chrono::milliseconds grace{120};
  bool showProgress = false;  // On standard error.
};

// A job may hand in an outcome early, to stand if it then overruns a limit.
using HandIn = std::function<void(RunOutcome)>;
using Job = std::function<RunOutcome(const VerifyOptions&, const HandIn&)>;

// Runs `job` on a thread of its own, with `options` plus the hooks for progress and Ctrl-C. If the job
// crashes, or overruns the deadline or the memory limit, it is left behind and the verdict is unknown; so the
// job must own all that it uses.
RunOutcome supervise(const Supervision& supervision, VerifyOptions options, Job job);

}  // namespace druba
