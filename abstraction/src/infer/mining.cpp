#include "infer/mining.h"

#include <algorithm>
#include <map>

#include "observe/vocabulary.h"

namespace druba {

// The range of a term over the seeds.
class Mining::Spread {
 public:
  void add(uint64_t value, unsigned width, size_t seed) {
    const int64_t number = asSigned(value, width);
    if (number >= low_ && number <= high_) return;
    low_ = std::min(low_, number);
    high_ = std::max(high_, number);
    lastGrowth_ = seed;
  }

  // None if the range is wide, or is not small and was still growing late.
  std::optional<Interval> range(size_t seeds) const {
    constexpr uint64_t kSmall = 8;
    constexpr uint64_t kWide = 40;
    const uint64_t span = static_cast<uint64_t>(high_) - static_cast<uint64_t>(low_);
    if (low_ > high_ || span > (lastGrowth_ > seeds - seeds / 8 ? kSmall : kWide)) return std::nullopt;
    // The seeds may have missed the extremes.
    const uint64_t margin = 2 + span / 2;
    return Interval{static_cast<uint64_t>(low_) - margin, span + 2 * margin};
  }
  bool varies() const { return low_ < high_; }

 private:
  int64_t low_ = INT64_MAX;
  int64_t high_ = INT64_MIN;
  size_t lastGrowth_ = 0;
};

Observations Mining::given() {
  const std::vector<Predicate>& predicates = system_.program().predicates;
  std::vector<Spread> spreads(predicates.size());
  for (size_t index = 0; index < seeds_.size() && !predicates.empty(); ++index) {
    for (const auto& [predicate, term] : given_.in(seeds_[index].skeleton)) {
      spreads[predicate].add(terms_.evaluate(term, seeds_[index].point), terms_.width(term), index);
    }
  }
  Observations observations;
  for (size_t index = 0; index < predicates.size(); ++index) {
    observations.given.push_back(predicates[index].width == 1 ? Interval{0, 1}
                                                              : spreads[index].range(seeds_.size()));
  }
  return observations;
}

bool Mining::addSmallTerms(Observations& observations, bool onlyTested) {
  Skeletons& skeletons = system_.skeletons();
  std::map<Pattern, Spread> spreads;
  std::map<LayoutId, std::vector<std::pair<TermId, Spread*>>> candidates;
  for (const SkeletonId skeleton : oneForEachLayout()) {
    const std::span<const Role> roles = skeletons.roles(skeleton);
    const auto add = [&](TermId term) {
      if (const std::optional<Pattern> pattern = generalise(terms_, term, roles)) {
        candidates[skeletons.layoutOf(skeleton)].emplace_back(term, &spreads[*pattern]);
      }
    };
    for (uint32_t number = 0; number < roles.size(); ++number) {
      if (flow_.isRelevant(roles[number].cell) && system_.cells()[roles[number].cell].bits() > 1)
        add(skeletons.variable(skeleton, number));
    }
    for (auto [a, b] : comparablePairs(flow_, system_.cells(), roles)) {
      if (roles[b].cell < roles[a].cell) std::swap(a, b);
      add(terms_.binary(Op::Sub, skeletons.variable(skeleton, a), skeletons.variable(skeleton, b)));
    }
  }
  for (size_t index = 0; index < seeds_.size(); ++index) {
    for (const auto& [term, spread] : candidates[skeletons.layoutOf(seeds_[index].skeleton)]) {
      spread->add(terms_.evaluate(term, seeds_[index].point), terms_.width(term), index);
    }
  }
  bool added = false;
  for (const auto& [pattern, spread] : spreads) {
    const std::optional<Interval> range = spread.range(seeds_.size());
    if (range && spread.varies() && (!onlyTested || isTested(pattern)))
      added = observations.add({pattern, *range}) || added;
  }
  constexpr uint64_t kLargestModulus = 64;
  for (const Pattern& residue : flow_.residues()) {
    if (const Interval range = terms_.bounds(residue.term); range.span <= kLargestModulus)
      added = observations.add({residue, range}) || added;
  }
  return added;
}

// An assertion does not count: its term has one value wherever it is tested.
bool Mining::isTested(const Pattern& pattern) const {
  return std::ranges::any_of(flow_.branches(), [&](const auto& entry) {
    return entry.first.roles == pattern.roles && !entry.second.leadsToFault &&
           terms_[entry.first.term].kind == Term::Kind::Within &&
           terms_[entry.first.term][0] == terms_.base(pattern.term);
  });
}

bool Mining::addBranches(Observations& observations) {
  bool added = false;
  for (const auto& branch : flow_.branches()) added = observations.add({branch.first}) || added;
  return added;
}

bool Mining::addOrders(Observations& observations) {
  Skeletons& skeletons = system_.skeletons();
  bool added = false;
  for (const SkeletonId skeleton : oneForEachLayout()) {
    const std::span<const Role> roles = skeletons.roles(skeleton);
    const auto add = [&](TermId term) {
      if (const std::optional<Pattern> pattern = generalise(terms_, term, roles))
        added = observations.add({*pattern}) || added;
    };
    for (const auto& [a, b] : comparablePairs(flow_, system_.cells(), roles)) {
      if (&flow_.groupOf(roles[a].cell) != &flow_.groupOf(roles[b].cell)) continue;
      const Op less = flow_.isSigned(roles[a].cell) ? Op::Slt : Op::Ult;
      add(terms_.binary(less, skeletons.variable(skeleton, a), skeletons.variable(skeleton, b)));
      add(terms_.binary(less, skeletons.variable(skeleton, b), skeletons.variable(skeleton, a)));
    }
    for (uint32_t number = 0; number < roles.size(); ++number) {
      const CellId cell = roles[number].cell;
      if (!flow_.isRelevant(cell)) continue;
      const TermId variable = skeletons.variable(skeleton, number);
      for (const auto& [pattern, branch] : flow_.branches()) {
        if (pattern.roles.size() != 1 || &flow_.groupOf(pattern.roles[0].cell) != &flow_.groupOf(cell))
          continue;
        add(terms_.substitute(pattern.term, std::array{variable}));
        add(terms_.equals(variable, 0));
      }
    }
  }
  return added;
}

bool Mining::mixesWidths() const {
  std::set<unsigned> widths;
  for (const SkeletonId skeleton : oneForEachLayout()) {
    for (const Role& role : system_.skeletons().roles(skeleton)) {
      if (flow_.isRelevant(role.cell) && system_.cells()[role.cell].bits() > 1)
        widths.insert(system_.cells()[role.cell].bits());
    }
  }
  return widths.size() > 1;
}

std::vector<SkeletonId> Mining::oneForEachLayout() const {
  std::vector<SkeletonId> skeletons;
  absl::flat_hash_set<LayoutId> seen;
  for (const Seed& seed : seeds_) {
    if (seen.insert(system_.skeletons().layoutOf(seed.skeleton)).second) skeletons.push_back(seed.skeleton);
  }
  return skeletons;
}

}  // namespace druba
