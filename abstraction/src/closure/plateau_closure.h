// The abstraction of the states that a search reached, under a fixed α, and the paper's test for its closure.
//
// The solver is asked only whether a disrespectful step leaves the set. A respectful step takes all states of
// one abstraction to one place, so a single *witness* speaks for them: the first of them that the search
// reached. At a plateau the search has taken every step of every witness. That is checked and not assumed:
// the step is taken on the witness's values, and if it does not end in the set, it is treated as a
// disrespectful one.
#pragma once

#include <map>
#include <optional>

#include "closure/context.h"
#include "closure/respect.h"

namespace druba {

class PlateauClosure {
 public:
  PlateauClosure(const ProofContext& context, Observations observations, bool mine);
  PlateauClosure(const PlateauClosure&) = delete;
  PlateauClosure& operator=(const PlateauClosure&) = delete;

  // Only for a state that a run reached. False if the set had its abstraction.
  bool add(Seed reached);
  // None if this much work does not tell. A later call goes on, also after the set has grown.
  std::optional<bool> isClosed(uint64_t work);
  // Its own and the shared parts', as a clock.
  uint64_t work() const { return set_.work() + context_.system.work() + context_.finder.work() + work_; }

  AbstractSet& set() { return set_; }
  const Vocabulary& vocabularyOf(SkeletonId skeleton) { return vocabularies_.of(skeleton); }
  // After isClosed() has said no.
  const ClosureFailure& failure() const { return failure_; }
  // The steps from the set, by where they start.
  const std::map<Pc, Disrespect>& steps() const { return steps_; }

 private:
  bool hasInitialState();
  bool staysInSet(AbstractId id, const Path& path);
  bool isWitnessed(AbstractId id, const Path& path, Disrespect& disrespect);
  std::optional<Edge> follow(AbstractId id, const Path& path, const Point& point);

  const ProofContext& context_;
  Terms& terms_;
  Vocabularies vocabularies_;
  AbstractSet set_;
  Respect respect_;
  std::map<Pc, Disrespect> steps_;
  uint32_t checked_ = 0;  // No step leaves the set from the states below this one.
  uint32_t version_ = 0;  // Of the paths with which they were checked.
  ClosureFailure failure_;
  uint64_t work_ = 0;
};

}  // namespace druba
