#include "interp/program_search.h"

#include <algorithm>
#include <cmath>

#include "interp/replay.h"
#include "search/diagnosis.h"

namespace druba {

ProgramSearch::ProgramSearch(const Program& program, Rules rules, InputSamples samples, Budget& budget,
                             Settings settings)
    : program_(program),
      rules_(std::move(rules)),
      samples_(std::move(samples)),
      budget_(budget),
      settings_(std::move(settings)) {
  restart();
}

ProgramSearch::Result ProgramSearch::run(llvm::function_ref<Stop(Search&)> search) {
  return resultOf(search(*explorer_), [&] { return explorer_->failure(); });
}

ProgramSearch::Result ProgramSearch::resultOf(Stop stop, llvm::function_ref<FailingRun()> failure) {
  switch (stop) {
    case Stop::Plateau: return Result::Plateau;
    case Stop::Exhausted: return Result::Exhausted;
    case Stop::Paused: return Result::Paused;
    case Stop::OutOfBudget: return Result::OutOfBudget;
    case Stop::BoundsReached: return Result::BoundsReached;
    case Stop::Failure: break;
  }
  return diagnose(failure());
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
  return failure ? diagnose(*failure) : Result::Paused;
}

ProgramSearch::Result ProgramSearch::runReduced(uint64_t images) {
  // Below this yield, the states that are left out on one path are mostly reached on another.
  constexpr double kFairYield = 0.15;
  constexpr double kMostShare = 3;
  constexpr double kLeastShare = 1.0 / 64;
  constexpr uint64_t kSlice = 1024;
  Stop stop = Stop::Paused;
  for (uint64_t spent = 0; !lastResort_ && exhaustionProves(); spent += kSlice) {
    if (!reduced_) reduced_ = std::make_unique<ReducedSearch>(*system_, budget_);
    const double share = std::clamp(std::pow(reduced_->yield() / kFairYield, 3), kLeastShare, kMostShare);
    if (stop != Stop::Paused || static_cast<double>(spent) >= share * static_cast<double>(images)) {
      return resultOf(stop, [&] { return reduced_->failure(); });
    }
    stop = reduced_->run(kSlice);
  }
  reduced_.reset();
  return Result::Paused;
}

bool ProgramSearch::exhaustionProves() const {
  return rules_.naming != Naming::Open && !rules_.threadLimit && !system_->sightings().sampledInput &&
         !system_->unsupported();
}

void ProgramSearch::learn(const Lesson& lesson) {
  rules_.learn(lesson);
  restart();
}

void ProgramSearch::setSamples(InputSamples samples) {
  samples_ = std::move(samples);
  restart();
}

void ProgramSearch::setThreadLimit(uint32_t threads) {
  rules_.threadLimit = threads;
  restart();
}

void ProgramSearch::restart() {
  if (explorer_) earlierImages_ = images();
  random_.reset();
  reduced_.reset();
  explorer_.reset();
  system_ = std::make_unique<ProgramSystem>(program_, rules_, samples_, settings_.memo);
  explorer_ = std::make_unique<Explorer<ProgramSystem>>(*system_, budget_, settings_.explorer);
}

ProgramSearch::Result ProgramSearch::diagnose(const FailingRun& run) {
  if (const std::optional<Lesson> lesson = lessonOf(*system_, run)) {
    learn(*lesson);
    return Result::Restarted;
  }
  if (rules_.naming == Naming::Open) return Result::Unconfirmed;
  const Schedule schedule =
      tidied(program_, scheduleOf(program_, stridesOf(*system_, run), rules_.checks), rules_.checks);
  if (Replayed replayed = replaySchedule(program_, schedule, rules_.checks); replayed.violation) {
    violation_ = std::move(*replayed.violation);
    return Result::Violation;
  }
  // An anonymous join may have taken a thread that the handle does not name. Failing that, the run may
  // depend on the order of addresses, which merging can change.
  if (rules_.naming == Naming::Anonymous) {
    learn({Lesson::Kind::NeedsNames});
  } else if (!std::exchange(lastResort_, true)) {
    rules_.contended = ContendedCells(program_, true);
    rules_.commute = false;
    restart();
  } else {
    return Result::Unconfirmed;
  }
  return Result::Restarted;
}

}  // namespace druba
