// Symmetry among threads at fixed positions.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "interp/state/transition_system.h"

namespace druba {

// Divides threads into classes of interchangeable ones. The states that differ only by exchanges within
// classes form an orbit, and one of them stands for all: that in which each class is sorted.
class ThreadClasses {
 public:
  // Threads with equal keys are interchangeable.
  explicit ThreadClasses(std::span<const uint32_t> keys);

  size_t size() const { return members_.size(); }
  uint32_t classOf(uint32_t thread) const { return classOf_[thread]; }
  std::span<const uint32_t> members(size_t index) const { return members_[index]; }

  // By insertion, since a step leaves a class nearly sorted.
  template <class Less = std::less<>>
  void sortClass(size_t index, std::span<uint32_t> state, Less less = {}) const {
    const std::span<uint32_t> parts = state.subspan(1);
    const std::span<const uint32_t> threads = members(index);
    for (size_t end = 1; end < threads.size(); ++end) {
      for (size_t at = end; at != 0 && less(parts[threads[at]], parts[threads[at - 1]]); --at) {
        std::swap(parts[threads[at]], parts[threads[at - 1]]);
      }
    }
  }
  template <class Less = std::less<>>
  void sort(std::span<uint32_t> state, Less less = {}) const {
    for (size_t index = 0; index < size(); ++index) sortClass(index, state, less);
  }

  // Of a sorted state. UINT64_MAX stands for that or more.
  uint64_t orbitSize(StateView state) const;
  // Steps through an orbit from the state sorted by id. After the last, returns to that one and says false.
  bool nextInOrbit(std::span<uint32_t> state) const;

 private:
  std::vector<uint32_t> classOf_;
  std::vector<std::vector<uint32_t>> members_;
};

}  // namespace druba
