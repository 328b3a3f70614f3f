#include "observe/vocabulary.h"

#include <algorithm>

#include "alpha/cell_names.h"

namespace druba {

std::vector<std::pair<uint32_t, uint32_t>> comparablePairs(DataFlow& flow, const Cells& cells,
                                                           std::span<const Role> roles) {
  constexpr ptrdiff_t kFewVariables = 10;
  constexpr size_t kFewElements = 6;
  constexpr size_t kMostPairs = 300;
  const bool few = std::ranges::count_if(
                       roles, [&](const Role& role) { return flow.isRelevant(role.cell); }) <= kFewVariables;
  std::vector<std::pair<uint32_t, uint32_t>> pairs;
  for (uint32_t b = 0; b < roles.size() && pairs.size() < kMostPairs; ++b) {
    for (uint32_t a = 0; a < b && flow.isRelevant(roles[b].cell); ++a) {
      const CellId left = roles[a].cell;
      const CellId right = roles[b].cell;
      // The elements of a long array are compared with the cells that index it, not with each other.
      const bool inOneArray =
          !few && cells[left].inMemory && cells[right].inMemory && cells[left].home == cells[right].home &&
          cells.hiddenMemory().at(static_cast<Site>(cells[left].home)).size() > kFewElements;
      if (!inOneArray && flow.isRelevant(left) && cells[left].bits() == cells[right].bits() &&
          cells[left].bits() > 1 && (few || &flow.groupOf(left) == &flow.groupOf(right))) {
        pairs.emplace_back(a, b);
      }
    }
  }
  return pairs;
}

const Vocabulary& Vocabularies::of(SkeletonId skeleton) {
  bySkeleton_.resize(system_.skeletons().size());
  const Vocabulary*& vocabulary = bySkeleton_[static_cast<uint32_t>(skeleton)];
  if (vocabulary == nullptr) {
    const auto [entry, isNew] =
        vocabularies_.try_emplace({system_.skeletons().layoutOf(skeleton), given_.in(skeleton)});
    if (isNew) entry->second = make(skeleton);
    vocabulary = &entry->second;
  }
  return *vocabulary;
}

Vocabulary Vocabularies::make(SkeletonId skeleton) {
  const std::span<const Role> roles = system_.skeletons().roles(skeleton);
  Vocabulary vocabulary;
  const auto split = [&](TermId term, Interval range) {
    if (terms_.width(term) == 1) term = positive(terms_, term);
    if (std::ranges::find(vocabulary.splits, term, &Vocabulary::Split::term) == vocabulary.splits.end())
      vocabulary.splits.push_back({term, range});
  };
  for (const auto& [predicate, term] : given_.in(skeleton)) {
    if (const std::optional<Interval>& range = observations_.given[predicate]) {
      split(term, *range);
    } else if (!observations_.onlySplits) {
      vocabulary.measures.push_back(measure(term, true, {}));
    }
  }
  for (const Observation& observation : observations_.mined) {
    std::vector<TermId> instances;
    instantiate(terms_, observation.pattern, roles, instances);
    for (const TermId term : instances) split(term, observation.range);
  }
  if (!mine_) addCopies(vocabulary, skeleton);
  if (!mine_ || observations_.onlySplits) return vocabulary;
  std::vector<uint32_t> relevant;
  for (uint32_t number = 0; number < roles.size(); ++number) {
    if (flow_.isRelevant(roles[number].cell)) relevant.push_back(number);
  }
  relate(vocabulary, skeleton, relevant);
  if (!observations_.onlyEquations) addMinedMeasures(vocabulary, skeleton, relevant);
  return vocabulary;
}

void Vocabularies::relate(Vocabulary& vocabulary, SkeletonId skeleton,
                          const std::vector<uint32_t>& relevant) {
  constexpr size_t kMostRelated = 64;
  Skeletons& skeletons = system_.skeletons();
  std::map<unsigned, std::vector<TermId>> byWidth;
  for (const uint32_t number : relevant) {
    const TermId variable = skeletons.variable(skeleton, number);
    byWidth[terms_.width(variable)].push_back(variable);
  }
  for (auto& [width, related] : byWidth) {
    for (const uint32_t number : relevant) {
      const TermId variable = skeletons.variable(skeleton, number);
      if (!observations_.acrossWidths || terms_.width(variable) == width || width == 1) continue;
      const Op extension = flow_.isSigned(skeletons.roles(skeleton)[number].cell) ? Op::SExt : Op::ZExt;
      related.push_back(terms_.cast(terms_.width(variable) > width ? Op::Trunc : extension, variable, width));
    }
    for (size_t first = 0; first < related.size(); first += kMostRelated) {
      const std::span<const TermId> some =
          std::span(related).subspan(first, std::min(kMostRelated, related.size() - first));
      vocabulary.related.emplace_back(some.begin(), some.end());
    }
  }
}

void Vocabularies::addMinedMeasures(Vocabulary& vocabulary, SkeletonId skeleton,
                                    const std::vector<uint32_t>& relevant) {
  Skeletons& skeletons = system_.skeletons();
  const std::span<const Role> roles = skeletons.roles(skeleton);
  std::vector<TermId> truths;
  for (const uint32_t number : relevant) {
    const CellId cell = roles[number].cell;
    const TermId variable = skeletons.variable(skeleton, number);
    const unsigned width = terms_.width(variable);
    vocabulary.measures.push_back(measure(variable, flow_.isSigned(cell), {cell}));
    if (width > 1) truths.push_back(terms_.equals(variable, 0));
    for (const auto& [op, modulus] : flow_.groupOf(cell).moduli) {
      if (modulus >= signBitOf(width)) continue;
      vocabulary.measures.push_back(
          measure(terms_.binary(op, variable, terms_.constant(modulus, width)), true, {}));
    }
  }
  for (const auto& [a, b] : comparablePairs(flow_, system_.cells(), roles)) {
    const TermId left = skeletons.variable(skeleton, a);
    const TermId right = skeletons.variable(skeleton, b);
    for (const CellId cell : {roles[a].cell, roles[b].cell}) {
      const Op less = flow_.isSigned(cell) ? Op::Slt : Op::Ult;
      truths.insert(truths.end(), {terms_.binary(less, left, right), terms_.binary(less, right, left)});
    }
    truths.push_back(terms_.binary(Op::Eq, left, right));
    vocabulary.measures.push_back(
        measure(terms_.binary(Op::Sub, left, right), true, {roles[a].cell, roles[b].cell}));
  }
  const auto addInstances = [&](const Pattern& pattern) {
    if (std::ranges::all_of(pattern.roles, [&](const Role& role) { return flow_.isRelevant(role.cell); }))
      instantiate(terms_, pattern, roles, truths);
  };
  for (const auto& branch : flow_.branches()) addInstances(branch.first);
  for (const Pattern& pattern : flow_.consequences()) addInstances(pattern);
  // Two signed values that are not negative cannot wrap as an unsigned sum.
  for (const Vocabulary::Split& split : vocabulary.splits) truths.push_back(split.term);
  for (size_t index = truths.size(); index-- > 0;) {
    const Term& order = terms_[truths[index]];
    if (order.kind != Term::Kind::Binary || order.op != Op::Slt) continue;
    const auto addsTwo = [&](const Term::Operand& side) {
      return terms_[side.term].kind == Term::Kind::Sum && terms_[side.term].operands.size() > 1;
    };
    if (std::ranges::any_of(order.operands, addsTwo))
      truths.push_back(terms_.binary(Op::Ult, order[0], order[1]));
  }
  absl::flat_hash_set<TermId> seen;
  for (const Vocabulary::Split& split : vocabulary.splits) seen.insert(split.term);
  for (const TermId truth : truths) {
    if (seen.insert(positive(terms_, truth)).second) vocabulary.measures.push_back(measure(truth, false, {}));
  }
}

void Vocabularies::addCopies(Vocabulary& vocabulary, SkeletonId skeleton) {
  Skeletons& skeletons = system_.skeletons();
  const std::span<const Role> roles = skeletons.roles(skeleton);
  const auto isTemporary = [&](uint32_t number) {
    const Cell& cell = system_.cells()[roles[number].cell];
    return !cell.inMemory && !nameOf(system_.program(), cell).inSource;
  };
  for (const auto& [a, b] : comparablePairs(flow_, system_.cells(), roles)) {
    if (!isTemporary(a) && !isTemporary(b)) continue;
    const TermId difference =
        terms_.binary(Op::Sub, skeletons.variable(skeleton, a), skeletons.variable(skeleton, b));
    const uint64_t mask = maskOf(terms_.width(difference));
    if (observations_.onlySplits) {
      vocabulary.splits.push_back({difference, {mask, 2}});  // A copy, or one more or less.
    } else {
      vocabulary.measures.push_back({difference, 0, {0, mask}});
    }
  }
}

Vocabulary::Measure Vocabularies::measure(TermId term, bool isSigned, std::initializer_list<CellId> cells) {
  const unsigned width = terms_.width(term);
  Vocabulary::Measure result{term, isSigned && width > 1 ? signBitOf(width) : 0, {0, maskOf(width)}};
  if (width == 1) return result;
  const auto add = [&](uint64_t value) { result.bounds.push_back((value + result.bias) & maskOf(width)); };
  for (const int64_t value : {-1, 0, 1, 2}) add(value);
  constexpr size_t kMostBounds = 64;
  for (const CellId cell : cells) {
    for (const uint64_t constant : flow_.groupOf(cell).constants) {
      if (result.bounds.size() > kMostBounds) break;
      for (const uint64_t value : {constant - 1, constant, constant + 1}) {
        add(value);
        if (cells.size() > 1) add(-value);
      }
    }
  }
  // A bound next to the end of the range is what an overflow check leaves, and says nothing.
  constexpr uint64_t kMargin = 3;
  std::erase_if(result.bounds, [&](uint64_t bound) {
    return bound != 0 && bound != maskOf(width) &&
           (bound > maskOf(width) - kMargin || (isSigned && bound < kMargin));
  });
  std::ranges::sort(result.bounds);
  result.bounds.erase(std::unique(result.bounds.begin(), result.bounds.end()), result.bounds.end());
  return result;
}

}  // namespace druba
