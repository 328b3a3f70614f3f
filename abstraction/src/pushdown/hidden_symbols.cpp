#include "pushdown/hidden_symbols.h"

#include <absl/container/flat_hash_set.h>

#include <map>

namespace druba {
namespace {

// For each change of the shared state, the threads that can make it: one of them, or kSeveral.
using Changes = std::map<uint32_t, std::map<uint32_t, uint32_t>>;
constexpr uint32_t kSeveral = UINT32_MAX;

Changes changesAt(const Heads& heads, const PushdownSystem& system) {
  Changes changes;
  for (const auto& [threadClass, shared, top] : heads) {
    const uint32_t maker = system.classes().members(threadClass).size() == 1 ? threadClass : kSeveral;
    for (const PushdownRule* rule : system.rules(threadClass, shared, top)) {
      uint32_t& known = changes[shared].emplace(rule->nextShared, maker).first->second;
      if (known != maker) known = kSeveral;
    }
  }
  return changes;
}

}  // namespace

void addHeads(const WindowSet& states, PushdownSystem& system, Heads& heads) {
  absl::flat_hash_set<Head> seen;
  for (uint32_t index = 0; index < states.size(); ++index) {
    const StateView state = states[index];
    for (uint32_t thread = 0; thread < threadCount(state); ++thread) {
      seen.insert({system.classes().classOf(thread), state[0], system.stacks().top(state[thread + 1])});
    }
  }
  heads.insert(seen.begin(), seen.end());
}

// The post* construction for one thread (Schwoon, "Model-Checking Pushdown Systems", 2002), with the other
// threads reduced to the changes of the shared state that they can make. A node stands for the stacks that
// can lie below the frames of one call, which is known by the shared state and top symbol that its push left.
class HiddenSymbols::Automaton {
 public:
  Automaton(const PushdownSystem& system, uint32_t threadClass, const Heads& heads, const Changes& changes,
            Budget& budget) {
    const PushdownModel& model = system.model();
    const uint32_t thread = system.classes().members(threadClass).front();
    addTop(model.initialShared, {model.threads[thread].initialSymbol, kBottom});
    while (!open_.empty() && budget.exceeded() == Budget::Limit::None) {
      const auto [shared, edge] = open_.back();
      open_.pop_back();
      if (!heads.contains({threadClass, shared, edge.first})) continue;
      for (const PushdownRule* rule : system.rules(threadClass, shared, edge.first))
        apply(*rule, edge.second);
      if (const auto found = changes.find(shared); found != changes.end()) {
        for (const auto& [next, maker] : found->second) {
          if (maker != threadClass) addTop(next, edge);
        }
      }
    }
  }

  // The symbols that can lie right below these, with Stacks::kNoSymbol for none.
  std::set<uint32_t> below(uint32_t shared, std::span<const uint32_t> symbols) const {
    const auto start = tops_.find({shared, symbols.front()});
    if (start == tops_.end()) return {};
    std::set<Node> nodes = start->second;
    for (const uint32_t symbol : symbols.subspan(1)) {
      for (const Node node : std::exchange(nodes, {})) {
        for (const Edge& edge : nodes_[node].edges) {
          if (edge.first == symbol) nodes.insert(edge.second);
        }
      }
    }
    std::set<uint32_t> result;
    if (nodes.contains(kBottom)) result.insert(Stacks::kNoSymbol);
    for (const Node node : nodes) {
      for (const Edge& edge : nodes_[node].edges) result.insert(edge.first);
    }
    return result;
  }

 private:
  using Node = uint32_t;
  using Edge = std::pair<uint32_t, Node>;  // A symbol, and what lies below it.
  static constexpr Node kBottom = 0;
  struct Call {
    std::set<Edge> edges;
    std::set<uint32_t> returns;  // The shared states in which it can pop.
  };

  void addTop(uint32_t shared, Edge edge) {
    if (tops_[{shared, edge.first}].insert(edge.second).second) open_.emplace_back(shared, edge);
  }

  void apply(const PushdownRule& rule, Node node) {
    if (rule.replacement.empty()) {
      if (!nodes_[node].returns.insert(rule.nextShared).second) return;
      for (const Edge& edge : nodes_[node].edges) addTop(rule.nextShared, edge);
    } else if (rule.replacement.size() == 1) {
      addTop(rule.nextShared, {rule.replacement[0], node});
    } else {
      const auto [entry, isNew] = calls_.try_emplace({rule.nextShared, rule.replacement[0]}, nodes_.size());
      if (isNew) nodes_.emplace_back();
      const Node call = entry->second;
      const Edge buried{rule.replacement[1], node};
      addTop(rule.nextShared, {rule.replacement[0], call});
      if (!nodes_[call].edges.insert(buried).second) return;
      for (const uint32_t shared : nodes_[call].returns) addTop(shared, buried);
    }
  }

  std::vector<Call> nodes_{1};
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, Node> calls_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, std::set<Node>> tops_;  // By shared state and symbol.
  std::vector<std::pair<uint32_t, Edge>> open_;
};

HiddenSymbols::HiddenSymbols(PushdownSystem& system, const Heads& heads, Budget& budget)
    : stacks_(system.stacks()) {
  const Changes changes = changesAt(heads, system);
  for (uint32_t index = 0; index < system.classes().size(); ++index) {
    automata_.push_back(std::make_unique<Automaton>(system, index, heads, changes, budget));
  }
}

HiddenSymbols::~HiddenSymbols() = default;

std::span<const uint32_t> HiddenSymbols::windowsAfter(const PushdownRule& rule, uint32_t threadClass,
                                                      uint32_t window, uint32_t width) {
  // Each class has rule objects of its own, so the key need not name it.
  const auto [entry, isNew] = windows_.try_emplace({&rule, window, width});
  if (!isNew) return entry->second;
  std::vector<uint32_t> symbols = stacks_.symbols(stacks_.apply(rule, window), width);
  if (!rule.replacement.empty() || stacks_.depth(window) < width) {
    entry->second.push_back(stacks_.push(symbols, Stacks::kEmpty));
    return entry->second;
  }
  for (const uint32_t symbol : automata_[threadClass]->below(rule.shared, stacks_.symbols(window))) {
    symbols.resize(width - 1);
    if (symbol != Stacks::kNoSymbol) symbols.push_back(symbol);
    entry->second.push_back(stacks_.push(symbols, Stacks::kEmpty));
  }
  return entry->second;
}

}  // namespace druba
