#pragma once

#include <absl/container/flat_hash_map.h>
#include <z3++.h>

#include <optional>

#include "logic/term.h"

namespace druba {

// One formula in linear integer arithmetic, bit-exactly: wrap-around is spelt out. Z3 decides sums and
// orders far faster in this form than as bit-vectors.
class IntegerEncoding {
 public:
  IntegerEncoding(const Terms& terms, z3::context& context)
      : terms_(terms), context_(context), axioms_(context) {}

  // None if the formula is not linear.
  std::optional<z3::expr> encode(TermId formula);
  // The value of a variable of that formula.
  uint64_t valueIn(const z3::model& model, TermId variable);

 private:
  __extension__ using Wide = __int128;
  struct NotLinear {};
  // An integer between two bounds. For a term, one that is congruent to its value.
  struct Number {
    z3::expr value;
    Wide low;
    Wide high;
  };

  z3::expr literal(Wide value);
  Number fresh(Wide low, Wide high);
  z3::expr formula(TermId id);
  z3::expr encodeFormula(TermId id);
  z3::expr within(const Term& term);
  z3::expr fits(const Term& term);
  Number congruent(TermId id, bool preferSigned);
  Number encodeNumber(TermId id, bool preferSigned);
  Number exact(TermId id, bool isSigned);
  Number reduce(const Number& number, Wide least, Wide modulus);
  Number scaled(const Number& number, Wide factor);
  Number binary(const Term& term);
  Number quotient(const Number& number, Wide divisor);
  Number masked(TermId id, uint64_t mask);

  const Terms& terms_;
  z3::context& context_;
  z3::expr_vector axioms_;
  unsigned freshCount_ = 0;
  absl::flat_hash_map<TermId, z3::expr> formulas_;
  absl::flat_hash_map<TermId, Number> numbers_;
  absl::flat_hash_map<std::pair<TermId, bool>, Number> exact_;
};

}  // namespace druba
