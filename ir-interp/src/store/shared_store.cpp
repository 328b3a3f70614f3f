#include "store/shared_store.h"

#include <algorithm>
#include <array>
#include <new>

#include "interp/state/word_hash.h"

namespace druba {

bool SharedStore::add(const Image& states, std::span<const StateRef> parents, Writer& writer, Budget& budget,
                      std::vector<Run>& added) {
  constexpr uint32_t kStatesPerRun = 64;
  const size_t count = states.size();
  if (!reserve(count, packAndHash(states, writer) + kParentWords * count, writer, budget)) return false;
  const std::vector<uint32_t>& hashes = writer.hashes;
  const uint32_t* next = writer.packed.data();
  size_t known = 0;
  {
    const std::shared_lock pinned = pin();
    Run run;
    std::array<StateRef, kAhead> matches;
    for (size_t index = 0; index < count; ++index) {
      if (index % kAhead == 0)
        prefetch(std::span(hashes).subspan(index, std::min(kAhead, count - index)), matches);
      if (run.states == 0) run.first = StateRef{static_cast<uint32_t>(writer.next + 1)};
      const StateRef match = matches[index % kAhead];
      const std::span<const uint32_t> packed = PackedState(next).words();
      next += packed.size();
      if ((match != StateRef::None && equalWords((*this)[match].words(), packed)) ||
          !insert(packed, hashes[index], parents[index], writer)) {
        ++known;
      } else if (++run.states == kStatesPerRun) {
        added.push_back(std::exchange(run, {}));
      }
    }
    if (run.states != 0) added.push_back(run);
  }
  const std::scoped_lock lock(reserving_);
  reservedStates_ -= known;
  return true;
}

// Returns the number of words.
size_t SharedStore::packAndHash(const Image& states, Writer& writer) {
  const size_t most = states.words() + PackedState::kExtraWords * states.size();
  if (writer.packed.size() < most) writer.packed.resize(most);
  writer.hashes.resize(states.size());
  size_t used = 0;
  for (size_t index = 0; index < states.size(); ++index) {
    const std::span<const uint32_t> packed = PackedState::pack(states[index], &writer.packed[used]).words();
    writer.hashes[index] = hashWords(packed);
    used += packed.size();
  }
  return used;
}

// Even a prefetch waits for its page to be looked up. Those waits overlap only in a loop that does nothing
// else.
void SharedStore::prefetch(std::span<const uint32_t> hashes, std::span<StateRef> matches) const {
  for (const uint32_t hash : hashes) index_.prefetch(hash);
  for (size_t index = 0; index < hashes.size(); ++index) matches[index] = index_.likelyMatch(hashes[index]);
  for (const StateRef match : matches.first(hashes.size())) {
    __builtin_prefetch(at(match));
    __builtin_prefetch(at(match) + 7);
  }
}

inline bool SharedStore::insert(std::span<const uint32_t> packed, uint32_t hash, StateRef parent,
                                Writer& writer) {
  const auto matches = [&](StateRef ref) { return equalWords((*this)[ref].words(), packed); };
  const auto store = [&] {
    const StateRef ref{static_cast<uint32_t>(writer.next + 1)};
    at(ref)[-1] = static_cast<uint32_t>(parent);
    copyWords(packed, at(ref));
    return ref;
  };
  if (!index_.insert(hash, matches, store).isNew) return false;
  writer.next += kParentWords + packed.size();
  return true;
}

// A block is large beside one addition, as what is left of it when the next does not fit is lost.
bool SharedStore::reserve(size_t states, size_t words, Writer& writer, Budget& budget) {
  constexpr uint64_t kAdditionsPerBlock = 32;
  constexpr uint64_t kLargestBlock = uint64_t{1} << 19U;
  const std::scoped_lock lock(reserving_);
  if (writer.next + words > writer.end) {
    if (writer.end != reservedWords_) writer.next = reservedWords_;
    writer.end = reservedWords_ += std::max(words, std::min(words * kAdditionsPerBlock, kLargestBlock));
    if (reservedWords_ > UINT32_MAX) throw std::bad_alloc();
  }
  reservedStates_ += states;
  if (index_.hasRoomFor(reservedStates_) && words_.size() >= reservedWords_ * sizeof(uint32_t)) return true;
  const std::scoped_lock alone(moving_);
  words_.reserve(reservedWords_ * sizeof(uint32_t));
  return index_.hasRoomFor(reservedStates_) || index_.growFor(reservedStates_, budget, jobs_);
}

FailingRun SharedStore::runTo(StateRef last, bool inStep) const {
  FailingRun run{{}, inStep};
  StateWords space;
  for (StateRef ref = last; ref != StateRef::None; ref = StateRef{at(ref)[-1]}) {
    const StateView state = (*this)[ref].unpack(space);
    run.states.emplace_back(state.begin(), state.end());
  }
  std::ranges::reverse(run.states);
  return run;
}

}  // namespace druba
