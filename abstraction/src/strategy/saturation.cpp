#include "strategy/saturation.h"

#include <algorithm>

#include "closure/certificate.h"
#include "infer/count_guesses.h"
#include "strategy/shares.h"

namespace druba {

struct Saturation::Line {
  std::unique_ptr<Closure> closure;
  uint64_t work = 0;
  uint32_t flowVersion = 0;  // When the closure began.
  unsigned refinements = 0;

  uint64_t cost(size_t skeletons) const {
    return shares::costOf(
        {work, closure->observations().mined.size(), closure->set().size() / skeletons, refinements});
  }
};

Saturation::Saturation(const Ground& ground, ValueProfile& profile, const Settings& settings)
    : Attempt(ground, settings, [&profile](CellId cell, uint64_t value) { profile.see(cell, value); }),
      profile_(profile),
      effortAtStart_(ground.finder.solver().effort()) {}

Saturation::~Saturation() = default;

bool Saturation::observeLast() {
  bool isNew = false;
  for (const Seed& seed : sowNext()) {
    std::vector<uint64_t> truths;
    for (const GivenPredicates::Instance& instance : given_.in(seed.skeleton)) {
      if (system_.terms().width(instance.term) == 1)
        truths.push_back(system_.terms().evaluate(instance.term, seed.point));
    }
    isNew = observed_.emplace(seed.skeleton, std::move(truths)).second || isNew;
  }
  return isNew;
}

Saturation::Status Saturation::advance() {
  if (!prepared_) return prepare();
  if (lines_.empty()) return Status::Spent;
  const auto next = std::ranges::min_element(
      lines_, {}, [&](const auto& line) { return line->cost(system_.skeletons().size() + 1); });
  Line& line = **next;
  const uint64_t before = line.closure->work();
  const Closure::Status status = line.closure->advance(tuning::kSlice);
  line.work += line.closure->work() - before;
  work_ += line.closure->work() - before;
  // Views are matched by their parts, so all of them must hide the same cells of a thread.
  if (settings_.system.viewWidth != 0 && hidesMore()) return Status::Stale;
  if (!system_.counters().assumptionsHold()) return Status::Stale;
  if (status == Closure::Status::Closed) {
    succeed(line);
    return Status::Proved;
  }
  // Several cells that grow side by side swell the set long before any of them has many values.
  const bool swollen = system_.skeletons().size() > 4 * sownSkeletons_.size() + 20 * settings_.crowd;
  if (profile_.hideCrowded(swollen ? settings_.crowd / 6 : settings_.crowd)) return Status::Stale;
  if (status == Closure::Status::Failed) return fail(line);
  // A set that is merely large would only get larger with more splits.
  if (context_.finder.solver().effort() > effortAtStart_ + tuning::kStrain) startOtherLines(line.work);
  return Status::Working;
}

Saturation::Status Saturation::prepare() {
  const bool complete = wantsSeeds();
  sowSome();
  if (hidesMore() || !system_.counters().assumptionsHold()) return Status::Stale;
  if (complete) {
    prepared_ = true;
    Observations first = mining_.given();
    first.onlyEquations = settings_.mine;
    addLine(std::move(first), 0);
  }
  return Status::Working;
}

void Saturation::addLine(Observations observations, uint64_t work) {
  lines_.push_back(std::make_unique<Line>(Line{
      std::make_unique<Closure>(context_, std::move(observations), settings_.mine), work, flow_.version()}));
}

// The dearer ones start as if they had done some work already.
void Saturation::startOtherLines(uint64_t work) {
  if (!settings_.mine || std::exchange(startedOthers_, true)) return;
  Observations first = mining_.given();
  if (settings_.system.viewWidth != 0) {
    context_.counts = std::make_unique<ThreadCounts>(system_);
    guessCounts(*context_.counts, system_, flow_, seeds_, profile_.changingMemory());
    for (uint32_t count = 0; count < context_.counts->size(); ++count) first.counts.push_back(count);
    if (!first.counts.empty()) addLine(first, 0);
  }
  if (mining_.mixesWidths()) {
    Observations mixed = first;
    mixed.acrossWidths = true;
    addLine(mixed, work);
  }
  Observations small = first;
  small.onlyEquations = true;
  if (mining_.addSmallTerms(small, true)) addLine(small, 0);
  if (mining_.addSmallTerms(small, false)) addLine(small, 0);
  small.onlyEquations = false;
  if (!small.mined.empty()) addLine(small, work + tuning::kSlice);
  Observations branches = first;
  if (mining_.addBranches(branches)) addLine(branches, work / 2);
  if (mining_.addOrders(branches)) addLine(branches, work / 2);
  if (!small.mined.empty() && mining_.addBranches(small)) addLine(small, work + 16 * tuning::kSlice);
  work_ += seeds_.size();
}

Saturation::Status Saturation::fail(Line& line) {
  const Closure::Failure& failure = line.closure->failure();
  if (noteWithdrawal(failure)) return Status::Stale;
  if (line.closure->observations().onlyEquations) {
    if (failure.kind == Closure::Failure::Kind::BreaksCount || !line.closure->observations().mined.empty())
      return drop(line);
    Observations richer = line.closure->observations();
    richer.onlyEquations = false;
    restart(line, std::move(richer));
    return Status::Working;
  }
  if (failure.kind == Closure::Failure::Kind::BreaksCount) {
    Observations fewer = line.closure->observations();
    std::erase(fewer.counts, failure.count);
    restart(line, std::move(fewer));
    return Status::Working;
  }
  noteDoubt(failure);
  Observations observations = line.closure->observations();
  bool again = settings_.mine && flow_.version() != line.flowVersion;
  if (failure.kind == Closure::Failure::Kind::PathFails) {
    const uint64_t before = line.closure->work();
    const Backtrack learnt = backtrack(context_, *line.closure);
    line.work += line.closure->work() - before;
    work_ += line.closure->work() - before;
    llvm::append_range(learnt.fromStart ? promising_ : hints_, learnt.inputs);
    for (const Pattern& predicate : learnt.predicates)
      again = (settings_.mine && observations.add({predicate})) || again;
    // With all threads shown and no frame hidden, such a way from the start is a real run: no α can help.
    if (learnt.fromStart && settings_.system.viewWidth == 0 && !cells_.hidesFrames()) {
      lines_.clear();
      return Status::Spent;
    }
  }
  startOtherLines(line.work);
  if (!again || ++line.refinements > tuning::kMostRefinements) return drop(line);
  restart(line, std::move(observations));
  return Status::Working;
}

void Saturation::restart(Line& line, Observations observations) {
  line.closure = std::make_unique<Closure>(context_, std::move(observations), true);
  line.flowVersion = flow_.version();
}

Saturation::Status Saturation::drop(const Line& line) {
  std::erase_if(lines_, [&](const auto& each) { return each.get() == &line; });
  return Status::Working;
}

// Drops the observations that the proof can do without, as far as a modest amount of work tells.
void Saturation::succeed(Line& line) {
  std::unique_ptr<Closure> best = std::move(line.closure);
  // A try that fails may add callers to the hidden frames, and the certificate would then not be that of the
  // set.
  uint64_t allowance = cells_.hidesFrames() ? 0 : std::max(tuning::kLeastTrimming, line.work / 2);
  for (auto run = static_cast<ptrdiff_t>(best->observations().mined.size()); run > 0 && allowance > 0;) {
    run = (run + 1) / 2;
    for (auto end = static_cast<ptrdiff_t>(best->observations().mined.size()); end > 0 && allowance > 0;
         end -= run) {
      Observations fewer = best->observations();
      fewer.mined.erase(fewer.mined.begin() + std::max<ptrdiff_t>(end - run, 0), fewer.mined.begin() + end);
      if (std::unique_ptr<Closure> smaller = closeWithin(std::move(fewer), allowance))
        best = std::move(smaller);
    }
    if (run == 1) break;
  }

  proof_ = accountOfProof(context_, *best);
  if (settings_.certificate) proof_.proof.certificate = certificateOf(context_, best->set());
  closed_ = std::move(best);
}

bool Saturation::covers(StateView state) {
  return std::ranges::all_of(system_.abstract(state), [&](const Filled& filled) {
    return closed_->set().contains(filled) == TermId::True &&
           system_.terms().substitute(closed_->counted(filled.skeleton), filled.terms) == TermId::True;
  });
}

std::unique_ptr<Closure> Saturation::closeWithin(Observations observations, uint64_t& work) {
  auto closure = std::make_unique<Closure>(context_, std::move(observations), true);
  const uint32_t hidden = cells_.hiddenCount();
  const uint64_t before = closure->work();
  const Closure::Status status = closure->advance(work);
  work -= std::min(work, closure->work() - before);
  const bool stale = cells_.hiddenCount() != hidden || !system_.counters().assumptionsHold();
  if (stale) work = 0;
  return status == Closure::Status::Closed && !stale ? std::move(closure) : nullptr;
}

std::vector<InputValue> Saturation::takeInputs(bool onlyPromising) {
  std::vector<InputValue> inputs = std::exchange(promising_, {});
  if (!onlyPromising) llvm::append_range(inputs, std::exchange(hints_, {}));
  return inputs;
}

}  // namespace druba
