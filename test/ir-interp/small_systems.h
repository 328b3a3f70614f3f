// Transition systems for the tests of the searches.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "interp/budget.h"
#include "interp/explore/explorer.h"
#include "interp/state/word_hash.h"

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

// Each step has none, one or two successors, drawn from the shared and the thread's own part.
inline SmallSystem randomSystem(uint32_t seed, uint32_t threads, uint32_t values, bool spawns = false) {
  return {StateWords(threads + 1), [=](StateView state, uint32_t thread, Image& image) {
            uint32_t dice = hashWords(StateWords{seed, thread, state[0], state[thread + 1]});
            const auto roll = [&](uint32_t sides) { return std::exchange(dice, dice / sides) % sides; };
            for (uint32_t count = (roll(6) + 3) / 4; count != 0; --count) {
              StateWords next(state.begin(), state.end());
              next[0] = roll(values);
              next[thread + 1] = roll(values);
              if (spawns && roll(4) == 0) next.resize(1 + roll(5));
              image.add(next);
            }
          }};
}

// The paper's Definition 1, path by path. A step that is disabled leaves the state as it is.
struct Enumeration {
  void extend(const StateWords& state, uint32_t length, uint32_t delaysTaken, uint32_t last) {
    reached.insert(state);
    const uint32_t n = threadCount(state);
    for (uint32_t thread = 0; thread < n; ++thread) {
      const uint32_t total = delaysTaken + (thread + 2 * n - last - 1) % n;
      if (total > delays || (length + 1 + total + n - 1) / n > rounds) continue;
      std::set<StateWords> successors = system.successors(state, thread);
      if (successors.empty()) successors.insert(state);
      for (const StateWords& next : successors) {
        if (prefixes.emplace(next, length + 1, total).second) extend(next, length + 1, total, thread);
      }
    }
  }

  const SmallSystem& system;
  uint32_t rounds;
  uint32_t delays;
  std::set<StateWords> reached;
  std::set<std::tuple<StateWords, uint32_t, uint32_t>> prefixes;  // Equal ones have equal extensions.
};

inline std::set<StateWords> byDefinition(const SmallSystem& system, uint32_t rounds, uint32_t delays) {
  Enumeration enumeration{system, rounds, delays};
  enumeration.extend(system.start, 0, 0, threadCount(system.start) - 1);
  return enumeration.reached;
}

// Keeps the first state of each shared part.
struct SharedPartObserver {
  bool operator()(StateId id, StateView state) { return witnesses.emplace(state[0], id).second; }
  std::map<uint32_t, StateId> witnesses;
};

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
