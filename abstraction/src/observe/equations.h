#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "logic/term.h"

namespace druba {

// Linear equations with small coefficients that hold, modulo the width, at all the points seen so far.
class Equations {
 public:
  // Among terms of one width. It starts with each equal to its value at `point`.
  Equations(const Terms& terms, std::span<const TermId> related, std::span<const uint64_t> point);

  // Weakens the equations until they hold at `point` too. False if they did already.
  bool include(const Terms& terms, std::span<const uint64_t> point);
  void addTo(Terms& terms, std::vector<TermId>& facts) const;

 private:
  using Row = std::vector<int32_t>;  // Its product with (point - origin) is zero.

  int64_t residueOf(const Row& row, std::span<const uint64_t> values) const;
  void shorten();

  std::span<const TermId> related_;
  unsigned width_;
  std::vector<uint64_t> origin_;
  std::vector<Row> rows_;
  bool isPoint_ = true;  // The rows are those of the identity, and are left out.
};

}  // namespace druba
