#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "interp/machine/thread.h"
#include "interp/transition_system.h"

namespace druba {

// Names new shared objects. An id is free if its object is dead and no word of the state points to it. So
// names depend on what is live, not on history, and a dangling pointer stays dangling.
class NamesInUse {
 public:
  NamesInUse(const Program& program, StateParts& parts)
      : program_(program), codec_(program, parts.threads), memory_(program, parts.memory) {}

  void reset() { scanned_ = false; }
  // Threads of different kinds mostly draw from different pools, so that the order of their allocations
  // does not tell states apart. ObjectId::None if all ids are taken.
  ObjectId take(StateView state, uint32_t threadKind, bool forHandle);
  bool isUsed(StateView state, ObjectId object);

 private:
  void scan(StateView state);

  const Program& program_;
  ThreadCodec codec_;
  Memory memory_;
  Thread<Word> thread_;
  bool scanned_ = false;
  // Kept from step to step, so that a large heap is not read again for each allocation.
  Memory::Root counted_ = 0;
  absl::flat_hash_map<ObjectId, int> mentions_;  // In the shared memory at `counted_`.
  absl::flat_hash_set<ObjectId> used_;           // By the threads, or taken in this step.
  std::array<uint32_t, 2> tried_{};  // How far into the pool this step has looked, for objects and handles.
};

}  // namespace druba
