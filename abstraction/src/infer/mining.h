// Observations drawn from the concrete states and from the program's branches.
#pragma once

#include <vector>

#include "observe/data_flow.h"
#include "observe/given_predicates.h"
#include "observe/observation.h"

namespace druba {

class Mining {
 public:
  // The seeds come roughly in order of depth.
  Mining(SymbolicSystem& system, DataFlow& flow, GivenPredicates& given, const std::vector<Seed>& seeds)
      : system_(system), terms_(system.terms()), flow_(flow), given_(given), seeds_(seeds) {}

  // The user's predicates: those that are truth values, and the others that stay in a small range.
  Observations given();
  // Whether branches depend on cells of different widths.
  bool mixesWidths() const;
  // Each of these says whether it added any.
  // The values, differences and remainders that stay in a small range, or only those that the program
  // branches on.
  bool addSmallTerms(Observations& observations, bool onlyTested);
  bool addBranches(Observations& observations);
  // Orders between cells, and each comparison with a constant for all the cells that the value flows through.
  bool addOrders(Observations& observations);

 private:
  class Spread;
  std::vector<SkeletonId> oneForEachLayout() const;
  bool isTested(const Pattern& pattern) const;

  SymbolicSystem& system_;
  Terms& terms_;
  DataFlow& flow_;
  GivenPredicates& given_;
  const std::vector<Seed>& seeds_;
};

}  // namespace druba
