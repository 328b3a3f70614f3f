// What each thread may yet touch, as far as a search has seen.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <bitset>
#include <deque>
#include <vector>

#include "interp/system/program_system.h"

namespace druba {

// Threads of one kind with the same calls under way are at the same *point*. The future of a point is all
// that the steps from it depend on, and the futures of the points that they lead to, in new threads too.
class Futures {
 public:
  // Memory is divided into cells, which share this many numbers. Sharing only makes for more conflicts.
  static constexpr uint32_t kCells = 1024;
  // A cell's number times kRoles, plus a Role.
  using Use = uint16_t;
  // A released footprint does not meet accesses under its own lock, so dropping it is a role apart.
  enum Role : uint8_t { Reads, Writes, LacksLock, DropsLocked, kRoles };
  using Future = std::bitset<size_t{kRoles} * kCells>;

  explicit Futures(ProgramSystem& system);

  // Says whether a future grew.
  bool learn(uint32_t thread, const StepTrace& step) {
    const KnownThread& last = known(thread);
    const bool again = last.dependencies == step.dependencies &&
                       (step.heirs.empty() || (step.heirs.size() == 1 && step.heirs.front() == last.heir));
    return !again && learnAnew(thread, step);
  }
  // Whether learn() would have no use for a step with these dependencies and no heirs.
  bool hasLearnt(uint32_t thread, FootprintId dependencies) {
    return known(thread).dependencies == dependencies;
  }
  // Both stay where they are.
  const Future& of(uint32_t thread) { return known(thread).point->future; }
  const std::vector<Use>& uses(FootprintId dependencies) {
    const auto id = static_cast<size_t>(dependencies);
    return id < uses_.size() && uses_[id] ? *uses_[id] : addUses(dependencies);
  }

  static bool conflict(std::span<const Use> uses, const Future& future) {
    return std::ranges::any_of(
        uses, [&](Use use) { return future[use ^ 1U] || (use % kRoles == Writes && future[use]); });
  }

 private:
  struct Point {
    Future future;
    std::vector<Point*> before;
  };
  struct Cell {
    Use first = 0;
    HeldLock lock;  // The first that was seen is taken to be its own.
  };
  // A thread's part, and the last step that was learnt from it.
  struct KnownThread {
    Point* point = nullptr;
    FootprintId dependencies = FootprintId::Empty;
    uint32_t heir = 0;
  };

  KnownThread& known(uint32_t thread) {
    const uint32_t id = thread >> kThreadFlagBits;
    return id < threads_.size() && threads_[id].point != nullptr ? threads_[id] : meet(thread);
  }
  bool learnAnew(uint32_t thread, const StepTrace& step);
  KnownThread& meet(uint32_t thread);
  const std::vector<Use>& addUses(FootprintId dependencies);
  std::vector<Use> findUses(FootprintId dependencies);
  static bool extend(Point& point, const Future& more);

  const InternTable& footprints_;
  ThreadCodec codec_;
  Thread<Word> unpacked_;
  std::vector<KnownThread> threads_;  // By id.
  InternTable pointIds_;
  std::deque<Point> points_;
  absl::flat_hash_set<std::pair<Point*, Point*>> edges_;
  std::vector<std::unique_ptr<std::vector<Use>>> uses_;  // By footprint.
  absl::flat_hash_map<std::pair<ObjectId, uint32_t>, Cell> cells_;
};

}  // namespace druba
