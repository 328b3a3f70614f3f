// One try at a proof, with one choice of hidden cells. There are two routes: Saturation and PlateauAttempt.
#pragma once

#include <optional>
#include <vector>

#include "explain/account.h"
#include "infer/backtrack.h"
#include "infer/mining.h"
#include "infer/value_profile.h"
#include "strategy/tuning.h"

namespace druba {

class Attempt {
 public:
  enum class Status : uint8_t {
    Working,
    Proved,
    Spent,  // Every choice of observations has failed.
    // More is hidden now, a cell is no counter after all, or a reduction is withdrawn: it must start again.
    Stale,
    Restarted,  // So has its search, and the system of its states is gone.
    Violation,  // Its search has met one.
  };
  struct Settings {
    SymbolicSystem::Settings system;
    bool mine = true;
    bool certificate = false;
    size_t crowd = tuning::kCrowd;  // A cell that takes this many values that no walk saw is hidden.
  };
  // What outlives an attempt.
  struct Ground {
    ProgramSystem& concrete;
    const std::vector<StateWords>&
        states;  // Of the walks. They show what flows where, and suggest observations.
    Cells& cells;
    Counters& counters;
    Terms& terms;
    EscapeFinder& finder;
  };

  virtual ~Attempt() = default;

  // Does a little more.
  virtual Status advance() = 0;
  uint64_t work() const { return work_; }

  const std::optional<Withdrawal>& withdrawal() const { return withdrawal_; }
  const ClosureProof& proof() const { return proof_; }
  // Of the latest failure, if there was one.
  const std::optional<Doubt>& doubt() const { return doubt_; }
  bool metUnsupported() const { return metUnsupported_; }

 protected:
  Attempt(const Ground& ground, const Settings& settings, const SymbolicSystem::OnKept& onKept);

  bool hasAllSeeds() const { return sownStates_ == states_.size(); }
  // Each takes in some of the states that it has not yet.
  void sowSome();
  std::span<const Seed> sowNext();
  bool hidesMore() const { return cells_.hiddenCount() != hiddenAtStart_; }
  // True if it is one that withdraws a reduction.
  bool noteWithdrawal(const ClosureFailure& failure);
  void noteDoubt(const ClosureFailure& failure);

  const std::vector<StateWords>& states_;
  Cells& cells_;
  const Settings settings_;
  SymbolicSystem system_;
  DataFlow flow_;
  GivenPredicates given_;
  std::vector<Seed> seeds_;
  ProofContext context_;
  Mining mining_;
  absl::flat_hash_set<SkeletonId> sownSkeletons_;
  uint64_t work_ = 0;
  ClosureProof proof_;
  std::optional<Doubt> doubt_;

 private:
  const uint32_t hiddenAtStart_;
  size_t sownStates_ = 0;
  std::optional<Withdrawal> withdrawal_;
  bool metUnsupported_ = false;
};

}  // namespace druba
