// The basic relations of an execution, under the names of the RC11 paper. A transitive relation has
// quadratically many pairs, so each is given by *steps*, of which it is the transitive closure.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "interp/axioms/execution.h"

namespace druba::axioms {

using Event = Execution::Event;
using Relation = std::vector<std::pair<uint32_t, uint32_t>>;

// One more than the highest number in use.
uint32_t countThreads(const Execution& execution);
uint32_t countLocations(const Execution& execution);

inline bool shareLocation(const Event& first, const Event& second) {
  return first.isAccess() && second.isAccess() && first.location == second.location;
}

Relation sbSteps(const Execution& execution);
Relation sbSameLocationSteps(const Execution& execution);
Relation readsFrom(const Execution& execution);

// The order of the accesses of each location, in a well-formed execution.
class Coherence {
 public:
  explicit Coherence(const Execution& execution);

  bool updatesAreAtomic() const;

  // The rest holds only if they are. Then rb adds nothing to mo at an update.

  // From each access to the first write after it: (mo ∪ rb) = steps ; moSteps*.
  Relation overwriteSteps() const;
  Relation moSteps() const;
  // Whether eco leads from the first access to the second, which is of the same location.
  bool eco(uint32_t first, uint32_t second) const { return rank(first) < rank(second); }

 private:
  uint32_t placeRead(const Event& event) const { return event.readsFrom ? places_[*event.readsFrom] : 0; }
  // The readers of a write rank between it and the next write.
  uint64_t rank(uint32_t access) const;

  const Execution& execution_;
  std::vector<uint32_t> places_;  // Of each write in its order, where the initial value has place zero.
};

}  // namespace druba::axioms
