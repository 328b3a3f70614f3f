// What the explorer needs to know of a concurrent system.
#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include "interp/state/word_buffer.h"

namespace druba {

enum class StateId : uint32_t {};
enum class ThreadId : uint32_t {};  // A position in the round-robin order.

// A state is the id of its shared part, then the id of each thread's part. Threads may come and go.
using StateView = std::span<const uint32_t>;
using StateWords = std::vector<uint32_t>;

inline uint32_t threadCount(StateView state) { return static_cast<uint32_t>(state.size()) - 1; }

// The successors of one state under one thread. A thread with none stutters.
class Image {
 public:
  void clear() {
    words_.clear();
    ends_.clear();
    failed_ = false;
  }
  // The result is for the caller to edit, until the next call.
  std::span<uint32_t> add(StateView state) {
    const uint32_t start = words_.add(state);
    ends_.push_back(static_cast<uint32_t>(words_.size()));
    return {words_.at(start), state.size()};
  }
  // Removes the last state. The result lasts until the next one is added.
  StateView pop() {
    const StateView last = (*this)[size() - 1];
    words_.drop(last.size());
    ends_.pop_back();
    return last;
  }
  // The search must stop at this step. The system knows why.
  void fail() { failed_ = true; }

  bool failed() const { return failed_; }
  size_t size() const { return ends_.size(); }
  size_t words() const { return words_.size(); }
  StateView operator[](size_t index) const {
    const uint32_t start = index == 0 ? 0 : ends_[index - 1];
    return {words_.at(start), ends_[index] - start};
  }

 private:
  WordBuffer words_;
  std::vector<uint32_t> ends_;
  bool failed_ = false;
};

// Computes steps. One host thread uses a stepper at a time; steppers of one system may run side by side.
template <class S>
concept Stepper = requires(S stepper, StateView state, ThreadId thread, Image& image) {
  stepper.image(state, thread, image);             // Adds to `image`.
  { stepper.fails(state) } -> std::same_as<bool>;  // Asked once of each state.
};

template <class S>
concept TransitionSystem = requires(S system) {
  { system.initial() } -> std::same_as<StateWords>;
  { system.stepper() } -> Stepper;
};

// A run that the search had to stop at.
struct FailingRun {
  std::vector<StateWords> states;  // From the initial state on; each is a successor of the one before.
  bool inStep = false;             // A step from the last state failed, not the state itself.
};

}  // namespace druba
