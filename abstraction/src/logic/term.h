// Terms over machine integers.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/SmallVector.h>

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "frontend/bytecode.h"

namespace druba {

enum class TermId : uint32_t { None, False, True };

// The values from `low` to `low + span`, wrapping around.
struct Interval {
  uint64_t low = 0;
  uint64_t span = 0;

  bool contains(uint64_t value, unsigned width) const;
  bool contains(const Interval& other, unsigned width) const;
  Interval complement(unsigned width) const;  // Of one that is not full.
  bool operator==(const Interval&) const = default;
};

struct Term {
  enum class Kind : uint8_t {
    Constant,  // `value`
    Variable,  // Number `value`.
    Sum,       // `value` plus the operands times their coefficients.
    Binary,    // `op` of two operands: any but Add, Sub, Eq, Ne, Ule and Sle.
    Cast,      // `op` of one operand.
    IfElse,
    Within,  // Whether the operand is in the Interval {`value`, `span`}. All comparisons with constants.
    Not,
    All,
    Fits,  // Whether the exact result of `op` on two operands is in range; signed if `value` is set.
  };
  struct Operand {
    TermId term = TermId::None;
    uint64_t coefficient = 1;
    auto operator<=>(const Operand&) const = default;
  };
  using Operands = llvm::SmallVector<Operand, 3>;

  Kind kind = Kind::Constant;
  Op op = Op::Move;
  uint8_t width = 1;
  uint64_t value = 0;
  uint64_t span = 0;
  Operands operands;
  // Bit i is set if variable i occurs; the last bit stands for all from there on.
  uint64_t variables = 0;

  TermId operator[](size_t index) const { return operands[index].term; }
  bool operator==(const Term&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Term& term) {  // NOLINT(readability-identifier-naming)
    hash = Hash::combine(std::move(hash), term.kind, term.op, term.width, term.value, term.span);
    for (const Operand& each : term.operands)
      hash = Hash::combine(std::move(hash), each.term, each.coefficient);
    return hash;
  }
};

// Makes terms, each once and in a normal form, so that many facts follow from their ids alone.
// A truth value is a term of one bit.
class Terms {
 public:
  Terms();

  const Term& operator[](TermId id) const { return terms_[static_cast<uint32_t>(id)]; }
  size_t size() const { return terms_.size(); }
  unsigned width(TermId id) const { return (*this)[id].width; }
  bool isConstant(TermId id) const { return (*this)[id].kind == Term::Kind::Constant; }

  TermId constant(uint64_t value, unsigned width);
  TermId variable(uint32_t number, unsigned width);
  TermId sum(uint64_t constant, const Term::Operands& operands, unsigned width);
  // Any operation from Op::Add to Op::Sle, on operands of one width.
  TermId binary(Op op, TermId a, TermId b);
  TermId cast(Op op, TermId a, unsigned width);
  // Truncates or zero-extends.
  TermId resize(TermId a, unsigned width);
  TermId ifElse(TermId condition, TermId then, TermId otherwise);
  TermId within(TermId a, Interval interval);
  TermId equals(TermId a, uint64_t value) { return within(a, {value, 0}); }
  TermId negation(TermId a);
  TermId all(std::span<const TermId> parts);
  TermId any(std::span<const TermId> parts);
  TermId both(TermId a, TermId b) { return all(std::array{a, b}); }
  TermId fits(Op op, bool isSigned, TermId a, TermId b);

  // The term less its constant, and negated if that is the normal form: the same for all that differ only so.
  TermId base(TermId a);
  // An interval that holds the term's value, from its form alone.
  Interval bounds(TermId a) const;
  // The parts of a conjunction; any other term is its only part.
  void conjuncts(TermId a, std::vector<TermId>& out) const;

  using Replacement = llvm::function_ref<TermId(uint32_t number, unsigned width)>;
  TermId substitute(TermId a, Replacement replacement);
  // Variables past the end of `values` stay, or count as zero.
  TermId substitute(TermId a, std::span<const TermId> values);
  uint64_t evaluate(TermId a, std::span<const uint64_t> values) const;
  // Each subterm once, operands first.
  void forEachSubterm(TermId a, llvm::function_ref<void(TermId)> visit) const;
  void forEachVariable(TermId a, llvm::function_ref<void(uint32_t number)> visit) const;

 private:
  TermId intern(Term term);
  TermId rebuild(const Term& term, const Term::Operands& operands);
  TermId arithmetic(Op op, TermId a, TermId b);
  TermId byConstant(Op op, TermId a, uint64_t value);
  TermId field(Op op, TermId a, uint64_t divisor);
  TermId less(Op op, TermId a, TermId b);
  TermId withinExtension(const Term& extension, Interval interval);
  uint64_t evaluateNode(const Term& term, llvm::function_ref<uint64_t(TermId)> valueOf) const;
  bool isShallow(TermId a) const { return sizes_[static_cast<uint32_t>(a)] < 64; }

  std::deque<Term> terms_;
  std::vector<uint8_t> sizes_;  // As trees, up to 255.
  absl::flat_hash_map<Term, TermId> ids_;
};

constexpr uint64_t variableBit(uint32_t number) { return uint64_t{1} << (number < 63 ? number : 63); }

}  // namespace druba
