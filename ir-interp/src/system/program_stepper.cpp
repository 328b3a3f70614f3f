#include <absl/container/flat_hash_map.h>
#include <llvm/ADT/STLExtras.h>

#include <algorithm>
#include <array>

#include "interp/state/word_hash.h"
#include "interp/system/program_system.h"
#include "reduce/step_memo.h"
#include "state/pages.h"

namespace druba {

class ProgramStepper::Implementation final : Ways {
 public:
  Implementation(ProgramSystem& system, StepTrace* trace)
      : system_(system),
        shard_(Shard{system.steppers_++}),
        runner_(system, shard_),
        codec_(runner_.codec()),
        memory_(system.program_, system.parts_.memory, shard_),
        memo_(memory_),
        trace_(trace),
        symmetry_(system.symmetry_),
        checksDeadlock_(system.rules_.checks.has(ViolationKind::Deadlock) &&
                        system.rules_.naming != Naming::Open) {
    if (trace != nullptr) runner_.machine().listener().dependencies().switchOn();
    // Whatever a thread's view, it can use the newest stores. So those ways out are real ones, and mostly
    // all.
    if (system.liveStates_ && system.rules_.naming != Naming::Open)
      hangSearch_.emplace(codec_, static_cast<Ways&>(*this), kIsSpurious | kIsStale | kPassesBuffer,
                          *system.liveStates_, shard_);
  }

  void image(StateView state, uint32_t slot, Image& image) {
    if (mayMove(codec_, state, slot)) return imageOfFree(state, slot, image);
    startTrace();
  }

  void imageOfFree(StateView state, uint32_t slot, Image& image) {
    startTrace();
    if (!symmetry_.hasTwinBefore(state, slot)) step(state, slot, image);
    // A hang need not last past a spurious step, so a thread that otherwise only spins cannot be the key of a
    // persistent set.
    if (trace_ != nullptr && hangSearch_ && !movesSurely_) trace_->waits = true;
  }

  std::optional<FootprintId> knownStutter(StateView state, uint32_t slot) const {
    const uint32_t word = state[slot + 1];
    const Recent& recent = recentFor(word, state[0]);
    if (!recent.isOf(word, state[0]) || !recent.stutters || symmetry_.hasTwinBefore(state, slot))
      return std::nullopt;
    return recent.dependencies;
  }

  void allImages(StateView state, Image& image) {
    uint32_t flags = 0;
    for (const uint32_t word : state.subspan(1)) flags |= word;
    for (uint32_t slot = 0; slot < threadCount(state) && !image.failed(); ++slot) {
      if ((state[slot + 1] & kIdle) != 0 || symmetry_.hasTwinBefore(state, slot)) continue;
      if ((flags & kExclusive) == 0 || mayMove(codec_, state, slot)) step(state, slot, image);
    }
  }

  bool fails(StateView state, bool hasAllSuccessors) {
    return deadlocks(state) ||
           (hangSearch_ && hasAllSuccessors && !hangSearch_->canPassOn(state) && hangs(state));
  }

  bool hangs(StateView state) {
    // Once a state has been let pass, no search rules hangs out. Those that come to no end must not take
    // over.
    constexpr uint64_t kFreeSteps = 100'000;
    constexpr uint64_t kStepsPerState = 4;
    constexpr uint64_t kShortPatience = 1000;
    if (!hangSearch_) return false;
    const Rules& rules = system_.rules_;
    const bool hasPassed = system_.encounters_.passedHang;
    if (hasPassed && (rules.reportedHangs == Rules::Hangs::None ||
                      hangSearch_->steps() > kFreeSteps + kStepsPerState * ++suspects_))
      return false;
    const bool isBrief = hasPassed && rules.reportedHangs == Rules::Hangs::Decided;
    const HangSearch::Result result =
        hangSearch_->ofState(state, isBrief ? kShortPatience : rules.hangPatience);
    if (result == HangSearch::Result::GetsOut) return false;
    const Rules::Hangs least =
        result == HangSearch::Result::Hangs ? Rules::Hangs::Decided : Rules::Hangs::AlsoLong;
    if (result != HangSearch::Result::Excused && rules.reportedHangs <= least && !isOutOfBudget())
      return true;
    system_.encounters_.passedHang = true;
    return false;
  }

  HangSearch::Result searchForHang(StateView state) {
    return hangSearch_ ? hangSearch_->ofState(state, system_.rules_.hangPatience)
                       : HangSearch::Result::GetsOut;
  }

  std::vector<Pc> placesOfHang(StateView state) {
    std::vector<Pc> places;
    for (uint32_t slot = 0; hangSearch_ && slot < threadCount(state); ++slot) {
      if (hangSearch_->ofThread(state, slot, system_.rules_.hangPatience) == HangSearch::Result::Hangs)
        places.push_back(placeOf(state[slot + 1]));
    }
    return places;
  }

  bool deadlocks(StateView state) {
    if (!checksDeadlock_ || cannotDeadlock(state)) return false;
    const auto waitOf = [&](uint32_t slot) -> std::optional<Wait> {
      const uint32_t word = state[slot + 1];
      const Recent& recent = recentFor(word, state[0]);
      if (recent.isOf(word, state[0]) && !recent.waits) return std::nullopt;
      if (const auto entry = memo_.find(word, state[0])) {
        return entry->wait != nullptr ? std::optional(*entry->wait) : std::nullopt;
      }
      unused_.clear();
      run(state, slot, unused_);
      return draft_.wait;
    };
    return !findDeadlock(codec_, state, waitOf, system_.rules_.sharedLocks).empty();
  }

  void prefetch(StateView state) const {
    for (const uint32_t word : state.subspan(1)) __builtin_prefetch(&recentFor(word, state[0]));
  }

 private:
  struct Move {
    uint32_t thread = 0;  // Zero for no move.
    Memory::Root shared = 0;
    FootprintId touched = FootprintId::Empty;
  };
  // A step with at most one way, by the whole of the shared memory: one look-up in place of the memo's many.
  struct alignas(32) Recent {
    bool isOf(uint32_t word, Memory::Root root) const { return thread == word && shared == root; }

    uint32_t thread = 0;
    Memory::Root shared = 0;
    Move move;
    FootprintId dependencies = FootprintId::Empty;
    uint8_t traits = 0;
    bool waits = false;
    bool stutters = false;  // It changes nothing, and cannot meet a footprint.
  };

  Pc placeOf(uint32_t word) const {
    const Program& program = system_.program_;
    Thread<Word> thread;
    codec_.unpack(word, thread);
    Pc place = 0;
    for (const Frame& frame : thread.frames) {
      if (!program[program.functionAt[frame.pc]].library) place = frame.pc;
    }
    return place;
  }

  // The four below are for the search for a way out.
  bool isExcused(uint32_t thread) override {
    const std::vector<Pc>& excused = system_.rules_.excusedPlaces;
    return !excused.empty() && llvm::is_contained(excused, placeOf(thread));
  }

  void canonicalise(std::span<uint32_t> state) const override { symmetry_.canonicalise(codec_, state); }

  bool isOutOfBudget() override {
    return system_.budget_ != nullptr && system_.budget_->exceeded() != Budget::Limit::None;
  }

  void forEach(StateView state, uint32_t slot, llvm::function_ref<bool(const Way&)> visit) override {
    const uint32_t word = state[slot + 1];
    const auto visitMove = [&](const Move& move, uint8_t traits) {
      if (move.touched != FootprintId::Empty && meetsFootprint(move.touched, state, slot))
        return visit({Way::End::EndsRun, {}, traits});
      after_.assign(state.begin(), state.end());
      after_[0] = move.shared;
      after_[slot + 1] = move.thread;
      return visit({Way::End::Moves, after_, traits});
    };
    bool atThreadLimit = false;  // The memo has no such step.
    const auto visitWait = [&](const Wait& wait) {
      if (wait.reason == WaitReason::Harmless) visit({atThreadLimit ? Way::End::Rests : Way::End::EndsRun});
    };
    if (const Recent& recent = recentFor(word, state[0]); recent.isOf(word, state[0]) && !recent.waits) {
      visitMove(recent.move, recent.traits);
    } else if (const auto entry = memo_.find(word, state[0])) {
      for (const StepMemo::Effect& effect : entry->effects) {
        if (!visitMove({effect.thread, memo_.apply(effect, state[0]), effect.touched}, effect.traits)) return;
      }
      if (entry->wait != nullptr) visitWait(*entry->wait);
    } else {
      WaitSummary summary;
      bool goesOn = true;
      runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
        summary.add(outcome);
        ++work_;
        atThreadLimit = atThreadLimit || outcome.atThreadLimit;
        if (outcome.kind == Outcome::Kind::Blocked) return true;
        const bool conflicts =
            outcome.kind == Outcome::Kind::Moved && findConflict(system_.parts_, codec_, outcome, slot, next);
        return goesOn = visit(conflicts ? Way{Way::End::EndsRun, {}, outcome.traits}
                                        : Way::of(outcome, slot, next));
      });
      runner_.machine().listener().dependencies().take();
      if (const std::optional<Wait> wait = summary.wait(); wait && goesOn) visitWait(*wait);
    }
  }

  void step(StateView state, uint32_t slot, Image& image) {
    const uint32_t word = state[slot + 1];
    Recent& recent = recentFor(word, state[0]);
    if (recent.isOf(word, state[0])) {
      traceStep(recent.dependencies, recent.waits);
      if (!recent.stutters) replay(recent.move, recent.traits, state, slot, image);
    } else if (const auto entry = memo_.find(word, state[0])) {
      traceStep(entry->dependencies, entry->wait != nullptr);
      Move move;
      for (const StepMemo::Effect& effect : entry->effects) {
        move = {effect.thread, memo_.apply(effect, state[0]), effect.touched};
        replay(move, effect.traits, state, slot, image);
      }
      const bool spins = move.thread == word && move.shared == state[0] && move.touched == FootprintId::Empty;
      if (entry->effects.size() <= 1)
        recent = {word,
                  state[0],
                  move,
                  entry->dependencies,
                  entry->effects.empty() ? uint8_t{0} : entry->effects[0].traits,
                  entry->wait != nullptr,
                  spins || move.thread == 0};
      if (recentBits_ < kMostRecentBits && ++misses_ >> recentBits_ != 0) growRecent();
    } else if ((word & kMayBlock) != 0 && joinMustWait(state, word)) {
      if (trace_ != nullptr) traceStep(dependenciesOfJoin(word), true);
    } else {
      run(state, slot, image);
    }
  }

  // Touching the pages of a large table would take longer than a small search.
  void growRecent() {
    recentBits_ += 2;
    Pages(sizeof(Recent) << recentBits_).swap(recent_);
  }

  Recent& recentFor(uint32_t thread, Memory::Root shared) const {
    return recent_.as<Recent>()[indexOf(uint64_t{thread} << 32U | shared, recentBits_)];
  }
  static size_t indexOf(uint64_t key, unsigned bits) { return mixHash(0, key) >> (64 - bits); }

  void startTrace() {
    if (trace_ != nullptr) trace_->heirs.clear();
    movesSurely_ = false;
    traceStep(FootprintId::Empty, false);
  }

  void traceStep(FootprintId dependencies, bool waits) {
    if (trace_ == nullptr) return;
    trace_->dependencies = dependencies;
    trace_->waits = waits;
  }

  FootprintId dependenciesOfJoin(uint32_t joiner) {
    const ThreadHeader header = codec_.header(joiner);
    const auto [known, isNew] = joins_.try_emplace({header.awaited, header.identity});
    if (isNew) {
      Dependencies& dependencies = runner_.machine().listener().dependencies();
      dependencies.onJoinOrDetach(header.awaited);
      if (!checksDeadlock_ && header.identity != 0) dependencies.onBirthOrEnd(header.identity);
      known->second = dependencies.take();
    }
    return known->second;
  }

  // Some thread is free to run, and none that could hold others up may be waiting itself.
  static bool cannotDeadlock(StateView state) {
    bool anyFree = false;
    for (const uint32_t word : state.subspan(1)) {
      const bool free = (word & (kMayBlock | kIdle)) == 0;
      if (!free && (word & (kObstacle | kExclusive)) != 0) return false;
      anyFree = anyFree || free;
    }
    return anyFree;
  }

  bool joinMustWait(StateView state, uint32_t joiner) const {
    const ThreadHeader header = codec_.header(joiner);
    if (header.awaited == 0 || header.awaited == header.identity) return false;
    bool exists = false;
    for (const uint32_t word : state.subspan(1)) {
      if (exists && (word & kIdle) == 0 && (checksDeadlock_ || header.identity == 0)) continue;
      const ThreadHeader other = codec_.header(word);
      if (other.identity != header.awaited || other.detached != 0) continue;
      if (other.status == ThreadStatus::Finished) return false;
      if (other.awaited != 0 && other.awaited == header.identity) return false;
      exists = true;
    }
    return exists;
  }

  void replay(const Move& move, uint8_t traits, StateView state, uint32_t slot, Image& image) {
    if (move.touched != FootprintId::Empty && meetsFootprint(move.touched, state, slot)) return image.fail();
    if (move.thread == state[slot + 1] && move.shared == state[0]) return;  // It spins, and so stutters.
    if (trace_ != nullptr) {
      trace_->heirs.push_back(move.thread);
      movesSurely_ = movesSurely_ || (traits & kIsSpurious) == 0;
    }
    const std::span<uint32_t> next = image.add(state);
    next[0] = move.shared;
    next[slot + 1] = move.thread;
    symmetry_.canonicalise(codec_, next, slot);
  }

  bool meetsFootprint(FootprintId touched, StateView state, uint32_t slot) {
    for (uint32_t other = 0; other < threadCount(state); ++other) {
      const uint32_t word = state[other + 1];
      if (other == slot || (word & kHasFootprint) == 0) continue;
      const uint64_t pair = uint64_t{word} << 32U | static_cast<uint32_t>(touched);
      uint64_t& known = harmless_[indexOf(pair, kHarmlessBits)];
      if (known == pair) continue;
      if (findConflict(system_.parts_.footprints, touched, codec_.header(word).footprint)) return true;
      known = pair;
    }
    return false;
  }

  void run(StateView state, uint32_t slot, Image& image) {
    draft_.keys.clear();
    draft_.effects.clear();
    draft_.writes.clear();
    // Under C11 nearly every step reads the whole of the model's state.
    const bool isC11 = system_.rules_.checks.consistency() == Consistency::C11;
    bool memorable = system_.memo_ && !isC11;
    std::optional<bool> firstWaySpins;
    WaitSummary summary;
    runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      summary.add(outcome);
      if (isC11 && !firstWaySpins)
        firstWaySpins = outcome.kind != Outcome::Kind::Moved || std::ranges::equal(next, state);
      work_ += (isC11 ? 3 : 1) + outcome.instructions / 16 + runner_.machine().mover().frames.size() / 64;
      memorable = memorable && draft(outcome, state, slot, next);
      accept(outcome, state, slot, next, image);
      return !image.failed();
    });
    constexpr uint64_t kWorthReporting = 1000;
    if (work_ > kWorthReporting && system_.budget_ != nullptr)
      system_.budget_->spend(std::exchange(work_, 0));
    // The ways after a failure were not seen. It stops the search once the thread gets its turn.
    draft_.wait = image.failed() ? std::nullopt : summary.wait();
    draft_.dependencies = runner_.machine().listener().dependencies().take();
    // Only the first way, which uses the newest stores, is sure to leave the others all their choices.
    traceStep(draft_.dependencies, draft_.wait.has_value() || firstWaySpins.value_or(false));
    if (memorable && !image.failed()) memo_.remember(state[slot + 1], state[0], draft_);
  }

  void accept(const Outcome& outcome, StateView state, uint32_t slot, StateView next, Image& image) {
    switch (outcome.kind) {
      case Outcome::Kind::Moved:
        if (findConflict(system_.parts_, codec_, outcome, slot, next)) return image.fail();
        if (outcome.unseen) return;  // The search shows all threads, even under open naming.
        if (std::ranges::equal(next, state)) return;
        if (trace_ != nullptr) {
          if (!outcome.left) trace_->heirs.push_back(next[outcome.slotAfter(slot) + 1]);
          llvm::append_range(trace_->heirs, next.last(outcome.born));
          movesSurely_ = movesSurely_ || (outcome.traits & kIsSpurious) == 0;
        }
        if (outcome.born != 0) system_.noteBirth(codec_, next);
        return symmetry_.canonicalise(codec_, image.add(next));
      case Outcome::Kind::Blocked:
        if (outcome.atThreadLimit) system_.metThreadLimit_ = true;
        return;
      case Outcome::Kind::Unsupported: return system_.noteUnsupported(runner_.machine().trouble());
      case Outcome::Kind::Faulted:
        // Under open naming a fault may be an artefact, and states are only gathered for a proof.
        if (system_.rules_.naming == Naming::Open) return;
        [[fallthrough]];
      case Outcome::Kind::Withdraws: return image.fail();
    }
  }

  // False if this way through the step cannot be remembered.
  bool draft(const Outcome& outcome, StateView state, uint32_t slot, StateView next) {
    const bool moved = outcome.kind == Outcome::Kind::Moved;
    if (outcome.readOthers || outcome.left || (!moved && outcome.kind != Outcome::Kind::Blocked))
      return false;
    StepMemo::Effect effect{moved ? next[slot + 1] : 0, outcome.touched,
                            static_cast<uint32_t>(draft_.writes.size())};
    runner_.machine().sharedMemory().forEachUsedKey([&](uint64_t key) {
      if (draft_.keys.size() > StepMemo::kMostKeys) return;
      if (std::ranges::find(draft_.keys, key) == draft_.keys.end()) draft_.keys.push_back(key);
      if (!moved || next[0] == state[0]) return;
      const Memory::Root leaf = memory_.leafAt(next[0], key);
      if (leaf != memory_.leafAt(state[0], key)) draft_.writes.push_back({key, leaf});
    });
    effect.writes = static_cast<uint16_t>(draft_.writes.size() - effect.firstWrite);
    effect.traits = outcome.traits;
    if (moved) draft_.effects.push_back(effect);
    return draft_.keys.size() <= StepMemo::kMostKeys;
  }

  static constexpr unsigned kHarmlessBits = 12;
  static constexpr unsigned kMostRecentBits = 16;

  ProgramSystem& system_;
  Shard shard_;
  StepRunner runner_;
  const ThreadCodec& codec_;
  Memory memory_;
  StepMemo memo_;
  unsigned recentBits_ = 10;
  uint64_t misses_ = 0;
  uint64_t work_ = 0;  // That the budget has yet to hear of.
  Pages recent_{sizeof(Recent) << recentBits_};
  StepTrace* trace_;
  bool movesSurely_ = false;  // The traced step has a successor that is not spurious.
  // The dependencies of a join, by who is awaited and who waits.
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, FootprintId> joins_;
  StepMemo::Draft draft_;
  Image unused_;
  std::optional<HangSearch> hangSearch_;
  uint64_t suspects_ = 0;
  StateWords after_;
  const Symmetry& symmetry_;
  const bool checksDeadlock_;
  std::array<uint64_t, size_t{1} << kHarmlessBits> harmless_{};  // Pairs of a thread and a step's accesses.
};

ProgramStepper::ProgramStepper(ProgramSystem& system)
    : implementation_(std::make_unique<Implementation>(system, nullptr)) {}
ProgramStepper::ProgramStepper(ProgramSystem& system, StepTrace& trace)
    : implementation_(std::make_unique<Implementation>(system, &trace)) {}
ProgramStepper::ProgramStepper(ProgramStepper&&) noexcept = default;
ProgramStepper::~ProgramStepper() = default;

void ProgramStepper::image(StateView state, ThreadId thread, Image& image) {
  implementation_->image(state, static_cast<uint32_t>(thread), image);
}

void ProgramStepper::imageOfFree(StateView state, ThreadId thread, Image& image) {
  implementation_->imageOfFree(state, static_cast<uint32_t>(thread), image);
}

std::optional<FootprintId> ProgramStepper::knownStutter(StateView state, ThreadId thread) const {
  return implementation_->knownStutter(state, static_cast<uint32_t>(thread));
}

void ProgramStepper::allImages(StateView state, Image& image) { implementation_->allImages(state, image); }

bool ProgramStepper::fails(StateView state, bool hasAllSuccessors) {
  return implementation_->fails(state, hasAllSuccessors);
}

bool ProgramStepper::hangs(StateView state) { return implementation_->hangs(state); }

HangSearch::Result ProgramStepper::searchForHang(StateView state) {
  return implementation_->searchForHang(state);
}

std::vector<Pc> ProgramStepper::placesOfHang(StateView state) { return implementation_->placesOfHang(state); }

void ProgramStepper::prefetch(StateView state) const { implementation_->prefetch(state); }

}  // namespace druba
