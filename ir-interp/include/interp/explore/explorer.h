// The search of a concurrent system under a round-robin scheduler with bounds on rounds and delays.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "interp/budget.h"
#include "interp/state/transition_system.h"
#include "interp/system/any_stepper.h"

namespace druba {

struct ExplorerOptions {
  unsigned jobs = 1;  // Host threads. The order of the search never depends on their timing.
  // Reach exactly the paper's R(r, d). That takes a record of the rounds and delays of each visit, and
  // repeats steps. Otherwise each step is taken once, and the bounds only set the order.
  bool exactBounds = false;
  std::function<void()> onTick;  // Called on the searching thread, a few times a second.
};

enum class Stop : uint8_t {
  Exhausted,  // Every thread of every state was expanded.
  Failure,    // Final.
  Paused,     // At or a little past the limit on states. Any of the searches can go on from here.
  OutOfBudget,
  BoundsReached,
};

struct Bounds {
  uint32_t rounds = 0;
  uint32_t delays = 0;
  bool operator==(const Bounds&) const = default;
};

// The search at the end of one increment of a bound.
struct SearchPoint {
  uint32_t rounds = 0;
  uint32_t delays = 0;
  uint64_t states = 0;
  uint64_t abstractStates = 0;
};

// Stores the states that it reaches, each once, and keeps a frontier of the turns that the bounds held back.
// Nothing is stored until the first search, so an observer sees the initial state too.
class Search {
 public:
  static constexpr uint64_t kNoLimit = std::numeric_limits<uint64_t>::max();
  // Sees each newly stored state, on the searching thread, and says whether its abstraction is new.
  using Observer = llvm::function_ref<bool(StateId, StateView)>;

  Search(AnySystem system, Budget& budget, ExplorerOptions options);
  ~Search();
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  // The paper's Algorithm 2, for the whole frontier: takes every waiting turn that the bounds allow. Returns
  // nothing if it got through them.
  std::optional<Stop> finishRounds(Bounds bounds, Observer isNew, uint64_t stateLimit = kNoLimit);
  // Shows all stored states to the observer of another abstraction, and starts path() afresh for it.
  void observeAgain(Observer isNew);
  // Goes on without bounds. Each number of delays gets a share of the work, and goes as many rounds deep as
  // that pays for.
  Stop widen(uint64_t stateLimit = kNoLimit);
  // The same within bounds. BoundsReached says that they held something back.
  Stop searchWithin(std::optional<uint32_t> rounds, std::optional<uint32_t> delays,
                    uint64_t stateLimit = kNoLimit);

  // While other work keeps the other cores busy, the search runs on one. Its order stays the same.
  void leaveCores(bool leave);

  // Ids are dense, in order of discovery.
  uint64_t size() const;
  void state(StateId id, StateWords& out) const;
  // Whether all successors of the state under the thread are stored. Never after Failure or OutOfBudget.
  bool expanded(StateId id, ThreadId thread) const;
  bool exhausted() const;
  uint32_t mostThreads() const;  // In any stored state.
  FailingRun runTo(StateId id) const;
  // After Stop::Failure.
  FailingRun failure() const;

  // The highest so far.
  uint32_t rounds() const;
  uint32_t delays() const;
  uint64_t images() const;
  // Thinned if long; the last increment is always there.
  std::vector<SearchPoint> path() const;

 private:
  struct Parts;
  std::optional<Stop> shareWork(uint32_t rounds, uint32_t delays, uint64_t stateLimit);
  void recordPoint();

  std::unique_ptr<Parts> parts_;
};

// The search of one kind of system, which must outlive it.
template <TransitionSystem S>
class Explorer : public Search {
 public:
  Explorer(S& system, Budget& budget, ExplorerOptions options = {})
      : Search(AnySystem::of(system), budget, std::move(options)) {}
};

}  // namespace druba
