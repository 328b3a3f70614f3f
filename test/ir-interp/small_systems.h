// Transition systems for the tests of the searches.
#pragma once

#include <chrono>
#include <functional>
#include <set>
#include <utility>

#include "interp/budget.h"
#include "interp/explore/explorer.h"

namespace druba {

// A system given by its functions, which may be called from several host threads.
struct SmallSystem {
  struct Stepper {
    void image(StateView state, ThreadId thread, Image& image) const {
      system->step(state, static_cast<uint32_t>(thread), image);
    }
    bool fails(StateView state) const { return system->isBad && system->isBad(state); }
    const SmallSystem* system;
  };

  StateWords initial() const { return start; }
  Stepper stepper() const { return {this}; }

  std::set<StateWords> successors(const StateWords& state, uint32_t thread) const {
    Image image;
    step(state, thread, image);
    std::set<StateWords> states;
    for (size_t index = 0; index < image.size(); ++index) {
      states.emplace(image[index].begin(), image[index].end());
    }
    return states;
  }

  bool allows(const FailingRun& run) const {
    for (size_t index = 1; index < run.states.size(); ++index) {
      bool follows = false;
      for (uint32_t thread = 0; thread < threadCount(run.states[index - 1]) && !follows; ++thread) {
        follows = successors(run.states[index - 1], thread).contains(run.states[index]);
      }
      if (!follows) return false;
    }
    return run.states.at(0) == start;
  }

  StateWords start;
  std::function<void(StateView, uint32_t, Image&)> step;
  std::function<bool(StateView)> isBad;
};

// Each thread counts up to the limit by itself.
inline SmallSystem counters(uint32_t threads, uint32_t limit) {
  return {StateWords(threads + 1), [limit](StateView state, uint32_t thread, Image& image) {
            if (state[thread + 1] < limit) ++image.add(state)[thread + 1];
          }};
}

inline Budget ampleBudget() { return {std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr}; }

inline std::vector<StateWords> statesInOrder(const Search& search) {
  std::vector<StateWords> states(search.size());
  for (uint32_t id = 0; id < states.size(); ++id) search.state(StateId{id}, states[id]);
  return states;
}

inline std::set<StateWords> statesOf(const Search& search) {
  const std::vector<StateWords> states = statesInOrder(search);
  return {states.begin(), states.end()};
}

}  // namespace druba
