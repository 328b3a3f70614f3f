// The constructors of terms, and with them the normal form.
#include "logic/term.h"

#include <algorithm>
#include <bit>

#include "interp/state/words.h"

namespace druba {

using Kind = Term::Kind;

namespace {

// Of an odd number, modulo 2^64. Each of Newton's steps doubles the bits that are right.
uint64_t inverseOf(uint64_t odd) {
  uint64_t inverse = odd;
  while (odd * inverse != 1) inverse *= 2 - odd * inverse;
  return inverse;
}

}  // namespace

bool Interval::contains(uint64_t value, unsigned width) const {
  return ((value - low) & maskOf(width)) <= span;
}

bool Interval::contains(const Interval& other, unsigned width) const {
  const uint64_t start = (other.low - low) & maskOf(width);
  return span == maskOf(width) || (start <= span && other.span <= span - start);
}

Interval Interval::complement(unsigned width) const {
  return {(low + span + 1) & maskOf(width), maskOf(width) - span - 1};
}

Terms::Terms() : terms_(1), sizes_(1) {
  constant(0, 1);
  constant(1, 1);
}

TermId Terms::intern(Term term) {
  unsigned size = 1;
  term.variables = term.kind == Kind::Variable ? variableBit(static_cast<uint32_t>(term.value)) : 0;
  for (const Term::Operand& each : term.operands) {
    term.variables |= (*this)[each.term].variables;
    size += sizes_[static_cast<uint32_t>(each.term)];
  }
  const auto [entry, isNew] = ids_.try_emplace(term, static_cast<TermId>(terms_.size()));
  if (isNew) {
    terms_.push_back(std::move(term));
    sizes_.push_back(static_cast<uint8_t>(std::min(size, 255U)));
  }
  return entry->second;
}

TermId Terms::constant(uint64_t value, unsigned width) {
  return intern({Kind::Constant, Op::Move, static_cast<uint8_t>(width), value & maskOf(width)});
}

TermId Terms::variable(uint32_t number, unsigned width) {
  return intern({Kind::Variable, Op::Move, static_cast<uint8_t>(width), number});
}

TermId Terms::sum(uint64_t constant, const Term::Operands& operands, unsigned width) {
  Term::Operands flat;
  for (const auto& [id, factor] : operands) {
    const Term& term = (*this)[id];
    if (term.kind != Kind::Constant && term.kind != Kind::Sum) {
      flat.push_back({id, factor});
      continue;
    }
    constant += factor * term.value;
    for (const Term::Operand& inner : term.operands) flat.push_back({inner.term, factor * inner.coefficient});
  }
  std::ranges::sort(flat);
  Term result{Kind::Sum, Op::Add, static_cast<uint8_t>(width), constant & maskOf(width)};
  for (size_t at = 0; at < flat.size();) {
    Term::Operand merged{flat[at].term, 0};
    for (; at < flat.size() && flat[at].term == merged.term; ++at) merged.coefficient += flat[at].coefficient;
    merged.coefficient &= maskOf(width);
    if (merged.coefficient != 0) result.operands.push_back(merged);
  }
  if (result.operands.empty()) return this->constant(constant, width);
  if (result.value == 0 && result.operands.size() == 1 && result.operands[0].coefficient == 1)
    return result[0];
  return intern(std::move(result));
}

TermId Terms::binary(Op op, TermId a, TermId b) {
  const unsigned bits = width(a);
  if (isConstant(a) && isConstant(b)) {
    return constant(foldBinary(op, bits, (*this)[a].value, (*this)[b].value), isComparison(op) ? 1 : bits);
  }
  switch (op) {
    case Op::Add: return sum(0, {{a}, {b}}, bits);
    case Op::Sub: return sum(0, {{a}, {b, ~uint64_t{0}}}, bits);
    case Op::Eq: return equals(binary(Op::Sub, a, b), 0);
    case Op::Ne: return negation(binary(Op::Eq, a, b));
    case Op::Ult:
    case Op::Slt: return less(op, a, b);
    case Op::Ule: return negation(less(Op::Ult, b, a));
    case Op::Sle: return negation(less(Op::Slt, b, a));
    default: return arithmetic(op, a, b);
  }
}

TermId Terms::arithmetic(Op op, TermId a, TermId b) {
  const bool commutes = op == Op::Mul || op == Op::And || op == Op::Or || op == Op::Xor;
  if (commutes && (isConstant(a) || (!isConstant(b) && b < a))) std::swap(a, b);
  if (isConstant(b)) {
    if (const TermId simpler = byConstant(op, a, (*this)[b].value); simpler != TermId::None) return simpler;
  }
  if (a == b && (op == Op::And || op == Op::Or)) return a;
  if (a == b && op == Op::Xor) return constant(0, width(a));
  if (width(a) == 1 && op == Op::And) return both(a, b);
  if (width(a) == 1 && op == Op::Or) return any(std::array{a, b});
  return intern({Kind::Binary, op, static_cast<uint8_t>(width(a)), 0, 0, {{a}, {b}}});
}

// None if there is no simpler form.
TermId Terms::byConstant(Op op, TermId a, uint64_t value) {
  const unsigned bits = width(a);
  const uint64_t mask = maskOf(bits);
  switch (op) {
    case Op::Mul: return sum(0, {{a, value}}, bits);
    case Op::Shl: return sum(0, {{a, value < bits ? uint64_t{1} << value : 0}}, bits);
    case Op::LShr:
      return value < bits ? binary(Op::UDiv, a, constant(uint64_t{1} << value, bits)) : constant(0, bits);
    case Op::AShr: return value == 0 ? a : TermId::None;
    case Op::UDiv: return value == 1 ? a : field(op, a, value);
    case Op::URem: {
      if (value == 1) return constant(0, bits);
      if (const TermId low = field(op, a, value); low != TermId::None) return low;
      // A power of two divides the modulus, so it can be taken out of a sum's constant.
      const Term& term = (*this)[a];
      if (!std::has_single_bit(value) || term.kind != Kind::Sum || term.value < value) return TermId::None;
      return binary(Op::URem, sum(term.value % value, term.operands, bits), constant(value, bits));
    }
    case Op::And:
      if (value == mask) return a;
      return std::has_single_bit(value + 1) ? binary(Op::URem, a, constant(value + 1, bits)) : TermId::None;
    case Op::Or: return value == 0 ? a : value == mask ? constant(mask, bits) : TermId::None;
    case Op::Xor:
      if (value == mask) return bits == 1 ? negation(a) : sum(mask, {{a, mask}}, bits);
      return value == 0 ? a : TermId::None;
    default: return TermId::None;
  }
}

// The quotient or remainder by a power of two, of a sum that packs one number above that bit and one below
// it. None for any other term.
TermId Terms::field(Op op, TermId a, uint64_t divisor) {
  const Term& term = (*this)[a];
  if (term.kind != Kind::Sum || !std::has_single_bit(divisor)) return TermId::None;
  Term::Operands low;
  Term::Operands high;
  for (const auto& [id, coefficient] : term.operands) {
    const bool isHigh = coefficient % divisor == 0;
    (isHigh ? high : low).push_back({id, isHigh ? coefficient / divisor : coefficient});
  }
  const TermId remainder = sum(term.value % divisor, low, term.width);
  const unsigned highBits = term.width - std::countr_zero(divisor);
  if (high.empty() || !Interval{0, divisor - 1}.contains(bounds(remainder), term.width)) return TermId::None;
  return op == Op::URem ? remainder
                        : resize(resize(sum(term.value / divisor, high, term.width), highBits), term.width);
}

TermId Terms::less(Op op, TermId a, TermId b) {
  const unsigned bits = width(a);
  const uint64_t least = op == Op::Slt ? signBitOf(bits) : 0;
  const uint64_t greatest = (least - 1) & maskOf(bits);
  const auto from = [&](TermId term, uint64_t low, uint64_t high) {
    return within(term, {low, (high - low) & maskOf(bits)});
  };
  if (isConstant(b)) return (*this)[b].value == least ? TermId::False : from(a, least, (*this)[b].value - 1);
  if (isConstant(a))
    return (*this)[a].value == greatest ? TermId::False : from(b, (*this)[a].value + 1, greatest);
  // a < a + d exactly if the sum does not pass the greatest value.
  if (const TermId distance = binary(Op::Sub, b, a); isConstant(distance)) {
    return (*this)[distance].value == 0 ? TermId::False : from(a, least, greatest - (*this)[distance].value);
  }
  return intern({Kind::Binary, op, 1, 0, 0, {{a}, {b}}});
}

TermId Terms::cast(Op op, TermId a, unsigned width) {
  const Term& term = (*this)[a];
  if (term.width == width) return a;
  if (term.kind == Kind::Constant) return constant(foldCast(op, term.width, width, term.value), width);
  if (term.kind == Kind::Cast) {
    const unsigned inner = this->width(term[0]);
    if (op == Op::Trunc) return cast(width <= inner ? Op::Trunc : term.op, term[0], width);
    if (term.op == Op::ZExt || term.op == op) return cast(term.op, term[0], width);
  }
  if (op == Op::Trunc && term.kind == Kind::Sum) {
    Term::Operands narrow = term.operands;
    for (Term::Operand& each : narrow) each.term = cast(Op::Trunc, each.term, width);
    return sum(term.value, narrow, width);
  }
  return intern({Kind::Cast, op, static_cast<uint8_t>(width), 0, 0, {{a}}});
}

TermId Terms::resize(TermId a, unsigned width) {
  return cast(width < this->width(a) ? Op::Trunc : Op::ZExt, a, width);
}

TermId Terms::ifElse(TermId condition, TermId then, TermId otherwise) {
  if (condition == TermId::True || then == otherwise) return then;
  if (condition == TermId::False) return otherwise;
  if (width(then) == 1) return any(std::array{both(condition, then), both(negation(condition), otherwise)});
  return intern({Kind::IfElse,
                 Op::Select,
                 static_cast<uint8_t>(width(then)),
                 0,
                 0,
                 {{condition}, {then}, {otherwise}}});
}

TermId Terms::within(TermId a, Interval interval) {
  const Term& term = (*this)[a];
  const unsigned bits = term.width;
  interval.low &= maskOf(bits);
  const Interval range = bounds(a);
  if (interval.contains(range, bits)) return TermId::True;
  if (interval.complement(bits).contains(range, bits)) return TermId::False;
  if (bits == 1) return interval.low == 1 ? a : negation(a);
  if (term.kind == Kind::Sum) {
    if (term.value != 0)
      return within(sum(0, term.operands, bits), {interval.low - term.value, interval.span});
    if (const uint64_t factor = term.operands[0].coefficient; term.operands.size() == 1 && factor % 2 != 0) {
      if (interval.span == 0) return equals(term[0], interval.low * inverseOf(factor));
      if (interval.span == maskOf(bits) - 1) return negation(equals(a, interval.low - 1));
    }
    if (const TermId normal = base(a); normal != a)
      return within(normal, {-(interval.low + interval.span), interval.span});
  }
  if (term.kind == Kind::Cast && term.op != Op::Trunc) return withinExtension(term, interval);
  return intern({Kind::Within, Op::Ule, 1, interval.low, interval.span, {{a}}});
}

// The interval has at least one end among the values that the extension can take.
TermId Terms::withinExtension(const Term& extension, Interval interval) {
  const unsigned narrow = width(extension[0]);
  const uint64_t least = extension.op == Op::SExt ? -signBitOf(narrow) : 0;
  const Interval range{least & maskOf(extension.width), maskOf(narrow)};
  const uint64_t high = interval.low + interval.span;
  const uint64_t low = range.contains(interval.low, extension.width) ? interval.low : least;
  const uint64_t last = range.contains(high, extension.width) ? high : least + maskOf(narrow);
  return within(extension[0], {low, (last - low) & maskOf(narrow)});
}

TermId Terms::negation(TermId a) {
  const Term& term = (*this)[a];
  if (term.kind == Kind::Constant) return a == TermId::True ? TermId::False : TermId::True;
  if (term.kind == Kind::Not) return term[0];
  if (term.kind == Kind::Within)
    return within(term[0], Interval{term.value, term.span}.complement(width(term[0])));
  return intern({Kind::Not, Op::Xor, 1, 0, 0, {{a}}});
}

TermId Terms::all(std::span<const TermId> parts) {
  std::vector<TermId> flat;
  for (const TermId part : parts) {
    if (part == TermId::False) return part;
    conjuncts(part, flat);
  }
  std::ranges::sort(flat);
  flat.erase(std::unique(flat.begin(), flat.end()), flat.end());
  if (flat.size() <= 1) return flat.empty() ? TermId::True : flat[0];
  Term result{Kind::All, Op::And, 1};
  for (const TermId part : flat) result.operands.push_back({part});
  return intern(std::move(result));
}

TermId Terms::any(std::span<const TermId> parts) {
  std::vector<TermId> negations;
  negations.reserve(parts.size());
  for (const TermId part : parts) negations.push_back(negation(part));
  return negation(all(negations));
}

TermId Terms::fits(Op op, bool isSigned, TermId a, TermId b) {
  const unsigned bits = width(a);
  if (op != Op::Sub && isConstant(a)) std::swap(a, b);
  if (isConstant(a) && isConstant(b)) {
    return overflows(op, bits, isSigned, (*this)[a].value, (*this)[b].value) ? TermId::False : TermId::True;
  }
  if (op == Op::Mul || !isConstant(b)) return intern({Kind::Fits, op, 1, isSigned ? 1U : 0U, 0, {{a}, {b}}});
  const uint64_t step = (*this)[b].value;
  const bool negative = isSigned && asSigned(step, bits) < 0;
  const uint64_t distance = (negative ? -step : step) & maskOf(bits);
  const uint64_t least = isSigned ? signBitOf(bits) : 0;
  const bool upwards = (op == Op::Add) != negative;
  return within(a, {upwards ? least : least + distance, maskOf(bits) - distance});
}

TermId Terms::base(TermId a) {
  const Term& term = (*this)[a];
  if (term.kind != Kind::Sum) return a;
  const TermId plain = sum(0, term.operands, term.width);
  // The first coefficient that differs from its own negation decides.
  for (const Term::Operand& each : term.operands) {
    if (each.coefficient == signBitOf(term.width)) continue;
    return asSigned(each.coefficient, term.width) > 0 ? plain : sum(0, {{plain, ~uint64_t{0}}}, term.width);
  }
  return plain;
}

Interval Terms::bounds(TermId a) const {
  const Term& term = (*this)[a];
  const uint64_t mask = maskOf(term.width);
  if (term.kind == Kind::Constant) return {term.value, 0};
  if (term.kind == Kind::Cast && term.op != Op::Trunc) {
    const unsigned narrow = width(term[0]);
    const uint64_t least = term.op == Op::SExt ? signBitOf(narrow) : 0;
    Interval inner = bounds(term[0]);
    if (((inner.low - least) & maskOf(narrow)) > maskOf(narrow) - inner.span) inner = {least, maskOf(narrow)};
    return {foldCast(term.op, narrow, term.width, inner.low), inner.span};
  }
  if (term.kind == Kind::Cast) {
    const Interval inner = bounds(term[0]);
    if (inner.span < mask) return {inner.low & mask, inner.span};
  }
  if (term.kind == Kind::Sum && term.operands.size() == 1 && term.operands[0].coefficient == 1) {
    const Interval inner = bounds(term[0]);
    return {(inner.low + term.value) & mask, inner.span};
  }
  if (term.kind == Kind::Binary && isConstant(term[1]) && (*this)[term[1]].value != 0) {
    const uint64_t value = (*this)[term[1]].value;
    if (term.op == Op::URem) return {0, value - 1};
    if (term.op == Op::UDiv) return {0, mask / value};
    if (term.op == Op::And) return {0, value};
    if (term.op == Op::SRem && value < signBitOf(term.width)) return {(1 - value) & mask, 2 * (value - 1)};
  }
  return {0, mask};
}

void Terms::conjuncts(TermId a, std::vector<TermId>& out) const {
  if ((*this)[a].kind == Kind::All) {
    for (const Term::Operand& each : (*this)[a].operands) out.push_back(each.term);
  } else if (a != TermId::True) {
    out.push_back(a);
  }
}

}  // namespace druba
