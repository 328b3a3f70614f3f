// Algorithm 1 of Johnson and Wahl, for C programs and pushdown systems alike.
//
// Their Theorem 3: if the abstract set at the bounds (r, d) equals that at (r + 1, d + n - 1), and is closed
// under the steps that do not respect α, it is the abstraction of all reachable states. For take a state
// found within (r, d). At most n - 1 delays and one more round bring the turn to any of its threads, so all
// its successors were found. A respectful step takes every state of that abstraction where it takes this one.
//
// The paper has a fixed n. Here threads start and end, and a round goes through those that the current state
// has. The argument only passes the turn on within one state, so n is the most threads of any stored state.
// That number is part of the abstraction, so it stands still on a plateau.
//
// A reduction keeps the theorem if it defines another transition system in which every thread still moves in
// every state: merged steps, and one order of like threads, do. The memo changes no step. Persistent sets
// leave threads out, and random runs have no bounds, so the states of those searches never enter the set.
#pragma once

#include <optional>
#include <vector>

#include "abstraction/report.h"
#include "interp/explore/explorer.h"

namespace druba {

class Algorithm1 {
 public:
  enum class Answer : uint8_t {
    Safe,
    Violation,  // The search knows the run.
    Unknown,    // The set at a plateau is not closed. The next call looks for the next plateau.
    Paused,     // The next call goes on.
    OutOfBudget,
  };
  // Whether the set is closed under the disrespectful steps. None if it needs another call to tell.
  using ClosureTest = llvm::function_ref<std::optional<bool>()>;

  // Nothing else may run the search.
  explicit Algorithm1(Search& search) : search_(search) {}

  // `add` puts a state's abstraction into the set, and says whether it is new there.
  Answer run(Search::Observer add, ClosureTest isClosed, uint64_t stateLimit = Search::kNoLimit);
  // For a new α, whose set is still empty.
  void abstractAgain(Search::Observer add);

  // After Answer::Safe. Sets the plateau, and the images that it took.
  void describePlateau(Proof& proof, Statistics& stats) const;

 private:
  struct Increment {
    Bounds bounds;
    uint64_t states = 0;
    uint64_t images = 0;
  };
  std::optional<Answer> raiseTo(Bounds bounds, Search::Observer add, uint64_t stateLimit);

  Search& search_;
  std::vector<Increment> increments_{1};  // Those that are complete.
  Increment plateau_;                     // The set has not grown since this one.
  bool grew_ = false;                     // In the increment under way.
};

}  // namespace druba
