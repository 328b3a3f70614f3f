// A search of a C program that takes commuting steps in one order only.
#pragma once

#include <memory>

#include "interp/explore/explorer.h"
#include "interp/system/program_system.h"

namespace druba {

// Goes depth first through persistent sets. If it is exhausted, it has met every failure and deadlock that
// the system has, but not every state: so it is of no use to a closure proof.
class ReducedSearch {
 public:
  ReducedSearch(ProgramSystem& system, Budget& budget);
  ~ReducedSearch();
  ReducedSearch(const ReducedSearch&) = delete;
  ReducedSearch& operator=(const ReducedSearch&) = delete;

  // Goes on for about this many images. Gives Paused, or for good Exhausted, Failure or OutOfBudget.
  // It pauses early if it could prove nothing.
  Stop run(uint64_t images);
  bool exhausted() const;
  // Whether Exhausted would be a proof. It is none once a step was sampled or had no model.
  bool proves() const;
  // After Stop::Failure.
  FailingRun failure() const;

  uint64_t size() const;
  void state(StateId id, StateWords& out) const;
  uint64_t images() const;
  // The share of states in which a thread was left out.
  double yield() const;

 private:
  class Walk;
  std::unique_ptr<Walk> walk_;
};

}  // namespace druba
