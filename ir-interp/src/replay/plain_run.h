#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "interp/replay/replay.h"
#include "interp/system/program_system.h"

namespace druba {

// With no reductions: the steps are those that a schedule counts.
Rules plainRules(const Program& program, Checks checks, uint32_t revision = Schedule::kRevision);

// The same for the schedule's memory model, with a history for each cell that its run needs one of.
Rules plainRulesFor(const Program& program, Checks checks, const Schedule& schedule);

// Adds one step.
void extend(Schedule& schedule, uint32_t thread, const std::vector<uint64_t>& choices);

// For a run whose last step races with this thread, which must stop right after its own racing access.
void stopAtRace(std::vector<Stride>& strides, uint32_t thread);

// Follows which thread, in order of creation, is in each slot.
class SlotLabels {
 public:
  uint32_t operator[](uint32_t slot) const { return labels_[slot]; }
  std::optional<uint32_t> slotOf(uint32_t label) const;
  uint32_t created() const { return created_; }
  void update(uint32_t slot, const Outcome& outcome);

 private:
  std::vector<uint32_t> labels_{0};
  uint32_t created_ = 1;
};

// One run of the machine with no reductions, driven step by step.
class PlainRun {
 public:
  // Where and why a run left its schedule.
  struct End {
    enum class Kind : uint8_t { Complete, Fault, Race, Unsupported, Withdraws, CannotMove };
    Kind kind = Kind::Complete;
    size_t turn = 0;
    uint64_t stepsOfTurn = 0;
    uint64_t steps = 0;
  };
  // Hears of each step that was taken, with the labels from before it.
  using Listener =
      llvm::function_ref<void(uint32_t thread, const std::vector<Event>&, const SlotLabels&, bool moved)>;

  PlainRun(const Program& program, const Rules& rules);

  // `listener` may be null.
  End follow(const Schedule& schedule, Listener listener);
  // The same for the steps of a search, which it turns into `schedule` as it goes. That search buffered only
  // the stores to some cells.
  End follow(const std::vector<Stride>& strides, const CellSet& buffered, Listener listener,
             Schedule& schedule);
  // Empty if deadlocks are not checked.
  std::vector<StuckThread> deadlock();

  // Of the last step.
  const std::optional<Conflict>& race() const { return race_; }

  StateView state() const { return state_; }
  const SlotLabels& labels() const { return labels_; }
  StepRunner& runner() { return runner_; }
  ProgramSystem& system() { return system_; }

 private:
  // Takes a step of the thread, and further ones while `isDue`, which hears of each that is taken.
  End::Kind take(uint32_t thread, std::deque<uint64_t>& script, Listener listener,
                 llvm::function_ref<bool(const Outcome&)> isDue, bool drains = false);
  std::optional<BufferedStore> oldestBuffered(uint32_t thread) const;
  bool drain(uint32_t thread, Listener listener);
  bool mayHurry(uint32_t slot) const;

  ProgramSystem system_;
  StepRunner runner_;
  StateWords state_;
  StateWords next_;
  SlotLabels labels_;
  std::optional<Conflict> race_;
  std::vector<Event> events_;
  uint64_t steps_ = 0;
};

}  // namespace druba
