#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <map>

#include "interp/state/memory.h"
#include "logic/term.h"

namespace druba {

// The bytes of memory whose values are terms. The machine's own memory has zeros there.
class Overlay {
 public:
  explicit Overlay(Terms& terms) : terms_(terms) {}

  void clear() { pieces_.clear(); }
  // The term for these bytes, of which the machine's memory holds `bits`. None if no piece overlaps them.
  TermId read(ObjectId object, uint32_t offset, unsigned bytes, uint64_t bits) const;
  // None takes the bytes out of the overlay.
  void write(ObjectId object, uint32_t offset, unsigned bytes, TermId value);
  void erase(ObjectId object);
  // In order of object and offset.
  void forEachPiece(llvm::function_ref<void(ObjectId, uint32_t offset, TermId)> visit) const;

 private:
  using Key = std::pair<ObjectId, uint32_t>;
  struct Field {
    unsigned offset;
    TermId term;
  };
  using Pieces = std::map<Key, TermId>;

  Pieces::const_iterator firstOverlap(ObjectId object, uint32_t offset) const;
  unsigned bytesOf(TermId term) const { return terms_.width(term) / 8; }
  llvm::SmallVector<Field, 4> fieldsOf(TermId value) const;
  TermId slice(TermId value, unsigned offset, unsigned bytes) const;

  Terms& terms_;
  Pieces pieces_;
};

}  // namespace druba
