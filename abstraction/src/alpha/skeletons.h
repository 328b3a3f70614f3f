// A skeleton is a state with holes where its hidden cells are. Its holes are its variables, numbered in
// order: those of the shared memory first, then those of each thread.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <span>
#include <vector>

#include "alpha/cells.h"
#include "interp/state/transition_system.h"
#include "logic/term.h"

namespace druba {

enum class PartId : uint32_t {};
enum class SkeletonId : uint32_t {};
enum class LayoutId : uint32_t {};

struct Hole {
  CellId cell{};
  uint32_t holder = 0;  // An ObjectId, or the depth of a frame.
  bool operator==(const Hole&) const = default;
};

// The shared memory or one thread. Its word in a state has zeros in the holes.
struct Part {
  uint32_t word = 0;
  std::vector<Hole> holes;
};

// What a variable stands for, as far as observations care.
struct Role {
  static constexpr uint32_t kShared = 0;
  CellId cell{};
  uint32_t owner = kShared;  // The position of its part.
  auto operator<=>(const Role&) const = default;
};

// A part or a skeleton, with a term for each hole.
struct FilledPart {
  PartId part{};
  llvm::SmallVector<TermId, 4> terms;
};
struct Filled {
  SkeletonId skeleton{};
  std::vector<TermId> terms;
  bool operator==(const Filled&) const = default;
};

// Values for the variables of a skeleton.
using Point = std::vector<uint64_t>;

// The point that the terms come to.
Point valuesAt(const Terms& terms, const Filled& filled, const Point& point);

// A state that a run reached, or one of its views.
struct Seed {
  SkeletonId skeleton{};
  Point point;
};

class Skeletons {
 public:
  Skeletons(const Cells& cells, Terms& terms) : cells_(cells), terms_(terms) {}

  PartId intern(Part part);
  SkeletonId intern(std::span<const PartId> parts);
  // Leaves the parts in the order given.
  Filled join(std::span<const FilledPart> parts);
  std::optional<SkeletonId> find(std::span<const PartId> parts) const;

  const Part& operator[](PartId id) const { return parts_[static_cast<uint32_t>(id)]; }
  std::span<const PartId> operator[](SkeletonId id) const { return entry(id).parts; }
  size_t size() const { return skeletons_.size(); }
  uint32_t threads(SkeletonId id) const { return static_cast<uint32_t>(entry(id).parts.size()) - 1; }
  StateWords words(SkeletonId id) const;

  LayoutId layoutOf(SkeletonId id) const { return entry(id).layout; }
  std::span<const Role> roles(LayoutId id) const { return layouts_[static_cast<uint32_t>(id)]; }
  std::span<const Role> roles(SkeletonId id) const { return roles(layoutOf(id)); }
  uint32_t variables(SkeletonId id) const { return static_cast<uint32_t>(roles(id).size()); }
  TermId variable(SkeletonId id, uint32_t number) const;
  const Hole& hole(SkeletonId id, uint32_t number) const;

  // The parts of a skeleton, filled with its own variables, or with the given terms.
  std::vector<FilledPart> split(SkeletonId id) const;
  std::vector<FilledPart> split(const Filled& filled) const;

 private:
  struct Entry {
    std::vector<PartId> parts;
    LayoutId layout{};
  };
  const Entry& entry(SkeletonId id) const { return skeletons_[static_cast<uint32_t>(id)]; }

  const Cells& cells_;
  Terms& terms_;
  std::deque<Part> parts_;
  absl::flat_hash_map<std::vector<uint32_t>, PartId> partIds_;
  std::deque<Entry> skeletons_;
  absl::flat_hash_map<std::vector<PartId>, SkeletonId> skeletonIds_;
  std::deque<std::vector<Role>> layouts_;
  std::map<std::vector<Role>, LayoutId> layoutIds_;
};

// The order of the threads after the first has no meaning to the machine, so one order stands for all.
void sortThreads(std::span<FilledPart> parts);
// Where that takes a thread.
uint32_t slotAfterSorting(std::span<const FilledPart> parts, uint32_t slot);

}  // namespace druba
