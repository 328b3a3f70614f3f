#include "logic/integer_encoding.h"

#include <algorithm>
#include <bit>

#include "interp/state/words.h"

namespace druba {
namespace {

using Kind = Term::Kind;
__extension__ using Wide = __int128;

constexpr Wide kLargest = Wide{1} << 100U;
constexpr Wide kFewWraps = 3;

Wide modulusOf(unsigned width) { return Wide{1} << width; }
Wide leastOf(unsigned width, bool isSigned) { return isSigned ? -modulusOf(width - 1) : 0; }
Wide floorDivide(Wide a, Wide b) { return a / b - (a % b < 0 ? 1 : 0); }

// An interval that crosses zero, or ends at a signed extreme, is one piece for signed values.
bool looksSigned(Interval interval, unsigned width) {
  const uint64_t end = (interval.low + interval.span + 1) & maskOf(width);
  return interval.low == signBitOf(width) || end == signBitOf(width) || (end != 0 && end < interval.low);
}

}  // namespace

std::optional<z3::expr> IntegerEncoding::encode(TermId formula) {
  try {
    // A variable that the formula holds in a range needs no other values, which spares many wraps.
    std::vector<TermId> facts;
    terms_.conjuncts(formula, facts);
    for (const TermId id : facts) {
      const Term& fact = terms_[id];
      if (fact.kind != Kind::Within || terms_[fact[0]].kind != Kind::Variable || numbers_.contains(fact[0]))
        continue;
      const unsigned width = terms_.width(fact[0]);
      const Wide low = asSigned(fact.value, width);
      if (fact.span <= maskOf(width) / 2) numbers_.emplace(fact[0], fresh(low, low + fact.span));
    }
    // An order fixes the best representation of its operands, so orders go first.
    terms_.forEachSubterm(formula, [&](TermId id) {
      if (terms_[id].kind == Kind::Binary && isComparison(terms_[id].op)) this->formula(id);
    });
    const z3::expr body = this->formula(formula);
    axioms_.push_back(body);
    return z3::mk_and(axioms_);
  } catch (const NotLinear&) {
    return std::nullopt;
  }
}

uint64_t IntegerEncoding::valueIn(const z3::model& model, TermId variable) {
  const auto number = numbers_.find(variable);
  if (number == numbers_.end()) return 0;
  const z3::expr value = model.eval(number->second.value, true);
  int64_t small = 0;
  return (value.is_numeral_i64(small) ? static_cast<uint64_t>(small) : value.get_numeral_uint64()) &
         maskOf(terms_.width(variable));
}

z3::expr IntegerEncoding::literal(Wide value) {
  if (value == static_cast<int64_t>(value)) return context_.int_val(static_cast<int64_t>(value));
  std::string digits;
  for (Wide rest = value < 0 ? -value : value; rest != 0; rest /= 10)
    digits.push_back(static_cast<char>('0' + rest % 10));
  if (value < 0) digits.push_back('-');
  std::ranges::reverse(digits);
  return context_.int_val(digits.c_str());
}

IntegerEncoding::Number IntegerEncoding::fresh(Wide low, Wide high) {
  const z3::expr value =
      context_.constant(context_.int_symbol(static_cast<int>(freshCount_++)), context_.int_sort());
  axioms_.push_back(value >= literal(low));
  axioms_.push_back(value <= literal(high));
  return {value, low, high};
}

z3::expr IntegerEncoding::formula(TermId id) {
  if (const auto known = formulas_.find(id); known != formulas_.end()) return known->second;
  const z3::expr result = encodeFormula(id);
  formulas_.emplace(id, result);
  return result;
}

z3::expr IntegerEncoding::encodeFormula(TermId id) {
  const Term& term = terms_[id];
  switch (term.kind) {
    case Kind::Constant: return context_.bool_val(term.value != 0);
    case Kind::Within: return within(term);
    case Kind::Not: return !formula(term[0]);
    case Kind::Fits: return fits(term);
    case Kind::All: {
      z3::expr_vector parts(context_);
      for (const Term::Operand& each : term.operands) parts.push_back(formula(each.term));
      return z3::mk_and(parts);
    }
    default: break;
  }
  if (term.kind == Kind::Binary && isComparison(term.op)) {
    const z3::expr left = exact(term[0], term.op == Op::Slt).value;
    return left < exact(term[1], term.op == Op::Slt).value;
  }
  if (term.kind == Kind::Binary && term.op == Op::Xor) return formula(term[0]) != formula(term[1]);
  return exact(id, false).value == 1;
}

z3::expr IntegerEncoding::within(const Term& term) {
  const unsigned width = terms_.width(term[0]);
  const Wide modulus = modulusOf(width);
  const Interval interval{term.value, term.span};
  // The narrower of the interval and its complement makes the fewer cases.
  const bool inverted = term.span > maskOf(width) / 2;
  const Interval piece = inverted ? interval.complement(width) : interval;
  Number number = congruent(term[0], looksSigned(piece, width));
  if ((number.high - number.low) / modulus > kFewWraps) number = reduce(number, piece.low, modulus);
  z3::expr_vector cases(context_);
  for (Wide low = piece.low + modulus * floorDivide(number.low - piece.low, modulus); low <= number.high;
       low += modulus) {
    const Wide high = low + piece.span;
    if (high < number.low) continue;
    cases.push_back(piece.span == 0 ? number.value == literal(low)
                                    : number.value >= literal(low) && number.value <= literal(high));
  }
  return inverted ? !z3::mk_or(cases) : z3::mk_or(cases);
}

z3::expr IntegerEncoding::fits(const Term& term) {
  const bool isSigned = term.value != 0;
  const unsigned width = terms_.width(term[0]);
  const Number a = exact(term[0], isSigned);
  const Number b = exact(term[1], isSigned);
  if (term.op == Op::Mul && b.low != b.high) throw NotLinear{};
  const z3::expr result = term.op == Op::Add   ? a.value + b.value
                          : term.op == Op::Sub ? a.value - b.value
                                               : a.value * b.value;
  const Wide least = leastOf(width, isSigned);
  return result >= literal(least) && result < literal(least + modulusOf(width));
}

IntegerEncoding::Number IntegerEncoding::congruent(TermId id, bool preferSigned) {
  if (terms_.isConstant(id)) {
    const Wide value =
        preferSigned ? Wide{asSigned(terms_[id].value, terms_.width(id))} : Wide{terms_[id].value};
    return {literal(value), value, value};
  }
  if (const auto known = numbers_.find(id); known != numbers_.end()) return known->second;
  const Number result = encodeNumber(id, preferSigned);
  numbers_.emplace(id, result);
  return result;
}

IntegerEncoding::Number IntegerEncoding::encodeNumber(TermId id, bool preferSigned) {
  const Term& term = terms_[id];
  if (term.kind == Kind::Variable) {
    const Wide least = leastOf(term.width, preferSigned);
    return fresh(least, least + modulusOf(term.width) - 1);
  }
  if (term.kind == Kind::Sum) {
    const Wide constant = asSigned(term.value, term.width);
    Number total{literal(constant), constant, constant};
    for (const Term::Operand& each : term.operands) {
      // A multiplier that scrambles the bits, as in a hash, wraps too often for arithmetic to follow.
      constexpr int64_t kLargestFactor = 1 << 20;
      const int64_t factor = asSigned(each.coefficient, term.width);
      if (each.coefficient % 2 != 0 && (factor > kLargestFactor || factor < -kLargestFactor))
        throw NotLinear{};
      const Number part = scaled(congruent(each.term, preferSigned), factor);
      total = {total.value + part.value, total.low + part.low, total.high + part.high};
    }
    return total;
  }
  if (term.kind == Kind::Cast)
    return term.op == Op::Trunc ? congruent(term[0], preferSigned) : exact(term[0], term.op == Op::SExt);
  if (term.kind == Kind::IfElse) {
    const Number then = congruent(term[1], preferSigned);
    const Number otherwise = congruent(term[2], preferSigned);
    return {z3::ite(formula(term[0]), then.value, otherwise.value), std::min(then.low, otherwise.low),
            std::max(then.high, otherwise.high)};
  }
  if (term.kind == Kind::Binary && !isComparison(term.op) && !(term.width == 1 && term.op == Op::Xor))
    return binary(term);
  return {z3::ite(formula(id), literal(1), literal(0)), 0, 1};
}

IntegerEncoding::Number IntegerEncoding::exact(TermId id, bool isSigned) {
  if (const auto known = exact_.find({id, isSigned}); known != exact_.end()) return known->second;
  const unsigned width = terms_.width(id);
  const Number result = reduce(congruent(id, isSigned), leastOf(width, isSigned), modulusOf(width));
  exact_.emplace(std::pair(id, isSigned), result);
  return result;
}

// The congruent number from `least` to `least + modulus - 1`.
IntegerEncoding::Number IntegerEncoding::reduce(const Number& number, Wide least, Wide modulus) {
  const Wide first = floorDivide(number.low - least, modulus);
  const Wide last = floorDivide(number.high - least, modulus);
  const auto shifted = [&](Wide wraps) {
    return wraps == 0 ? number.value : number.value - literal(wraps * modulus);
  };
  if (first == last) return {shifted(first), number.low - first * modulus, number.high - first * modulus};
  if (last - first > kFewWraps) {
    Number result = fresh(least, least + modulus - 1);
    axioms_.push_back(number.value == result.value + fresh(first, last).value * literal(modulus));
    return result;
  }
  z3::expr value = shifted(last);
  for (Wide wraps = last - 1; wraps >= first; --wraps) {
    value = z3::ite(number.value < literal(least + (wraps + 1) * modulus), shifted(wraps), value);
  }
  return {value, least, least + modulus - 1};
}

IntegerEncoding::Number IntegerEncoding::scaled(const Number& number, Wide factor) {
  if (factor == 1) return number;
  if (factor != 0 && std::max(-number.low, number.high) > kLargest / (factor < 0 ? -factor : factor))
    throw NotLinear{};
  const Wide a = number.low * factor;
  const Wide b = number.high * factor;
  return {number.value * literal(factor), std::min(a, b), std::max(a, b)};
}

// Rounds down.
IntegerEncoding::Number IntegerEncoding::quotient(const Number& number, Wide divisor) {
  if (divisor == 1) return number;
  Number result = fresh(floorDivide(number.low, divisor), floorDivide(number.high, divisor));
  const z3::expr rest = number.value - result.value * literal(divisor);
  axioms_.push_back(rest >= 0 && rest < literal(divisor));
  return result;
}

IntegerEncoding::Number IntegerEncoding::masked(TermId id, uint64_t mask) {
  const Number whole = congruent(id, false);
  Number total{literal(0), 0, mask};
  for (uint64_t rest = mask; rest != 0;) {
    const auto start = static_cast<unsigned>(std::countr_zero(rest));
    const auto length = static_cast<unsigned>(std::countr_one(rest >> start));
    const Number field = reduce(quotient(whole, modulusOf(start)), 0, modulusOf(length));
    total.value = total.value + field.value * literal(modulusOf(start));
    rest &= ~maskOf(start + length);
  }
  return total;
}

IntegerEncoding::Number IntegerEncoding::binary(const Term& term) {
  if (!terms_.isConstant(term[1])) throw NotLinear{};
  const uint64_t value = terms_[term[1]].value;
  if (term.op == Op::And) return masked(term[0], value);
  if (term.op == Op::Or || term.op == Op::Xor) {
    const Number whole = congruent(term[0], false);
    const Number common = scaled(masked(term[0], value), term.op == Op::Or ? 1 : 2);
    return {whole.value + literal(value) - common.value, whole.low + value - common.high, whole.high + value};
  }
  if (term.op == Op::AShr)
    return quotient(exact(term[0], true), modulusOf(std::min<uint64_t>(value, term.width - 1)));
  if (value == 0) throw NotLinear{};
  if (term.op == Op::UDiv) return quotient(exact(term[0], false), value);
  if (term.op == Op::URem)
    return reduce(std::has_single_bit(value) ? congruent(term[0], false) : exact(term[0], false), 0, value);
  if ((term.op != Op::SDiv && term.op != Op::SRem) || asSigned(value, term.width) < 0) throw NotLinear{};
  const Number dividend = exact(term[0], true);
  const Wide divisor = value;
  Number result =
      quotient({z3::ite(dividend.value < 0, dividend.value + literal(divisor - 1), dividend.value),
                dividend.low, dividend.high + divisor - 1},
               divisor);
  if (term.op == Op::SDiv) return result;
  return {dividend.value - result.value * literal(divisor), 1 - divisor, divisor - 1};
}

}  // namespace druba
