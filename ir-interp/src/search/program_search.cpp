#include "interp/program_search.h"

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
  switch (search(*explorer_)) {
    case Stop::Plateau: return Result::Plateau;
    case Stop::Exhausted: return Result::Exhausted;
    case Stop::Paused: return Result::Paused;
    case Stop::OutOfBudget: return Result::OutOfBudget;
    case Stop::BoundsReached: return Result::BoundsReached;
    case Stop::Failure: break;
  }
  return diagnose(explorer_->failure());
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
  const Schedule schedule = scheduleOf(program_, stridesOf(*system_, run), rules_.checks);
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
