#include "strategy/plateau_attempt.h"

#include "closure/certificate.h"
#include "explain/c_expression.h"
#include "infer/separation.h"

namespace druba {

PlateauAttempt::PlateauAttempt(const Ground& ground, ProgramSearch& search, const Settings& settings)
    : Attempt(ground, settings, [](CellId, uint64_t) {}),
      search_(search),
      algorithm_(search.renewExplorer(/*exactBounds=*/true)) {}

Attempt::Status PlateauAttempt::advance() { return closure_ ? runAlgorithm() : prepare(); }

Attempt::Status PlateauAttempt::prepare() {
  sowSome();
  if (hidesMore() || !system_.counters().assumptionsHold()) return Status::Stale;
  if (hasAllSeeds()) observe(mining_.given());
  return Status::Working;
}

void PlateauAttempt::observe(Observations observations) {
  closure_ = std::make_unique<PlateauClosure>(context_, std::move(observations), settings_.mine);
  const uint64_t before = clock();
  algorithm_.abstractAgain([this](StateId, StateView state) { return add(state); });
  work_ += clock() - before;
  plateaus_ = 0;
}

bool PlateauAttempt::add(StateView state) {
  const Filled filled = system_.abstract(state).front();
  return closure_->add({filled.skeleton, valuesAt(system_.terms(), filled, {})});
}

Attempt::Status PlateauAttempt::runAlgorithm() {
  const uint64_t before = clock();
  Algorithm1::Answer answer{};
  const ProgramSearch::Result result = search_.run([&](Search& search) {
    answer = algorithm_.run([this](StateId, StateView state) { return add(state); },
                            [this] { return closure_->isClosed(tuning::kSlice); },
                            search.size() + tuning::kPlateauStates);
    return answer == Algorithm1::Answer::Violation ? Stop::Failure : Stop::Paused;
  });
  work_ += clock() - before;
  if (result == ProgramSearch::Result::Restarted) return Status::Restarted;
  if (result == ProgramSearch::Result::Violation) return Status::Violation;
  if (result == ProgramSearch::Result::Unconfirmed) return Status::Spent;
  // α must be one function for the whole set.
  if (hidesMore() || !system_.counters().assumptionsHold()) return Status::Stale;
  if (answer == Algorithm1::Answer::Unknown) return refine();
  if (answer != Algorithm1::Answer::Safe) return Status::Working;

  proof_ = accountOfProof(context_, *closure_);
  Statistics stats;
  algorithm_.describePlateau(proof_.proof, stats);
  proof_.plateauImages = stats.plateauImages;
  if (settings_.certificate) proof_.proof.certificate = certificateOf(context_, closure_->set());
  return Status::Proved;
}

Attempt::Status PlateauAttempt::refine() {
  const ClosureFailure& failure = closure_->failure();
  if (noteWithdrawal(failure)) return Status::Stale;
  noteDoubt(failure);
  const uint64_t before = clock();
  const Separation found = separate(context_, *closure_);
  work_ += clock() - before + seeds_.size();

  InputSamples samples = search_.samples();
  bool sampled = false;
  for (const auto& [input, value] : found.inputs)
    sampled = samples.add(input.pc, input.bits, input.isSigned, value) || sampled;
  if (sampled) {
    search_.setSamples(std::move(samples));
    return Status::Restarted;
  }

  suggest(found.predicates);
  Observations richer = closure_->set().observations();
  bool mined = false;
  for (const Observation& observation : found.observations)
    mined = (settings_.mine && richer.add(observation)) || mined;
  // With nothing to add, the plateau may only be an early one.
  if (!mined) return ++plateaus_ < tuning::kMostPlateaus ? Status::Working : Status::Spent;
  if (++refinements_ > tuning::kMostRefinements) return Status::Spent;
  observe(std::move(richer));
  return Status::Working;
}

void PlateauAttempt::suggest(const std::vector<Pattern>& predicates) {
  std::string flags;
  for (const Pattern& predicate : predicates) {
    if (const CExpression text = toC(system_, flow_, predicate); text.inSource)
      flags += " -pred '" + text.text + "'";
  }
  if (!doubt_) return;
  if (settings_.mine) {
    doubt_->advice = {"leave out -proof=plateau, so that the set may grow past the states that were reached"};
  } else if (!flags.empty()) {
    doubt_->advice = {"add" + flags + ", to tell those values from the ones that the search reached",
                      "or leave out -no-mine"};
  }
}

}  // namespace druba
