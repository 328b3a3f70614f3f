#include <algorithm>
#include <array>

#include "interp/program_system.h"
#include "search/step_memo.h"

namespace druba {

class ProgramStepper::Implementation {
 public:
  explicit Implementation(ProgramSystem& system)
      : system_(system),
        runner_(system),
        codec_(runner_.codec()),
        memory_(system.program_, system.parts_.memory),
        memo_(memory_),
        interchangeable_(system.rules_.naming != Naming::Exact),
        checksDeadlock_(system.rules_.checks.has(ViolationKind::Deadlock)) {}

  void image(StateView state, uint32_t slot, Image& image) {
    const uint32_t word = state[slot + 1];
    if (interchangeable_ && slot > 1 && word == state[slot]) return;  // Its twin has the same successors.
    if (!mayMove(codec_, state, slot)) return;
    if (const auto entry = memo_.find(word, state[0])) {
      for (const StepMemo::Effect& effect : entry->effects) replay(effect, state, slot, image);
    } else if ((word & kMayBlock) == 0 || !joinMustWait(state, word)) {
      run(state, slot, image);
    }
  }

  bool fails(StateView state) {
    if (!checksDeadlock_ || cannotDeadlock(state)) return false;
    const auto waitOf = [&](uint32_t slot) -> std::optional<Wait> {
      if (const auto entry = memo_.find(state[slot + 1], state[0])) {
        return entry->wait != nullptr ? std::optional(*entry->wait) : std::nullopt;
      }
      unused_.clear();
      run(state, slot, unused_);
      return draft_.wait;
    };
    return !findDeadlock(codec_, state, waitOf).empty();
  }

 private:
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
      if (exists && (word & kIdle) == 0) continue;
      const ThreadHeader other = codec_.header(word);
      if (other.identity != header.awaited || other.detached != 0) continue;
      if (other.status == ThreadStatus::Finished) return false;
      exists = true;
    }
    return exists;
  }

  void replay(const StepMemo::Effect& effect, StateView state, uint32_t slot, Image& image) {
    if (effect.touched != FootprintId::Empty && meetsFootprint(effect.touched, state, slot))
      return image.fail();
    const std::span<uint32_t> next = image.add(state);
    next[0] = memo_.apply(effect, state[0]);
    next[slot + 1] = effect.thread;
    system_.canonicalise(codec_, next);
  }

  bool meetsFootprint(FootprintId touched, StateView state, uint32_t slot) {
    for (uint32_t other = 0; other < threadCount(state); ++other) {
      const uint32_t word = state[other + 1];
      if (other == slot || (word & kHasFootprint) == 0) continue;
      const uint64_t pair = uint64_t{word} << 32U | static_cast<uint32_t>(touched);
      uint64_t& known = harmless_[(pair * 0x9E3779B97F4A7C15ULL) >> (64 - kHarmlessBits)];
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
    bool memorable = system_.memo_;
    WaitSummary summary;
    runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      summary.add(outcome);
      memorable = memorable && draft(outcome, state, slot, next);
      accept(outcome, slot, next, image);
      return !image.failed();
    });
    // The ways after a failure were not seen. It stops the search once the thread gets its turn.
    draft_.wait = image.failed() ? std::nullopt : summary.wait();
    if (memorable && !image.failed()) memo_.remember(state[slot + 1], state[0], draft_);
  }

  void accept(const Outcome& outcome, uint32_t slot, StateView next, Image& image) {
    switch (outcome.kind) {
      case Outcome::Kind::Moved:
        if (findConflict(system_.parts_, codec_, outcome, slot, next)) return image.fail();
        if (outcome.unseen) return;  // The search shows all threads, even under open naming.
        if (outcome.born != 0) system_.noteBirth(codec_, next);
        return system_.canonicalise(codec_, image.add(next));
      case Outcome::Kind::Blocked:
        if (outcome.atThreadLimit) system_.metThreadLimit_ = true;
        return;
      case Outcome::Kind::Unsupported: return system_.noteUnsupported(runner_.machine().trouble());
      case Outcome::Kind::Faulted:
        // Under open naming a fault may be an artefact, and states are only gathered for a proof.
        if (system_.rules_.naming == Naming::Open) return;
        [[fallthrough]];
      case Outcome::Kind::Relearn: return image.fail();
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
    effect.writes = static_cast<uint32_t>(draft_.writes.size()) - effect.firstWrite;
    if (moved) draft_.effects.push_back(effect);
    return draft_.keys.size() <= StepMemo::kMostKeys;
  }

  static constexpr unsigned kHarmlessBits = 12;

  ProgramSystem& system_;
  StepRunner runner_;
  const ThreadCodec& codec_;
  Memory memory_;
  StepMemo memo_;
  StepMemo::Draft draft_;
  Image unused_;
  const bool interchangeable_;
  const bool checksDeadlock_;
  std::array<uint64_t, size_t{1} << kHarmlessBits> harmless_{};  // Pairs of a thread and a step's accesses.
};

ProgramStepper::ProgramStepper(ProgramSystem& system)
    : implementation_(std::make_unique<Implementation>(system)) {}
ProgramStepper::ProgramStepper(ProgramStepper&&) noexcept = default;
ProgramStepper::~ProgramStepper() = default;

void ProgramStepper::image(StateView state, ThreadId thread, Image& image) {
  implementation_->image(state, static_cast<uint32_t>(thread), image);
}

bool ProgramStepper::fails(StateView state) { return implementation_->fails(state); }

}  // namespace druba
