#include "symbolic/symbolic.h"

#include "interp/machine/stepping.h"

namespace druba {

void Symbolic::begin(std::span<const Role> holes) {
  premise_ = Premise(terms_);
  overlay_.clear();
  way_ = {};
  holes_ = holes;
  observes_ = false;
  forks_ = 0;
}

Symbolic::Value Symbolic::valueOf(TermId term) const {
  return terms_.isConstant(term) ? Value(Word{terms_[term].value}) : Value({}, term);
}

TermId Symbolic::termOf(const Value& value, unsigned width) const {
  return isKnown(value) ? terms_.constant(value.bits, width) : terms_.resize(value.term, width);
}

Symbolic::Value Symbolic::binary(Op op, unsigned width, const Value& a, const Value& b) {
  if (isKnown(a) && isKnown(b)) return Value(Word{foldBinary(op, width, a.bits, b.bits)});
  constexpr size_t kMostTerms = 4'000'000;
  if (terms_.size() > kMostTerms) throw BeyondDomain{"the formulas for this step are too large"};
  return valueOf(terms_.binary(op, termOf(a, width), termOf(b, width)));
}

Symbolic::Value Symbolic::cast(Op op, unsigned from, unsigned to, const Value& a) {
  return isKnown(a) ? Value(Word{foldCast(op, from, to, a.bits)})
                    : valueOf(terms_.cast(op, termOf(a, from), to));
}

// A fork keeps flags and pointers concrete, and shows the condition to the search for observations.
Symbolic::Value Symbolic::select(unsigned width, const Value& condition, const Value& a, const Value& b) {
  const bool mayBePointer = width == program_.addresses.pointerBits() && (isKnown(a) || isKnown(b));
  if (isKnown(condition) || mayBePointer || !forksOften()) return decide(condition) ? a : b;
  return valueOf(terms_.ifElse(termOf(condition, 1), termOf(a, width), termOf(b, width)));
}

std::optional<CellId> Symbolic::cellOf(uint32_t variable) const {
  return variable < holes_.size() ? holes_[variable].cell : way_.inputs[variable - holes_.size()].cell;
}

void Symbolic::noteHidden(CellId cell, TermId value) {
  const Term& term = terms_[value];
  if (term.kind == Term::Kind::Variable && cellOf(static_cast<uint32_t>(term.value)) == cell) return;
  counters_.noteValue(cell, value, [&](uint32_t variable) { return cellOf(variable); });
}

bool Symbolic::assumeFits(Op op, bool isSigned, TermId a, TermId b, bool wrapsInC) {
  const TermId fits = terms_.fits(op, isSigned, a, b);
  if (observes_ || fits == TermId::True) return true;
  if (!counters_.assumeFits(op, isSigned, a, b, wrapsInC,
                            [&](uint32_t variable) { return cellOf(variable); }))
    return false;
  way_.assumptions.push_back(fits);
  return true;
}

bool Symbolic::signedOverflow(Op op, unsigned width, const Value& a, const Value& b) {
  if (isKnown(a) && isKnown(b)) return overflows(op, width, true, a.bits, b.bits);
  const TermId left = termOf(a, width);
  const TermId right = termOf(b, width);
  if (observes_ || (op != Op::Shl && assumeFits(op, true, left, right, false))) return false;
  // The way that overflows ends there, so this fork is no reason to cut a loop short.
  const unsigned forks = forks_;
  const bool fits = decideTerm(
      op != Op::Shl
          ? terms_.fits(op, true, left, right)
          : terms_.binary(Op::Eq, terms_.binary(Op::AShr, terms_.binary(op, left, right), right), left));
  forks_ = forks;
  return !fits;
}

// An unsigned counter that also falls may be just below zero, from where one step wraps it. All that can be
// assumed of it is what can of a signed one.
void Symbolic::mayWrap(Op op, unsigned width, bool isSigned, bool atomic, const Value& a, const Value& b) {
  if (isKnown(a) == isKnown(b) || (op != Op::Add && op != Op::Sub)) return;
  if (!overflow_.counters && !(isSigned && !atomic && overflow_.signedArithmetic)) return;
  const TermId left = termOf(a, width);
  const TermId right = termOf(b, width);
  if (isSigned) {
    assumeFits(op, true, left, right, overflow_.counters);
  } else if (op == Op::Add && asSigned(isKnown(a) ? a.bits : b.bits, width) > 0) {
    if (!assumeFits(op, false, left, right, true)) assumeFits(op, true, left, right, true);
  }
}

bool Symbolic::decideTerm(TermId condition) {
  if (const TermId known = premise_.simplify(condition); terms_.isConstant(known))
    return known == TermId::True;
  constexpr unsigned kMostForks = 200;
  if (++forks_ > kMostForks)
    throw BeyondDomain{"an indivisible operation branches too often on unbounded values"};
  const bool holds = choices_.choose(2) == 0;
  way_.decisions.push_back(holds ? condition : terms_.negation(condition));
  premise_.assume(way_.decisions.back());
  return holds;
}

// None on the one way on which the term is outside `candidates`.
std::optional<uint64_t> Symbolic::pinWithin(TermId term, Interval candidates) {
  if (const TermId known = premise_.simplify(term); terms_.isConstant(known)) return terms_[known].value;
  ++forks_;
  const TermId outside = terms_.negation(terms_.within(term, candidates));
  const auto count = static_cast<unsigned>(candidates.span + 1);
  const unsigned choice = choices_.choose(count + (premise_.simplify(outside) == TermId::False ? 0 : 1));
  const uint64_t value = (candidates.low + choice) & maskOf(terms_.width(term));
  way_.decisions.push_back(choice == count ? outside : terms_.equals(term, value));
  premise_.assume(way_.decisions.back());
  return choice == count ? std::nullopt : std::optional(value);
}

std::optional<uint64_t> Symbolic::pinIfFew(TermId term) {
  constexpr uint64_t kFew = 8;
  if (terms_.isConstant(term)) return terms_[term].value;
  const Interval bounds = terms_.bounds(term);
  return bounds.span < kFew ? pinWithin(term, bounds) : std::nullopt;
}

uint64_t Symbolic::pin(const Value& value, unsigned width, uint64_t likelyLimit) {
  if (isKnown(value)) return value.bits;
  constexpr uint64_t kMostValues = 256;
  const TermId term = termOf(value, width);
  Interval candidates = terms_.bounds(term);
  if (candidates.span >= std::max(likelyLimit, uint64_t{64}) || candidates.span >= kMostValues) {
    candidates = {0, std::min({std::max(likelyLimit, uint64_t{1}), kMostValues, maskOf(width)}) - 1};
  }
  if (const std::optional<uint64_t> pinned = pinWithin(term, candidates)) return *pinned;
  throw BeyondDomain{"an index, a size or an address depends on a value that has no known bound"};
}

Symbolic::Value Symbolic::input(Pc pc, unsigned bits, bool isSigned) {
  if (bits <= 2) return Value(Word{choices_.choose(1U << bits)});
  return fresh({pc, static_cast<uint8_t>(bits), isSigned});
}

Symbolic::Value Symbolic::fresh(const SymbolicInput& input) {
  way_.inputs.push_back(input);
  return Value({}, terms_.variable(holes_.size() + way_.inputs.size() - 1, input.bits));
}

Symbolic::Value Symbolic::loaded(const Target& target, unsigned bytes, Word word) {
  const TermId term = overlay_.read(target.object, target.offset, bytes, word.bits);
  Value value = term == TermId::None ? Value(word) : valueOf(term);
  value.undefined = word.undefined;
  return value;
}

void Symbolic::stored(const Target& target, unsigned bytes, const Value& value) {
  way_.stored = true;
  if (onKnownStore && isKnown(value) && value.undefined == 0) onKnownStore(target, bytes, value.bits);
  overlay_.write(target.object, target.offset, bytes,
                 isKnown(value) ? TermId::None : termOf(value, 8 * bytes));
}

void Symbolic::destroyed(ObjectId object) {
  way_.stored = true;
  overlay_.erase(object);
}

void Symbolic::fillGap(Thread<Value>& thread) {
  way_.usedGap = true;
  ++forks_;
  onGap(thread);
}

template class Machine<Symbolic, Reducer>;

}  // namespace druba
