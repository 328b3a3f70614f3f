// x86-TSO (Sewell et al., CACM 2010): a store waits in its thread's buffer, where that thread alone can read
// it. To move the oldest to memory is a step of the thread; machine/ordering.h takes it, and keeps back
// whatever needs an empty buffer.
//
// Only stores to contended cells are buffered. Another thread can use any other cell only after it has seen a
// later store of the writer, or else the two accesses could have been adjacent and the cell would be
// contended. By then the store would have left the buffer.
#pragma once

#include "interp/memory_model/memory_model.h"

namespace druba {

class Tso final : public MemoryModel {
 public:
  explicit Tso(const ModelParts& parts) : parts_(parts) {}

  bool keepsValues(const Operation& operation) const override;
  Age pick(const Operation& operation, CellValue& value) override;
  Placement place(const Operation& operation, const CellValue& newest, const CellValue* written) override;

 private:
  uint64_t addressOf(const Operation& operation) const;
  bool isBuffered(const Operation& operation) const;
  bool meetsBuffer(const Operation& operation) const;

  ModelParts parts_;
};

}  // namespace druba
