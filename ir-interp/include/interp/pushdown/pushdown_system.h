// Concurrent pushdown systems as transition systems.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/pushdown.h"
#include "interp/findings.h"
#include "interp/state/intern_table.h"
#include "interp/state/transition_system.h"
#include "interp/system/thread_classes.h"

namespace druba {

// Stacks of symbols, as linked lists that share their tails. Equal stacks have equal ids.
class Stacks {
 public:
  static constexpr uint32_t kEmpty = 1;
  static constexpr uint32_t kNoSymbol = UINT32_MAX;  // The top of the empty stack.

  Stacks();

  uint32_t top(uint32_t stack) const { return cells_[stack][Top]; }
  uint32_t rest(uint32_t stack) const { return cells_[stack][Rest]; }
  uint32_t depth(uint32_t stack) const { return cells_[stack][Depth]; }
  // From the top down, at most `count`.
  std::vector<uint32_t> symbols(uint32_t stack, uint32_t count = UINT32_MAX) const;
  // An order by content where hashes allow, since ids depend on which host thread came first.
  bool before(uint32_t left, uint32_t right) const {
    return left != right && std::pair(cells_[left][Hash], left) < std::pair(cells_[right][Hash], right);
  }

  // The first symbol ends up on top.
  uint32_t push(std::span<const uint32_t> symbols, uint32_t stack);
  uint32_t apply(const PushdownRule& rule, uint32_t stack) { return push(rule.replacement, rest(stack)); }

 private:
  enum Field : uint8_t { Top, Rest, Depth, Hash };
  InternTable cells_;
};

// A state is the shared state and a stack for each thread. With symmetry, threads that have the same rules
// and the same initial symbol form a class, and states are sorted. The model must outlive the system.
class PushdownSystem {
 public:
  struct Stepper {
    void image(StateView state, ThreadId thread, Image& image) const { system->image(state, thread, image); }
    bool fails(StateView state) const { return system->isTarget(state); }
    PushdownSystem* system;
  };

  PushdownSystem(const PushdownModel& model, bool symmetry, bool seeksTarget);

  StateWords initial();
  Stepper stepper() { return {this}; }

  // From now on, a push is left out if it would make a stack deeper than this. What remains is a finite
  // system whose runs are all runs of the model.
  void limitDepth(uint32_t depth);
  uint32_t depthLimit() const { return depthLimit_; }
  // Whether a push was left out since the limit was set.
  bool wasCut() const { return wasCut_.load(std::memory_order_relaxed); }

  const PushdownModel& model() const { return model_; }
  const ThreadClasses& classes() const { return classes_; }
  Stacks& stacks() { return stacks_; }
  // Each rule once, even if the model repeats it.
  std::span<const PushdownRule* const> rules(uint32_t threadClass, uint32_t shared, uint32_t top) const;
  // Up to exchanges within classes. It looks at the tops only.
  bool isTarget(StateView state) const;

  // The run of the model's own threads that a run of sorted states to the target stands for.
  Schedule scheduleOf(const FailingRun& run);

 private:
  using RuleIndex = absl::flat_hash_map<std::pair<uint32_t, uint32_t>, std::vector<const PushdownRule*>>;
  struct Move {
    uint32_t thread;
    const PushdownRule* rule;
  };

  void image(StateView state, ThreadId thread, Image& image);
  void sort(std::span<uint32_t> state, uint32_t threadClass) const;
  std::optional<Move> moveTowards(StateWords& state, StateView sorted);
  std::vector<uint32_t> namesInTarget(StateView state) const;

  const PushdownModel& model_;
  ThreadClasses classes_;
  std::vector<RuleIndex> rules_;  // By class.
  StateWords target_;             // Its shared state and tops, sorted. Empty if none is sought.
  uint32_t depthLimit_ = UINT32_MAX;
  std::atomic<bool> wasCut_ = false;
  Stacks stacks_;
};

// Runs a schedule on plain stacks, with none of the search's machinery. Gives the violation if the run comes
// to the target, and an error if the schedule does not fit the model.
llvm::Expected<std::optional<Violation>> runSchedule(const PushdownModel& model, const Schedule& schedule);

}  // namespace druba
