#include "interp/search/program_search.h"

#include "interp/replay/replay.h"
#include "search/diagnosis.h"

namespace druba {

ProgramSearch::ProgramSearch(const Program& program, Rules rules, InputSamples samples, Budget& budget,
                             Settings settings)
    : program_(program),
      rules_(std::move(rules)),
      samples_(std::move(samples)),
      budget_(budget),
      settings_(std::move(settings)),
      ticker_(settings_.explorer.onTick) {
  restart();
}

ProgramSearch::Result ProgramSearch::run(llvm::function_ref<Stop(Search&)> search) {
  return resultOf(search(*explorer_), *system_, [&] { return explorer_->failure(); });
}

ProgramSearch::Result ProgramSearch::resultOf(Stop stop, ProgramSystem& system,
                                              llvm::function_ref<FailingRun()> failure) {
  switch (stop) {
    case Stop::Exhausted: return Result::Exhausted;
    case Stop::Paused: return Result::Paused;
    case Stop::OutOfBudget: return Result::OutOfBudget;
    case Stop::BoundsReached: return Result::BoundsReached;
    case Stop::Failure: break;
  }
  return diagnose(system, failure());
}

ProgramSearch::Result ProgramSearch::widen(uint64_t states) {
  for (;;) {
    const Result result = run([&](Search& search) { return search.widen(states); });
    if (result != Result::Restarted) return result;
    if (budget_.exceeded() != Budget::Limit::None) return Result::OutOfBudget;
  }
}

ProgramSearch::Result ProgramSearch::runAtRandom(uint64_t images) {
  if (!random_) random_ = std::make_unique<RandomSearch<ProgramSystem>>(*system_, budget_, settings_.seed);
  const std::optional<FailingRun> failure = random_->run(images);
  return failure ? diagnose(*system_, *failure) : Result::Paused;
}

ProgramSearch::Result ProgramSearch::runReduced(uint64_t images) {
  if (!reduced_) reduced_ = std::make_unique<ReducedSearch>(*system_, budget_);
  const Stop stop = lastResort_ ? Stop::Paused : reduced_->run(images);
  if (!lastResort_ && reduced_->proves())
    return resultOf(stop, *system_, [&] { return reduced_->failure(); });
  reduced_.reset();
  return Result::Paused;
}

void ProgramSearch::startExhausting(uint64_t images, bool likelyFinite) {
  if (outgrewMemory_ || (!settings_.reduced && !settings_.sweep)) return;
  if (!exhaustion_) {
    const bool reduced =
        settings_.reduced && !lastResort_ && !system_->encounters().sampledInput && !system_->unsupported();
    exhaustion_ =
        std::make_unique<Exhaustion>(program_, rules_, samples_, budget_,
                                     Exhaustion::Settings{reduced, settings_.sweep, settings_.memo,
                                                          settings_.explorer.jobs, settings_.shares});
  }
  explorer_->leaveCores(exhaustion_->start(images, likelyFinite));
}

ProgramSearch::Result ProgramSearch::finishExhausting() {
  if (!exhaustion_) return Result::Paused;
  const Stop stop = exhaustion_->finish(ticker_);
  explorer_->leaveCores(false);
  system_->addEncountersOf(exhaustion_->system());
  if (stop != Stop::OutOfBudget)
    return resultOf(stop, exhaustion_->system(), [&] { return exhaustion_->failure(); });
  if (exhaustion_->limit() != Budget::Limit::Memory && budget_.exceeded() != Budget::Limit::None)
    return Result::OutOfBudget;
  stopExhausting();
  outgrewMemory_ = true;
  return Result::Paused;
}

void ProgramSearch::stopExhausting() {
  if (!exhaustion_) return;
  earlierExhausting_ += exhaustion_->images();
  droppedStates_ = exhaustion_->size();
  exhaustion_.reset();
  explorer_->leaveCores(false);
}

ProgramSearch::Result ProgramSearch::exhaustAlone() {
  constexpr uint64_t kTurn = uint64_t{1} << 40U;
  for (;;) {
    startExhausting(kTurn, true);
    if (const Result result = finishExhausting(); result != Result::Restarted) return result;
  }
}

void ProgramSearch::learn(const Withdrawal& withdrawal) {
  rules_.learn(withdrawal);
  restart();
}

void ProgramSearch::setSamples(InputSamples samples) {
  samples_ = std::move(samples);
  restart();
}

void ProgramSearch::keepStores(uint32_t count) {
  rules_.keptStores = count;
  rules_.withDistances = CellSet(program_, false);
  rules_.hasRelativeCells = rules_.readsEagerly = false;
  restart();
}

Search& ProgramSearch::renewExplorer(bool exactBounds) {
  earlierImages_ = images();
  explorer_.reset();
  ExplorerOptions options = settings_.explorer;
  options.exactBounds = exactBounds;
  explorer_ = std::make_unique<Explorer<ProgramSystem>>(*system_, budget_, std::move(options));
  return *explorer_;
}

void ProgramSearch::restart() {
  if (explorer_) earlierImages_ = images();
  random_.reset();
  reduced_.reset();
  stopExhausting();
  outgrewMemory_ = false;
  droppedStates_ = 0;
  explorer_.reset();
  system_ = std::make_unique<ProgramSystem>(program_, rules_, samples_, settings_.memo, &budget_);
  explorer_ = std::make_unique<Explorer<ProgramSystem>>(*system_, budget_, settings_.explorer);
}

ProgramSearch::Result ProgramSearch::diagnose(ProgramSystem& system, const FailingRun& run) {
  if (const std::optional<Withdrawal> withdrawal = withdrawalOf(system, run)) {
    learn(*withdrawal);
    return Result::Restarted;
  }
  if (rules_.naming == Naming::Open) return Result::Unconfirmed;
  if (Replayed replayed = replayStrides(program_, stridesOf(system, run), rules_, settings_.hangProver);
      replayed.violation) {
    if (!rules_.sharedLocks && strayUnlockCanEnd(program_, *replayed.violation, rules_.checks)) {
      learn({Withdrawal::Kind::SharedLocks});
      return Result::Restarted;
    }
    violation_ = std::move(*replayed.violation);
    return Result::Violation;
  }
  const HangSearch::Result hang =
      run.inStep ? HangSearch::Result::GetsOut : system.stepper().searchForHang(run.states.back());
  if (hang == HangSearch::Result::Undecided ||
      (hang == HangSearch::Result::Hangs && rules_.naming == Naming::Exact)) {
    const bool isNew =
        hang == HangSearch::Result::Undecided && rules_.reportedHangs == Rules::Hangs::AlsoLong;
    if (!isNew && rules_.keptStores != 0) return Result::Unconfirmed;
    constexpr size_t kMostExcuses = 12;
    const std::vector<Pc> places =
        hang == HangSearch::Result::Hangs && rules_.excusedPlaces.size() < kMostExcuses
            ? system.stepper().placesOfHang(run.states.back())
            : std::vector<Pc>();
    llvm::append_range(rules_.excusedPlaces, places);
    if (places.empty()) rules_.learn({isNew ? Withdrawal::Kind::LongHangs : Withdrawal::Kind::AllHangs});
    restart();
    return Result::Restarted;
  }
  if (rules_.keptStores != 0) return Result::Unconfirmed;
  // An anonymous join may have taken a thread that the handle does not name. Failing that, the run may
  // depend on the order of addresses, which merging can change.
  if (rules_.naming == Naming::Anonymous) {
    learn({Withdrawal::Kind::NeedsNames});
  } else if (!std::exchange(lastResort_, true)) {
    rules_.contended = CellSet(program_, true);
    rules_.merge = rules_.commute = false;
    restart();
  } else {
    return Result::Unconfirmed;
  }
  return Result::Restarted;
}

}  // namespace druba
