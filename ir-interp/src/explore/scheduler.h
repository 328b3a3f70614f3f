// The round-robin scheduler with delays, applied to a whole frontier.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "explore/frontier.h"
#include "explore/pipeline.h"
#include "interp/explore/explorer.h"
#include "interp/ticker.h"
#include "store/state_store.h"

namespace druba {

// Takes turns from the frontier, has their images computed, stores the successors and queues the turns that
// follow. Which turns to take, and when, is for Search to say.
class Scheduler {
 public:
  // Which turns of one level to take.
  struct Assignment {
    uint32_t delays = 0;
    uint32_t rounds = kUnbounded;     // A bound: exactly the turns within it are taken.
    uint32_t lastRound = kUnbounded;  // A hint: stop at about this round.
    uint64_t imageLimit = Search::kNoLimit;
    uint64_t stateLimit = Search::kNoLimit;
    Search::Observer observer;
  };

  Scheduler(AnySystem system, Budget& budget, ExplorerOptions options);

  // Returns nothing if the search can go on. Either way, every stored state was checked unless it cannot.
  std::optional<Stop> run(const Assignment& assignment);

  void leaveCores(bool leave) { pipeline_.restWorkers(leave); }

  const StateStore& store() const { return store_; }
  // For good. Turns were then dropped half-way, so the bits for "expanded" no longer hold.
  bool ended() const { return outOfBudget_ || failure_.state != StateRef::None; }
  bool exhausted() const { return store_.size() != 0 && store_.unexpanded() == 0; }
  size_t levels() const { return levels_.size(); }
  Level& level(size_t delays) { return *levels_[delays]; }
  Batch::Failure failure() const { return failure_; }
  uint64_t images() const { return images_; }
  uint32_t mostThreads() const { return mostThreads_; }
  uint32_t mostRounds() const { return mostRounds_; }
  uint32_t mostDelays() const { return mostDelays_; }

 private:
  void start();
  void pump();
  bool canQueueBatch() const;
  bool wantsMore() const;
  bool fill(Batch& batch);
  bool claim(Turn& turn);
  void commit(const Batch& batch);
  bool markExpanded(const Batch::Task& task, Batch::Outcome outcome);
  void arrive(StateView state, uint32_t hash, Turn from);
  void passOn(Turn turn, uint32_t thread, bool delayed);
  void poll(uint64_t work);

  AnySystem system_;
  Budget& budget_;
  ExplorerOptions options_;
  StateStore store_;
  std::vector<std::unique_ptr<Level>> levels_;  // By number of delays.
  std::unique_ptr<Visits> visits_;              // For exact bounds.
  Assignment assignment_;
  Level* level_ = nullptr;  // That of the assignment.
  std::vector<Turn> taken_;
  uint32_t checked_ = 0;  // How many states were handed to Stepper::fails.

  Batch::Failure failure_;
  bool outOfBudget_ = false;
  uint64_t images_ = 0;
  uint64_t workBeforePoll_ = 0;
  Ticker ticker_;
  uint32_t mostThreads_ = 0;
  uint32_t mostRounds_ = 0;
  uint32_t mostDelays_ = 0;
  Pipeline pipeline_;
};

}  // namespace druba
