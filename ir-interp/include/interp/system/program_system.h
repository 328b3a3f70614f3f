// A C program as a transition system.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "interp/budget.h"
#include "interp/check/deadlock.h"
#include "interp/check/hangs.h"
#include "interp/reduce/symmetry.h"
#include "interp/system/concrete.h"

namespace druba {

class ProgramSystem;

// A step's conflict with another thread's footprint.
struct Conflict {
  uint32_t slot = 0;  // In the state after the step.
  Access access;
  bool isRace() const { return (access.mode & (Access::kMerged | Access::kReleased)) == 0; }
  Withdrawal withdrawal() const {
    if ((access.mode & Access::kReleased) != 0) return {Withdrawal::Kind::KeepUnlocks};
    return {Withdrawal::Kind::Contended, access.site, access.offset, access.size};
  }
};

// `next` is the state after a step of the thread that was in `slot`.
std::optional<Conflict> findConflict(const StateParts& parts, const ThreadCodec& codec,
                                     const Outcome& outcome, uint32_t slot, StateView next);

// Runs steps on the machine, every way that they can go.
class StepRunner {
 public:
  explicit StepRunner(ProgramSystem& system, Shard shard = {});
  StepRunner(const StepRunner&) = delete;
  StepRunner& operator=(const StepRunner&) = delete;

  // The second argument is the successor, if the thread moved. Stops once `visit` returns false.
  void forEachWay(StateView state, uint32_t slot, llvm::function_ref<bool(const Outcome&, StateView)> visit);
  std::optional<Wait> waitOf(StateView state, uint32_t slot);
  std::vector<StuckThread> deadlock(StateView state);

  ProgramMachine<Concrete>& machine() { return machine_; }
  Concrete& domain() { return domain_; }
  const ThreadCodec& codec() const { return codec_; }

 private:
  ThreadCodec codec_;
  Concrete domain_;
  ProgramMachine<Concrete> machine_;
  StateWords next_;
};

// What a step does besides its successors, over all the ways through it.
struct StepTrace {
  FootprintId dependencies = FootprintId::Empty;
  bool waits = false;           // Only a spurious step, or a stale read, can move the thread.
  std::vector<uint32_t> heirs;  // The parts that the thread can have next, and those of the threads it makes.
};

// The explorer's stepper: a runner with the reductions on top.
class ProgramStepper {
 public:
  explicit ProgramStepper(ProgramSystem& system);
  // Each call of image() also fills `trace`.
  ProgramStepper(ProgramSystem& system, StepTrace& trace);
  ProgramStepper(ProgramStepper&&) noexcept;
  ~ProgramStepper();

  void image(StateView state, ThreadId thread, Image& image);
  // The same, if the caller knows that the thread is not idle and none is exclusive.
  void imageOfFree(StateView state, ThreadId thread, Image& image);
  // A short cut for that: the step's dependencies, if it is already known to have no successor and not to
  // fail.
  std::optional<FootprintId> knownStutter(StateView state, ThreadId thread) const;
  void allImages(StateView state, Image& image);
  // A deadlock; or a hang, unless a successor answers for that. A search that may leave that one out says so.
  bool fails(StateView state, bool hasAllSuccessors = true);
  // For the states that such a search must ask about itself: one on each cycle.
  bool hangs(StateView state);
  HangSearch::Result searchForHang(StateView state);
  // In the user's code, of the threads that hang.
  std::vector<Pc> placesOfHang(StateView state);
  // A hint that the steps from this state will be asked for soon.
  void prefetch(StateView state) const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

class ProgramSystem {
 public:
  ProgramSystem(const Program& program, Rules rules, InputSamples samples, bool memo,
                Budget* budget = nullptr)
      : program_(program),
        rules_(std::move(rules)),
        samples_(std::move(samples)),
        encounters_(program),
        memo_(memo),
        budget_(budget) {}
  // One for the same states under other rules.
  ProgramSystem(const ProgramSystem& base, Rules rules)
      : program_(base.program_),
        rules_(std::move(rules)),
        samples_(base.samples_),
        encounters_(program_),
        memo_(base.memo_),
        budget_(base.budget_),
        sharedParts_(base.sharedParts_) {}

  StateWords initial() { return StepRunner(*this).machine().initial(); }
  ProgramStepper stepper() { return ProgramStepper(*this); }

  const Symmetry& symmetry() const { return symmetry_; }
  const Program& program() const { return program_; }
  const Rules& rules() const { return rules_; }
  StateParts& parts() { return parts_; }

  // Of the steps so far that had no model, the one earliest in the program.
  std::optional<Trouble> unsupported() const;
  const Encounters& encounters() const { return encounters_; }
  bool metThreadLimit() const { return metThreadLimit_; }
  uint32_t mostThreads() const { return mostThreads_; }
  // Makes these four cover the steps of another system of the same program. No step of either may be running.
  void addEncountersOf(const ProgramSystem& other);

 private:
  friend class StepRunner;
  friend class ProgramStepper;
  void noteUnsupported(const Trouble& trouble);
  void noteBirth(const ThreadCodec& codec, StateView state);

  const Program& program_;
  const Rules rules_;
  const InputSamples samples_;
  Encounters encounters_;
  const bool memo_;
  Budget* budget_;  // If there is one, it pays for the steps that the machine runs.
  std::shared_ptr<StateParts> sharedParts_ = std::make_shared<StateParts>();
  StateParts& parts_ = *sharedParts_;
  std::unique_ptr<InternTable> liveStates_ =
      rules_.checks.has(ViolationKind::Hang) ? std::make_unique<InternTable>() : nullptr;

  std::atomic<uint8_t> steppers_ = 0;
  Symmetry symmetry_{rules_.naming};
  std::atomic<bool> metThreadLimit_ = false;
  std::atomic<uint32_t> mostThreads_ = 1;
  mutable std::mutex mutex_;
  std::optional<Trouble> unsupported_;
};

}  // namespace druba
