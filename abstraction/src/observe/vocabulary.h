// How α looks at the variables of a skeleton.
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "observe/data_flow.h"
#include "observe/given_predicates.h"
#include "observe/observation.h"

namespace druba {

struct Vocabulary {
  // States that differ in a split are different abstract states.
  struct Split {
    TermId term = TermId::None;
    Interval range;
  };
  // An abstract state keeps a range of each measure. Ranges are of the value plus `bias`, and each end is
  // either the only value seen there or one of `bounds`.
  struct Measure {
    TermId term = TermId::None;
    uint64_t bias = 0;
    std::vector<uint64_t> bounds;  // Rising, from the least value to the greatest.
  };

  std::vector<Split> splits;
  std::vector<Measure> measures;
  std::vector<std::vector<TermId>> related;  // An abstract state keeps the linear equations in each set.
};

// Makes the vocabulary of each skeleton, once.
class Vocabularies {
 public:
  // Without `mine`, all that is added to the user's predicates is which temporaries copy what.
  Vocabularies(SymbolicSystem& system, DataFlow& flow, GivenPredicates& given, Observations observations,
               bool mine)
      : system_(system),
        terms_(system.terms()),
        flow_(flow),
        given_(given),
        observations_(std::move(observations)),
        mine_(mine) {}

  const Vocabulary& of(SkeletonId skeleton);
  const Observations& observations() const { return observations_; }

 private:
  Vocabulary make(SkeletonId skeleton);
  void addMinedMeasures(Vocabulary& vocabulary, SkeletonId skeleton, const std::vector<uint32_t>& relevant);
  void relate(Vocabulary& vocabulary, SkeletonId skeleton, const std::vector<uint32_t>& relevant);
  void addCopies(Vocabulary& vocabulary, SkeletonId skeleton);
  Vocabulary::Measure measure(TermId term, bool isSigned, std::initializer_list<CellId> cells);

  SymbolicSystem& system_;
  Terms& terms_;
  DataFlow& flow_;
  GivenPredicates& given_;
  Observations observations_;
  bool mine_;
  std::map<std::pair<LayoutId, std::vector<GivenPredicates::Instance>>, Vocabulary> vocabularies_;
  std::vector<const Vocabulary*> bySkeleton_;
};

// The pairs of variables that are worth comparing.
std::vector<std::pair<uint32_t, uint32_t>> comparablePairs(DataFlow& flow, const Cells& cells,
                                                           std::span<const Role> roles);

}  // namespace druba
