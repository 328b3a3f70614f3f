#include "store/state_store.h"

#include <limits>
#include <new>

namespace druba {

bool StateStore::reserve(size_t states, size_t words, Budget& budget) {
  const uint64_t neededWords = usedWords_ + words + words / 32 + 3 * states;
  const uint64_t neededStates = size_ + states;
  if (neededWords > std::numeric_limits<uint32_t>::max()) throw std::bad_alloc();
  words_.reserve(neededWords * sizeof(uint32_t));
  refs_.reserve(neededStates * sizeof(StateRef));
  return index_.hasRoomFor(neededStates) || index_.growFor(neededStates, budget);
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
  copyWords(state, record + StateRecord::headerSize(threads));
  usedWords_ += 1 + StateRecord::headerSize(threads) + state.size();
  unexpanded_ += threads;
  refs_.as<StateRef>()[size_++] = ref;
  return ref;
}

}  // namespace druba
