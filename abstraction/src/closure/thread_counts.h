// Invariants that count threads, such as "`readers` is at least the number of threads between these two
// lines". No view can state one, since it shows only a few threads.
//
// Each says that a quantity in the shared memory is at least the sum of a weight for every thread. The weight
// depends on where the thread is, and only the first thread's may be negative. So it holds all the more for
// the threads of a view. Closure checks that each step keeps the invariant, wherever it came from.
#pragma once

#include <map>
#include <vector>

#include "symbolic/symbolic_system.h"

namespace druba {

class ThreadCounts {
 public:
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

  explicit ThreadCounts(SymbolicSystem& system)
      : system_(system),
        terms_(system.terms()),
        memory_(system.program(), system.concrete().parts().memory) {}

  // It is dropped unless only the first thread has negative weights, and it holds at the start.
  void add(Count count);
  size_t size() const { return counts_.size(); }
  // What these counts say of the skeleton's variables.
  TermId premise(std::span<const uint32_t> counts, SkeletonId skeleton);
  // That a path that moves keeps the count.
  TermId kept(uint32_t count, const Path& path);

  // A position is a kind of thread and the pcs of its frames. Position zero is that of a thread that has
  // gone.
  uint32_t positionOf(PartId part, bool isFirst);
  size_t positions() const { return positions_.size(); }
  bool isOfFirstThread(size_t position) const { return ofFirstThread_[position]; }
  TermId valueOf(const Counter& counter, const FilledPart& shared);

 private:
  // The quantity is `sign` times the value of `term`.
  struct Quantity {
    TermId term = TermId::None;
    bool isSigned = false;
    int sign = 1;
  };

  Wide weightOf(const Count& count, PartId part, bool isFirst);
  Quantity quantityOf(const Count& count, const FilledPart& shared);

  SymbolicSystem& system_;
  Terms& terms_;
  Memory memory_;
  std::vector<Count> counts_;
  std::map<std::vector<uint32_t>, uint32_t> positions_{{{}, 0}};
  std::vector<bool> ofFirstThread_{false};
  absl::flat_hash_map<std::pair<PartId, bool>, uint32_t> positionsOfParts_;
};

}  // namespace druba
