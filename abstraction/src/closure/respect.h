// Whether a step respects α: two states with one abstraction agree on whether they take it, and go to states
// with one abstraction.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <vector>

#include "logic/solver.h"
#include "observe/vocabulary.h"

namespace druba {

// Why a step does not.
enum class Disrespect : uint8_t {
  None,
  TakesInput,
  ReturnsToHiddenFrame,
  Branches,
  ChangesObservation,
  Undecided
};

// Asks the solver about two copies of the hidden values. The abstraction is that of the whole state, so a
// step that changes the truth of another thread's predicate is judged by that too.
class Respect {
 public:
  Respect(Terms& terms, Skeletons& skeletons, Vocabularies& vocabularies, Solver& solver)
      : terms_(terms), skeletons_(skeletons), vocabularies_(vocabularies), solver_(solver) {}

  // Of whether the path is taken.
  Disrespect ofChoice(const Path& path);
  // Of where it leads, for two states that take it.
  Disrespect ofEffect(const Path& path, const Filled& target);

 private:
  TermId copied(TermId term, uint32_t variables);
  TermId agree(const Vocabulary::Split& split, uint32_t variables);
  Disrespect ask(const Path& path, TermId premise, TermId conclusion, Disrespect otherwise);

  Terms& terms_;
  Skeletons& skeletons_;
  Vocabularies& vocabularies_;
  Solver& solver_;
  // One instruction gives the same terms in every skeleton of one shape, and so is asked about once.
  absl::flat_hash_map<std::tuple<const Vocabulary*, TermId, TermId>, Disrespect> choices_;
  absl::flat_hash_map<std::tuple<const Vocabulary*, TermId, const Vocabulary*, std::vector<TermId>>,
                      Disrespect>
      effects_;
};

}  // namespace druba
