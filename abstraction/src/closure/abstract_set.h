// A set of abstract states. Each is a skeleton, the values of its splits, and facts about the rest.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <set>
#include <vector>

#include "closure/facts.h"
#include "symbolic/path.h"

namespace druba {

enum class AbstractId : uint32_t {};

// A view with an outsider, and what the set says of the other views that they form.
struct Interference {
  SkeletonId combination{};
  TermId premise = TermId::True;
};

// For each variable of a skeleton, the variable whose value it takes.
using Order = std::vector<uint32_t>;

// A step that some point of `from` takes into `to`.
struct Edge {
  AbstractId from{};
  AbstractId to{};
  const Path* path = nullptr;
  uint32_t target = 0;
  TermId premise = TermId::True;  // For an outsider's step: the condition under which it interferes.
  const Order* order = nullptr;   // Of the target's variables, if like threads change places.

  Filled filled() const;
};

struct AbstractState {
  SkeletonId skeleton{};
  Key key;
  Facts facts;
  Point witness;
  TermId formula = TermId::None;  // Until it is asked for.
  std::vector<Edge> outgoing;
  std::vector<Edge> incoming;
};

class AbstractSet {
 public:
  enum class Change : uint8_t { None, Weakened, Added };

  AbstractSet(SymbolicSystem& system, Vocabularies& vocabularies)
      : system_(system), terms_(system.terms()), vocabularies_(vocabularies) {}

  size_t size() const { return states_.size(); }
  const AbstractState& operator[](AbstractId id) const { return states_[static_cast<uint32_t>(id)]; }
  std::span<const AbstractId> of(SkeletonId skeleton) const;

  const Observations& observations() const { return vocabularies_.observations(); }

  // Swaps threads that differ only in their holes to lower the key, so that few of the orders of like threads
  // occur. Null if none was swapped. Views are left alone, since they must hold in every order.
  const Order* arrange(SkeletonId skeleton, Point& point);
  std::optional<AbstractId> find(SkeletonId skeleton, const Point& point);
  std::pair<AbstractId, Change> include(SkeletonId skeleton, const Point& point);
  // False if the edge is known.
  bool connect(const Edge& edge);

  TermId formula(AbstractId id);
  // That the filled skeleton is in the set.
  TermId contains(const Filled& filled);
  // That the path's target is in one of the states that the path is known to reach from this one.
  TermId covered(AbstractId id, const Path& path, uint32_t target);
  // The outsiders that could stand beside a view of full width.
  std::vector<Interference> interferencesOf(SkeletonId view);

  uint64_t work() const { return work_; }

 private:
  bool arrangeFully(SkeletonId skeleton, Point& point, Order& order);
  void arrangeBySwaps(SkeletonId skeleton, Point& point, Order& order);
  void indexView(SkeletonId view);

  SymbolicSystem& system_;
  Terms& terms_;
  Vocabularies& vocabularies_;
  std::deque<AbstractState> states_;
  std::set<Order> orders_;
  absl::flat_hash_map<std::pair<SkeletonId, Key>, AbstractId> ids_;
  absl::flat_hash_map<SkeletonId, std::vector<AbstractId>> bySkeleton_;
  absl::flat_hash_map<std::vector<PartId>, std::vector<PartId>> completions_;  // Of views less one thread.
  uint64_t work_ = 0;
};

}  // namespace druba
