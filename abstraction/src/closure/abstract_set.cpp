#include "closure/abstract_set.h"

#include <algorithm>
#include <numeric>

#include "alpha/views.h"

namespace druba {

std::span<const AbstractId> AbstractSet::of(SkeletonId skeleton) const {
  const auto found = bySkeleton_.find(skeleton);
  return found == bySkeleton_.end() ? std::span<const AbstractId>() : found->second;
}

Filled Edge::filled() const {
  Filled result = path->targets[target];
  for (size_t number = 0; order != nullptr && number < order->size(); ++number)
    result.terms[number] = path->targets[target].terms[(*order)[number]];
  return result;
}

const Order* AbstractSet::arrange(SkeletonId skeleton, Point& point) {
  if (system_.settings().viewWidth != 0 || vocabularies_.of(skeleton).splits.empty()) return nullptr;
  Order order(point.size());
  std::iota(order.begin(), order.end(), 0);
  if (!observations().onlySplits || !arrangeFully(skeleton, point, order))
    arrangeBySwaps(skeleton, point, order);
  return std::ranges::is_sorted(order) ? nullptr : &*orders_.insert(std::move(order)).first;
}

// Swaps can stop at different orders of one state, and a set that may not grow would lack some of them. So
// this tries every order. False if they are too many.
bool AbstractSet::arrangeFully(SkeletonId skeleton, Point& point, Order& order) {
  constexpr size_t kMostOrders = 120;
  const Skeletons& skeletons = system_.skeletons();
  const std::span<const PartId> parts = skeletons[skeleton];
  std::vector<Order> orders{order};
  ptrdiff_t first = 0;
  for (size_t at = 0; at < parts.size(); first += std::ssize(skeletons[parts[at++]].holes)) {
    const ptrdiff_t size = std::ssize(skeletons[parts[at]].holes);
    const size_t earlier = orders.size();
    for (size_t back = 1; size != 0 && at >= kPartsOfEveryView + back && parts[at - back] == parts[at];
         ++back) {
      if (orders.size() + earlier > kMostOrders) return false;
      for (size_t index = 0; index < earlier; ++index) {
        const auto block = orders.emplace_back(Order(orders[index])).begin() + first;
        std::swap_ranges(block, block + size, block - static_cast<ptrdiff_t>(back) * size);
      }
    }
  }
  if (orders.size() == 1) return true;
  const Point original = point;
  std::optional<Key> lowest;
  for (const Order& each : orders) {
    Point moved;
    for (const uint32_t number : each) moved.push_back(original[number]);
    Key key = keyOf(terms_, vocabularies_.of(skeleton), moved);
    work_ += 1 + key.size() / 32;
    if (lowest && *lowest <= key) continue;
    lowest = std::move(key);
    point = std::move(moved);
    order = each;
  }
  return true;
}

void AbstractSet::arrangeBySwaps(SkeletonId skeleton, Point& point, Order& order) {
  const Vocabulary& vocabulary = vocabularies_.of(skeleton);
  const Skeletons& skeletons = system_.skeletons();
  const std::span<const PartId> parts = skeletons[skeleton];
  Key key = keyOf(terms_, vocabulary, point);
  const auto swapIfLower = [&](ptrdiff_t a, ptrdiff_t b, ptrdiff_t size) {
    std::swap_ranges(point.begin() + a, point.begin() + a + size, point.begin() + b);
    work_ += 1 + key.size() / 32;
    Key swapped = keyOf(terms_, vocabulary, point);
    const bool lower = swapped < key;
    if (lower) {
      key = std::move(swapped);
      std::swap_ranges(order.begin() + a, order.begin() + a + size, order.begin() + b);
    } else {
      std::swap_ranges(point.begin() + a, point.begin() + a + size, point.begin() + b);
    }
    return lower;
  };
  for (bool changed = true; changed;) {
    changed = false;
    ptrdiff_t first = 0;
    for (size_t a = 0; a < parts.size(); ++a) {
      const auto size = static_cast<ptrdiff_t>(skeletons[parts[a]].holes.size());
      for (size_t b = a + 1; a >= kPartsOfEveryView && size != 0 && b < parts.size() && parts[b] == parts[a];
           ++b) {
        changed = swapIfLower(first, first + static_cast<ptrdiff_t>(b - a) * size, size) || changed;
      }
      first += size;
    }
  }
}

std::optional<AbstractId> AbstractSet::find(SkeletonId skeleton, const Point& point) {
  const auto found = ids_.find({skeleton, keyOf(terms_, vocabularies_.of(skeleton), point)});
  return found == ids_.end() ? std::nullopt : std::optional(found->second);
}

std::pair<AbstractId, AbstractSet::Change> AbstractSet::include(SkeletonId skeleton, const Point& point) {
  const Vocabulary& vocabulary = vocabularies_.of(skeleton);
  work_ += 1 + (vocabulary.splits.size() + vocabulary.measures.size()) / 24;
  const auto [entry, isNew] =
      ids_.try_emplace({skeleton, keyOf(terms_, vocabulary, point)}, static_cast<AbstractId>(size()));
  const AbstractId id = entry->second;
  if (isNew) {
    states_.push_back({skeleton, entry->first.second, Facts(terms_, vocabulary, point), point});
    if (bySkeleton_[skeleton].empty()) indexView(skeleton);
    bySkeleton_[skeleton].push_back(id);
    return {id, Change::Added};
  }
  AbstractState& state = states_[static_cast<uint32_t>(id)];
  if (!state.facts.include(terms_, point)) return {id, Change::None};
  state.formula = TermId::None;
  work_ += point.size();
  return {id, Change::Weakened};
}

bool AbstractSet::connect(const Edge& edge) {
  std::vector<Edge>& outgoing = states_[static_cast<uint32_t>(edge.from)].outgoing;
  const auto same = [&](const Edge& known) {
    return known.to == edge.to && known.path == edge.path && known.target == edge.target &&
           known.order == edge.order;
  };
  if (std::ranges::any_of(outgoing, same)) return false;
  outgoing.push_back(edge);
  states_[static_cast<uint32_t>(edge.to)].incoming.push_back(edge);
  return true;
}

TermId AbstractSet::formula(AbstractId id) {
  AbstractState& state = states_[static_cast<uint32_t>(id)];
  if (state.formula == TermId::None) {
    state.formula = state.facts.formula(terms_, state.key);
    const Vocabulary& vocabulary = vocabularies_.of(state.skeleton);
    work_ += 2 + vocabulary.splits.size() + vocabulary.measures.size() + 2 * state.witness.size();
  }
  return state.formula;
}

TermId AbstractSet::contains(const Filled& filled) {
  std::vector<TermId> options;
  for (const AbstractId id : of(filled.skeleton))
    options.push_back(terms_.substitute(formula(id), filled.terms));
  work_ += 1 + 4 * options.size();
  return terms_.any(options);
}

TermId AbstractSet::covered(AbstractId id, const Path& path, uint32_t target) {
  std::vector<TermId> options;
  for (const Edge& edge : (*this)[id].outgoing) {
    if (edge.path != &path || edge.target != target) continue;
    options.push_back(terms_.substitute(formula(edge.to), edge.filled().terms));
    work_ += 1 + terms_[options.back()].operands.size() / 2;
  }
  return terms_.any(options);
}

void AbstractSet::indexView(SkeletonId view) {
  const std::span<const PartId> parts = system_.skeletons()[view];
  if (system_.settings().viewWidth == 0 || parts.size() != kPartsOfEveryView + system_.settings().viewWidth)
    return;
  for (size_t at = kPartsOfEveryView; at < parts.size(); ++at) {
    std::vector<PartId> rest(parts.begin(), parts.end());
    rest.erase(rest.begin() + static_cast<ptrdiff_t>(at));
    std::vector<PartId>& completions = completions_[rest];
    if (std::ranges::find(completions, parts[at]) == completions.end()) completions.push_back(parts[at]);
  }
}

// The outsider and all but one thread of the view form a view too. Without the last thread, that gives the
// candidates; without each thread in turn, it gives the premise.
std::vector<Interference> AbstractSet::interferencesOf(SkeletonId view) {
  Skeletons& skeletons = system_.skeletons();
  std::vector<PartId> parts(skeletons[view].begin(), skeletons[view].end());
  std::vector<Interference> interferences;
  if (system_.settings().viewWidth == 0 || parts.size() != kPartsOfEveryView + system_.settings().viewWidth)
    return interferences;
  const std::vector<PartId> outsiders = completions_.at({parts.begin(), parts.end() - 1});
  parts.emplace_back();
  for (const PartId outsider : outsiders) {
    parts.back() = outsider;
    ++work_;
    const auto others = [&](const auto& all, size_t without) {
      auto rest = all;
      rest.erase(rest.begin() + static_cast<ptrdiff_t>(without));
      return rest;
    };
    bool possible = true;
    for (size_t at = kPartsOfEveryView; at + 1 < parts.size() && possible; ++at) {
      std::vector<PartId> rest = others(parts, at);
      std::ranges::sort(std::span(rest).subspan(kPartsOfEveryView));
      const std::optional<SkeletonId> other = skeletons.find(rest);
      possible = other && !of(*other).empty();
    }
    if (!possible) continue;
    Interference interference{skeletons.intern(parts)};
    if (system_.outsiderPaths(interference.combination).empty()) continue;
    const std::vector<FilledPart> filled = skeletons.split(interference.combination);
    for (size_t at = kPartsOfEveryView; at + 1 < parts.size(); ++at) {
      std::vector<FilledPart> rest = others(filled, at);
      sortThreads(rest);
      interference.premise = terms_.both(interference.premise, contains(skeletons.join(rest)));
    }
    interferences.push_back(interference);
  }
  return interferences;
}

}  // namespace druba
