#pragma once

#include "interp/memory_model/memory_model.h"

namespace druba {

// Every load returns the last store, whatever the orders.
struct SequentialConsistency {
  static Word load(Memory& shared, const Instruction& /*load*/, const Target& target, unsigned bytes) {
    return shared.read(target.object, target.offset, bytes);
  }
  static void store(Memory& shared, const Instruction& /*store*/, const Target& target, unsigned bytes,
                    Word value) {
    shared.write(target.object, target.offset, bytes, value);
  }
  static void fence(Memory& /*shared*/, const Instruction& /*fence*/) {}
};

}  // namespace druba
