// The choice of the threads to run in a state, so that steps that commute are taken in one order only.
#pragma once

#include <vector>

#include "exhaust/futures.h"

namespace druba {

// A set of threads is *persistent* in a state if nothing that the others can do, while it stands still,
// conflicts with its next steps (Godefroid, "Partial-Order Methods for the Verification of Concurrent
// Systems", 1996). A run from there can then be reordered to start with a step of the set, or be put after
// one. For the second case the set needs a *key*: a thread that is not waiting, so that no deadlock involves
// it. A blocked or spinning member draws in those that could release it.
//
// The futures are learnt from the very search that they reduce. That is sound for a search in which none
// grows. Take a shortest run that it misses, and in it the first step that conflicts with the set. The steps
// before commute with the key's, so the search has them after that one. There the step comes to the same
// conflicting access, since all that it read until then is the same. So the access is in the thread's future,
// and the thread was in the set after all.
class PersistentSets {
 public:
  explicit PersistentSets(ProgramSystem& system);

  // Gives the successors under a small persistent set, or under all threads, and says whether some thread
  // that might have moved was left out. If a step fails, so does the image.
  bool expand(StateView state, bool reduce, Image& successors);
  // Whether a thread was in an atomic section in the state that was expanded last.
  bool wasExclusive() const { return exclusive_; }
  bool fails(StateView state, bool reduced) { return stepper_.fails(state, !reduced); }
  bool hangs(StateView state) { return stepper_.hangs(state); }
  void prefetch(StateView state) const { stepper_.prefetch(state); }

  // Whether a future grew since the last call.
  bool takeGrowth() { return std::exchange(grew_, false); }
  uint64_t images() const { return images_; }

 private:
  struct Step {
    const Futures::Future* future = nullptr;
    bool chosen = false;
    bool known = false;  // The fields below are set.
    bool key = false;
    bool universal = false;  // It commutes with nothing.
    uint32_t firstWay = 0;   // Its successors in ways_.
    uint32_t ways = 0;
    FootprintId dependencies = FootprintId::Empty;
    std::vector<Futures::Use> laterUses;  // Of the exclusive steps that follow it.
  };

  void begin(StateView state);
  Step& stepOf(uint32_t slot);
  void findStep(uint32_t slot);
  bool hasRivalMovers();
  void addExclusiveSteps(Step& step);
  void run(StateView state, uint32_t slot, bool free, Image& image);
  std::optional<size_t> grow(uint32_t seed, size_t limit);

  StepTrace trace_;
  ProgramStepper stepper_;
  ThreadCodec codec_;
  Futures futures_;
  bool grew_ = false;
  uint64_t images_ = 0;
  bool leftOut_ = true;  // The last expansion left a thread out.

  // Of the state that is being expanded.
  StateView state_;
  bool exclusive_ = false;
  std::vector<uint32_t> live_;  // The slots of the threads that are not idle. Only they have a step.
  std::vector<Step> steps_;
  Image ways_;
  Image ahead_;
  // Room for a slot of each thread.
  std::vector<uint32_t> members_;
  std::vector<uint32_t> best_;
  std::vector<uint32_t> outside_;
  size_t memberCount_ = 0;
};

}  // namespace druba
