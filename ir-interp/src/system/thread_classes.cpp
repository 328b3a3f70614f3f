#include "interp/system/thread_classes.h"

#include <map>

namespace druba {

ThreadClasses::ThreadClasses(std::span<const uint32_t> keys) {
  std::map<uint32_t, uint32_t> classOfKey;
  for (uint32_t thread = 0; thread < keys.size(); ++thread) {
    const auto [entry, isNew] = classOfKey.emplace(keys[thread], members_.size());
    if (isNew) members_.emplace_back();
    classOf_.push_back(entry->second);
    members_[entry->second].push_back(thread);
  }
}

// A product of multinomial coefficients, built up so that each division is exact.
uint64_t ThreadClasses::orbitSize(StateView state) const {
  __uint128_t size = 1;
  for (const std::vector<uint32_t>& threads : members_) {
    uint64_t equal = 1;
    for (size_t index = 1; index < threads.size(); ++index) {
      equal = state[threads[index] + 1] == state[threads[index - 1] + 1] ? equal + 1 : 1;
      size = size * (index + 1) / equal;
      if (size >= UINT64_MAX) return UINT64_MAX;
    }
  }
  return static_cast<uint64_t>(size);
}

bool ThreadClasses::nextInOrbit(std::span<uint32_t> state) const {
  std::vector<uint32_t> parts;
  for (const std::vector<uint32_t>& threads : members_) {
    parts.clear();
    for (const uint32_t thread : threads) parts.push_back(state[thread + 1]);
    const bool advanced = std::ranges::next_permutation(parts).found;
    for (size_t index = 0; index < threads.size(); ++index) state[threads[index] + 1] = parts[index];
    if (advanced) return true;
  }
  return false;
}

}  // namespace druba
