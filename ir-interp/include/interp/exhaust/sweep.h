// A search that only sets out to visit every state, as fast as the host allows.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <cstdint>
#include <memory>

#include "interp/explore/explorer.h"

namespace druba {

// Goes breadth first, and runs all the threads of a state at once. So it keeps no turns, and a step mostly
// meets what the steps just before it have left in the cache. With several jobs its order depends on timing,
// but what it has stored once it is exhausted does not.
class Sweep {
 public:
  Sweep(AnySystem system, Budget& budget, unsigned jobs);
  ~Sweep();
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;

  // Returns once this many images were taken in all, or the search has stopped for good. Each job, numbered
  // from zero, may call it on its own host thread, and may come late or not at all. Throws what a stepper
  // threw.
  void work(unsigned job, uint64_t imageLimit, llvm::function_ref<void()> betweenTasks = {});

  // These two may be asked at any time, and the others while no job is at work.
  uint64_t size() const;
  uint64_t images() const;

  // Paused, or for good Exhausted, Failure or OutOfBudget.
  Stop stop() const;
  // After Stop::Failure.
  FailingRun failure() const;
  // The share of the stored states that are yet to be expanded.
  double backlog() const;

 private:
  class Work;
  std::unique_ptr<Work> work_;
};

}  // namespace druba
