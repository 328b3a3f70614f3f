#include "strategy/prover.h"

#include <algorithm>

#include "explain/search_report.h"
#include "strategy/hang_prover.h"
#include "strategy/plateau_attempt.h"
#include "strategy/shares.h"

namespace druba {
namespace {

using Result = ProgramSearch::Result;

Rules rulesOfProof(Rules rules, const VerifyOptions& options) {
  // The paper's route keeps to states that are really reached.
  if (rules.checks.consistency() == Consistency::C11 && options.proofMode != ProofMode::Plateau)
    rules.keptStores = tuning::kKeptStores;
  // The main search looks into those that take long to tell.
  rules.reportedHangs = std::max(rules.reportedHangs, Rules::Hangs::Decided);
  return rules;
}

}  // namespace

Prover::Prover(const Program& program, const VerifyOptions& options, Budget& budget, Task task)
    : program_(program),
      options_(options),
      budget_(budget),
      settings_{{task.overflow, 1, task.viewWidth, options.checks.has(ViolationKind::Deadlock)},
                options.mine,
                options.certificate},
      search_(program, rulesOfProof(std::move(task.rules), options), std::move(task.samples), budget,
              {.memo = options.reductions.memo, .hangProver = makeHangProver()}),
      finder_(terms_, budget, options.jobs),
      byPlateau_(task.viewWidth == 0 && options.proofMode != ProofMode::ClosureOnly &&
                 search_.rules().keptStores == 0) {}

Prover::~Prover() = default;

uint64_t Prover::scaled(uint64_t amount) const { return shares::ofGeneration(amount, generation_); }

Prover::Status Prover::advance(uint64_t work) {
  const uint64_t limit = work_ + work;
  Status status = Status::Working;
  while (status == Status::Working && work_ < limit && promising_.empty() &&
         budget_.exceeded() == Budget::Limit::None) {
    const uint64_t before = work_;
    const bool wantsSeeds = saturation_ != nullptr && saturation_->wantsSeeds() && !hasSearchedSeeds_;
    status = exhausts_    ? exhaustSummaries()
             : !attempt_  ? gatherSeeds()
             : wantsSeeds ? addSearchedSeeds()
                          : step();
    budget_.spend(work_ - before);
  }
  return status;
}

// A short search first, to learn the rules: each withdrawal would void all that follows.
Prover::Status Prover::gatherSeeds() {
  const uint64_t before = search_.images();
  if (plateauStart_) search_.renewExplorer(/*exactBounds=*/false);
  const Result result = search_.widen(scaled(tuning::kSeedStates));
  work_ += 1 + search_.images() - before;
  if (result == Result::Violation && !forced()) return Status::Violation;
  const bool sampled = search_.system().encounters().sampledInput;
  bool summarised = search_.system().encounters().landmarks.has({Landmark::Kind::Summary});
  search_.setSamples(search_.samples());
  hasSearchedSeeds_ = false;
  profileValues();
  if (learnDistances()) return Status::Working;
  const bool needed = cells_->hiddenCount() != 0 || sampled || search_.system().encounters().sampledInput ||
                      search_.rules().hasRelativeCells || settings_.system.viewWidth != 0 ||
                      options_.proofMode != ProofMode::Automatic;
  summarised = summarised || search_.system().encounters().landmarks.has({Landmark::Kind::Summary});
  seemsUnbounded_ = seemsUnbounded_ || summarised;
  if (!needed && !summarised) return endGeneration();
  exhausts_ = !needed && !options_.certificate;
  if (!exhausts_) startAttempt();
  return Status::Working;
}

// A proof would find each of these itself, but only after seeds whose histories are all different.
bool Prover::learnDistances() {
  bool any = false;
  for (const auto& [site, hidden] : cells_->hiddenMemory()) {
    for (const CellId id : hidden) {
      const Cell& cell = (*cells_)[id];
      const Rules& rules = search_.rules();
      if (rules.keptStores == 0 || !rules.withHistory.overlaps(site, cell.place, cell.bytes()) ||
          rules.withDistances.overlaps(site, cell.place, cell.bytes()))
        continue;
      if (!rules.hasRelativeCells) search_.keepStores(std::max(rules.keptStores, tuning::kKeptDistances));
      search_.learn({Withdrawal::Kind::Distances, site, cell.place, cell.bytes()});
      any = true;
    }
  }
  seemsUnbounded_ = seemsUnbounded_ || any;
  return any;
}

Prover::Status Prover::exhaustSummaries() {
  const uint64_t before = search_.images();
  const Result result = search_.widen(search_.explorer().size() + tuning::kSeedStates);
  work_ += 1 + tuning::kWorkOfWeakImage * (search_.images() - before);
  if (result == Result::Violation) return Status::Violation;
  const ProgramSystem& system = search_.system();
  if (result == Result::Unconfirmed || system.unsupported() || system.encounters().sampledInput)
    return endGeneration();
  if (result != Result::Exhausted) return Status::Working;
  exhausted_ = {.proof = {.method = Proof::Method::Closure, .exact = false},
                .abstractStates = search_.explorer().size(),
                .threads = system.mostThreads() - 1,
                .landmarks = system.encounters().landmarks.list(),
                .coversHangs = !system.encounters().passedHang,
                .mayBeVacuous = true};
  return Status::Proved;
}

void Prover::profileValues() {
  cells_ = std::make_unique<Cells>(program_);
  counters_ = std::make_unique<Counters>(terms_);
  // Hiding less is more precise; hiding more gives a smaller set.
  const bool eager = options_.proofMode == ProofMode::ClosureOnly && generation_ == 0;
  profile_ = std::make_unique<ValueProfile>(program_, *cells_,
                                            eager     ? 3
                                            : ranOut_ ? tuning::kManyValues / 4
                                                      : scaled(tuning::kManyValues));
  states_ = profile_->take(search_.system(), static_cast<uint32_t>(scaled(tuning::kWalkSteps)),
                           options_.seed + generation_);
  work_ += profile_->work();
  profile_->hideGrowing();
  // Recursion that stays shallow is tried both ways.
  constexpr uint32_t kDeep = 12;
  const uint32_t depth = profile_->deepestRecursion();
  if (depth >= kDeep || (depth > 1 && (generation_ % 2 == 0 || options_.stackTop))) cells_->hideFrames();
  settings_.system.stackTop = options_.stackTop.value_or(1 + generation_ / 2);
  settings_.crowd = tuning::kCrowd << std::min(generation_, tuning::kLastGrowth);
  seemsUnbounded_ =
      profile_->seemsUnbounded() || depth >= kDeep || search_.system().encounters().sampledInput;
}

void Prover::dropAttempt() {
  attempt_.reset();
  saturation_ = nullptr;
}

void Prover::startAttempt() {
  dropAttempt();
  const Attempt::Ground ground{search_.system(), states_, *cells_, *counters_, terms_, finder_};
  if (byPlateau_) {
    plateauStart_ = plateauStart_.value_or(work_);
    attempt_ = std::make_unique<PlateauAttempt>(ground, search_, settings_);
    return;
  }
  auto saturation = std::make_unique<Saturation>(ground, *profile_, settings_);
  saturation_ = saturation.get();
  attempt_ = std::move(saturation);
}

// The states up to a plateau under the user's predicates make good seeds. One that is far off is not waited
// for.
Prover::Status Prover::addSearchedSeeds() {
  hasSearchedSeeds_ = true;
  const uint64_t before = search_.images() + attempt_->work();
  const auto observe = [&](StateId, StateView state) {
    states_.emplace_back(state.begin(), state.end());
    return saturation_->observeLast();
  };
  const uint64_t limit = scaled(tuning::kSeedStates) * (options_.mine ? 2 : 50);
  const Result result = search_.run([&](Search& search) {
    const Algorithm1::Answer answer = Algorithm1(search).run(observe, [] { return false; }, limit);
    return answer == Algorithm1::Answer::Violation ? Stop::Failure : Stop::Paused;
  });
  work_ += search_.images() + attempt_->work() - before;
  if (result == Result::Restarted) dropAttempt();
  if (result == Result::Violation && !forced()) return Status::Violation;
  return Status::Working;
}

Prover::Status Prover::step() {
  const uint64_t before = attempt_->work();
  const Attempt::Status status = attempt_->advance();
  work_ += 1 + attempt_->work() - before;
  const bool isFirstTry = byPlateau_ && options_.proofMode != ProofMode::Plateau;
  // Past a limit every query is undecided, which says nothing about the program.
  if (attempt_->doubt() && !isFirstTry && budget_.exceeded() == Budget::Limit::None)
    doubt_ = attempt_->doubt();
  if (saturation_ != nullptr) {
    llvm::append_range(promising_, saturation_->takeInputs(true));
    llvm::append_range(hints_, saturation_->takeInputs(false));
  }
  if (isFirstTry && work_ > plateauStart_.value_or(0) + tuning::kPlateauWork) byPlateau_ = false;
  switch (status) {
    case Attempt::Status::Proved: return Status::Proved;
    case Attempt::Status::Violation: return Status::Violation;
    case Attempt::Status::Restarted: dropAttempt(); return Status::Working;
    case Attempt::Status::Spent: return isFirstTry ? turnToSaturation() : endGeneration();
    case Attempt::Status::Working:
      if (isFirstTry && !byPlateau_) return turnToSaturation();
      return work_ - generationStart_ > scaled(tuning::kGenerationWork) ? endGeneration() : Status::Working;
    case Attempt::Status::Stale: break;
  }
  if (const std::optional<Withdrawal> withdrawal = attempt_->withdrawal()) {
    dropAttempt();
    search_.learn(*withdrawal);
  } else if (isFirstTry && !byPlateau_) {
    return turnToSaturation();
  } else {
    startAttempt();
  }
  return Status::Working;
}

Prover::Status Prover::turnToSaturation() {
  byPlateau_ = false;
  dropAttempt();
  search_.renewExplorer(/*exactBounds=*/false);
  startAttempt();
  return Status::Working;
}

Prover::Status Prover::endGeneration() {
  // Anonymous threads need a known argument, and named ones do not.
  beyondProof_ = attempt_ && attempt_->metUnsupported();
  const bool needsNames = beyondProof_ && search_.rules().naming == Naming::Anonymous;
  ranOut_ = !ranOut_ && work_ - generationStart_ > scaled(tuning::kGenerationWork);
  dropAttempt();
  if (needsNames) search_.learn({Withdrawal::Kind::NeedsNames});
  exhausts_ = false;
  if (search_.rules().keptStores != 0)
    search_.keepStores(std::min(2 * search_.rules().keptStores, tuning::kMostKeptStores));
  finder_.solver().tryHarder();
  ++generation_;
  generationStart_ = work_;
  return Status::Spent;
}

std::vector<InputValue> Prover::takeInputs() {
  std::vector<InputValue> inputs = std::exchange(promising_, {});
  llvm::append_range(inputs, std::exchange(hints_, {}));
  return inputs;
}

Statistics Prover::statistics() const {
  Statistics stats = statisticsOf(search_.explorer());
  stats.solverQueries = finder_.solver().queries();
  return stats;
}

}  // namespace druba
