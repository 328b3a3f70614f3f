// A unit of work that needs nothing but a stepper.
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "interp/any_stepper.h"
#include "search/frontier.h"

namespace druba {

// Sequences of words end to end. This is the search's innermost copy, so it does less than a vector's insert.
class WordBuffer {
 public:
  void clear() { size_ = 0; }
  size_t size() const { return size_; }
  const uint32_t* at(size_t offset) const { return words_.data() + offset; }
  // Returns where the copy starts.
  uint32_t add(std::span<const uint32_t> words) {
    if (size_ + words.size() > words_.size()) words_.resize(2 * (size_ + words.size()));
    std::memcpy(words_.data() + size_, words.data(), words.size_bytes());
    return static_cast<uint32_t>(std::exchange(size_, size_ + words.size()));
  }

 private:
  std::vector<uint32_t> words_;
  size_t size_ = 0;
};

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
