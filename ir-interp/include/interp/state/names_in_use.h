#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "interp/state/thread.h"
#include "interp/state/transition_system.h"

namespace druba {

// The objects that are not static and that these bits may point to, or hold the telling bytes of a pointer
// to.
void forEachObjectIn(const Program& program, uint64_t bits, llvm::function_ref<void(ObjectId)> visit);

// Names new shared objects. An id is free if its object is dead and nothing in the state points to it. So
// names depend on what is live, not on history, and a dangling pointer stays dangling.
class NamesInUse {
 public:
  NamesInUse(const Program& program, StateParts& parts)
      : program_(program),
        footprints_(parts.footprints),
        codec_(program, parts.threads),
        memory_(program, parts.memory) {}

  void reset() { scanned_ = false; }
  // Threads of different kinds mostly draw from different pools, so that the order of their allocations
  // does not tell states apart. ObjectId::None if all ids are taken.
  ObjectId take(StateView state, uint32_t threadKind, bool forHandle);
  bool isUsed(StateView state, ObjectId object);

 private:
  void scan(StateView state);
  void count(ObjectId object, int change);
  void countThread(uint32_t word, int change);

  const Program& program_;
  const InternTable& footprints_;
  ThreadCodec codec_;
  Memory memory_;
  Thread<Word> thread_;
  bool scanned_ = false;
  // Kept from step to step, so that a large heap or many threads are not read again for each allocation.
  StateWords counted_{0};
  absl::flat_hash_map<ObjectId, int> mentions_;  // In the state `counted_`.
  absl::flat_hash_set<ObjectId> taken_;          // In this step.
  std::array<uint32_t, 2> tried_{};  // How far into the pool this step has looked, for objects and handles.
};

}  // namespace druba
