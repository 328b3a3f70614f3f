// A unit of work that needs nothing but a stepper.
#pragma once

#include <cstdint>
#include <vector>

#include "explore/frontier.h"
#include "interp/system/any_stepper.h"

namespace druba {

// Some turns to take and some new states to check, with copies of the states. It shares nothing with the
// store, so any host thread can run it.
struct alignas(64) Batch {
  struct Task {
    Turn turn;
    uint32_t record;  // In `records`.
  };
  struct Check {
    StateRef state;
    uint32_t record;
  };
  // What came of a task. The threads from the turn's up to `thread` stutter or were expanded before.
  struct Outcome {
    uint32_t thread;
    uint32_t successors;  // Of `thread`. None if it did not get a turn.
  };
  struct Successor {
    uint32_t start;  // In `successorWords`.
    uint32_t size;
    uint32_t hash;
  };
  struct Failure {
    StateRef state = StateRef::None;
    bool inStep = false;
  };

  void clear();
  // Stops at the first failure. `image` is scratch space.
  void run(AnyStepper& stepper, Image& image);
  StateView words(const Successor& successor) const {
    return {successorWords.at(successor.start), successor.size};
  }

  bool singleTurns = false;  // A task does not go on past a thread that stutters.
  std::vector<Task> tasks;
  std::vector<Check> checks;
  WordBuffer records;

  alignas(64) std::vector<Outcome> outcomes;
  std::vector<Successor> successors;
  WordBuffer successorWords;
  uint64_t images = 0;
  Failure failure;
};

}  // namespace druba
