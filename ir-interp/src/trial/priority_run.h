// One run of a hunt.
#pragma once

#include <llvm/ADT/SmallVector.h>

#include <optional>
#include <vector>

#include "trial/one_way_stepper.h"

namespace druba {

// The threads stand in an order of priority, and the first that can move does. At a *change point* it drops
// below all others. With a few such points at random steps this is PCT (Burckhardt et al., ASPLOS 2010). Each
// run also draws whether to add others: at short intervals, and at certain places in the code. A thread that
// spins always drops.
class PriorityRun {
 public:
  // All that decides a run, beside the rules.
  struct Plan {
    uint64_t seed = 0;
    uint64_t mostSteps = 0;
    uint64_t likelySteps = 0;
    uint32_t likelyThreads = 1;
  };
  enum class Status : uint8_t {
    Running,
    Stuck,  // No thread can move.
    CutOff,
    Fails,
    Withdraws,
  };

  explicit PriorityRun(OneWayStepper& stepper) : stepper_(stepper) {}

  void start(const Plan& plan, std::vector<Stride>* strides = nullptr);
  // Goes on until the run ends, or the stepper has done this much work in all.
  Status advance(uint64_t work);
  void makeRoom() { stepper_.makeRoom(mark_); }

  // Of this run.
  uint64_t steps() const { return steps_; }
  uint32_t mostThreads() const { return mostThreads_; }
  bool hasSpun() const { return hasSpun_; }
  // Of all runs. An image is a thread that was asked for its step, whether it had one or not.
  uint64_t images() const { return images_; }
  // Of the steps that had no model, the one earliest in the program.
  const std::optional<Trouble>& unsupported() const { return unsupported_; }

 private:
  using Result = OneWayStepper::Result;
  enum class Births : uint8_t { Anywhere, NewestFirst, OldestFirst };

  struct Manner {
    Births births = Births::Anywhere;
    bool firstThreadLeads = false;  // So that it creates all others before any starts.
    bool preempts = false;          // Otherwise a thread runs until it waits, and then the next in the order.
    bool shuffles = false;          // At a change point any thread may come to the top.
    uint64_t slice = 0;             // At most so many steps lie between two change points.
    uint64_t stopOdds = 0;          // Of a place being a change point for all threads that come to it.
    uint64_t salt = 0;              // Picks those places.
    uint64_t crowd = 0;             // A thread that creates more than so many at one time drops.
    uint64_t oddOdds = 0;           // Of a step taking a random way.
    uint64_t drainOdds = 0;         // Of a store buffer being drained before a step.
  };

  void drawManner(const Plan& plan);
  Status takeTurn();
  Result stepOf(uint32_t slot);
  Status takeExclusive(uint32_t slot);
  Status takeAnyWay();
  Status settle(const Result& result, uint32_t slot);
  void reshape(uint32_t slot);
  bool isAtChangePoint(uint32_t slot);
  void change();
  void planChange();

  OneWayStepper& stepper_;
  QuickDice dice_{0};
  Manner manner_;
  uint64_t mostSteps_ = 0;
  llvm::SmallVector<uint64_t, 8> points_;  // The steps of the change points to come, last first.
  uint64_t nextChange_ = 0;

  std::vector<uint32_t>
      order_;           // The slots, highest priority first, of the threads that the machine can follow.
  size_t at_ = 0;       // In `order_`.
  size_t dropped_ = 0;  // About so many at its end have dropped, and a new thread goes before them.
  size_t still_ = 0;    // How many threads in a row could not move.
  uint64_t drainsDue_ = 0;
  // The memory and a thread at some earlier step, as in Brent's search for a cycle.
  StateWords mark_;
  uint64_t nextMark_ = 0;
  uint64_t markGap_ = 0;

  uint64_t steps_ = 0;
  uint32_t mostThreads_ = 0;
  bool hasSpun_ = false;
  uint64_t images_ = 0;
  std::optional<Trouble> unsupported_;
};

}  // namespace druba
