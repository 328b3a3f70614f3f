// One try at a proof, with one choice of hidden cells. It runs several choices of observations side by side,
// and refines each one that fails.
#pragma once

#include <memory>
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
    Stale,  // More is hidden now, a cell is no counter after all, or a reduction is withdrawn: it must start
            // again.
  };
  struct Settings {
    SymbolicSystem::Settings system;
    bool mine = true;
    bool certificate = false;
    size_t crowd = tuning::kCrowd;  // A cell that takes this many values that no walk saw is hidden.
  };

  Attempt(ProgramSystem& concrete, const std::vector<StateWords>& states, Cells& cells, ValueProfile& profile,
          Counters& counters, Terms& terms, EscapeFinder& finder, const Settings& settings);
  ~Attempt();

  // Does a little more.
  Status advance();
  uint64_t work() const { return work_; }

  // Whether it has taken in all the states so far, and has not begun to close a set.
  bool wantsSeeds() const { return !prepared_ && sownStates_ == states_.size(); }
  // Takes in the last of the states. True if no state given this way had its abstraction under the user's
  // predicates.
  bool observeLast() { return sow(states_[sownStates_++], &observed_); }

  const std::optional<Withdrawal>& withdrawal() const { return withdrawal_; }
  const ClosureProof& proof() const { return proof_; }
  // After Status::Proved: whether the state, or each of its views, is in the closed set.
  bool covers(StateView state);
  // Of the latest failure, if there was one.
  const std::optional<Doubt>& doubt() const { return doubt_; }
  bool metUnsupported() const { return metUnsupported_; }
  // Input values for the search to try. The promising ones lead from the start to a failure.
  std::vector<InputValue> takeInputs(bool onlyPromising);

 private:
  struct Line;  // A choice of observations, and its refinements.

  using Abstractions = absl::flat_hash_set<std::pair<SkeletonId, std::vector<uint64_t>>>;

  bool sow(StateView state, Abstractions* seen);
  Status prepare();
  void addLine(Observations observations, uint64_t work);
  void startOtherLines(uint64_t work);
  Status fail(Line& line);
  void restart(Line& line, Observations observations);
  Status drop(const Line& line);
  void succeed(Line& line);
  std::unique_ptr<Closure> closeWithin(Observations observations, uint64_t& work);

  const std::vector<StateWords>& states_;
  Cells& cells_;
  ValueProfile& profile_;
  Settings settings_;
  SymbolicSystem system_;
  DataFlow flow_;
  GivenPredicates given_;
  std::vector<Seed> seeds_;
  ProofContext context_;
  Mining mining_;
  Abstractions observed_;
  absl::flat_hash_set<SkeletonId> sownSkeletons_;
  uint32_t hiddenAtStart_;
  uint64_t effortAtStart_;

  size_t sownStates_ = 0;
  bool prepared_ = false;
  bool startedOthers_ = false;
  std::vector<std::unique_ptr<Line>> lines_;
  uint64_t work_ = 0;

  std::optional<Withdrawal> withdrawal_;
  std::unique_ptr<Closure> closed_;
  ClosureProof proof_;
  std::optional<Doubt> doubt_;
  bool metUnsupported_ = false;
  std::vector<InputValue> promising_;
  std::vector<InputValue> hints_;
};

}  // namespace druba
