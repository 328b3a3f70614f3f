#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/SmallVector.h>

#include <memory>

#include "axioms/relations.h"

namespace druba::axioms {

// RC11's hb = (sb ∪ sw)+, by vector clocks, where the execution's synchronisations count as sw, and
//   sw = [⊒ release] ; ([F] ; sb)? ; [W ⊒ relaxed] ; (rf ; [U])* ; rf ; [R ⊒ relaxed] ; (sb ; [F])? ; [⊒
//   acquire].
// It leads only to later events.
class HappensBefore {
 public:
  explicit HappensBefore(const Execution& execution);

  bool operator()(uint32_t first, uint32_t second) const;
  Relation steps() const;
  Relation sameLocationSteps() const;

 private:
  // A set of events that is closed under sb's predecessors: for each thread, one more than its latest event.
  // Null is empty. Most events leave their thread's clock as it is, and share it.
  using Bounds = llvm::SmallVector<uint32_t, 6>;
  using Clock = std::shared_ptr<const Bounds>;

  static uint32_t boundOf(const Clock& clock, uint32_t thread);
  static Clock unite(const Clock& first, const Clock& second);
  // The event with all that happens before it.
  Clock through(uint32_t id) const;
  void addSteps(llvm::ArrayRef<uint32_t> sources, uint32_t target, Relation& steps) const;

  const Execution& execution_;
  std::vector<Clock> clocks_;  // What happens before each event. Complete only for the other threads.
};

}  // namespace druba::axioms
