// The abstraction of pushdown systems: the shared state, and a window on the top of each stack.
#pragma once

#include <string>
#include <vector>

#include "interp/explore/explorer.h"
#include "interp/pushdown/pushdown_system.h"
#include "interp/state/intern_table.h"

namespace druba {

// A set of abstract states, one for each orbit. A window is itself a stack, of at most `width` symbols; if it
// has fewer, nothing is hidden below it.
class WindowSet {
 public:
  WindowSet(PushdownSystem& system, uint32_t width) : system_(system), width_(width) {}

  uint32_t width() const { return width_; }
  uint32_t windowOf(uint32_t stack);

  // Adds the abstraction of a stored state, and says whether it is new. If so, that state is its witness.
  bool add(StateId id, StateView state);
  // Adds those of the stored states from this one on.
  void addAll(const Search& search, uint64_t first = 0);
  // Whether the set has the abstraction of this state.
  bool covers(StateView state) { return states_.find(abstract(state)) != 0; }

  uint32_t size() const { return static_cast<uint32_t>(witnesses_.size()); }
  StateView operator[](uint32_t index) const { return states_[index + 1]; }
  StateId witness(uint32_t index) const { return witnesses_[index]; }

  // Without symmetry. UINT64_MAX stands for that or more.
  uint64_t count() const { return count_; }
  // All count() of them in order, as "shared|top.next,top.next", with "-" for an empty stack.
  std::vector<std::string> list() const;

 private:
  StateView abstract(StateView state);

  PushdownSystem& system_;
  uint32_t width_;
  std::vector<uint32_t> windows_;  // By stack; zero until needed.
  InternTable states_;
  std::vector<StateId> witnesses_;
  uint64_t count_ = 0;
  StateWords scratch_;
};

}  // namespace druba
