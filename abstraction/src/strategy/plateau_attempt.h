// The paper's route to a proof: Algorithm 1 under one set of predicates after another.
#pragma once

#include <memory>

#include "interp/search/program_search.h"
#include "strategy/algorithm1.h"
#include "strategy/attempt.h"

namespace druba {

class PlateauAttempt final : public Attempt {
 public:
  // It takes over the round/delay search of `search`, whose system is the ground's.
  PlateauAttempt(const Ground& ground, ProgramSearch& search, const Settings& settings);

  Status advance() override;

 private:
  Status prepare();
  Status runAlgorithm();
  Status refine();
  void observe(Observations observations);
  bool add(StateView state);
  void suggest(const std::vector<Pattern>& predicates);
  uint64_t clock() const { return search_.images() + (closure_ ? closure_->work() : 0); }

  ProgramSearch& search_;
  Algorithm1 algorithm_;
  std::unique_ptr<PlateauClosure> closure_;
  unsigned refinements_ = 0;
  unsigned plateaus_ = 0;  // That failed under the present predicates.
};

}  // namespace druba
