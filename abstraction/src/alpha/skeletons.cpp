#include "alpha/skeletons.h"

#include <algorithm>

namespace druba {

PartId Skeletons::intern(Part part) {
  std::vector<uint32_t> key{part.word};
  for (const Hole& hole : part.holes) key.insert(key.end(), {static_cast<uint32_t>(hole.cell), hole.holder});
  const auto [found, isNew] = partIds_.try_emplace(std::move(key), static_cast<PartId>(parts_.size()));
  if (isNew) parts_.push_back(std::move(part));
  return found->second;
}

SkeletonId Skeletons::intern(std::span<const PartId> parts) {
  const auto [found, isNew] =
      skeletonIds_.try_emplace(std::vector(parts.begin(), parts.end()), static_cast<SkeletonId>(size()));
  if (!isNew) return found->second;
  std::vector<Role> roles;
  for (uint32_t owner = 0; owner < parts.size(); ++owner) {
    for (const Hole& hole : (*this)[parts[owner]].holes) roles.push_back({hole.cell, owner});
  }
  const auto [layout, isNewLayout] = layoutIds_.try_emplace(roles, static_cast<LayoutId>(layouts_.size()));
  if (isNewLayout) layouts_.push_back(std::move(roles));
  skeletons_.push_back({found->first, layout->second});
  return found->second;
}

Filled Skeletons::join(std::span<const FilledPart> parts) {
  Filled filled;
  llvm::SmallVector<PartId, 8> ids;
  for (const FilledPart& part : parts) {
    ids.push_back(part.part);
    filled.terms.insert(filled.terms.end(), part.terms.begin(), part.terms.end());
  }
  filled.skeleton = intern(ids);
  return filled;
}

std::optional<SkeletonId> Skeletons::find(std::span<const PartId> parts) const {
  const auto found = skeletonIds_.find(std::vector(parts.begin(), parts.end()));
  return found == skeletonIds_.end() ? std::nullopt : std::optional(found->second);
}

StateWords Skeletons::words(SkeletonId id) const {
  StateWords state;
  for (const PartId part : (*this)[id]) state.push_back((*this)[part].word);
  return state;
}

TermId Skeletons::variable(SkeletonId id, uint32_t number) const {
  return terms_.variable(number, cells_[roles(id)[number].cell].bits());
}

const Hole& Skeletons::hole(SkeletonId id, uint32_t number) const {
  const std::span<const Role> all = roles(id);
  const auto first = std::ranges::find(all, all[number].owner, &Role::owner) - all.begin();
  return (*this)[(*this)[id][all[number].owner]].holes[number - first];
}

std::vector<FilledPart> Skeletons::split(SkeletonId id) const {
  Filled own{id};
  for (uint32_t number = 0; number < variables(id); ++number) own.terms.push_back(variable(id, number));
  return split(own);
}

std::vector<FilledPart> Skeletons::split(const Filled& filled) const {
  std::vector<FilledPart> parts;
  const TermId* next = filled.terms.data();
  for (const PartId part : (*this)[filled.skeleton]) {
    const TermId* first = std::exchange(next, next + (*this)[part].holes.size());
    parts.push_back({part, {first, next}});
  }
  return parts;
}

Point valuesAt(const Terms& terms, const Filled& filled, const Point& point) {
  Point values;
  values.reserve(filled.terms.size());
  for (const TermId term : filled.terms) values.push_back(terms.evaluate(term, point));
  return values;
}

uint32_t slotAfterSorting(std::span<const FilledPart> parts, uint32_t slot) {
  uint32_t before = slot == 0 ? 0 : 1;
  for (uint32_t other = 1; slot != 0 && other + 1 < parts.size(); ++other)
    before += std::pair(parts[other + 1].part, other) < std::pair(parts[slot + 1].part, slot) ? 1 : 0;
  return before;
}

void sortThreads(std::span<FilledPart> parts) {
  for (size_t next = 3; next < parts.size(); ++next) {
    for (size_t at = next; at > 2 && parts[at].part < parts[at - 1].part; --at)
      std::swap(parts[at], parts[at - 1]);
  }
}

}  // namespace druba
