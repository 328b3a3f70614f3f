// Grows a set of abstract states from the seeds until it is closed under every step, or a step fails.
//
// Points do the growing: concrete ones as long as they last, then the solver's. But the proof is the last
// pass alone, in which every path from every state is checked and nothing changes. Its states have no
// witnesses, so no step is skipped as respectful.
#pragma once

#include <deque>
#include <optional>
#include <set>

#include "closure/context.h"

namespace druba {

class Closure {
 public:
  enum class Status : uint8_t { Growing, Closed, Failed };
  using Failure = ClosureFailure;

  // Without `mine` the set stays that of the seeds.
  Closure(const ProofContext& context, Observations observations, bool mine);
  Closure(const Closure&) = delete;
  Closure& operator=(const Closure&) = delete;

  // Goes on for about this much work.
  Status advance(uint64_t work);
  // Its own and the shared parts', as a clock.
  uint64_t work() const { return set_.work() + context_.system.work() + context_.finder.work() + work_; }

  const Failure& failure() const { return *failure_; }  // NOLINT(bugprone-unchecked-optional-access)
  AbstractSet& set() { return set_; }
  const Observations& observations() const { return vocabularies_.observations(); }
  // What the invariants that count threads say of a skeleton.
  TermId counted(SkeletonId skeleton);
  // The states of the initial state's skeleton or views.
  bool isInitial(AbstractId id) const { return static_cast<uint32_t>(id) < initialStates_; }

 private:
  struct Pending {
    AbstractId state;
    Point point;
  };

  void sow();
  AbstractId include(SkeletonId skeleton, Point point);
  void propagate(AbstractId id, const Point& point);
  bool follow(Edge edge, const Point& point);
  void lookAhead();
  void check(AbstractId id);
  void checkPath(AbstractId id, const Path& path, TermId premise);
  void checkCounts(AbstractId id, const Path& path, TermId condition, const Point& witness);
  void enqueue(AbstractId id);

  const ProofContext& context_;
  Terms& terms_;
  bool mine_;
  Vocabularies vocabularies_;
  AbstractSet set_;
  absl::flat_hash_map<SkeletonId, TermId> counted_;
  absl::flat_hash_map<const Path*, std::vector<TermId>> countsKept_;
  uint32_t initialStates_ = 0;
  bool sown_ = false;
  std::deque<Pending> points_;
  std::set<AbstractId> unchecked_;
  size_t lookedAhead_ = 0;  // How many of them the solver has had a first look at.
  uint64_t changes_ = 0;
  // The clocks at the start of the last pass over all states.
  std::optional<std::pair<uint64_t, uint32_t>> pass_;
  std::optional<Failure> failure_;
  uint64_t work_ = 0;
};

}  // namespace druba
