#include "strategy/fixed_count.h"

#include <algorithm>

#include "explain/coverage.h"
#include "explain/growth.h"
#include "explain/search_report.h"
#include "interp/search/vacuity.h"
#include "strategy/hang_prover.h"
#include "strategy/hunt.h"
#include "strategy/shares.h"

namespace druba {
namespace {

using SearchResult = ProgramSearch::Result;

void boundHangs(Proof& proof) {
  proof.boundedChecks.push_back(
      {.kind = ViolationKind::Hang, .threads = proof.threads.value_or(0), .onlySearched = true});
}

bool isForced(ProofMode mode) { return mode == ProofMode::ClosureOnly || mode == ProofMode::Plateau; }

}  // namespace

Rules rulesFor(const Program& program, const VerifyOptions& options) {
  Rules rules(program, options.reductions.merge);
  rules.checks = options.checks;
  rules.commute = options.reductions.commute;
  // The C11 machine keeps its views by the threads' names.
  const bool hasViews = options.checks.consistency() == Consistency::C11;
  rules.naming = options.reductions.symmetry && !hasViews ? Naming::Anonymous : Naming::Exact;
  return rules;
}

FixedCount::FixedCount(const Program& program, const VerifyOptions& options, Budget& budget, Rules rules,
                       InputSamples samples, bool ends)
    : program_(program),
      options_(options),
      budget_(budget),
      ends_(ends),
      search_(program, std::move(rules), std::move(samples), budget,
              {{.jobs = options.jobs, .onTick = [this] { reportProgress(search_, budget_, options_); }},
               options.reductions.memo,
               options.seed,
               options.reductions.reorder && options.proofMode != ProofMode::Sweep,
               options.reductions.sweep && options.proofMode != ProofMode::Reduced,
               shares::ofExhaustion(),
               makeHangProver()}),
      states_(options.checks.consistency() == Consistency::C11 ? tuning::kFirstWeakStates
                                                               : tuning::kFirstStates) {}

std::optional<Report> FixedCount::advance() {
  const uint64_t images = search_.allImages();
  std::optional<Report> verdict = takeTurns();
  if (verdict) return verdict;
  budget_.spend((search_.allImages() - images) / 4);  // Most come from the memo, at little cost.
  shareDoubt();
  if (butForHangs_ && (exhausted_ || search_.allImages() > imagesForHangs_)) return butForHangs_;
  if (budget_.exceeded() != Budget::Limit::None) return reportAtLimit();
  if (butForHangs_) return std::nullopt;
  return giveUp();
}

// A step or a query may not return in time for a report of its own.
void FixedCount::shareDoubt() {
  constexpr double kSecondsBetween = 0.25;
  if (!options_.onDoubt || budget_.secondsLeft() > lastDoubt_ - kSecondsBetween) return;
  lastDoubt_ = budget_.secondsLeft();
  Doubt doubt{.missingModels = program_.missingModels};
  explainGrowth(program_, search_, doubt);
  options_.onDoubt(doubt);
}

// The round/delay search sets the pace.
std::optional<Report> FixedCount::takeTurns() {
  const ProofMode mode = options_.proofMode;
  // A forced proof goes first, so that it is put to the test on programs that fail too.
  if (exhausted_ ||
      (isForced(mode) && !butForHangs_ && (!effort_ || effort_->prover().failedGenerations() == 0)))
    return seeksClosure(mode) ? prove(0) : std::nullopt;
  if ((mode == ProofMode::Reduced || mode == ProofMode::Sweep) && search_.images() == 0) {
    if (std::optional<Report> verdict = judge(search_.exhaustAlone(), true); verdict || exhausted_)
      return verdict;
  }

  // Most programs are settled by the first turn of the searches, and need no helpers and no value profile.
  const bool first = search_.explorer().size() == 0;
  const uint64_t before = search_.images();
  if (!first) search_.startExhausting(expectedImages(), likelyFinite());
  std::optional<Report> verdict = judge(widen(), false);
  const uint64_t searched = search_.images() - before;
  if (first && !verdict && !exhausted_) {
    // The profile has yet to tell whether the states have an end.
    search_.startExhausting(shares::ofFirstExhaustion(searched), ends_);
    verdict = judge(search_.finishExhausting(), true);
  }
  if (!verdict && seeksClosure(mode)) verdict = prove(searched);
  if (!verdict && !exhausted_ && !(first && likelyFinite())) verdict = hunt(searched);
  if (!first && !verdict && !exhausted_) verdict = judge(search_.finishExhausting(), true);
  if (verdict || exhausted_) search_.stopExhausting();
  states_ = shares::nextStates(states_, likelyFinite());
  return verdict;
}

bool FixedCount::likelyFinite() const { return ends_ || !effort_ || !effort_->prover().seemsUnbounded(); }

uint64_t FixedCount::expectedImages() const {
  const Search& explorer = search_.explorer();
  return (states_ - std::min(states_, explorer.size())) * explorer.images() / explorer.size();
}

// The searches that are good at finding bugs.
SearchResult FixedCount::widen() {
  const uint64_t before = search_.images();
  const SearchResult result = search_.widen(states_);
  if (result != SearchResult::Paused || !options_.reductions.random) return result;
  const uint64_t images = shares::ofRandomSearch(search_.images() - before);
  randomImages_ += images;
  return search_.runAtRandom(images);
}

// A count that is only one of many leaves this to the whole program.
std::optional<Report> FixedCount::hunt(uint64_t searched) {
  if (!options_.reductions.random || search_.rules().threadLimit || butForHangs_) return std::nullopt;
  const uint64_t work = shares::ofHunt(searched, hunted_, likelyFinite());
  hunted_ += work;
  if (!hunt_) hunt_ = huntBeside(program_, search_.rules(), options_, budget_);
  std::optional<Violation> violation = hunt_->run(work);
  if (!violation) return std::nullopt;
  Report found = report(Verdict::Violation);
  found.violation = std::move(*violation);
  return found;
}

std::optional<Report> FixedCount::judge(SearchResult result, bool ofExhaustion) {
  switch (result) {
    case SearchResult::Violation: {
      Report found = report(Verdict::Violation);
      found.violation = search_.violation();
      return found;
    }
    case SearchResult::Unconfirmed: {
      Report unknown = report(Verdict::Unknown);
      unknown.doubt = {.reason = "a run failed, but not when it was replayed",
                       .advice = {"please report this as a fault of druba-cc, and try -no-reduce=all"}};
      return unknown;
    }
    case SearchResult::OutOfBudget: return reportAtLimit();
    case SearchResult::Exhausted: break;
    default: return std::nullopt;
  }
  const bool passedHang = search_.system().encounters().passedHang;
  if (passedHang && search_.rules().reportedHangs == Rules::Hangs::Decided &&
      search_.rules().hangPatience != UINT64_MAX) {
    search_.learn({Withdrawal::Kind::NoLongHangs});
    return std::nullopt;
  }
  exhausted_ = true;
  // Beside the paper's route, the searches only look for violations.
  if (options_.proofMode == ProofMode::Plateau) return std::nullopt;
  if (search_.system().unsupported() || search_.system().encounters().sampledInput) return std::nullopt;
  Report safe = report(Verdict::Safe);
  safe.proof.threads = search_.system().mostThreads() - 1;
  const Exhaustion* exhaustion = ofExhaustion ? search_.exhaustion() : nullptr;
  safe.stats.states = exhaustion != nullptr ? exhaustion->provedSize() : search_.explorer().size();
  safe.proof.reduced = exhaustion != nullptr && exhaustion->isReduced();
  safe.proof.swept = exhaustion != nullptr && !exhaustion->isReduced();
  const std::vector<Landmark> landmarks = search_.system().encounters().landmarks.list();
  noteLandmarks(program_, options_, landmarks, safe.proof);
  safe.proof.vacuous = isVacuous(landmarks, safe.stats.states);
  if (passedHang) boundHangs(safe.proof);
  return safe;
}

bool FixedCount::isVacuous(std::span<const Landmark> landmarks, uint64_t states) {
  constexpr uint64_t kLeastStates = 50'000;
  constexpr uint64_t kMostStates = 1'000'000;
  if (!mayBeVacuous(landmarks)) return false;
  return assumptionEndsEveryRun(search_.system(), std::clamp(4 * states, kLeastStates, kMostStates), budget_);
}

void FixedCount::chooseEffort() {
  if (!effort_) {
    effort_ = std::make_unique<ProofEffort>(program_, options_, budget_,
                                            Prover::Task{search_.rules(), search_.samples()});
  }
  if (!std::exchange(changesEffort_, false)) return;
  if (!standIn_) {
    const TsoStandIn& standIn = standIn_.emplace(program_, options_);
    Rules rules = rulesFor(standIn.program, standIn.options);
    rules.threadLimit = search_.rules().threadLimit;
    waitingEffort_ = std::make_unique<ProofEffort>(standIn.program, standIn.options, budget_,
                                                   Prover::Task{std::move(rules), search_.samples()});
  }
  if (!waitingEffort_) return;
  std::swap(effort_, waitingEffort_);
  provesStandIn_ = !provesStandIn_;
  if (!provesStandIn_ && waitingEffort_->prover().hasViolation()) waitingEffort_.reset();
}

std::optional<Report> FixedCount::prove(uint64_t searched) {
  if (butForHangs_) return std::nullopt;
  chooseEffort();
  Prover& prover = effort_->prover();
  credit_ += static_cast<int64_t>(shareOfProof(searched));
  // A generation starts by profiling the values, which tells how much work the proof deserves.
  for (bool first = prover.work() == 0; credit_ > 0; first = false) {
    const uint64_t before = prover.work();
    const Prover::Status status = effort_->advance(first ? 1 : credit_);
    credit_ -= static_cast<int64_t>(prover.work() - before);
    if (first && prover.seemsUnbounded()) {
      ends_ = ends_ && !prover.runsOn();
      credit_ += static_cast<int64_t>(shareOfProof(searched));
    }
    if (status == Prover::Status::Proved) {
      provedByClosure_ = true;
      Report safe = effort_->success();
      // The set may hold runs that the program has not, and the search has only a few values of each input.
      std::vector<Landmark> landmarks = search_.system().encounters().landmarks.list();
      llvm::append_range(landmarks, prover.proof().landmarks);
      safe.proof.vacuous = prover.proof().mayBeVacuous && isVacuous(landmarks, 0);
      if (!options_.checks.has(ViolationKind::Hang) || (prover.proof().coversHangs && !provesStandIn_))
        return safe;
      boundHangs(safe.proof);
      butForHangs_ = std::move(safe);
      imagesForHangs_ = search_.allImages() + tuning::kImagesForHangs;
      return std::nullopt;
    }
    if (status == Prover::Status::Violation && !provesStandIn_) {
      Report found = report(Verdict::Violation);
      found.violation = prover.violation();
      return found;
    }
    const bool spent = status != Prover::Status::Working;
    changesEffort_ = spent && options_.checks.consistency() == Consistency::Tso &&
                     options_.proofMode != ProofMode::Plateau;
    // The next generation costs more, so the search gets as much first.
    if (spent && !exhausted_) credit_ = std::min<int64_t>(credit_, 0) - static_cast<int64_t>(prover.work());
    if (tryInputs(prover.takeInputs()) || !first || spent) break;
  }
  credit_ = std::min<int64_t>(credit_, 0);
  return std::nullopt;
}

uint64_t FixedCount::shareOfProof(uint64_t searched) const {
  const Prover& prover = effort_->prover();
  const bool sampled = search_.system().encounters().sampledInput;
  // The search then has no end, and its steps get dearer as the history grows.
  const bool lagsForEver = hasLongHistory() && prover.failedGenerations() < tuning::kGenerationsAfterSearch;
  return shares::ofProof({.isOnlyHope = exhausted_ || lagsForEver || isForced(options_.proofMode),
                          .isNeeded = (prover.seemsUnbounded() && !ends_) || sampled || hasLongHistory(),
                          .failedGenerations = prover.failedGenerations(),
                          .work = prover.work(),
                          .searchStates = search_.mostStates()},
                         searched);
}

bool FixedCount::hasLongHistory() const {
  return outgrewHistory() || search_.system().encounters().landmarks.has({Landmark::Kind::LongHistory});
}

bool FixedCount::outgrewHistory() const {
  const std::optional<Trouble> unsupported = search_.system().unsupported();
  return unsupported && unsupported->gap == Gap::History;
}

bool FixedCount::tryInputs(const std::vector<InputValue>& inputs) {
  InputSamples samples = search_.samples();
  bool added = false;
  for (const auto& [input, value] : inputs)
    added = samples.add(input.pc, input.bits, input.isSigned, value) || added;
  if (!added) return false;
  search_.setSamples(std::move(samples));
  exhausted_ = false;
  states_ = shares::statesAfterNewInputs(states_);
  return true;
}

bool FixedCount::tryEverySmallInput() {
  if (!search_.system().encounters().sampledSmallInput) return false;
  InputSamples samples = search_.samples();
  samples.completeSmallInputs();
  search_.setSamples(std::move(samples));
  exhausted_ = false;
  return true;
}

std::optional<Report> FixedCount::giveUp() {
  const unsigned failures = effort_ ? effort_->prover().failedGenerations() : UINT_MAX;
  if (failures > 0 && tryEverySmallInput()) return std::nullopt;
  const std::optional<Trouble> unsupported = search_.system().unsupported();
  const bool searchedEnough = exhausted_ || search_.images() > tuning::kHopelessImages;
  const bool failed = effort_ && failures > 0 && effort_->prover().doubt();
  const bool hopeless =
      unsupported  ? failures > (outgrewHistory() ? tuning::kGenerationsAfterSearch : 0) && searchedEnough
      : exhausted_ ? failures >= tuning::kGenerationsAfterSearch
                   : failed && ((!options_.mine && failures > 1) ||
                                (effort_->needsWideCounters() && searchedEnough && !ends_));
  if (!hopeless) return std::nullopt;
  Report unknown = report(Verdict::Unknown);
  if (unsupported) {
    unknown.doubt = doubtAtGap(program_, *unsupported);
    return unknown;
  }
  if (effort_) effort_->explain(unknown.doubt);
  if (unknown.doubt.reason.empty() && options_.proofMode == ProofMode::Plateau) {
    unknown.doubt = {.reason = "the abstract set came to no plateau", .advice = {"use -proof=auto"}};
  } else if (unknown.doubt.reason.empty()) {
    unknown.doubt = {
        .reason = "an input was tried with only a few values, and there is no proof for the others",
        .advice = {"use -proof=auto, or make the input a bool or a char"}};
  }
  return unknown;
}

Report FixedCount::reportAtLimit() const {
  if (butForHangs_) return *butForHangs_;
  Report unknown = report(Verdict::Unknown);
  const Budget::Limit limit = budget_.exceeded();
  unknown.doubt =
      doubtAtLimit(limit == Budget::Limit::Time && search_.outgrewMemory() ? Budget::Limit::Memory : limit,
                   options_, budget_.wasRefused());
  if (const std::optional<Trouble> unsupported = search_.system().unsupported()) {
    const Note stop{{}, "the search stopped: " + unknown.doubt.reason};
    unknown.doubt = doubtAtGap(program_, *unsupported);
    unknown.doubt.notes.push_back(stop);
  } else if (effort_ &&
             ((effort_->prover().seemsUnbounded() && !ends_) || options_.proofMode == ProofMode::Plateau)) {
    effort_->explain(unknown.doubt);
  }
  if (!budget_.wasRefused()) explainGrowth(program_, search_, unknown.doubt);
  return unknown;
}

Report FixedCount::report(Verdict verdict) const {
  Report result{.verdict = verdict, .stats = statisticsOf(search_.explorer())};
  result.stats.states = search_.mostStates();
  result.stats.images = search_.allImages();
  if (effort_) result.stats.solverQueries = effort_->prover().statistics().solverQueries;
  if (hunt_) addFigures(hunt_->figures(), result.stats);
  return result;
}

}  // namespace druba
