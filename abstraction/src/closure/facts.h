#pragma once

#include <vector>

#include "observe/equations.h"
#include "observe/vocabulary.h"

namespace druba {

// The values of the splits, each counted from the start of its range.
using Key = std::vector<uint32_t>;
Key keyOf(const Terms& terms, const Vocabulary& vocabulary, const Point& point);

// What a vocabulary can say of a set of points with one key. It only ever weakens, and only finitely often.
class Facts {
 public:
  Facts(const Terms& terms, const Vocabulary& vocabulary, const Point& point);

  // False if the facts held at the point already.
  bool include(const Terms& terms, const Point& point);
  // The key and the facts, less those that plainly follow from others.
  TermId formula(Terms& terms, const Key& key) const;

 private:
  struct Range {
    uint64_t low;
    uint64_t high;
  };
  const Vocabulary* vocabulary_;
  std::vector<Range> ranges_;
  std::vector<Equations> equations_;
};

}  // namespace druba
