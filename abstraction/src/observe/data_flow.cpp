#include "observe/data_flow.h"

#include <algorithm>
#include <bit>

#include "alpha/cell_names.h"

namespace druba {
namespace {

using Kind = Term::Kind;
constexpr size_t kMostOfAKind = 200;
constexpr int kVoteOfAComparison = 100;

// Whether the term is a sum of variables.
bool isLinear(const Terms& terms, TermId id) {
  const Term& term = terms[id];
  return term.kind == Kind::Constant || term.kind == Kind::Variable ||
         (term.kind == Kind::Sum && std::ranges::all_of(term.operands, [&](const Term::Operand& each) {
            return terms[each.term].kind == Kind::Variable;
          }));
}

}  // namespace

template <class Set, class Item>
void DataFlow::learn(Set& set, Item&& item) {
  if (set.size() < kMostOfAKind && set.insert(std::forward<Item>(item)).second) ++version_;
}

CellId DataFlow::leaderOf(CellId cell) {
  const auto [entry, isNew] = leaders_.try_emplace(cell, cell);
  if (isNew) {
    const Program& program = system_.program();
    const Type::Kind kind = program[nameOf(program, system_.cells()[cell]).type].kind;
    groups_[cell].signedness = kind == Type::Kind::Signed ? 1 : kind == Type::Kind::Unsigned ? -1 : 0;
  }
  return entry->second == cell ? cell : entry->second = leaderOf(entry->second);
}

void DataFlow::unite(CellId a, CellId b) {
  a = leaderOf(a);
  b = leaderOf(b);
  if (a == b || system_.cells()[a].bits() != system_.cells()[b].bits()) return;
  leaders_[b] = a;
  groups_[a].signedness += groups_[b].signedness;
  groups_[a].constants.merge(groups_[b].constants);
  groups_[a].moduli.merge(groups_[b].moduli);
  ++version_;
}

void DataFlow::makeRelevant(CellId cell) {
  if (!relevant_.insert(cell).second) return;
  ++version_;
  for (const CellId source : sources_[cell]) makeRelevant(source);
}

std::vector<CellId> DataFlow::cellsIn(TermId term, std::span<const Role> roles) const {
  std::vector<CellId> cells;
  terms_.forEachVariable(term, [&](uint32_t number) {
    if (number < roles.size()) cells.push_back(roles[number].cell);
  });
  return cells;
}

void DataFlow::see(const Path& path) {
  if (!seenPaths_.insert(&path).second) return;
  Skeletons& skeletons = system_.skeletons();
  std::vector<uint32_t> shape{static_cast<uint32_t>(skeletons.layoutOf(path.source)),
                              static_cast<uint32_t>(path.condition), path.pc,
                              static_cast<uint32_t>(path.end)};
  for (const Filled& target : path.targets) {
    shape.push_back(static_cast<uint32_t>(skeletons.layoutOf(target.skeleton)));
    for (const TermId term : target.terms) shape.push_back(static_cast<uint32_t>(term));
  }
  if (!seenShapes_.insert(std::move(shape)).second) return;

  for (const SymbolicInput& input : path.inputs) {
    if (input.isValue) inputs_.emplace(input.pc, input);
  }
  const std::span<const Role> roles = skeletons.roles(path.source);
  forEachAtom(terms_, path.decisions, [&](TermId atom) {
    seeAtom(atom, roles);
    const std::optional<Pattern> pattern = generalise(terms_, atom, roles);
    if (!pattern || (branches_.size() >= kMostOfAKind && !branches_.contains(*pattern))) return;
    const auto [branch, isNew] = branches_.try_emplace(*pattern);
    version_ += isNew ? 1 : 0;
    bool isLast = false;
    forEachAtom(terms_, path.lastDecision, [&](TermId part) { isLast = isLast || part == atom; });
    branch->second.pcs.insert(path.end == Path::End::Moves ? path.pc : path.trouble.pc);
    branch->second.leadsToFault = branch->second.leadsToFault || (path.end == Path::End::Faults && isLast);
  });
  for (const Filled& target : path.targets) seeTarget(path, target);
}

void DataFlow::seeAtom(TermId atom, std::span<const Role> roles) {
  const std::vector<CellId> cells = cellsIn(atom, roles);
  for (const CellId cell : cells) {
    makeRelevant(cell);
    unite(cells.front(), cell);
  }
  const Term& comparison = terms_[atom];
  for (const CellId cell : cells) {
    Group& group = groups_[leaderOf(cell)];
    if (comparison.kind == Kind::Binary && comparison.op == Op::Slt) group.signedness += kVoteOfAComparison;
    if (comparison.kind == Kind::Binary && comparison.op == Op::Ult) group.signedness -= kVoteOfAComparison;
    if (comparison.kind == Kind::Within && isLinear(terms_, comparison[0])) {
      learn(group.constants, comparison.value);
      learn(group.constants, (comparison.value + comparison.span) & maskOf(terms_.width(comparison[0])));
    }
  }
  terms_.forEachSubterm(atom, [&](TermId id) {
    const Term& term = terms_[id];
    if (term.kind != Kind::Binary || (term.op != Op::URem && term.op != Op::SRem) ||
        !terms_.isConstant(term[1]))
      return;
    const TermId plain = terms_.binary(term.op, terms_.base(term[0]), term[1]);
    if (const std::optional<Pattern> pattern = generalise(terms_, plain, roles)) learn(residues_, *pattern);
    for (const CellId cell : cellsIn(id, roles))
      learn(groups_[leaderOf(cell)].moduli, std::pair(term.op, terms_[term[1]].value));
  });
}

void DataFlow::seeTarget(const Path& path, const Filled& target) {
  Skeletons& skeletons = system_.skeletons();
  const std::span<const Role> roles = skeletons.roles(target.skeleton);
  // The source's variables in terms of the target's, where a variable is kept but for a constant.
  absl::flat_hash_map<uint32_t, TermId> kept;
  for (uint32_t number = 0; number < roles.size(); ++number) {
    const TermId value = target.terms[number];
    seeAssignment(roles[number].cell, value, skeletons.roles(path.source));
    const Term& term = terms_[value];
    const bool shifted =
        term.kind == Kind::Sum && term.operands.size() == 1 && term.operands[0].coefficient == 1;
    const Term& source = shifted ? terms_[term[0]] : term;
    if (source.kind != Kind::Variable || (shifted && kept.contains(source.value))) continue;
    kept[source.value] =
        terms_.sum(shifted ? -term.value : 0, {{skeletons.variable(target.skeleton, number)}}, term.width);
  }
  const auto afterwards = [&](TermId term) {
    return terms_.substitute(term, [&](uint32_t number, unsigned width) {
      const auto found = kept.find(number);
      return found != kept.end() ? found->second : terms_.variable(roles.size() + number, width);
    });
  };
  const auto conclude = [&](TermId formula) {
    if (const std::optional<Pattern> pattern = generalise(terms_, formula, roles))
      learn(consequences_, *pattern);
  };
  forEachAtom(terms_, path.decisions, [&](TermId atom) {
    conclude(afterwards(atom));
    // A branch on an input tells what to watch for in the cell that keeps it.
    if (!path.inputs.empty()) seeAtom(afterwards(atom), roles);
  });
  for (uint32_t number = 0; number < roles.size(); ++number) {
    if (isLinear(terms_, target.terms[number])) continue;
    conclude(
        terms_.binary(Op::Eq, skeletons.variable(target.skeleton, number), afterwards(target.terms[number])));
  }
}

void DataFlow::seeAssignment(CellId cell, TermId value, std::span<const Role> roles) {
  const Term& term = terms_[value];
  for (const CellId source : cellsIn(value, roles)) {
    sources_[cell].insert(source);
    if (isRelevant(cell)) makeRelevant(source);
    if (isLinear(terms_, value)) unite(cell, source);
  }
  Group& group = groups_[leaderOf(cell)];
  constexpr size_t kFewConstants = 12;
  if (term.kind == Kind::Constant && group.constants.size() < kFewConstants)
    group.constants.insert(term.value);
  if (const Interval bounds = terms_.bounds(value); bounds.span != 0 && bounds.span != maskOf(term.width)) {
    learn(group.constants, bounds.low);
    learn(group.constants, (bounds.low + bounds.span) & maskOf(term.width));
  }
  // A counter that moves in strides keeps its remainder.
  constexpr uint64_t kLongestStride = 64;
  const uint64_t stride = std::min(term.value, -term.value & maskOf(term.width));
  if (term.kind == Kind::Sum && stride > 2 && group.constants.size() < kFewConstants)
    learn(group.constants, stride);
  if (term.kind == Kind::Sum && term.operands.size() == 1 && stride > 1 && stride <= kLongestStride &&
      group.moduli.size() < 3) {
    learn(group.moduli, std::pair(Op::URem, stride));
    if (stride % 2 == 0) learn(group.moduli, std::pair(Op::URem, uint64_t{2}));
  }
}

}  // namespace druba
