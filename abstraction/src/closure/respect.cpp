#include "closure/respect.h"

#include <algorithm>

namespace druba {

Disrespect Respect::ofChoice(const Path& path) {
  if (path.usedGap) return Disrespect::ReturnsToHiddenFrame;
  if (!path.inputs.empty()) return Disrespect::TakesInput;
  if (path.decisions == TermId::True) return Disrespect::None;
  const auto [known, isNew] =
      choices_.try_emplace({&vocabularies_.of(path.source), path.decisions, path.assumptions});
  if (isNew) {
    const uint32_t variables = skeletons_.variables(path.source);
    known->second = ask(path, copied(path.assumptions, variables), copied(path.decisions, variables),
                        Disrespect::Branches);
  }
  return known->second;
}

Disrespect Respect::ofEffect(const Path& path, const Filled& target) {
  const Vocabulary& before = vocabularies_.of(path.source);
  const Vocabulary& after = vocabularies_.of(target.skeleton);
  const auto [known, isNew] = effects_.try_emplace({&before, path.condition, &after, target.terms});
  if (!isNew) return known->second;
  const uint32_t variables = skeletons_.variables(path.source);
  std::vector<TermId> agreements;
  for (const auto& [term, range] : after.splits) {
    Vocabulary::Split split{terms_.substitute(term, target.terms), range};
    if (terms_.width(split.term) == 1) split.term = positive(terms_, split.term);
    const bool isKept = std::ranges::any_of(before.splits, [&](const Vocabulary::Split& old) {
      return old.term == split.term && old.range == split.range;
    });
    if (!isKept && !terms_.isConstant(split.term)) agreements.push_back(agree(split, variables));
  }
  return known->second = ask(path, copied(path.condition, variables), terms_.all(agreements),
                             Disrespect::ChangesObservation);
}

TermId Respect::copied(TermId term, uint32_t variables) {
  return terms_.substitute(
      term, [&](uint32_t number, unsigned width) { return terms_.variable(variables + number, width); });
}

// That the two copies have the same key there.
TermId Respect::agree(const Vocabulary::Split& split, uint32_t variables) {
  const TermId one = split.term;
  const TermId other = copied(one, variables);
  const auto neither = [&](TermId a, TermId b) {
    return terms_.both(terms_.negation(a), terms_.negation(b));
  };
  if (terms_.width(one) == 1) return terms_.any(std::array{terms_.both(one, other), neither(one, other)});
  return terms_.any(std::array{terms_.binary(Op::Eq, one, other),
                               neither(terms_.within(one, split.range), terms_.within(other, split.range))});
}

// The first copy takes the path, and `premise` is what is known of the second.
Disrespect Respect::ask(const Path& path, TermId premise, TermId conclusion, Disrespect otherwise) {
  if (conclusion == TermId::True) return Disrespect::None;
  std::vector<TermId> parts{path.condition, premise, terms_.negation(conclusion)};
  for (const Vocabulary::Split& split : vocabularies_.of(path.source).splits)
    parts.push_back(agree(split, skeletons_.variables(path.source)));
  switch (solver_.check(terms_.all(parts)).kind) {
    case Answer::Kind::Impossible: return Disrespect::None;
    case Answer::Kind::Possible: return otherwise;
    case Answer::Kind::Undecided: break;
  }
  return Disrespect::Undecided;
}

}  // namespace druba
