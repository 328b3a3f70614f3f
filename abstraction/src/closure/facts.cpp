#include "closure/facts.h"

#include <algorithm>

#include "logic/premise.h"

namespace druba {
namespace {

uint64_t valueOf(const Terms& terms, const Vocabulary::Measure& measure, const Point& point) {
  return (terms.evaluate(measure.term, point) + measure.bias) & measure.bounds.back();
}

}  // namespace

Key keyOf(const Terms& terms, const Vocabulary& vocabulary, const Point& point) {
  Key key;
  key.reserve(vocabulary.splits.size());
  for (const auto& [term, range] : vocabulary.splits) {
    const uint64_t offset = (terms.evaluate(term, point) - range.low) & maskOf(terms.width(term));
    key.push_back(static_cast<uint32_t>(std::min(offset, range.span + 1)));
  }
  return key;
}

Facts::Facts(const Terms& terms, const Vocabulary& vocabulary, const Point& point)
    : vocabulary_(&vocabulary) {
  ranges_.reserve(vocabulary.measures.size());
  for (const Vocabulary::Measure& measure : vocabulary.measures) {
    const uint64_t value = valueOf(terms, measure, point);
    ranges_.push_back({value, value});
  }
  for (const std::vector<TermId>& related : vocabulary.related)
    equations_.emplace_back(terms, related, point);
}

bool Facts::include(const Terms& terms, const Point& point) {
  bool changed = false;
  for (size_t index = 0; index < ranges_.size(); ++index) {
    const Vocabulary::Measure& measure = vocabulary_->measures[index];
    auto& [low, high] = ranges_[index];
    if (low == 0 && high == measure.bounds.back()) continue;
    const uint64_t value = valueOf(terms, measure, point);
    if (value >= low && value <= high) continue;
    changed = true;
    // Both ends move to bounds, so that where a range began does not matter.
    low = *std::prev(std::ranges::upper_bound(measure.bounds, std::min(low, value)));
    high = *std::ranges::lower_bound(measure.bounds, std::max(high, value));
  }
  for (Equations& equations : equations_) changed = equations.include(terms, point) || changed;
  return changed;
}

TermId Facts::formula(Terms& terms, const Key& key) const {
  std::vector<TermId> facts;
  for (const Equations& equations : equations_) equations.addTo(terms, facts);
  Premise premise(terms);
  premise.assume(terms.all(facts));
  const auto add = [&](TermId fact) {
    fact = premise.simplify(fact);
    if (fact == TermId::True) return;
    facts.push_back(fact);
    premise.assume(fact);
  };
  for (size_t index = 0; index < key.size(); ++index) {
    const auto& [term, range] = vocabulary_->splits[index];
    add(key[index] <= range.span ? terms.equals(term, range.low + key[index])
                                 : terms.negation(terms.within(term, range)));
  }
  for (size_t index = 0; index < ranges_.size(); ++index) {
    const Vocabulary::Measure& measure = vocabulary_->measures[index];
    const auto& [low, high] = ranges_[index];
    if (high - low != measure.bounds.back())
      add(terms.within(measure.term, {low - measure.bias, high - low}));
  }
  return terms.all(facts);
}

}  // namespace druba
