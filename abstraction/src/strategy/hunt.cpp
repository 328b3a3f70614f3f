#include "strategy/hunt.h"

#include <algorithm>
#include <condition_variable>
#include <future>
#include <mutex>
#include <system_error>

#include "explain/search_report.h"
#include "interp/state/word_hash.h"
#include "interp/ticker.h"
#include "strategy/fixed_count.h"
#include "strategy/hang_prover.h"
#include "strategy/tuning.h"

namespace druba {
namespace {

// So that no core repeats one of another -seed.
uint64_t seedOf(const VerifyOptions& options, unsigned job) { return mixHash(mixHash(1, options.seed), job); }

// The hunts share nothing but the budget. The caller's thread only watches them, so it can report at once.
class Hunts {
 public:
  Hunts(const Program& program, const VerifyOptions& options, Budget& budget)
      : program_(program),
        options_(options),
        budget_(budget.part(1)),
        figures_(std::clamp<uint64_t>(options.maxMemoryBytes / tuning::kBytesOfHunt, 1, options.jobs)) {}
  Hunts(const Hunts&) = delete;
  Hunts& operator=(const Hunts&) = delete;
  ~Hunts() { budget_.cancel(); }

  Report run() {
    try {
      for (unsigned job = 0; job < figures_.size(); ++job)
        jobs_.push_back(std::async(std::launch::async, [this, job] { work(job); }));
    } catch (const std::system_error&) {
      if (jobs_.empty()) work(0);  // The host has no more threads.
    }
    std::unique_lock lock(mutex_);
    while (!changed_.wait_for(lock, Ticker::kPeriod, [&] { return violation_ || ended_ >= jobs_.size(); })) {
      const Statistics stats = statistics();
      if (options_.onProgress)
        options_.onProgress(
            {.images = stats.images, .memoryBytes = budget_.memoryBytes(), .huntedRuns = stats.huntedRuns});
    }
    if (violation_) return {.verdict = Verdict::Violation, .violation = *violation_, .stats = statistics()};
    if (failure_) std::rethrow_exception(failure_);
    return {.doubt = doubt(), .stats = statistics()};
  }

 private:
  void work(unsigned job) {
    std::exception_ptr failure;
    try {
      hunt(job);
    } catch (const std::bad_alloc&) {
      budget_.outOfMemory();
    } catch (...) {
      failure = std::current_exception();
      budget_.cancel();
    }
    const std::scoped_lock lock(mutex_);
    if (failure) failure_ = failure;
    ++ended_;
    changed_.notify_one();
  }

  void hunt(unsigned job) {
    Hunt hunt(program_, rulesFor(program_, options_), budget_,
              {.seed = seedOf(options_, job), .hangProver = makeHangProver()});
    while (budget_.exceeded() == Budget::Limit::None) {
      std::optional<Violation> violation = hunt.run(tuning::kHuntSlice);
      const std::scoped_lock lock(mutex_);
      figures_[job] = hunt.figures();
      if (const std::optional<Trouble>& gap = hunt.unsupported(); gap && (!gap_ || gap->pc < gap_->pc))
        gap_ = gap;
      if (!violation || violation_) continue;
      violation_ = std::move(violation);
      budget_.cancel();
      changed_.notify_one();
    }
  }

  Statistics statistics() const {
    Statistics stats;
    for (const Hunt::Figures& figures : figures_) addFigures(figures, stats);
    return stats;
  }

  Doubt doubt() {
    const Budget::Limit limit = budget_.exceeded();
    Doubt doubt = doubtAtLimit(limit, options_, budget_.wasRefused());
    // Random inputs and starved threads meet the machine's limits in programs that are well within them.
    if (gap_ && gap_->gap != Gap::Limit && gap_->gap != Gap::History) {
      const Note stop{{}, "the hunt stopped: " + doubt.reason};
      doubt = doubtAtGap(program_, *gap_);
      doubt.notes.push_back(stop);
    } else if (gap_) {
      const Doubt cut = doubtAtGap(program_, *gap_);
      doubt.notes.push_back({cut.place, "some runs could not go on here: " + cut.reason});
    }
    return doubt;
  }

  const Program& program_;
  const VerifyOptions& options_;
  Budget budget_;

  std::mutex mutex_;  // For all but `jobs_`.
  std::condition_variable changed_;
  std::vector<Hunt::Figures> figures_;  // By job.
  std::optional<Violation> violation_;
  std::optional<Trouble> gap_;
  std::exception_ptr failure_;
  size_t ended_ = 0;
  std::vector<std::future<void>> jobs_;  // Last, so that they have ended before the rest goes.
};

}  // namespace

Report huntOnAllCores(const Program& program, const VerifyOptions& options, Budget& budget,
                      llvm::function_ref<Report(Report)> conclude) {
  Hunts hunts(program, options, budget);
  return conclude(hunts.run());
}

std::unique_ptr<Hunt> huntBeside(const Program& program, Rules rules, const VerifyOptions& options,
                                 Budget& budget) {
  rules.threadLimit.reset();
  rules.reportedHangs = Rules::Hangs::None;
  return std::make_unique<Hunt>(program, std::move(rules), budget,
                                Hunt::Settings{seedOf(options, 0), tuning::kLongRun});
}

void addFigures(const Hunt::Figures& figures, Statistics& stats) {
  stats.huntedRuns += figures.runs;
  stats.huntedSteps += figures.steps;
  stats.images += figures.images;
}

}  // namespace druba
