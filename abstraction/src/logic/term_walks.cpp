// Substitution, evaluation and traversal of terms. A term that is large as a tree is walked as a graph.
#include <absl/container/flat_hash_set.h>

#include "interp/state/words.h"
#include "logic/term.h"

namespace druba {

using Kind = Term::Kind;

TermId Terms::rebuild(const Term& term, const Term::Operands& operands) {
  const auto at = [&](size_t index) { return operands[index].term; };
  switch (term.kind) {
    case Kind::Sum: return sum(term.value, operands, term.width);
    case Kind::Binary: return binary(term.op, at(0), at(1));
    case Kind::Cast: return cast(term.op, at(0), term.width);
    case Kind::IfElse: return ifElse(at(0), at(1), at(2));
    case Kind::Within: return within(at(0), {term.value, term.span});
    case Kind::Not: return negation(at(0));
    case Kind::Fits: return fits(term.op, term.value != 0, at(0), at(1));
    default: break;
  }
  std::vector<TermId> parts;
  for (const Term::Operand& each : operands) parts.push_back(each.term);
  return all(parts);
}

TermId Terms::substitute(TermId a, Replacement replacement) {
  const auto node = [&](TermId id, auto&& replaced) {
    const Term& term = (*this)[id];
    if (term.variables == 0) return id;
    if (term.kind == Kind::Variable) return replacement(static_cast<uint32_t>(term.value), term.width);
    Term::Operands operands = term.operands;
    for (Term::Operand& each : operands) each.term = replaced(each.term);
    return operands == term.operands ? id : rebuild(term, operands);
  };
  if (isShallow(a)) return node(a, [&](TermId operand) { return substitute(operand, replacement); });
  absl::flat_hash_map<TermId, TermId> done;
  forEachSubterm(a, [&](TermId id) {
    const TermId result = node(id, [&](TermId operand) { return done.at(operand); });
    done[id] = result;
  });
  return done.at(a);
}

TermId Terms::substitute(TermId a, std::span<const TermId> values) {
  return substitute(a, [&](uint32_t number, unsigned bits) {
    return number < values.size() ? values[number] : variable(number, bits);
  });
}

uint64_t Terms::evaluateNode(const Term& term, llvm::function_ref<uint64_t(TermId)> valueOf) const {
  switch (term.kind) {
    case Kind::Sum: {
      uint64_t total = term.value;
      for (const Term::Operand& each : term.operands) total += each.coefficient * valueOf(each.term);
      return total & maskOf(term.width);
    }
    case Kind::Binary: return foldBinary(term.op, width(term[0]), valueOf(term[0]), valueOf(term[1]));
    case Kind::Cast: return foldCast(term.op, width(term[0]), term.width, valueOf(term[0]));
    case Kind::IfElse: return valueOf(term[valueOf(term[0]) != 0 ? 1 : 2]);
    case Kind::Within:
      return Interval{term.value, term.span}.contains(valueOf(term[0]), width(term[0])) ? 1 : 0;
    case Kind::Not: return valueOf(term[0]) ^ 1U;
    case Kind::All:
      return std::ranges::all_of(term.operands,
                                 [&](const Term::Operand& each) { return valueOf(each.term) != 0; })
                 ? 1
                 : 0;
    case Kind::Fits:
      return overflows(term.op, width(term[0]), term.value != 0, valueOf(term[0]), valueOf(term[1])) ? 0 : 1;
    default: return term.value;
  }
}

uint64_t Terms::evaluate(TermId a, std::span<const uint64_t> values) const {
  const auto node = [&](const Term& term, auto&& valueOf) {
    if (term.kind != Kind::Variable) return evaluateNode(term, valueOf);
    return term.value < values.size() ? values[term.value] & maskOf(term.width) : 0;
  };
  if (isShallow(a)) return node((*this)[a], [&](TermId operand) { return evaluate(operand, values); });
  absl::flat_hash_map<TermId, uint64_t> done;
  forEachSubterm(a, [&](TermId id) {
    const uint64_t result = node((*this)[id], [&](TermId operand) { return done.at(operand); });
    done[id] = result;
  });
  return done.at(a);
}

void Terms::forEachSubterm(TermId a, llvm::function_ref<void(TermId)> visit) const {
  absl::flat_hash_set<TermId> seen{a};
  llvm::SmallVector<std::pair<TermId, size_t>, 16> stack{{a, 0}};
  while (!stack.empty()) {
    auto& [id, next] = stack.back();
    if (next == (*this)[id].operands.size()) {
      visit(stack.pop_back_val().first);
    } else if (const TermId operand = (*this)[id][next++]; seen.insert(operand).second) {
      stack.emplace_back(operand, 0);
    }
  }
}

void Terms::forEachVariable(TermId a, llvm::function_ref<void(uint32_t)> visit) const {
  uint64_t bits = (*this)[a].variables;
  if ((bits & variableBit(63)) == 0) {
    for (; bits != 0; bits &= bits - 1) visit(static_cast<uint32_t>(std::countr_zero(bits)));
    return;
  }
  forEachSubterm(a, [&](TermId id) {
    if ((*this)[id].kind == Kind::Variable) visit(static_cast<uint32_t>((*this)[id].value));
  });
}

}  // namespace druba
