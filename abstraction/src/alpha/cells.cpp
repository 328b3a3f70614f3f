#include "alpha/cells.h"

#include <algorithm>
#include <utility>

#include "interp/state/words.h"

namespace druba {

CellId Cells::intern(const Cell& cell) {
  const std::array<uint32_t, 3> key{
      cell.home, cell.place,
      cell.shape.bits | unsigned{cell.shape.width} << 8U | (cell.inMemory ? 1U << 16U : 0)};
  const auto [entry, isNew] = ids_.try_emplace(key, static_cast<CellId>(cells_.size()));
  if (isNew) {
    cells_.push_back(cell);
    hidden_.push_back(false);
  }
  return entry->second;
}

CellId Cells::ofRegister(FunctionId function, Register reg) {
  return intern({false, static_cast<uint32_t>(function), reg, shapes_[static_cast<uint32_t>(function)][reg]});
}

CellId Cells::ofRegister(FunctionId function, Register reg, RegisterShape shape) {
  return intern({false, static_cast<uint32_t>(function), reg, shape});
}

CellId Cells::ofMemory(Site site, uint32_t offset, unsigned bytes) {
  const auto bits = static_cast<uint8_t>(8 * bytes);
  return intern({true, static_cast<uint32_t>(site), offset, {bits, bits}});
}

bool Cells::hide(CellId id) {
  if (isHidden(id)) return false;
  if (const Cell& cell = (*this)[id]; cell.inMemory) {
    std::vector<CellId>& row = hiddenMemory_[static_cast<Site>(cell.home)];
    const auto after = std::ranges::partition_point(
        row, [&](CellId other) { return (*this)[other].place + (*this)[other].bytes() <= cell.place; });
    if (after != row.end() && (*this)[*after].place < cell.place + cell.bytes()) return false;
    row.insert(after, id);
  }
  hidden_[static_cast<uint32_t>(id)] = true;
  ++hiddenCount_;
  return true;
}

void Cells::hideFrames() {
  if (!std::exchange(hidesFrames_, true)) ++hiddenCount_;
}

bool Cells::looksLikePointer(uint64_t value, unsigned bits) const {
  const AddressSpace& addresses = program_.addresses;
  if (bits < addresses.pointerBits()) return false;
  const uint64_t untagged = value & maskOf(48);
  constexpr int64_t kLikelyOffset = 1 << 16;
  const int64_t offset = addresses.offsetOf(untagged);
  return addresses.objectOf(untagged) != ObjectId::None && offset >= 0 &&
         (addresses.pointerBits() == 64 || offset < kLikelyOffset);
}

}  // namespace druba
