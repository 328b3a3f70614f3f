// How a value of any LLVM type is cut into registers.
#pragma once

#include <llvm/ADT/SmallVector.h>
#include <llvm/IR/DataLayout.h>

#include <optional>

namespace druba {

struct Piece {
  uint64_t offset = 0;  // In bytes, when the value is in memory.
  unsigned width = 0;
  bool operator==(const Piece&) const = default;
};
using Pieces = llvm::SmallVector<Piece, 2>;

// Low halves and first members come first. None for a type that would take too many registers.
std::optional<Pieces> piecesOf(llvm::Type* type, const llvm::DataLayout& layout);

}  // namespace druba
