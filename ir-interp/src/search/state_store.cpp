#include "search/state_store.h"

#include <limits>
#include <new>

namespace druba {

bool StateStore::reserve(size_t states, size_t words, Budget& budget) {
  constexpr uint64_t kSmallTable = uint64_t{1} << 18U;
  const uint64_t neededWords = usedWords_ + words + words / 32 + 3 * states;
  const uint64_t neededStates = size_ + states;
  if (neededWords > std::numeric_limits<uint32_t>::max()) throw std::bad_alloc();
  words_.reserve(neededWords * sizeof(uint32_t));
  refs_.reserve(neededStates * sizeof(StateRef));
  if (neededStates * 4 <= slotCount_ * 3) return true;

  const uint64_t slotCount = neededStates * (slotCount_ < kSmallTable ? 4 : 2);
  if (slotCount_ >= kSmallTable && !budget.affords((slotCount - slotCount_) * sizeof(Slot))) return false;
  rehash(slotCount);
  return true;
}

FailingRun StateStore::runTo(StateRef last, bool inStep) const {
  FailingRun run{{}, inStep};
  for (StateRef ref = last; ref != StateRef::None; ref = parent(ref)) {
    const StateView state = (*this)[ref].state();
    run.states.emplace_back(state.begin(), state.end());
  }
  std::ranges::reverse(run.states);
  return run;
}

StateRef StateStore::append(StateView state, StateRef parent) {
  const uint32_t threads = threadCount(state);
  if (threads > StateRecord::kMaxThreads) throw std::bad_alloc();
  const StateRef ref{static_cast<uint32_t>(usedWords_ + 1)};
  uint32_t* record = at(ref);
  record[-1] = static_cast<uint32_t>(parent);
  record[0] = threads;
  std::ranges::copy(state, record + StateRecord::headerSize(threads));
  usedWords_ += 1 + StateRecord::headerSize(threads) + state.size();
  unexpanded_ += threads;
  refs_.as<StateRef>()[size_++] = ref;
  return ref;
}

void StateStore::rehash(uint64_t slotCount) {
  constexpr uint64_t kDiscardEvery = uint64_t{1} << 20U;
  Pages old(slotCount * sizeof(Slot));
  old.swap(slots_);
  const uint64_t oldCount = std::exchange(slotCount_, slotCount);
  for (uint64_t index = 0; index < oldCount; ++index) {
    if ((index + 1) % kDiscardEvery == 0) old.discard(index * sizeof(Slot));
    const Slot moved = old.as<Slot>()[index];
    if (moved.ref == StateRef::None) continue;
    Slot* slot = home(moved.hash);
    while (slot->ref != StateRef::None) slot = after(slot);
    *slot = moved;
  }
}

}  // namespace druba
