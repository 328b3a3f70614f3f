// Finds data races by happens-before, and the cells at which a thread could use an old store.
//
// Each access is recorded with its epoch until all threads know that. Two kinds of record are left out until
// a run shows that they matter, since they would tell many states apart: those of reads, and those of the
// stores to a cell with a history. They matter only to a plain access at a time when others may have used the
// cell.
//
// A cell has no history as long as each load comes after all its writes, and each write after all its stores.
// There is then nothing to choose: between updates nothing can be placed.
#pragma once

#include "memory_model/c11_state.h"

namespace druba::c11 {

class AccessRecords {
 public:
  AccessRecords(const ModelParts& parts, State& state) : parts_(parts), state_(state) {}

  // Before an atomic access to a cell with no history.
  void requireNoChoice(const Agent& agent, const Operation& operation);
  // After the access has acquired, and before it releases.
  void add(Agent& agent, const Target& target, uint32_t bytes, Record::Kind kind, bool hasHistory);
  void create(Agent& agent, const Target& object, uint32_t bytes);
  void forget(uint64_t address, uint64_t bytes);

 private:
  uint64_t addressOf(const Target& target) const {
    return parts_.program.addresses.address(target.object, target.offset);
  }
  bool isUnshared(const Agent& agent, uint64_t address, uint32_t bytes);
  void put(Agent& agent, Record record);

  const ModelParts& parts_;
  State& state_;
};

}  // namespace druba::c11
