// Looks for a proof by closure, a little at a time, so that the search for violations can go on in between.
#pragma once

#include <memory>
#include <optional>

#include "abstraction/verify.h"
#include "interp/search/program_search.h"
#include "strategy/saturation.h"

namespace druba {

// By default it first gives the paper's route a short try, and then saturates.
// Each generation takes more seeds than the one before, and chooses afresh what to hide.
class Prover {
 public:
  enum class Status : uint8_t {
    Working,
    Proved,
    Spent,      // This generation has failed, or has nothing to hide. The next call starts another.
    Violation,  // The search for seeds has met one.
  };
  struct Task {
    Rules rules;
    InputSamples samples;
    OverflowAssumptions overflow;
    uint32_t viewWidth = 0;
  };

  Prover(const Program& program, const VerifyOptions& options, Budget& budget, Task task);
  ~Prover();

  // Stops early if there are promising inputs.
  Status advance(uint64_t work);
  // Roughly in microseconds, but the same on every run.
  uint64_t work() const { return work_; }
  unsigned failedGenerations() const { return generation_; }
  // For a program that seems unbounded, straight after the first call: whether some run seems to have no end.
  bool runsOn() { return (attempt_ || exhausts_) && profile_->runsOn(search_.system()); }
  // Whether the last generation ended at a step that no abstraction can follow.
  bool isBeyondProof() const { return beyondProof_; }
  // Whether the program seems to have more states than any search could visit.
  bool seemsUnbounded() const { return seemsUnbounded_; }

  const ClosureProof& proof() const { return attempt_ ? attempt_->proof() : exhausted_; }
  bool hasViolation() const { return !violation().message.empty(); }
  const Violation& violation() const { return search_.violation(); }
  const std::optional<Doubt>& doubt() const { return doubt_; }
  // Values for the search to try.
  std::vector<InputValue> takeInputs();

  Statistics statistics() const;

 private:
  uint64_t scaled(uint64_t amount) const;
  // A forced proof overlooks the violations of its own search, so that closure has to find them.
  bool forced() const { return options_.proofMode == ProofMode::ClosureOnly; }
  Status gatherSeeds();
  void profileValues();
  bool learnDistances();
  Status addSearchedSeeds();
  void startAttempt();
  Status exhaustSummaries();
  Status step();
  void dropAttempt();
  Status turnToSaturation();
  Status endGeneration();

  const Program& program_;
  const VerifyOptions& options_;
  Budget& budget_;
  Attempt::Settings settings_;
  ProgramSearch search_;
  Terms terms_;
  EscapeFinder finder_;

  unsigned generation_ = 0;
  uint64_t generationStart_ = 0;
  std::vector<StateWords> states_;
  std::unique_ptr<Cells> cells_;
  std::unique_ptr<ValueProfile> profile_;
  std::unique_ptr<Counters> counters_;
  std::unique_ptr<Attempt> attempt_;
  Saturation* saturation_ = nullptr;  // The attempt, if it takes that route.
  bool byPlateau_;
  bool exhausts_ = false;  // Only old stores are left out, so the search alone closes the set.
  ClosureProof exhausted_;
  std::optional<uint64_t> plateauStart_;  // The work at its first attempt.
  bool ranOut_ = false;                   // The last generation ran out of work.
  bool beyondProof_ = false;
  bool hasSearchedSeeds_ = false;
  bool seemsUnbounded_ = false;
  std::optional<Doubt> doubt_;
  std::vector<InputValue> promising_;
  std::vector<InputValue> hints_;
  uint64_t work_ = 0;
};

}  // namespace druba
