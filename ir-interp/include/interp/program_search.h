#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <memory>

#include "interp/explorer.h"
#include "interp/program_system.h"
#include "interp/random_search.h"
#include "interp/reduced_search.h"

namespace druba {

// The search of a C program. It starts with every reduction that its rules allow, withdraws each one that a
// step proves wrong, and reports a violation only once it has been replayed without any.
class ProgramSearch {
 public:
  struct Settings {
    ExplorerOptions explorer;
    bool memo = true;
    uint64_t seed = 1;
  };
  enum class Result : uint8_t {
    Plateau,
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
  // Gives a turn to the search by persistent sets: about `images`, scaled by how much it leaves out.
  // Exhausted then proves that no run fails, with no input sampled and nothing unsupported, though explorer()
  // has not all states.
  Result runReduced(uint64_t images);

  // Each of these restarts the search.
  void learn(const Lesson& lesson);
  void setSamples(InputSamples samples);
  void setThreadLimit(uint32_t threads);

  const Rules& rules() const { return rules_; }
  const InputSamples& samples() const { return samples_; }
  ProgramSystem& system() { return *system_; }
  const ProgramSystem& system() const { return *system_; }
  const Search& explorer() const { return *explorer_; }
  // Null unless runReduced() is under way or has finished.
  const ReducedSearch* reduced() const { return reduced_.get(); }
  // Counted across restarts.
  uint64_t images() const { return earlierImages_ + explorer_->images(); }
  const Violation& violation() const { return violation_; }

 private:
  void restart();
  Result resultOf(Stop stop, llvm::function_ref<FailingRun()> failure);
  bool exhaustionProves() const;
  Result diagnose(const FailingRun& run);

  const Program& program_;
  Rules rules_;
  InputSamples samples_;
  Budget& budget_;
  Settings settings_;

  std::unique_ptr<ProgramSystem> system_;
  std::unique_ptr<Explorer<ProgramSystem>> explorer_;
  std::unique_ptr<RandomSearch<ProgramSystem>> random_;
  std::unique_ptr<ReducedSearch> reduced_;
  uint64_t earlierImages_ = 0;
  bool lastResort_ = false;
  Violation violation_;
};

}  // namespace druba
