#include "strategy/proof_effort.h"

#include <llvm/ADT/StringExtras.h>

#include "explain/coverage.h"
#include "strategy/shares.h"

namespace druba {
namespace {

Prover::Task withAssumptions(Prover::Task task, const VerifyOptions& options) {
  task.overflow = {.signedArithmetic = options.competition, .counters = options.assumeNoOverflow};
  return task;
}

}  // namespace

ProofEffort::ProofEffort(const Program& program, const VerifyOptions& options, Budget& budget,
                         Prover::Task task)
    : program_(program),
      options_(options),
      budget_(budget),
      task_(withAssumptions(std::move(task), options)),
      prover_(program, options, budget, task_) {}

Prover::Status ProofEffort::advance(uint64_t work) {
  const Prover::Status status = prover_.advance(work);
  const uint64_t share = shares::ofHopefulProof(work, prover_.failedGenerations(), prover_.work());
  if ((status == Prover::Status::Working || status == Prover::Status::Spent) && prover_.doubt() && share != 0)
    tryWithoutOverflow(share);
  return status;
}

void ProofEffort::tryWithoutOverflow(uint64_t work) {
  if (options_.assumeNoOverflow || !options_.mine || conditional_ ||
      (hopeful_ && hopeful_->failedGenerations() > 0))
    return;
  if (!hopeful_) {
    task_.overflow.counters = true;
    hopeful_ = std::make_unique<Prover>(program_, options_, budget_, task_);
  }
  hopeful_->takeInputs();
  if (hopeful_->advance(work) == Prover::Status::Proved && !hopeful_->proof().counters.empty())
    conditional_ = hopeful_->proof();
}

Report ProofEffort::success() const {
  const ClosureProof& closed = prover_.proof();
  Report report{.verdict = Verdict::Safe, .proof = closed.proof, .stats = prover_.statistics()};
  report.stats.abstractStates = closed.abstractStates;
  report.stats.plateauImages = closed.plateauImages;
  if (task_.viewWidth == 0) report.proof.threads = closed.threads;
  const auto assume = [&](const char* before, const std::vector<std::string>& names, const char* after = "") {
    if (!names.empty()) report.proof.assumptions.push_back(before + llvm::join(names, ", ") + after);
  };
  assume("no signed overflow of ", closed.signedCounters);
  assume("no wrap-around of ", closed.counters);
  assume("no rise of ", closed.halfRangeCounters, " past half of the type's range");
  noteLandmarks(program_, options_, closed.landmarks, report.proof);
  return report;
}

void ProofEffort::explain(Doubt& doubt) const {
  const std::optional<Doubt>& failure = prover_.doubt();
  if (!failure) return;
  if (!doubt.reason.empty()) doubt.notes.push_back({{}, "the search stopped: " + doubt.reason});
  doubt.notes.insert(doubt.notes.begin(), failure->notes.begin(), failure->notes.end());
  doubt.place = failure->place;
  if (conditional_) {
    const std::string counters = llvm::join(conditional_->counters, ", ");
    doubt.reason = "the program is safe as long as " + counters +
                   (conditional_->counters.size() == 1 ? " does" : " do") +
                   " not wrap around, but there is no proof beyond that";
    doubt.advice = {"if no real run counts that far, add -assume-no-overflow"};
  } else {
    doubt.reason = failure->reason;
    doubt.advice.insert(doubt.advice.begin(), failure->advice.begin(), failure->advice.end());
  }
}

}  // namespace druba
