#include "lower/pieces.h"

#include <llvm/ADT/Sequence.h>
#include <llvm/IR/DerivedTypes.h>

namespace druba {
namespace {

constexpr size_t kMaxPieces = 128;

bool cut(llvm::Type* type, const llvm::DataLayout& layout, uint64_t offset, Pieces& pieces) {
  const auto repeat = [&](llvm::Type* element, uint64_t count) {
    bool fits = count <= kMaxPieces;
    for (uint64_t index = 0; fits && index < count; ++index) {
      fits = cut(element, layout, offset + index * layout.getTypeAllocSize(element), pieces);
    }
    return fits;
  };
  if (auto* record = llvm::dyn_cast<llvm::StructType>(type)) {
    return llvm::all_of(llvm::seq(record->getNumElements()), [&](unsigned index) {
      return cut(record->getElementType(index), layout,
                 offset + layout.getStructLayout(record)->getElementOffset(index), pieces);
    });
  }
  if (type->isArrayTy()) return repeat(type->getArrayElementType(), type->getArrayNumElements());
  if (const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(type)) {
    return repeat(vector->getElementType(), vector->getNumElements());
  }
  if (!type->isIntOrPtrTy() && !type->isFloatingPointTy()) return type->isVoidTy();
  const uint64_t width = layout.getTypeSizeInBits(type);
  for (uint64_t bit = 0; bit < width; bit += 64) {
    pieces.push_back({offset + bit / 8, static_cast<unsigned>(std::min<uint64_t>(64, width - bit))});
  }
  return pieces.size() <= kMaxPieces;
}

}  // namespace

std::optional<Pieces> piecesOf(llvm::Type* type, const llvm::DataLayout& layout) {
  Pieces pieces;
  if (!cut(type, layout, 0, pieces)) return std::nullopt;
  return pieces;
}

}  // namespace druba
