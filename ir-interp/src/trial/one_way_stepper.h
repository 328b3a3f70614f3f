// The steps of a hunt.
#pragma once

#include <array>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "interp/state/word_hash.h"
#include "reduce/step_memo.h"
#include "replay/plain_run.h"
#include "state/pages.h"
#include "trial/dice.h"

namespace druba {

// Takes one state forward in place, by one way through each step. The *usual* way is the first: it reads the
// newest store, takes zero for an input, and is not spurious.
//
// Its memory has a bound, since it moves to empty tables whenever the old ones are full. What a step does
// never depends on what is remembered, so a run can be made again from its seed alone.
class OneWayStepper {
 public:
  struct Result {
    enum class Kind : uint8_t {
      Moved,
      Still,  // It is blocked, or it would change nothing.
      Unsupported,
      Fails,
      Withdraws,
    };
    Kind kind = Kind::Still;
    bool passesBuffer = false;
    bool isSeen = false;    // It may have let another thread go on.
    bool reshapes = false;  // Threads came or went, as outcome() tells.
  };

  OneWayStepper(const Program& program, Rules rules, Budget& budget);

  // Goes back to the initial state. From there on each step that is taken is added to `strides`, if given.
  void restart(std::vector<Stride>* strides = nullptr);
  // A step that has several ways takes a random one at these odds.
  Result step(uint32_t slot, QuickDice& dice, uint64_t odds);
  // Under TSO: the oldest store of the thread's buffer goes to memory. With none, it takes its usual step.
  Result drain(uint32_t slot);
  // Any way that is not spurious and changes something.
  Result stepSomehow(uint32_t slot, QuickDice& dice);
  // Moves to empty tables if it is time. `kept` is a further state that is still needed.
  void makeRoom(StateWords& kept);
  // For the rest of the run, a conflict is only noted. The run is a real one all the same, and may have been
  // dear.
  void bePatient() { isPatient_ = true; }
  // Each of these gives up the run.
  void learn(const Withdrawal& withdrawal);
  void setRules(Rules rules);

  StateView state() const { return state_; }
  // The thread that keeps all others from moving.
  std::optional<uint32_t> exclusive() { return mayBeExclusive_ ? findExclusive() : std::nullopt; }
  // The same for all threads that are in the same calls.
  uint64_t placeOf(uint32_t slot);
  bool isDeadlocked();
  // Whether the search for a way out found none.
  bool mayHang();

  const Rules& rules() const { return rules_; }
  // What this run has shown to be wrong with them.
  const std::optional<Withdrawal>& withdrawal() const { return withdrawal_; }
  // These describe the last step that ran on the machine.
  const Outcome& outcome() const { return outcome_; }
  const Trouble& trouble() const { return trouble_; }
  // As Budget counts it.
  uint64_t work() const { return ticks_ / kTicksOfStep; }

 private:
  static constexpr uint64_t kTicksOfStep = 64;  // On the machine. One that is found in `recent` takes two.
  static constexpr uint64_t kMostMemoCredit = 4096;
  static constexpr unsigned kRecentBits = 16;
  static constexpr unsigned kHarmlessBits = 12;
  static constexpr uint8_t kHasOtherWays = 1U << 7U;  // Beside the traits.

  // The usual way through a step.
  struct Move {
    uint32_t thread = 0;  // Its next word; the same as before if it is blocked.
    Memory::Root shared = 0;
    FootprintId touched = FootprintId::Empty;
    uint32_t traits = 0;
  };
  struct alignas(32) Recent {
    uint64_t key = 0;  // The thread's word and the whole of the shared memory.
    Move move;
  };
  // A thread's footprint, with a bit for each of its objects: among many threads, most share none with a
  // step.
  struct Sieve {
    uint32_t thread = 0;
    FootprintId footprint = FootprintId::Empty;
    uint64_t objects = 0;
  };
  // All that refers to interned parts.
  struct Tables {
    Tables(const Program& program, const Rules& rules, Budget& budget);
    uint64_t countWords();

    ProgramSystem system;
    StepRunner runner{system};
    ThreadCodec codec;
    Memory memory;
    StepMemo memo{memory};
    StateWords initial = runner.machine().initial();
    std::optional<ProgramStepper> stepper;  // For the ends of runs.
    Pages recent{sizeof(Recent) << kRecentBits};
    std::array<uint64_t, size_t{1} << kHarmlessBits> harmless{};  // Pairs of footprints.
    std::vector<Sieve> sieves;  // By slot, of the thread that was there last.
    absl::flat_hash_map<uint32_t, uint64_t> places;
    std::array<uint32_t, 3> counted{};  // How many of each table's ids are in `words`.
    uint64_t words = 0;
  };

  Result stepSlowly(uint32_t slot, Recent& recent, QuickDice& dice, uint64_t odds);
  std::optional<Result> follow(const Move& move, uint32_t slot);
  static bool strays(const Move& move, bool isStill, QuickDice& dice, uint64_t odds);
  std::optional<Result> stepOddly(uint32_t slot, QuickDice& dice);
  uint64_t oddValue(QuickDice& dice) const;
  bool isStill(const Move& move, uint32_t slot) const {
    return move.thread == state_[slot + 1] && move.shared == state_[0];
  }
  bool isStill() const;
  void run(uint32_t slot);
  void runScript(uint32_t slot, bool drains);
  void remember(const Move& move, uint32_t slot);
  Result accept(uint32_t slot);
  void record(uint32_t slot);
  uint64_t objectsOf(FootprintId footprint) const;
  bool meetsFootprint(FootprintId touched, uint32_t slot);
  std::optional<uint32_t> findExclusive();
  ProgramStepper& stepper();
  void carryOver(Tables& to, StateWords& state);

  const Program& program_;
  Rules rules_;
  Budget& budget_;
  std::unique_ptr<Tables> tables_;
  Recent* recent_ = nullptr;
  uint64_t mostWords_ = 0;

  StateWords state_;
  StateWords next_;
  bool mayBeExclusive_ = false;
  bool isPatient_ = false;
  std::optional<Withdrawal> withdrawal_;
  Outcome outcome_;
  Trouble trouble_;
  std::deque<uint64_t> script_;
  StepMemo::Draft draft_;
  Thread<Word> thread_;
  uint64_t ticks_ = 0;
  uint64_t memoCredit_ = kMostMemoCredit;  // How many more steps the memo may take before one is found in it.
  uint64_t lastRemembered_ = 0;            // In ticks.

  std::vector<Stride>* strides_ = nullptr;
  SlotLabels labels_;  // Only with `strides_`.
};

inline bool OneWayStepper::strays(const Move& move, bool isStill, QuickDice& dice, uint64_t odds) {
  constexpr uint64_t kPollsOfWait = 16;  // A thread that waits is asked again and again.
  return (move.traits & kHasOtherWays) != 0 && dice.oneIn(isStill ? kPollsOfWait * odds : odds);
}

// None if only the machine can tell what comes of it.
inline auto OneWayStepper::follow(const Move& move, uint32_t slot) -> std::optional<Result> {
  if (move.touched != FootprintId::Empty && meetsFootprint(move.touched, slot)) return std::nullopt;
  const bool passesBuffer = (move.traits & kPassesBuffer) != 0;
  if (isStill(move, slot)) return Result{Result::Kind::Still, passesBuffer};
  if (strides_ != nullptr) return std::nullopt;
  const bool isSeen = move.shared != state_[0] || (move.thread & kIdle) != 0;
  state_[0] = move.shared;
  state_[slot + 1] = move.thread;
  mayBeExclusive_ = mayBeExclusive_ || (move.thread & kExclusive) != 0;
  return Result{Result::Kind::Moved, passesBuffer, isSeen};
}

[[gnu::always_inline]] inline auto OneWayStepper::step(uint32_t slot, QuickDice& dice, uint64_t odds)
    -> Result {
  ticks_ += 2;
  const uint32_t word = state_[slot + 1];
  if ((word & kIdle) != 0) return {};
  const uint64_t key = uint64_t{word} << 32U | state_[0];
  Recent& recent = recent_[mixHash(0, key) >> (64 - kRecentBits)];
  if (recent.key == key && (recent.move.traits & kHasOtherWays) == 0) {
    if (const std::optional<Result> result = follow(recent.move, slot)) return *result;
  }
  return stepSlowly(slot, recent, dice, odds);
}

}  // namespace druba
