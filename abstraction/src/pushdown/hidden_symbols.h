// Which symbols can emerge when a pushdown thread pops.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <memory>
#include <set>
#include <vector>

#include "interp/budget.h"
#include "interp/pushdown/pushdown_system.h"
#include "pushdown/window_set.h"

namespace druba {

// A class of threads, a shared state and a top symbol: all that decides which rules apply.
using Head = std::array<uint32_t, 3>;
using Heads = std::set<Head>;

void addHeads(const WindowSet& states, PushdownSystem& system, Heads& heads);

// For each class of threads, an automaton that accepts every stack that such a thread can have, *as long as
// the run has met only the given heads*. That is enough for closure, by induction on the run: while all its
// states lie in an abstract set with those heads, the automata know what the next pop reveals, and so the
// next state lies in the set too if that is closed.
//
// If the budget ends while they are built, they are incomplete: check it before trusting an answer.
class HiddenSymbols {
 public:
  HiddenSymbols(PushdownSystem& system, const Heads& heads, Budget& budget);
  ~HiddenSymbols();

  // What a window of this width can show after a rule.
  std::span<const uint32_t> windowsAfter(const PushdownRule& rule, uint32_t threadClass, uint32_t window,
                                         uint32_t width);

 private:
  class Automaton;

  Stacks& stacks_;
  std::vector<std::unique_ptr<Automaton>> automata_;
  absl::flat_hash_map<std::tuple<const PushdownRule*, uint32_t, uint32_t>, std::vector<uint32_t>> windows_;
};

}  // namespace druba
