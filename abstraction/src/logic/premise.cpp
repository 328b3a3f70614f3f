#include "logic/premise.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>
#include <bit>

#include "interp/state/words.h"

namespace druba {

using Kind = Term::Kind;

void Premise::assume(TermId formula) {
  std::vector<TermId> pending;
  terms_->conjuncts(formula, pending);
  // Equations go first, since each one that is solved rewrites the facts before it.
  std::ranges::partition(
      pending, [&](TermId id) { return (*terms_)[id].kind == Kind::Within && (*terms_)[id].span == 0; });
  for (size_t at = 0; at < pending.size() && !false_; ++at) {
    const TermId fact = simplify(pending[at]);
    if (terms_->isConstant(fact)) {
      false_ = fact == TermId::False;
    } else if ((*terms_)[fact].kind == Kind::All) {
      terms_->conjuncts(fact, pending);
    } else if (solve(fact)) {
      pending.insert(pending.end(), facts_.begin(), facts_.end());
      facts_.clear();
      known_.clear();
      intervals_.clear();
      remainders_.clear();
    } else {
      index(fact);
    }
  }
}

// Solves an equation for a variable that has a coefficient of one or minus one and occurs only there.
bool Premise::solve(TermId fact) {
  Terms& terms = *terms_;
  const Term& equation = terms[fact];
  if (equation.kind != Kind::Within || equation.span != 0) return false;
  const unsigned width = terms.width(equation[0]);
  const Term::Operands parts =
      terms[equation[0]].kind == Kind::Sum ? terms[equation[0]].operands : Term::Operands{{equation[0]}};
  // A long solution would make each fact about its variable hard for the solver.
  constexpr size_t kLongest = 3;
  if (parts.size() > kLongest) return false;
  for (const auto& [id, coefficient] : llvm::reverse(parts)) {
    if (terms[id].kind != Kind::Variable || (coefficient != 1 && coefficient != maskOf(width))) continue;
    const TermId solution =
        terms.sum(coefficient * equation.value, {{id}, {equation[0], -coefficient}}, width);
    if ((terms[solution].variables & terms[id].variables) != 0) continue;
    solutions_.resize(std::max<size_t>(solutions_.size(), terms[id].value + 1));
    solutions_[terms[id].value] = solution;
    solved_ |= terms[id].variables;
    for (TermId& other : solutions_) {
      if (other != TermId::None) other = eliminate(other);
    }
    return true;
  }
  return false;
}

void Premise::index(TermId fact) {
  const Term& term = (*terms_)[fact];
  facts_.push_back(fact);
  known_.insert(fact);
  if (term.kind == Kind::Within && term.span == 0) {
    if (const auto [plain, constant] = plainRemainder(term[0]); plain != TermId::None)
      remainders_[plain] = term.value - constant;
  }
  if (term.kind == Kind::Within) intervals_[term[0]].push_back({term.value, term.span});
  if (term.kind == Kind::Binary && isComparison(term.op)) {
    known_.insert(terms_->negation(terms_->binary(term.op, term[1], term[0])));
    known_.insert(terms_->binary(Op::Ne, term[0], term[1]));
  }
}

std::pair<TermId, uint64_t> Premise::plainRemainder(TermId term) const {
  Terms& terms = *terms_;
  const Term& remainder = terms[term];
  if (remainder.kind != Kind::Binary || remainder.op != Op::URem || !terms.isConstant(remainder[1]) ||
      !std::has_single_bit(terms[remainder[1]].value))
    return {};
  const Term& sum = terms[remainder[0]];
  if (sum.kind != Kind::Sum) return {term, 0};
  const TermId plain = terms.binary(Op::URem, terms.sum(0, sum.operands, sum.width), remainder[1]);
  return terms[plain].kind == Kind::Binary && terms[plain].op == Op::URem && terms[plain][1] == remainder[1]
             ? std::pair(plain, sum.value)
             : std::pair(TermId::None, uint64_t{0});
}

TermId Premise::eliminate(TermId term) const {
  if (((*terms_)[term].variables & solved_) == 0) return term;
  return terms_->substitute(term, [&](uint32_t number, unsigned width) {
    return number < solutions_.size() && solutions_[number] != TermId::None ? solutions_[number]
                                                                            : terms_->variable(number, width);
  });
}

TermId Premise::simplify(TermId formula) const { return decide(eliminate(formula)); }

TermId Premise::decide(TermId formula) const {
  Terms& terms = *terms_;
  const Term& term = terms[formula];
  if (term.kind == Kind::Constant) return formula;
  if (known_.contains(formula)) return TermId::True;
  if (term.kind == Kind::Not) return terms.negation(decide(term[0]));
  if (term.kind == Kind::All) {
    std::vector<TermId> parts;
    for (const Term::Operand& each : term.operands) {
      if (parts.emplace_back(decide(each.term)) == TermId::False) return TermId::False;
    }
    return terms.all(parts);
  }
  if (term.kind == Kind::Within && !remainders_.empty()) {
    const auto [plain, constant] = plainRemainder(term[0]);
    if (const auto found = remainders_.find(plain); found != remainders_.end()) {
      const uint64_t value = (found->second + constant) % terms[terms[plain][1]].value;
      return Interval{term.value, term.span}.contains(value, terms.width(plain)) ? TermId::True
                                                                                 : TermId::False;
    }
  }
  if (const auto found = term.kind == Kind::Within ? intervals_.find(term[0]) : intervals_.end();
      found != intervals_.end()) {
    const Interval asked{term.value, term.span};
    const unsigned width = terms.width(term[0]);
    for (const Interval& interval : found->second) {
      if (asked.contains(interval, width)) return TermId::True;
      if (asked.complement(width).contains(interval, width)) return TermId::False;
    }
  }
  return known_.contains(terms.negation(formula)) ? TermId::False : formula;
}

TermId Premise::withRelevantFacts(TermId simplified) const {
  if (false_) return TermId::False;
  uint64_t variables = (*terms_)[simplified].variables;
  for (uint64_t before = 0; before != variables;) {
    before = variables;
    for (const TermId fact : facts_) {
      if (((*terms_)[fact].variables & variables) != 0) variables |= (*terms_)[fact].variables;
    }
  }
  std::vector<TermId> parts{simplified};
  std::ranges::copy_if(facts_, std::back_inserter(parts),
                       [&](TermId fact) { return ((*terms_)[fact].variables & variables) != 0; });
  return terms_->all(parts);
}

void Premise::complete(std::vector<uint64_t>& values) const {
  values.resize(std::max(values.size(), solutions_.size()));
  for (size_t number = 0; number < solutions_.size(); ++number) {
    if (solutions_[number] != TermId::None) values[number] = terms_->evaluate(solutions_[number], values);
  }
}

}  // namespace druba
