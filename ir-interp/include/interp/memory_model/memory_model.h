// The seam between what an instruction does and what its accesses to shared memory may see.
#pragma once

#include <concepts>

#include "interp/state/memory.h"

namespace druba {

// Where a load or store goes.
struct Target {
  ObjectId object = ObjectId::None;
  uint32_t offset = 0;
  Site site{};
  bool isPrivate = false;
  bool constant = false;
};

// It hears of each access to shared memory, with the instruction that gives its order and whether it is
// volatile. An update is a load and then a store by one instruction.
template <class M>
concept MemoryModel = requires(M model, Memory& shared, const Instruction& instruction, Target target,
                               unsigned bytes, Word value) {
  { model.load(shared, instruction, target, bytes) } -> std::same_as<Word>;
  model.store(shared, instruction, target, bytes, value);
  model.fence(shared, instruction);
};

}  // namespace druba
