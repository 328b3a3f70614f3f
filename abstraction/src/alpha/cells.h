// The places that α can hide. A cell is a place in the program text: a state may have it many times, once in
// each thread, frame or object.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>
#include <span>
#include <vector>

#include "alpha/register_shapes.h"
#include "interp/state/memory.h"

namespace druba {

enum class CellId : uint32_t {};

struct Cell {
  bool inMemory = false;
  uint32_t home = 0;   // A Site, or a FunctionId.
  uint32_t place = 0;  // An offset, or a Register.
  RegisterShape shape;

  unsigned bits() const { return shape.bits; }
  unsigned bytes() const { return shape.bits / 8U; }
  auto operator<=>(const Cell&) const = default;
};

class Cells {
 public:
  explicit Cells(const Program& program) : program_(program), shapes_(inferRegisterShapes(program)) {}

  const Cell& operator[](CellId id) const { return cells_[static_cast<uint32_t>(id)]; }
  size_t size() const { return cells_.size(); }

  CellId ofRegister(FunctionId function, Register reg);
  // For a value that does not have the register's usual shape.
  CellId ofRegister(FunctionId function, Register reg, RegisterShape shape);
  CellId ofMemory(Site site, uint32_t offset, unsigned bytes);

  bool isHidden(CellId id) const { return hidden_[static_cast<uint32_t>(id)]; }
  // False if the cell is hidden already, or overlaps one that is.
  bool hide(CellId id);
  // In order of site, and then of offset.
  const std::map<Site, std::vector<CellId>>& hiddenMemory() const { return hiddenMemory_; }
  // The frames of recursive calls below the top few are hidden.
  bool hidesFrames() const { return hidesFrames_; }
  void hideFrames();
  // Rises with each thing that is hidden.
  uint32_t hiddenCount() const { return hiddenCount_; }

  // Such a value is never hidden. A wrong answer costs precision only: no step follows a hidden pointer.
  bool looksLikePointer(uint64_t value, unsigned bits) const;

 private:
  CellId intern(const Cell& cell);

  const Program& program_;
  std::vector<std::vector<RegisterShape>> shapes_;
  std::deque<Cell> cells_;
  absl::flat_hash_map<std::array<uint32_t, 3>, CellId> ids_;
  std::vector<bool> hidden_;
  std::map<Site, std::vector<CellId>> hiddenMemory_;
  bool hidesFrames_ = false;
  uint32_t hiddenCount_ = 0;
};

}  // namespace druba
