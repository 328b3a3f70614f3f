#include "replay/stuck.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <map>

namespace druba {
namespace {

using Result = HangSearch::Result;

// Gives each thread a step in turn, the first that is neither spurious nor stale, until that comes round.
class RoundRobin {
 public:
  struct Taken {
    uint32_t thread = 0;
    std::vector<uint64_t> choices;
    bool drains = false;
    bool isNew = false;  // The thread had not been there before.
  };

  explicit RoundRobin(PlainRun& run)
      : run_(run), state_(run.state().begin(), run.state().end()), labels_(run.labels()) {}

  // False if a step failed, or could not be followed.
  bool run() {
    constexpr size_t kMostSteps = 40'000;
    InternTable seen;
    std::vector<size_t> starts;
    for (uint32_t id = 0; taken_.size() < kMostSteps && (id = seen.intern(state_)) > starts.size();) {
      starts.push_back(taken_.size());
      if (!round()) return false;
      if (const uint32_t again = seen.find(state_); again != 0) cycleStart_ = starts[again - 1];
    }
    return true;
  }

  // A few rounds in which one thread stands still. False as for run().
  bool runWithout(uint32_t thread) {
    constexpr unsigned kRounds = 32;
    for (unsigned rounds = 0; rounds < kRounds; ++rounds) {
      if (!round(thread)) return false;
    }
    return true;
  }

  // From here on the steps only repeat, or seem to.
  size_t cycleStart() const {
    if (cycleStart_) return *cycleStart_;
    const auto last =
        std::find_if(taken_.rbegin(), taken_.rend(), [](const Taken& step) { return step.isNew; });
    return static_cast<size_t>(taken_.rend() - last);
  }
  const std::vector<Taken>& taken() const { return taken_; }

  // Of the threads that neither finish nor run for ever by design.
  std::vector<Haunt> haunts() {
    std::vector<Haunt> found;
    const size_t tail = cycleStart_.value_or((cycleStart() + taken_.size()) / 2);
    for (uint32_t slot = 0; slot < threadCount(state_); ++slot) {
      if ((state_[slot + 1] & kIdle) != 0) continue;
      std::optional<std::tuple<bool, size_t, uint32_t, Pc>> outermost;
      bool renews = false;
      for (const auto& [pc, lastStep] : loops_[labels_[slot]]) {
        if (lastStep < tail) continue;
        renews = renews || (program().code[pc].flags & kEndless) != 0;
        const std::tuple key(program()[program().functionAt[pc]].library, depthOf(slot, pc),
                             program().locations[pc].line, pc);
        outermost = std::min(outermost.value_or(key), key);
      }
      if (renews) continue;
      const bool inOwnLoop = outermost && !std::get<0>(*outermost);
      found.push_back(inOwnLoop ? Haunt{labels_[slot], std::get<3>(*outermost)} : waitOf(slot));
      found.back().mayMoveOn =
          inOwnLoop && !cycleStart_ && (program().code[found.back().pc].flags & kCounted) != 0;
      for (const Read& read : reads_[labels_[slot]]) {
        if (read.lastStep >= tail) found.back().reads.push_back(read.event);
      }
    }
    return found;
  }

 private:
  struct Read {
    Event event;
    size_t lastStep = 0;
  };

  const Program& program() const { return run_.system().program(); }

  bool round(std::optional<uint32_t> held = std::nullopt) {
    StepRunner& runner = run_.runner();
    for (uint32_t slot = 0; slot < threadCount(state_); ++slot) {
      if (labels_[slot] == held || !mayMove(runner.codec(), state_, slot)) continue;
      bool goesOn = true;
      std::vector<Event> recorded;
      runner.machine().record(&recorded);
      runner.forEachWay(state_, slot, [&](const Outcome& outcome, StateView next) {
        const std::vector<Event> events = std::exchange(recorded, {});
        if (outcome.kind == Outcome::Kind::Blocked ||
            (outcome.traits & (kIsSpurious | kIsStale | kPassesBuffer)) != 0)
          return true;
        goesOn = outcome.kind == Outcome::Kind::Moved;
        if (!goesOn) return false;
        noteReads(slot, events);
        note(slot, outcome);
        labels_.update(slot, outcome);
        state_.assign(next.begin(), next.end());
        return false;
      });
      runner.machine().record(nullptr);
      if (!goesOn) return false;
    }
    return true;
  }

  void noteReads(uint32_t slot, const std::vector<Event>& events) {
    constexpr size_t kMostCells = 16;
    std::vector<Read>& reads = reads_[labels_[slot]];
    for (const Event& event : events) {
      if (event.kind != Event::Kind::Read || !event.shared || event.inSection || event.function != nullptr)
        continue;
      auto known =
          llvm::find_if(reads, [&](const Read& read) { return read.event.address == event.address; });
      if (known == reads.end() && reads.size() == kMostCells)
        known = std::ranges::min_element(reads, {}, &Read::lastStep);
      (known == reads.end() ? reads.emplace_back() : *known) = {event, taken_.size()};
    }
  }

  void note(uint32_t slot, const Outcome& outcome) {
    const ProgramMachine<Concrete>& machine = run_.runner().machine();
    std::vector<uint32_t> place{labels_[slot]};
    for (const Frame& frame : machine.mover().frames) place.push_back(frame.pc);
    machine.forEachLoopPassed([&](Pc pc) { loops_[labels_[slot]][pc] = taken_.size(); });
    taken_.push_back(
        {labels_[slot], run_.runner().domain().taken(), outcome.drained, places_.insert(place).second});
  }

  Thread<Word> threadIn(uint32_t slot) const {
    Thread<Word> thread;
    run_.runner().codec().unpack(state_[slot + 1], thread);
    return thread;
  }

  size_t depthOf(uint32_t slot, Pc pc) const {
    const std::vector<Frame> frames = threadIn(slot).frames;
    const auto isThere = [&](const Frame& frame) {
      return program().functionAt[frame.pc] == program().functionAt[pc];
    };
    return static_cast<size_t>(std::ranges::find_if(frames, isThere) - frames.begin());
  }

  Haunt waitOf(uint32_t slot) {
    Haunt haunt{.thread = labels_[slot], .wait = run_.runner().waitOf(state_, slot)};
    for (const Frame& frame : threadIn(slot).frames) {
      if (!program()[program().functionAt[frame.pc]].library) haunt.pc = frame.pc;
    }
    for (uint32_t other = 0; haunt.wait && other < threadCount(state_); ++other) {
      if (obstructs(run_.runner().codec(), state_[other + 1], *haunt.wait))
        haunt.obstacles.push_back(labels_[other]);
    }
    return haunt;
  }

  PlainRun& run_;
  StateWords state_;
  SlotLabels labels_;
  std::vector<Taken> taken_;
  std::optional<size_t> cycleStart_;
  absl::flat_hash_set<std::vector<uint32_t>> places_;
  std::map<uint32_t, std::map<Pc, size_t>> loops_;  // By thread: the last step that passed each.
  std::map<uint32_t, std::vector<Read>> reads_;     // Likewise.
};

class PlainWays final : public Ways {
 public:
  explicit PlainWays(ProgramSystem& system) : runner_(system) {}

  // What the machine cannot follow may be a way out, or may not.
  void forEach(StateView state, uint32_t slot, llvm::function_ref<bool(const Way&)> visit) override {
    WaitSummary summary;
    bool goesOn = true;
    runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      summary.add(outcome);
      if (outcome.kind == Outcome::Kind::Blocked) return true;
      isUnsure_ = isUnsure_ || outcome.kind > Outcome::Kind::Faulted;
      return goesOn = visit(Way::of(outcome, slot, next));
    });
    if (const std::optional<Wait> wait = summary.wait();
        goesOn && wait && wait->reason == WaitReason::Harmless)
      visit({Way::End::EndsRun});
  }
  void canonicalise(std::span<uint32_t> /*state*/) const override {}
  bool isOutOfBudget() override { return false; }
  bool isExcused(uint32_t /*thread*/) override { return false; }

  const ThreadCodec& codec() const { return runner_.codec(); }
  bool isUnsure() const { return isUnsure_; }

 private:
  StepRunner runner_;
  bool isUnsure_ = false;
};

// With every way that the memory model allows. A summary of old stores only allows more.
Result fateOf(PlainRun& run, uint32_t thread, const HangProver& prover, uint64_t patience) {
  constexpr uint32_t kKeptStores = 4;
  constexpr uint32_t kFewThreads = 8;
  const std::optional<uint32_t> slot = run.labels().slotOf(thread);
  if (!slot) return Result::GetsOut;
  Rules rules = run.system().rules();
  rules.dropsSpins = true;
  rules.checks.set(static_cast<ViolationKind>(DRUBA_LATER_ON), true);
  // A state costs a step of each thread.
  patience /= 1 + threadCount(run.state()) / kFewThreads;
  const auto search = [&](ProgramSystem& system) {
    PlainWays ways(system);
    InternTable live;
    const Result result =
        HangSearch(ways.codec(), ways, kIsSpurious, live).ofThread(run.state(), *slot, patience);
    const bool isUnsure = result == Result::Hangs ? system.encounters().sampledInput.load() : ways.isUnsure();
    return isUnsure ? Result::Undecided : result;
  };
  ProgramSystem exact(run.system(), rules);
  if (const Result result = search(exact); result != Result::Undecided) return result;
  if (rules.checks.consistency() != Consistency::Sequential) rules.keptStores = kKeptStores;
  ProgramSystem summarising(run.system(), rules);
  if (rules.keptStores != 0 && search(summarising) == Result::Hangs) return Result::Hangs;
  return prover && prover(summarising, run.state(), *slot) ? Result::Hangs : Result::Undecided;
}

Schedule prefixOf(Schedule schedule, uint64_t steps) {
  for (Schedule::Turn& turn : schedule.turns) {
    steps -= turn.drains = std::min(turn.drains, steps);
    steps -= turn.steps = std::min(turn.steps, steps);
  }
  return schedule;
}

// A hang lasts, so the first state that has it is found by halving.
std::optional<uint64_t> firstDoomed(PlainRun& whole, const Schedule& schedule, uint32_t thread,
                                    const HangProver& prover) {
  constexpr uint64_t kPatience = 20'000;
  constexpr uint64_t kLongestSchedule = 200'000;
  constexpr int kMostProvedThreads = 12;
  const auto isLive = [](uint32_t word) { return (word & kIdle) == 0; };
  uint64_t low = 0;
  uint64_t high = 0;
  for (const Schedule::Turn& turn : schedule.turns) high += turn.drains + turn.steps;
  if (high > kLongestSchedule) return std::nullopt;
  bool isSure = false;  // That the thread can still get out one step before `low`.
  while (low < high) {
    const uint64_t middle = low + (high - low) / 2;
    PlainRun run(whole.system().program(), whole.system().rules());
    run.follow(prefixOf(schedule, middle), nullptr);
    const bool isCrowded = llvm::count_if(run.state().subspan(1), isLive) > kMostProvedThreads;
    const Result fate = fateOf(run, thread, isCrowded ? HangProver() : prover, kPatience);
    if (fate == Result::Hangs) {
      high = middle;
    } else {
      low = middle + 1;
      isSure = fate == Result::GetsOut;
    }
  }
  return isSure ? std::optional(low) : std::nullopt;
}

}  // namespace

Rules rulesForHang(const Program& program, Rules rules, const Schedule& schedule) {
  while (schedule.consistency == Consistency::C11) {
    PlainRun run(program, rules);
    if (run.follow(schedule, nullptr).kind == PlainRun::End::Kind::Complete && RoundRobin(run).run()) break;
    const Withdrawal withdrawal = run.runner().machine().trouble().withdrawal;
    if (withdrawal.kind != Withdrawal::Kind::History) break;
    rules.learn(withdrawal);
  }
  return rules;
}

std::vector<Schedule> settled(const Program& program, const Rules& rules, const Schedule& schedule) {
  constexpr size_t kLongestLap = 24;
  PlainRun run(program, rulesForHang(program, rules, schedule));
  run.follow(schedule, nullptr);
  RoundRobin rounds(run);
  rounds.run();
  const std::vector<RoundRobin::Taken>& taken = rounds.taken();
  std::vector<Schedule> schedules;
  for (const size_t laps : {size_t{0}, size_t{1}, size_t{16}}) {
    const size_t end =
        std::min(taken.size(), rounds.cycleStart() + threadCount(run.state()) + laps * kLongestLap);
    Schedule& longer = schedules.emplace_back(schedule);
    for (const RoundRobin::Taken& step : std::span(taken).first(end)) {
      if (step.drains) {
        longer.turns.push_back({.thread = step.thread, .drains = 1});
      } else {
        extend(longer, step.thread, step.choices);
      }
    }
    if (end == taken.size()) break;
  }
  return schedules;
}

std::vector<Schedule> withOneHeldBack(const Program& program, Rules rules, const Schedule& schedule) {
  constexpr uint32_t kMostHeld = 8;
  std::vector<Schedule> schedules;
  for (uint32_t slot = 0; slot < kMostHeld;) {
    PlainRun run(program, rules);
    const bool isFollowed = run.follow(schedule, nullptr).kind == PlainRun::End::Kind::Complete;
    if (isFollowed && slot >= threadCount(run.state())) break;
    RoundRobin rounds(run);
    if (isFollowed && rounds.runWithout(run.labels()[slot])) {
      Schedule& longer = schedules.emplace_back(schedule);
      for (const RoundRobin::Taken& step : rounds.taken()) extend(longer, step.thread, step.choices);
    } else if (const Withdrawal& withdrawal = run.runner().machine().trouble().withdrawal;
               withdrawal.kind == Withdrawal::Kind::History) {
      rules.learn(withdrawal);
      continue;
    }
    ++slot;
  }
  return schedules;
}

std::optional<Hang> confirmHang(PlainRun& run, const Schedule& schedule, const HangProver& prover) {
  constexpr uint64_t kPatience = 100'000;
  RoundRobin rounds(run);
  rounds.run();
  std::vector<Haunt> haunts = rounds.haunts();
  // One that waits for another that is stuck is not at the root. Nor, as a rule, is main, which waits for the
  // others in one way or another.
  const auto distanceFromRoot = [all = haunts](const Haunt& haunt) {
    if (haunt.wait && haunt.wait->reason == WaitReason::Join) return 3;
    const auto isStuck = [&](uint32_t other) {
      return other != haunt.thread && std::ranges::count(all, other, &Haunt::thread) != 0;
    };
    if (std::ranges::any_of(haunt.obstacles, isStuck)) return 2;
    return haunt.thread == 0 ? 1 : 0;
  };
  std::ranges::sort(haunts, {},
                    [&](const Haunt& haunt) { return std::pair(distanceFromRoot(haunt), haunt.thread); });
  constexpr size_t kMostTold = 6;
  constexpr size_t kMostTried = 16;
  haunts.resize(std::min(haunts.size(), kMostTried));
  Hang hang;
  for (const Haunt& haunt : haunts) {
    if (hang.stuck.size() < kMostTold &&
        fateOf(run, haunt.thread, prover, hang.stuck.empty() ? kPatience : kPatience / 20) == Result::Hangs)
      hang.stuck.push_back(haunt);
  }
  if (hang.stuck.empty()) return std::nullopt;
  hang.doomedAfter = firstDoomed(run, schedule, hang.stuck.front().thread, prover);
  return hang;
}

}  // namespace druba
