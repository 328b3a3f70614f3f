#include "interp/pushdown/pushdown_system.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallVector.h>

#include <array>
#include <map>
#include <set>
#include <tuple>

#include "interp/state/word_hash.h"

namespace druba {
namespace {

auto meaningOf(const PushdownRule& rule) {
  return std::tie(rule.shared, rule.top, rule.nextShared, rule.replacement);
}
using RuleSet = std::set<decltype(meaningOf(std::declval<PushdownRule>()))>;

// Equal rules are not enough: only with equal initial stacks does an exchange map the reachable set to
// itself.
ThreadClasses classesOf(const PushdownModel& model, bool symmetry) {
  std::map<std::pair<uint32_t, RuleSet>, uint32_t> firstOfKind;
  std::vector<uint32_t> keys;
  for (const PushdownThread& thread : model.threads) {
    RuleSet rules;
    for (const PushdownRule& rule : thread.rules) rules.insert(meaningOf(rule));
    const auto index = static_cast<uint32_t>(keys.size());
    const auto first = firstOfKind.emplace(std::pair(thread.initialSymbol, std::move(rules)), index).first;
    keys.push_back(symmetry ? first->second : index);
  }
  return ThreadClasses(keys);
}

}  // namespace

Stacks::Stacks() { cells_.intern(std::array<uint32_t, 4>{kNoSymbol, kEmpty, 0, 0}); }

std::vector<uint32_t> Stacks::symbols(uint32_t stack, uint32_t count) const {
  std::vector<uint32_t> symbols;
  for (; stack != kEmpty && symbols.size() < count; stack = rest(stack)) symbols.push_back(top(stack));
  return symbols;
}

uint32_t Stacks::push(std::span<const uint32_t> symbols, uint32_t stack) {
  for (const uint32_t symbol : llvm::reverse(symbols)) {
    const std::span<const uint32_t> below = cells_[stack];
    const uint32_t hash = hashWords(std::array{symbol, below[Hash]});
    stack = cells_.intern(std::array{symbol, stack, below[Depth] + 1, hash});
  }
  return stack;
}

PushdownSystem::PushdownSystem(const PushdownModel& model, bool symmetry, bool seeksTarget)
    : model_(model), classes_(classesOf(model, symmetry)), rules_(classes_.size()) {
  for (size_t index = 0; index < classes_.size(); ++index) {
    RuleSet seen;
    for (const PushdownRule& rule : model.threads[classes_.members(index).front()].rules) {
      if (seen.insert(meaningOf(rule)).second) rules_[index][{rule.shared, rule.top}].push_back(&rule);
    }
  }
  if (!seeksTarget || !model.target) return;
  target_.push_back(model.target->shared);
  for (const std::optional<uint32_t>& top : model.target->tops)
    target_.push_back(top.value_or(Stacks::kNoSymbol));
  classes_.sort(target_);
}

StateWords PushdownSystem::initial() {
  StateWords state{model_.initialShared};
  for (const PushdownThread& thread : model_.threads) {
    state.push_back(stacks_.push({&thread.initialSymbol, 1}, Stacks::kEmpty));
  }
  return state;
}

void PushdownSystem::limitDepth(uint32_t depth) {
  depthLimit_ = depth;
  wasCut_ = false;
}

std::span<const PushdownRule* const> PushdownSystem::rules(uint32_t threadClass, uint32_t shared,
                                                           uint32_t top) const {
  const auto found = rules_[threadClass].find({shared, top});
  if (found == rules_[threadClass].end()) return {};
  return found->second;
}

bool PushdownSystem::isTarget(StateView state) const {
  if (target_.empty() || state[0] != target_[0]) return false;
  llvm::SmallVector<uint32_t, 16> tops{state[0]};
  for (const uint32_t stack : state.subspan(1)) tops.push_back(stacks_.top(stack));
  classes_.sort(tops);
  return std::ranges::equal(tops, target_);
}

void PushdownSystem::image(StateView state, ThreadId thread, Image& image) {
  const auto position = static_cast<uint32_t>(thread);
  const uint32_t stack = state[position + 1];
  const uint32_t threadClass = classes_.classOf(position);
  for (const PushdownRule* rule : rules(threadClass, state[0], stacks_.top(stack))) {
    if (rule->replacement.size() > 1 && stacks_.depth(stack) >= depthLimit_) {
      if (!wasCut()) wasCut_.store(true, std::memory_order_relaxed);
      continue;
    }
    const std::span<uint32_t> next = image.add(state);
    next[0] = rule->nextShared;
    next[position + 1] = stacks_.apply(*rule, stack);
    sort(next, threadClass);
  }
}

void PushdownSystem::sort(std::span<uint32_t> state, uint32_t threadClass) const {
  classes_.sortClass(threadClass, state,
                     [&](uint32_t left, uint32_t right) { return stacks_.before(left, right); });
}

// Takes a step from an unsorted state into the orbit of a sorted one.
std::optional<PushdownSystem::Move> PushdownSystem::moveTowards(StateWords& state, StateView sorted) {
  for (uint32_t thread = 0; thread < threadCount(state); ++thread) {
    for (const PushdownRule* rule :
         rules(classes_.classOf(thread), state[0], stacks_.top(state[thread + 1]))) {
      StateWords next = state;
      next[0] = rule->nextShared;
      next[thread + 1] = stacks_.apply(*rule, state[thread + 1]);
      StateWords nextSorted = next;
      for (uint32_t index = 0; index < classes_.size(); ++index) sort(nextSorted, index);
      if (!std::ranges::equal(nextSorted, sorted)) continue;
      state = std::move(next);
      return Move{thread, rule};
    }
  }
  return std::nullopt;
}

// For each thread of a state in the target's orbit, the thread of the target that has its top.
std::vector<uint32_t> PushdownSystem::namesInTarget(StateView state) const {
  std::vector<uint32_t> names(threadCount(state));
  for (size_t index = 0; index < classes_.size() && model_.target; ++index) {
    std::vector<uint32_t> actual(classes_.members(index).begin(), classes_.members(index).end());
    std::vector<uint32_t> wanted = actual;
    std::ranges::sort(actual, {}, [&](uint32_t thread) { return stacks_.top(state[thread + 1]); });
    std::ranges::sort(wanted, {}, [&tops = model_.target->tops](uint32_t thread) {
      return tops[thread].value_or(Stacks::kNoSymbol);
    });
    for (const auto [thread, name] : llvm::zip(actual, wanted)) names[thread] = name;
  }
  return names;
}

Schedule PushdownSystem::scheduleOf(const FailingRun& run) {
  StateWords state = initial();
  std::vector<Move> moves;
  for (const StateWords& sorted : llvm::drop_begin(run.states)) {
    if (const std::optional<Move> move = moveTowards(state, sorted)) moves.push_back(*move);
  }
  const std::vector<uint32_t> names = namesInTarget(state);
  Schedule schedule;
  for (const Move& move : moves) {
    const uint32_t thread = names[move.thread];
    const std::vector<PushdownRule>& own = model_.threads[thread].rules;
    const auto rule = llvm::find_if(
        own, [&](const PushdownRule& candidate) { return meaningOf(candidate) == meaningOf(*move.rule); });
    if (schedule.turns.empty() || schedule.turns.back().thread != thread) schedule.turns.push_back({thread});
    ++schedule.turns.back().steps;
    schedule.turns.back().choices.push_back(static_cast<uint64_t>(rule - own.begin()));
  }
  return schedule;
}

}  // namespace druba
