#include "pushdown/closure.h"

#include "pushdown/hidden_symbols.h"

namespace druba {
namespace {

constexpr uint32_t kStatesPerPoll = 256;

// The abstract system: its states have windows in place of stacks.
struct WindowSystem {
  struct Stepper {
    void image(StateView state, ThreadId thread, Image& image) const {
      const auto position = static_cast<uint32_t>(thread);
      const uint32_t threadClass = owner.system.classes().classOf(position);
      const uint32_t window = state[position + 1];
      for (const PushdownRule* rule :
           owner.system.rules(threadClass, state[0], owner.system.stacks().top(window))) {
        for (const uint32_t after : owner.hidden.windowsAfter(*rule, threadClass, window, owner.width)) {
          const std::span<uint32_t> next = image.add(state);
          next[0] = rule->nextShared;
          next[position + 1] = after;
          owner.system.classes().sortClass(threadClass, next);
        }
      }
    }
    bool fails(StateView state) const { return owner.system.isTarget(state); }
    WindowSystem& owner;
  };

  StateWords initial() { return system.initial(); }
  Stepper stepper() { return {*this}; }

  PushdownSystem& system;
  HiddenSymbols hidden;
  uint32_t width;
};

// A rule of the thread that can take the abstraction of `state` out of the set, or null.
const PushdownRule* findEscape(StateWords& state, uint32_t thread, bool witnessed, WindowSet& states,
                               PushdownSystem& system, HiddenSymbols& hidden) {
  const uint32_t threadClass = system.classes().classOf(thread);
  const uint32_t shared = state[0];
  const uint32_t stack = state[thread + 1];
  for (const PushdownRule* rule : system.rules(threadClass, shared, system.stacks().top(stack))) {
    if (witnessed && !rule->replacement.empty()) continue;
    for (const uint32_t after :
         hidden.windowsAfter(*rule, threadClass, states.windowOf(stack), states.width())) {
      state[0] = rule->nextShared;
      state[thread + 1] = after;
      if (!states.covers(state)) return rule;
    }
  }
  state[0] = shared;
  state[thread + 1] = stack;
  return nullptr;
}

}  // namespace

RulesMet rulesMet(const WindowSet& states, PushdownSystem& system) {
  Heads heads;
  addHeads(states, system, heads);
  RulesMet met;
  for (const auto& [threadClass, shared, top] : heads) {
    for (const PushdownRule* rule : system.rules(threadClass, shared, top)) {
      ++met.count;
      if (rule->replacement.empty()) met.disrespectful.insert(rule->line);
    }
  }
  return met;
}

PushdownClosure checkClosure(WindowSet& states, PushdownSystem& system, const Search& search, Budget& budget,
                             bool everyStep) {
  Heads heads;
  addHeads(states, system, heads);
  HiddenSymbols hidden(system, heads, budget);
  StateWords state;
  for (uint32_t index = 0; index < states.size(); ++index) {
    if (index % kStatesPerPoll == 0 && budget.exceeded() != Budget::Limit::None) return {};
    const StateId witness = states.witness(index);
    search.state(witness, state);
    for (uint32_t thread = 0; thread < threadCount(state); ++thread) {
      // The plateau should see to this, but is not trusted to. At the depth limit, pushes were left out.
      const bool witnessed = !everyStep && search.expanded(witness, ThreadId{thread}) &&
                             system.stacks().depth(state[thread + 1]) < system.depthLimit();
      if (const PushdownRule* rule = findEscape(state, thread, witnessed, states, system, hidden)) {
        return {false, rule};
      }
    }
  }
  return {states.size() != 0};
}

PushdownSaturation saturate(const WindowSet& reached, uint32_t fineWidth, PushdownSystem& system,
                            Budget& budget, uint64_t stateLimit) {
  PushdownSaturation result;
  Heads heads;
  addHeads(reached, system, heads);
  for (;;) {
    WindowSystem abstract{system, {system, heads, budget}, fineWidth};
    Explorer search(abstract, budget);
    const Stop stop = search.widen(stateLimit);
    result.images += search.images();
    result.meetsTarget = stop == Stop::Failure;
    if (stop != Stop::Exhausted || budget.exceeded() != Budget::Limit::None) return result;

    // The automata hold only for the heads that they were built from.
    auto states = std::make_unique<WindowSet>(system, reached.width());
    states->addAll(search);
    const size_t known = heads.size();
    addHeads(*states, system, heads);
    if (heads.size() == known) {
      result.states = std::move(states);
      return result;
    }
  }
}

}  // namespace druba
