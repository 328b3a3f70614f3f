// Invariants that count threads, such as "`readers` is at least the number of threads between these two
// lines". No view can state one, since it shows only a few threads.
//
// Each says that a quantity in the shared memory is at least the sum of a weight for every thread. The weight
// depends on where the thread is, and only the first thread's may be negative. So it holds all the more for
// the threads of a view. The weights are guessed from the seeds; closure checks that each step keeps the
// invariant.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "observe/data_flow.h"
#include "observe/mining.h"

namespace druba {

class ThreadCounts {
 public:
  ThreadCounts(SymbolicSystem& system, DataFlow& flow, const std::vector<Seed>& seeds,
               std::span<const CellId> candidates);

  size_t size() const { return counts_.size(); }
  // What these counts say of the skeleton's variables.
  TermId premise(std::span<const uint32_t> counts, SkeletonId skeleton);
  // That a path that moves keeps the count.
  TermId kept(uint32_t count, const Path& path);

 private:
  __extension__ using Wide = __int128;
  struct Counter {
    ObjectId object = ObjectId::None;
    CellId cell{};
    bool isSigned = false;
  };
  struct Count {
    std::vector<std::pair<Counter, int>> parts;  // The quantity is the sum of these, each with its sign.
    std::vector<Wide> weights;                   // By position. Zero past the end.
  };
  // A step that some seed takes. The mover's position `to` is that of a thread that has gone if it leaves.
  struct Move {
    uint32_t from = 0;
    uint32_t to = 0;
    std::vector<uint32_t> born;
    std::vector<Wide> changes;  // By counter.
    auto operator<=>(const Move&) const = default;
  };
  // The quantity is `sign` times the value of `term`.
  struct Quantity {
    TermId term = TermId::None;
    bool isSigned = false;
    int sign = 1;
  };

  void findCounters(DataFlow& flow, const std::vector<Seed>& seeds, std::span<const CellId> candidates);
  std::set<Move> findMoves(const std::vector<Seed>& seeds);
  void guess(const std::vector<std::pair<size_t, int>>& parts, const std::set<Move>& moves);
  uint32_t positionOf(PartId part, bool isFirst);
  Wide weightOf(const Count& count, PartId part, bool isFirst);
  TermId valueOf(const Counter& counter, const FilledPart& shared);
  Wide numberAt(const Counter& counter, const FilledPart& shared, const Point& point);
  Quantity quantityOf(const Count& count, const FilledPart& shared);

  SymbolicSystem& system_;
  Terms& terms_;
  Memory memory_;
  std::vector<Counter> counters_;
  std::vector<Count> counts_;
  // A position is a kind of thread and the pcs of its frames. Position zero is that of a thread that has
  // gone.
  std::map<std::vector<uint32_t>, uint32_t> positions_{{{}, 0}};
  std::vector<bool> ofFirstThread_{false};
  absl::flat_hash_map<std::pair<PartId, bool>, uint32_t> positionsOfParts_;
};

}  // namespace druba
