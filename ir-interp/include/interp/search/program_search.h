#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <algorithm>
#include <memory>

#include "interp/exhaust/exhaustion.h"
#include "interp/explore/explorer.h"
#include "interp/replay/replay.h"
#include "interp/system/program_system.h"
#include "interp/trial/random_search.h"

namespace druba {

// The search of a C program. It starts with every reduction that its rules allow, withdraws each one that a
// step proves wrong, and reports a violation only once it has been replayed without any.
class ProgramSearch {
 public:
  struct Settings {
    ExplorerOptions explorer;
    bool memo = true;
    uint64_t seed = 1;
    bool reduced = true;  // These three are for exhaustion().
    bool sweep = true;
    ExhaustionShares shares;
    HangProver hangProver;
  };
  enum class Result : uint8_t {
    Exhausted,
    Paused,
    OutOfBudget,
    BoundsReached,
    Restarted,  // The rules have changed, and all states are gone.
    Violation,
    Unconfirmed,  // A run failed, but not when it was replayed.
  };

  ProgramSearch(const Program& program, Rules rules, InputSamples samples, Budget& budget, Settings settings);

  Result run(llvm::function_ref<Stop(Search&)> search);
  // Goes on through restarts until about `states` are stored.
  Result widen(uint64_t states);
  Result runAtRandom(uint64_t images);
  // The search by persistent sets alone, on system(), for about this many images. Paused for good if it could
  // prove nothing. Exhausted proves that no run fails, though explorer() has not all states.
  Result runReduced(uint64_t images);
  // A turn of exhaustion(), to match this many images of the explorer. All else may be called between the two
  // halves, and goes on beside it. After Exhausted, system() knows all that any run meets, but has not the
  // states.
  void startExhausting(uint64_t images, bool likelyFinite);
  Result finishExhausting();
  void stopExhausting();
  // Goes on through restarts with nothing else beside it. Paused if it cannot come to an end.
  Result exhaustAlone();

  // Each of these restarts the search.
  void learn(const Withdrawal& withdrawal);
  void setSamples(InputSamples samples);
  // And goes back to absolute values for all of them.
  void keepStores(uint32_t count);
  // Drops the round/delay search for a new one on the same system.
  Search& renewExplorer(bool exactBounds);

  const Rules& rules() const { return rules_; }
  const InputSamples& samples() const { return samples_; }
  ProgramSystem& system() { return *system_; }
  const ProgramSystem& system() const { return *system_; }
  StateParts& parts() const { return system_->parts(); }
  const Search& explorer() const { return *explorer_; }
  // Null unless runReduced() is under way or has finished.
  const ReducedSearch* reduced() const { return reduced_.get(); }
  // Null before its first turn, and once its states have proved too many for the memory.
  const Exhaustion* exhaustion() const { return exhaustion_.get(); }
  bool outgrewMemory() const { return outgrewMemory_; }
  // Counted across restarts.
  uint64_t images() const { return earlierImages_ + explorer_->images(); }
  // These two cover exhaustion() too, and may be asked during its turn.
  uint64_t allImages() const {
    return images() + earlierExhausting_ + (exhaustion_ ? exhaustion_->images() : 0);
  }
  uint64_t mostStates() const {
    return std::max({explorer_->size(), droppedStates_, exhaustion_ ? exhaustion_->size() : 0});
  }
  const Violation& violation() const { return violation_; }

 private:
  void restart();
  Result resultOf(Stop stop, ProgramSystem& system, llvm::function_ref<FailingRun()> failure);
  Result diagnose(ProgramSystem& system, const FailingRun& run);

  const Program& program_;
  Rules rules_;
  InputSamples samples_;
  Budget& budget_;
  Settings settings_;

  std::unique_ptr<ProgramSystem> system_;
  std::unique_ptr<Explorer<ProgramSystem>> explorer_;
  std::unique_ptr<RandomSearch<ProgramSystem>> random_;
  std::unique_ptr<ReducedSearch> reduced_;
  std::unique_ptr<Exhaustion> exhaustion_;
  Ticker ticker_;
  bool outgrewMemory_ = false;
  uint64_t earlierImages_ = 0;
  uint64_t earlierExhausting_ = 0;
  uint64_t droppedStates_ = 0;
  bool lastResort_ = false;
  Violation violation_;
};

}  // namespace druba
