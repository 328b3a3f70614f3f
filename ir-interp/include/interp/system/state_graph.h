// A breadth-first search that keeps its edges, for the questions that are about paths and cycles.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <vector>

#include "interp/system/program_system.h"

namespace druba {

// What a transition is, beside where it leads.
struct Label {
  ThreadId thread{};              // Its slot in the source.
  std::vector<uint64_t> choices;  // As a schedule records them.
  // All that the step shares with the steps of others, in the system's table of footprints.
  FootprintId accesses = FootprintId::Empty;
  bool spurious = false;
};

struct Transition {
  StateId from{};
  StateId to{};
  Label label;
};

// Every thread moves in every state, and a step that stutters is an edge too. Ids are dense, in order of
// discovery.
class StateGraph {
 public:
  // Hears of each way through each step, and says whether it is to be an edge if the thread moves.
  using Filter = llvm::function_ref<bool(uint32_t slot, const Outcome&)>;

  StateGraph(ProgramSystem& system, StateView start);

  // Adds the edges of the first state that has none yet, and gives that state. None if all have theirs.
  std::optional<StateId> expandNext(Filter keeps);

  size_t size() const { return states_.size(); }
  StateView operator[](StateId id) const { return states_[static_cast<uint32_t>(id) + 1]; }
  // Sorted by source.
  const std::vector<Transition>& transitions() const { return transitions_; }

 private:
  ProgramSystem& system_;
  StepRunner runner_;
  InternTable states_;
  uint32_t expanded_ = 0;
  std::vector<Transition> transitions_;
};

}  // namespace druba
