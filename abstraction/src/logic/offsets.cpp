#include "logic/offsets.h"

#include <llvm/ADT/STLExtras.h>

#include "interp/state/words.h"

namespace druba {

Offsets::Offsets(Terms& terms, TermId formula) : terms_(terms), formula_(formula) {
  // Whatever needs a variable's exact value would only get harder.
  terms.forEachSubterm(formula, [&](TermId id) {
    const Term& term = terms[id];
    const bool modular = term.kind == Term::Kind::Sum || term.kind == Term::Kind::Within;
    for (const Term::Operand& each : term.operands) {
      if (!modular && terms[each.term].kind == Term::Kind::Variable) fixed_.push_back(each.term);
    }
  });
  for (bool changed = true; changed;) {
    std::vector<TermId> facts;
    terms.conjuncts(formula_, facts);
    changed = llvm::any_of(facts, [&](TermId fact) { return rebase(fact); });
  }
}

bool Offsets::rebase(TermId fact) {
  constexpr uint64_t kSmall = 1U << 16U;
  const Term& range = terms_[fact];
  if (range.kind != Term::Kind::Within || range.span >= kSmall) return false;
  const Term& sum = terms_[range[0]];
  const auto isVariable = [&](const Term::Operand& each) {
    return terms_[each.term].kind == Term::Kind::Variable;
  };
  if (sum.kind != Term::Kind::Sum || sum.width <= 16 || !llvm::all_of(sum.operands, isVariable)) return false;
  for (const auto& [variable, coefficient] : llvm::reverse(sum.operands)) {
    if ((coefficient != 1 && coefficient != maskOf(sum.width)) || llvm::is_contained(fixed_, variable))
      continue;
    // With c * c = 1, the sum s = c * x + rest gives x = c * (s - rest), and rest = sum - c * x.
    const TermId was = terms_.sum(0, {{variable, coefficient + 1}, {range[0], -coefficient}}, sum.width);
    const auto number = static_cast<uint32_t>(terms_[variable].value);
    formula_ = terms_.substitute(formula_, [&](uint32_t other, unsigned width) {
      return other == number ? was : terms_.variable(other, width);
    });
    fixed_.push_back(variable);
    changes_.emplace_back(number, was);
    return true;
  }
  return false;
}

void Offsets::restore(std::vector<uint64_t>& values) const {
  for (const auto& [number, was] : llvm::reverse(changes_)) values[number] = terms_.evaluate(was, values);
}

}  // namespace druba
