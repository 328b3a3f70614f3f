#include "pushdown/prover.h"

#include <algorithm>
#include <new>

#include "explain/search_report.h"
#include "pushdown/closure.h"
#include "strategy/algorithm1.h"

namespace druba {
namespace {

Report doubtful(Verdict verdict, Doubt doubt) { return {.verdict = verdict, .doubt = std::move(doubt)}; }

bool seeksTarget(const PushdownModel& model, const VerifyOptions& options) {
  return model.target && options.checks.has(ViolationKind::Assertion);
}

// Closes in on the reachable abstract set from two sides. The search finds only states that are reachable.
// Closure proves that they are all; failing that, saturation finds a superset, which proves safety by itself,
// and exactness once the two meet.
class Prover {
 public:
  Prover(const PushdownModel& model, const VerifyOptions& options, const PushdownTuning& tuning)
      : model_(model),
        options_(options),
        tuning_(tuning),
        budget_(budgetFor(options)),
        // Sorting threads changes their order in a round, and so what lies within given bounds.
        system_(model, options.reductions.symmetry && !bounded(), seeksTarget(model, options)),
        width_(options.stackTop.value_or(1)),
        fineWidth_(width_) {
    restart(UINT32_MAX);
  }

  Report run() {
    try {
      return bounded() || !seeksClosure(options_.proofMode) ? searchOnly() : searchAndProve();
    } catch (const std::bad_alloc&) {
      budget_.outOfMemory();
      return atLimit();
    }
  }

 private:
  bool bounded() const { return options_.rounds || options_.delays; }
  uint64_t images() const { return otherImages_ + search_->images(); }

  void restart(uint32_t depthLimit) {
    if (search_) otherImages_ = images();
    search_.reset();
    system_.limitDepth(depthLimit);
    reached_ = std::make_unique<WindowSet>(system_, width_);
    const auto onTick = [this] { reportProgress(*search_, budget_, options_); };
    search_ = std::make_unique<Explorer<PushdownSystem>>(system_, budget_,
                                                         ExplorerOptions{options_.jobs, bounded(), onTick});
    algorithm_ = std::make_unique<Algorithm1>(*search_);
    pause_ = std::max(pause_, tuning_.firstPause);
    nextProof_ = 0;
  }

  Report searchOnly() {
    const Stop stop = search_->searchWithin(options_.rounds, options_.delays);
    if (stop == Stop::Failure) return violation();
    if (stop == Stop::OutOfBudget) return atLimit();
    reached_->addAll(*search_);
    if (stop == Stop::Exhausted) return safe(Proof::Method::Exhaustive, *reached_);
    return withStatistics(doubtful(Verdict::Unknown, doubtAtBounds(options_)), *reached_);
  }

  Report searchAndProve() {
    const auto add = [this](StateId id, StateView state) { return reached_->add(id, state); };
    while (budget_.exceeded() == Budget::Limit::None && !(superset_ && images() >= giveUp_)) {
      switch (algorithm_->run(add, [this] { return isClosed(); }, pause_)) {
        case Algorithm1::Answer::Safe: return safeAtPlateau();
        case Algorithm1::Answer::Violation: return violation();
        case Algorithm1::Answer::Paused: afterPause(); break;
        case Algorithm1::Answer::OutOfBudget: break;
        case Algorithm1::Answer::Unknown:
          if (std::optional<Report> report = afterOpenPlateau()) return *report;
      }
    }
    return superset_ ? safe(Proof::Method::Closure, *superset_) : atLimit();
  }

  // No state is left, so no step needs a check. Only a forced proof by closure makes them all the same.
  bool provesByExhaustion() const {
    return search_->exhausted() && !system_.wasCut() && options_.proofMode != ProofMode::ClosureOnly;
  }

  bool isClosed() {
    escape_ = nullptr;
    if (provesByExhaustion()) return true;
    if (!search_->exhausted() && search_->size() < nextProof_) return false;
    nextProof_ = search_->size() + search_->size() / 2;
    const PushdownClosure closure = checkClosure(*reached_, system_, *search_, budget_);
    escape_ = closure.escape;
    return closure.closed;
  }

  Report safeAtPlateau() {
    Report report =
        safe(provesByExhaustion() ? Proof::Method::Exhaustive : Proof::Method::Closure, *reached_);
    report.proof.onlyDisrespectful = true;
    algorithm_->describePlateau(report.proof, report.stats);
    return report;
  }

  // Where stacks grow freely, a plateau holds vastly more states than abstract ones, though shallow stacks
  // are witnesses enough. So the search starts again on those, and deeper ones are let in as closure needs
  // them.
  void afterPause() {
    pause_ *= 2;
    if (system_.depthLimit() != UINT32_MAX || tuning_.statesPerAbstractState == 0) return;
    if (search_->size() / tuning_.statesPerAbstractState > reached_->size()) restart(deeper(width_));
  }

  static uint32_t deeper(uint32_t depth) {
    return static_cast<uint32_t>(std::min<uint64_t>(uint64_t{depth} + 1 + depth / 4, UINT32_MAX - 1));
  }

  std::optional<Report> afterOpenPlateau() {
    if (escape_ == nullptr) return std::nullopt;
    if (!options_.mine && !system_.wasCut()) return notClosed(*escape_);
    if (options_.mine && options_.proofMode != ProofMode::Plateau) refine();
    if (superset_ && superset_->size() == reached_->size()) return safe(Proof::Method::Closure, *reached_);
    if (search_->exhausted() && system_.wasCut()) restart(deeper(system_.depthLimit()));
    return std::nullopt;
  }

  void refine() {
    constexpr uint64_t kPatienceFactor = 16;
    PushdownSaturation saturation =
        saturate(*reached_, fineWidth_, system_, budget_, tuning_.firstPause + images() / 2);
    otherImages_ += saturation.images;
    if (saturation.states || saturation.meetsTarget) fineWidth_ += fineWidth_ < UINT32_MAX ? 1 : 0;
    if (!saturation.states) return;
    if (!superset_) giveUp_ = tuning_.patience + kPatienceFactor * images();
    if (!superset_ || saturation.states->size() < superset_->size()) superset_ = std::move(saturation.states);
  }

  Report violation() {
    Report report = replay(model_, system_.scheduleOf(search_->failure()), options_);
    if (report.verdict != Verdict::Violation) {
      report =
          doubtful(Verdict::Unknown, {.reason = "internal error: a run to the target could not be replayed",
                                      .advice = {"please report this as a fault of druba-cc"}});
    }
    return withStatistics(std::move(report), *reached_);
  }

  Report safe(Proof::Method method, const WindowSet& states) {
    Report report{.verdict = Verdict::Safe};
    Proof& proof = report.proof;
    proof.method = method;
    proof.exact = states.size() == reached_->size();
    proof.threads = static_cast<uint32_t>(model_.threads.size());
    if (seeksTarget(model_, options_)) proof.checks.push_back(ViolationKind::Assertion);
    if (states.count() == UINT64_MAX) proof.assumptions.emplace_back("the count of states stops at 2^64 - 1");
    if (method == Proof::Method::Closure) {
      proof.hidden.push_back("stack symbols below the top " + std::to_string(width_));
      const RulesMet rules = rulesMet(states, system_);
      proof.steps = rules.count;
      for (const uint32_t line : rules.disrespectful)
        proof.disrespectful.push_back({{model_.path, line}, "pop"});
    }
    if (options_.listStates) {
      const uint64_t bytesPerState = 64 + 8 * model_.threads.size();
      if (states.count() > UINT64_MAX / bytesPerState || !budget_.affords(states.count() * bytesPerState)) {
        return withStatistics(tooManyToList(states.count()), states);
      }
      proof.states = states.list();
    }
    return withStatistics(std::move(report), states);
  }

  static Report tooManyToList(uint64_t count) {
    return doubtful(Verdict::Unknown,
                    {.reason = "a list of " + std::to_string(count) + " states does not fit the memory limit",
                     .advice = {"ask for the verdict without the list, or raise -max-memory=MB"}});
  }

  Report notClosed(const PushdownRule& escape) const {
    Doubt doubt{.reason = "the abstract set at the plateau is not closed under this rule",
                .place = {model_.path, escape.line},
                .advice = {"leave out -no-mine, or raise -stack-top"}};
    return withStatistics(doubtful(Verdict::Unknown, std::move(doubt)), *reached_);
  }

  Report atLimit() {
    Report report = search_ ? withStatistics({}, *reached_) : Report{};
    report.doubt = doubtAtLimit(budget_.exceeded(), options_, budget_.wasRefused());
    return report;
  }

  Report withStatistics(Report report, const WindowSet& states) const {
    report.stats = statisticsOf(*search_);
    report.stats.images = images();
    report.stats.abstractStates = states.count();
    report.stats.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    return report;
  }

  const PushdownModel& model_;
  const VerifyOptions& options_;
  const PushdownTuning& tuning_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Budget budget_;
  PushdownSystem system_;
  uint32_t width_;
  uint32_t fineWidth_;  // For the next saturation.

  std::unique_ptr<Explorer<PushdownSystem>> search_;
  std::unique_ptr<Algorithm1> algorithm_;
  const PushdownRule* escape_ = nullptr;  // From the set at the last plateau, if it was tested.
  std::unique_ptr<WindowSet> reached_;    // By `search_`.
  std::unique_ptr<WindowSet> superset_;   // The smallest that saturation found.
  uint64_t otherImages_ = 0;              // Of earlier searches and of saturation.
  uint64_t pause_ = 0;                    // In states.
  uint64_t nextProof_ = 0;                // In states: a failed proof waits for the search to grow.
  uint64_t giveUp_ = 0;                   // In images: then the superset will do.
};

}  // namespace

Report provePushdown(const PushdownModel& model, const VerifyOptions& options, const PushdownTuning& tuning) {
  if (options.stackTop == 0U) {
    return doubtful(Verdict::Error,
                    {"-stack-top must be at least 1: the top symbol decides which rules apply"});
  }
  return Prover(model, options, tuning).run();
}

Report verify(const PushdownModel& model, const VerifyOptions& options) {
  return provePushdown(model, options, {});
}

Report replay(const PushdownModel& model, const Schedule& schedule, const VerifyOptions& options) {
  llvm::Expected<std::optional<Violation>> run = runSchedule(model, schedule);
  if (!run) return doubtful(Verdict::Error, {llvm::toString(run.takeError())});
  std::optional<Violation>& violation = *run;
  if (!violation || !seeksTarget(model, options)) {
    return doubtful(Verdict::Unknown, {.reason = "the schedule ends without reaching a target",
                                       .advice = {"leave out -replay to verify the model"}});
  }
  return {.verdict = Verdict::Violation, .violation = std::move(*violation)};
}

}  // namespace druba
