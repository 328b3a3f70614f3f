#include "strategy/any_count.h"

#include <algorithm>
#include <map>

#include "explain/coverage.h"
#include "explain/growth.h"
#include "explain/search_report.h"
#include "interp/trial/whole_runs.h"
#include "strategy/fixed_count.h"
#include "strategy/hang_prover.h"
#include "strategy/hunt.h"
#include "strategy/shares.h"

namespace druba {
namespace {

InputSamples samplesFor(uint32_t threads) {
  InputSamples samples;
  samples.addEverywhere(Probe::kMany);
  if (threads > 2) samples.addEverywhere(threads);
  return samples;
}

class AnyCount {
 public:
  AnyCount(const Program& program, const VerifyOptions& options, Budget& budget, const Probe& probed)
      : program_(program),
        options_(options),
        countOptions_(options),
        budget_(budget),
        rules_(rulesFor(program, options)),
        wholeRuns_(program, options.checks, probed, budget, makeHangProver()) {
    countOptions_.certificate = false;
  }

  Report run() {
    wholeRuns_.advance(1);
    // A forced proof goes first, so that it is put to the test on programs that fail too.
    if (options_.proofMode == ProofMode::ClosureOnly) {
      if (std::optional<Report> verdict = proveViews(tuning::kFirstShare)) return *verdict;
      countOptions_.proofMode = ProofMode::Automatic;
    }
    for (uint64_t share = tuning::kFirstShare;; share = shares::nextOfCounts(share)) {
      if (std::optional<Report> verdict = searchCounts(share)) return *verdict;
      if (!wholeRuns_.countIsOpen() || share == tuning::kFirstShare) {
        if (wholeRuns_.advance(share) == WholeRuns::Status::Violation) return failedWholeRun();
      }
      if (std::optional<Report> verdict = proveViews(shares::ofViews(share))) return *verdict;
      if (std::optional<Report> verdict = hunt(share)) return *verdict;
      const bool hopeless = open_.empty() && next_ > tuning::kMostCounts;
      if (budget_.exceeded() != Budget::Limit::None || hopeless ||
          (work_ > tuning::kHopelessWork && viewsAreSpent()))
        return unknown();
    }
  }

 private:
  std::optional<Report> searchCounts(uint64_t share) {
    const uint64_t limit = work_ + share;
    while ((work_ < limit || next_ <= tuning::kLeastCounts) && budget_.exceeded() == Budget::Limit::None) {
      // Until the views have had a turn, only the counts that are settled at once.
      if (views_.empty() && next_ > tuning::kLeastCounts && (!open_.empty() || next_ > tuning::kCheapCounts))
        break;
      if (shares::opensCount(next_, open_.size(), work_)) {
        open(next_);
        next_ = shares::countAfter(next_);
      }
      if (open_.empty()) break;
      const auto count =
          std::ranges::min_element(open_, {}, [](const auto& entry) { return entry.second->work(); });
      if (std::optional<Report> verdict = advance(count->first)) return verdict;
    }
    return std::nullopt;
  }

  std::optional<Report> hunt(uint64_t share) {
    if (!options_.reductions.random || wholeRuns_.countIsOpen()) return std::nullopt;
    if (!hunt_) hunt_ = huntBeside(program_, rules_, options_, budget_);
    std::optional<Violation> violation = hunt_->run(shares::ofHunt(share, UINT64_MAX, false));
    if (!violation) return std::nullopt;
    return Report{.verdict = Verdict::Violation, .violation = std::move(*violation), .stats = stats_};
  }

  // If the count is a constant, a smaller one is only the start of the program, and says nothing of the rest.
  std::optional<uint32_t> provedCount() const {
    return proved_ > 0 && wholeRuns_.countIsOpen() ? std::optional(proved_) : std::nullopt;
  }

  Report failedWholeRun() const {
    return {.verdict = Verdict::Violation, .violation = wholeRuns_.violation(), .stats = stats_};
  }

  void open(uint32_t threads) {
    rules_.threadLimit = threads;
    open_[threads] =
        std::make_unique<FixedCount>(program_, countOptions_, budget_, rules_, samplesFor(threads), false);
  }

  std::optional<Report> advance(uint32_t threads) {
    FixedCount& count = *open_.at(threads);
    const uint64_t before = count.work();
    std::optional<Report> verdict = count.advance();
    work_ += count.work() - before + tuning::kStartingWork;
    rules_.contended = count.search().rules().contended;
    rules_.cutLoops = count.search().rules().cutLoops;
    if (!verdict) return std::nullopt;
    stats_ = verdict->stats;
    if (verdict->verdict == Verdict::Violation) {
      const size_t others = verdict->violation.threads.size() - 1;
      verdict->violation.notes.push_back(
          {{},
           "found with " + std::to_string(std::min<size_t>(threads, others)) + " threads beside the first" +
               (provedCount() ? "; the program is safe with up to " + std::to_string(proved_) : "")});
      return verdict;
    }
    if (verdict->verdict == Verdict::Safe) {
      // The probe was wrong: the program has only so many threads.
      if (!count.mayExceedThreadLimit()) return verdict;
      // A run with fewer threads is one in which their creator is delayed.
      proved_ = std::max(proved_, threads);
      countAssumptions_ = verdict->proof.assumptions;
      passedHangs_ = passedHangs_ || !verdict->proof.boundedChecks.empty();
      open_.erase(open_.begin(), open_.upper_bound(threads));
    } else {
      if (!countDoubt_ && budget_.exceeded() == Budget::Limit::None) countDoubt_ = verdict->doubt;
      open_.erase(threads);
    }
    return std::nullopt;
  }

  std::optional<Report> proveViews(uint64_t share) {
    if (!seeksClosure(options_.proofMode) || lacksViews()) return std::nullopt;
    if (views_.empty() && program_.makeCrowdForm) crowdForm_ = program_.makeCrowdForm();
    if (views_.empty() || (views_.size() < tuning::kViewWidths + (crowdForm_ ? 1 : 0) &&
                           views_.back()->prover().failedGenerations() > 0))
      addViews();
    for (const std::unique_ptr<ProofEffort>& effort : views_) {
      if (effort->prover().failedGenerations() >= tuning::kViewGenerations) continue;
      const Prover::Status status = effort->advance(share);
      if (status == Prover::Status::Proved) return success(*effort);
      effort->prover().takeInputs();
    }
    return std::nullopt;
  }

  // With a stand-in, the program as it is written gets the second try.
  void addViews() {
    const bool standsIn = crowdForm_ && views_.size() != 1;
    const Program& program = standsIn ? *crowdForm_ : program_;
    const uint32_t width = views_.size() < (crowdForm_ ? 2 : 1) ? 2 : 3;
    Rules rules = standsIn ? rulesFor(program, options_) : rules_;
    if (standsIn) rules.checks.set(ViolationKind::Memory, true);
    rules.naming = Naming::Open;
    rules.commute = false;
    rules.threadLimit = width + 2;
    views_.push_back(std::make_unique<ProofEffort>(program, options_, budget_,
                                                   Prover::Task{std::move(rules), samplesFor(0), {}, width}));
  }

  bool lacksViews() const {
    return options_.proofMode == ProofMode::Plateau || options_.checks.consistency() == Consistency::C11;
  }

  bool viewsAreSpent() const {
    if (lacksViews()) return true;
    const auto isSpent = [](const std::unique_ptr<ProofEffort>& effort) {
      return effort->needsWideCounters() || effort->prover().isBeyondProof();
    };
    const size_t forms = crowdForm_ ? 2 : 1;
    return views_.size() >= forms && std::ranges::all_of(std::span(views_).first(forms), isSpent);
  }

  // Views do not show whom a thread waits for, nor whose handle it joins or detaches.
  Report success(const ProofEffort& effort) {
    Report report = effort.success();
    const bool constant = !wholeRuns_.countIsOpen();
    for (const ViolationKind kind : {ViolationKind::Deadlock, ViolationKind::Misuse, ViolationKind::Hang}) {
      if (options_.checks.has(kind) && (kind != ViolationKind::Misuse || usesHandles(effort.program())))
        report.proof.boundedChecks.push_back(
            {.kind = kind,
             .threads = proved_,
             .onlySearched = (proved_ == 0 && !constant) || (kind == ViolationKind::Hang && passedHangs_)});
    }
    for (const std::string& assumption : countAssumptions_) {
      if (!report.proof.boundedChecks.empty() && !llvm::is_contained(report.proof.assumptions, assumption))
        report.proof.assumptions.push_back(assumption);
    }
    if (!constant) {
      return wholeRuns_.advance(tuning::kFirstShare) == WholeRuns::Status::Violation ? failedWholeRun()
                                                                                     : report;
    }
    if (!report.proof.boundedChecks.empty()) {
      const WholeRuns::Status status = wholeRuns_.advance(Search::kNoLimit);
      if (status == WholeRuns::Status::Violation) return failedWholeRun();
      if (status != WholeRuns::Status::Passed) return withoutWholeRuns(status, report.stats);
    }
    for (Proof::BoundedCheck& check : report.proof.boundedChecks)
      check.wholeRuns = check.kind == ViolationKind::Hang ? 0 : wholeRuns_.runsPassed();
    if (wholeRuns_.cutShort() && !report.proof.boundedChecks.empty())
      report.proof.assumptions.emplace_back("the endless runs with all threads go on as they began");
    if (wholeRuns_.runsPassed() > 0) report.proof.threads = wholeRuns_.threads();
    return report;
  }

  Report withoutWholeRuns(WholeRuns::Status status, const Statistics& stats) const {
    Doubt doubt = status == WholeRuns::Status::Unsupported
                      ? doubtAtGap(program_, wholeRuns_.trouble())
                      : doubtAtLimit(budget_.exceeded(), options_, budget_.wasRefused());
    doubt.notes.push_back(
        {{},
         "all else is proved, but deadlocks and bad joins show only in whole runs, and those grew "
         "to " +
             std::to_string(wholeRuns_.threads()) + " threads and " +
             (status == WholeRuns::Status::Unsupported ? "could not go on" : "did not end")});
    doubt.advice.emplace_back("use fewer threads, or leave those two out with -no-check=deadlock,misuse");
    return {.doubt = std::move(doubt), .stats = stats};
  }

  static bool usesHandles(const Program& program) {
    return uses(program, Primitive::Join) || uses(program, Primitive::Detach);
  }

  Report unknown() const {
    Report report = open_.empty() ? Report{.stats = stats_} : open_.begin()->second->report(Verdict::Unknown);
    Doubt& doubt = report.doubt;
    const Budget::Limit limit = budget_.exceeded();
    doubt = limit == Budget::Limit::None ? Doubt{} : doubtAtLimit(limit, options_, budget_.wasRefused());
    if (!views_.empty()) views_.front()->explain(doubt);
    if (countDoubt_ && proved_ < 2 && !crowdForm_ && !viewsAreSpent()) doubt = *countDoubt_;
    if (doubt.reason.empty()) doubt.reason = "there is no proof for any number of threads";
    if (options_.checks.consistency() == Consistency::C11)
      doubt.notes.push_back({{}, "under C11, such a proof needs every atomic to be seq_cst"});
    if (options_.proofMode == ProofMode::Plateau)
      doubt.advice.emplace_back("leave out -proof=plateau, which proves one number of threads at a time");
    if (limit != Budget::Limit::None && !budget_.wasRefused() && !open_.empty())
      explainGrowth(program_, open_.begin()->second->search(), doubt);
    doubt.advice.emplace_back(wholeRuns_.countIsOpen() ? "verify it with a small constant number of threads"
                                                       : "verify it with a few threads in place of all");
    doubt.provedThreads = provedCount();
    return report;
  }

  const Program& program_;
  const VerifyOptions& options_;
  VerifyOptions countOptions_;
  Budget& budget_;
  Rules rules_;  // With what the counts so far have learnt.
  WholeRuns wholeRuns_;
  std::unique_ptr<Hunt> hunt_;

  std::map<uint32_t, std::unique_ptr<FixedCount>> open_;
  uint32_t next_ = 1;
  uint32_t proved_ = 0;
  std::vector<std::string> countAssumptions_;  // Of the latest count that was proved.
  bool passedHangs_ = false;                   // The proof of some count did not cover them.
  uint64_t work_ = 0;
  Statistics stats_;
  std::optional<Doubt> countDoubt_;
  std::optional<Program> crowdForm_;
  std::vector<std::unique_ptr<ProofEffort>> views_;  // By width.
};

}  // namespace

Report verifyAnyCount(const Program& program, const VerifyOptions& options, Budget& budget,
                      const Probe& probed, llvm::function_ref<Report(Report)> conclude) {
  AnyCount counts(program, options, budget, probed);
  return conclude(counts.run());
}

}  // namespace druba
