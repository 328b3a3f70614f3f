// The route to a proof that grows a set until every step stays in it. It runs several choices of observations
// side by side, and refines each one that fails.
#pragma once

#include <memory>
#include <vector>

#include "strategy/attempt.h"

namespace druba {

class Saturation final : public Attempt {
 public:
  Saturation(const Ground& ground, ValueProfile& profile, const Settings& settings);
  ~Saturation() override;

  Status advance() override;

  // Whether it has taken in all the states so far, and has not begun to close a set.
  bool wantsSeeds() const { return !prepared_ && hasAllSeeds(); }
  // Takes in the last of the states. True if no state given this way had its abstraction under the user's
  // predicates.
  bool observeLast();

  // After Status::Proved: whether the state, or each of its views, is in the closed set.
  bool covers(StateView state);
  // Input values for the search to try. The promising ones lead from the start to a failure.
  std::vector<InputValue> takeInputs(bool onlyPromising);

 private:
  struct Line;  // A choice of observations, and its refinements.

  Status prepare();
  void addLine(Observations observations, uint64_t work);
  void startOtherLines(uint64_t work);
  Status fail(Line& line);
  void restart(Line& line, Observations observations);
  Status drop(const Line& line);
  void succeed(Line& line);
  std::unique_ptr<Closure> closeWithin(Observations observations, uint64_t& work);

  ValueProfile& profile_;
  absl::flat_hash_set<std::pair<SkeletonId, std::vector<uint64_t>>> observed_;
  uint64_t effortAtStart_;

  bool prepared_ = false;
  bool startedOthers_ = false;
  std::vector<std::unique_ptr<Line>> lines_;

  std::unique_ptr<Closure> closed_;
  std::vector<InputValue> promising_;
  std::vector<InputValue> hints_;
};

}  // namespace druba
