#include "replay/shorten.h"

#include <llvm/ADT/MapVector.h>

#include <algorithm>
#include <utility>

#include "replay/loose_run.h"

namespace druba {
namespace {

using Turns = std::vector<Schedule::Turn>;

constexpr uint64_t kReadableSteps = 100;
constexpr uint64_t kStepsWorthHurry = 10'000;
constexpr uint64_t kMostShorteningWork = 100'000;  // But even the longest schedule gets a try or two.
constexpr uint64_t kMostTries = 400;               // Of the first schedule's length.

// A change of thread is harder to follow than a step.
uint64_t burdenOf(const Schedule& schedule) { return stepsOf(schedule) + 4 * schedule.turns.size(); }

// One turn for each thread. Few of their choices would still fall on the same steps.
void gather(Turns& turns) {
  llvm::MapVector<uint32_t, Schedule::Turn> byThread;
  for (const Schedule::Turn& turn : turns) {
    const auto [entry, isFirst] = byThread.insert({turn.thread, turn});
    if (!isFirst) entry->second.steps += turn.steps;
  }
  turns.clear();
  for (auto& [thread, turn] : byThread) turns.push_back(std::move(turn));
}

void leaveOut(Turns& turns) { turns.clear(); }

void halve(Turns& turns) {
  for (Schedule::Turn& turn : turns) turn.steps /= 2;
}

void forgetChoices(Turns& turns) {
  for (Schedule::Turn& turn : turns) turn.choices.clear();
}

// Edits ever smaller ranges of turns, as delta debugging does, and keeps
// each edit after which the run fails as before.
class Shortener {
 public:
  Shortener(const Program& program, const Schedule& schedule, const Rules& rules, Budget& budget)
      : system_(program, rules, {}, false), budget_(budget), best_(schedule) {
    LooseRun run = start();
    run.follow(schedule.turns);
    if (run.isCutShort()) return;
    wanted_ = run.failure();
    best_.turns = run.turns();
    workLeft_ =
        static_cast<int64_t>(std::max(run.work(), std::min(kMostTries * run.work(), kMostShorteningWork)));
  }

  Schedule run() && {
    for (uint64_t before = UINT64_MAX;
         goesOn() && burdenOf(best_) < std::exchange(before, burdenOf(best_));) {
      // What matters is mostly near the end, and a very long run allows only a few tries.
      for (const size_t tail : {size_t{16}, size_t{256}}) {
        if (size() > 2 * tail && !tryEdit(0, size() - tail, gather)) tryEdit(0, size() - tail, leaveOut);
      }
      leaveOutThreads();
      for (size_t width = size(); width != 0; width /= 2) editEach(width);
    }
    return std::move(best_);
  }

 private:
  size_t size() const { return best_.turns.size(); }
  bool goesOn() { return wanted_ && workLeft_ > 0 && budget_.exceeded() == Budget::Limit::None; }
  LooseRun start() { return {system_, runner_, budget_, stepsOf(best_) > kStepsWorthHurry}; }

  // In ever smaller groups, by their numbers.
  void leaveOutThreads() {
    constexpr uint32_t kMostGroups = 16;
    const uint32_t last = std::ranges::max(best_.turns, {}, &Schedule::Turn::thread).thread;
    for (uint32_t width = last; width != 0 && last / width <= kMostGroups; width /= 2) {
      for (uint32_t first = 1; first <= last; first += width) {
        tryEdit(0, size(), [&](Turns& turns) {
          std::erase_if(turns, [&](const Schedule::Turn& turn) { return turn.thread - first < width; });
        });
      }
    }
  }

  void editEach(size_t width) {
    for (size_t first = 0; first < size() && goesOn();) {
      const bool improved = std::ranges::any_of(
          std::array{leaveOut, gather, halve, forgetChoices},
          [&](auto edit) { return tryEdit(first, std::min(first + width, size()), edit); });
      if (!improved) first += width;
    }
  }

  bool tryEdit(size_t first, size_t end, llvm::function_ref<void(Turns&)> edit) {
    if (!goesOn()) return false;
    const auto old = llvm::ArrayRef(best_.turns).slice(first, end - first);
    Turns turns = old.vec();
    edit(turns);
    if (std::ranges::equal(turns, old, isSame)) return false;
    turns.insert(turns.begin(), best_.turns.begin(), best_.turns.begin() + static_cast<ptrdiff_t>(first));
    llvm::append_range(turns, llvm::drop_begin(best_.turns, end));

    LooseRun run = start();
    run.follow(turns);
    run.runOn(best_.turns.back().thread, stepsOf(best_));
    workLeft_ -= static_cast<int64_t>(run.work() + size() / 4);
    if (run.failure() != wanted_) return false;
    Schedule found{run.turns(), best_.revision, best_.consistency};
    if (burdenOf(found) >= burdenOf(best_) || stepsOf(found) > stepsOf(best_)) return false;
    best_ = std::move(found);
    return true;
  }

  // A choice that is left off is zero.
  static bool isSame(const Schedule::Turn& edited, const Schedule::Turn& old) {
    return edited.thread == old.thread && edited.steps == old.steps &&
           std::ranges::all_of(
               llvm::drop_begin(old.choices, std::min(edited.choices.size(), old.choices.size())),
               [](uint64_t choice) { return choice == 0; });
  }

  ProgramSystem system_;
  StepRunner runner_{system_};
  Budget& budget_;
  Schedule best_;
  std::optional<Signature> wanted_;
  int64_t workLeft_ = 0;
};

}  // namespace

uint64_t stepsOf(const Schedule& schedule) {
  uint64_t steps = 0;
  for (const Schedule::Turn& turn : schedule.turns) steps += turn.steps + turn.drains;
  return steps;
}

bool isLong(const Schedule& schedule) { return stepsOf(schedule) > kReadableSteps; }

std::optional<Schedule> shortenedSchedule(const Program& program, const Schedule& schedule,
                                          const Rules& rules, Budget& budget) {
  Schedule best = Shortener(program, schedule, rules, budget).run();
  if (burdenOf(best) >= burdenOf(schedule)) return std::nullopt;
  return stepsOf(best) < kStepsWorthHurry ? tidied(program, std::move(best), rules) : best;
}

}  // namespace druba
