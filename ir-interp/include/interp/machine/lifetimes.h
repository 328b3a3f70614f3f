// How the machine's objects begin and end.
#pragma once

#include <algorithm>

#include "interp/machine/accesses.h"

namespace druba {

template <ValueDomain D>
ObjectId Machine<D>::freshObject(bool forHandle) {
  outcome_.readOthers = true;
  // All views of a step must agree on the name, so it depends only on the parts that they all show. A thread
  // that still points to an earlier object of that name shows in some view together with the mover.
  const bool open = rules_.naming == Naming::Open;
  const std::array<uint32_t, 3> common{source_[0], source_[1], source_[slot_ + 1]};
  const ObjectId object = names_.take(open ? StateView(common) : source_, thread_.header.kind, forHandle);
  if (object == ObjectId::None) unsupported(Gap::Limit, "too many objects are live at one time");
  if (open && NamesInUse(program_, parts_).isUsed(source_, object)) {
    unsupported(Gap::Abstraction,
                "other threads still point to freed memory, which thread views cannot express");
  }
  return created_.emplace_back(object);
}

template <ValueDomain D>
ObjectId Machine<D>::createShared(const ObjectHeader& header) {
  const ObjectId object = freshObject(false);
  shared_.create(object, header);
  note({.kind = Event::Kind::Allocate,
        .shared = true,
        .address = addresses_.address(object),
        .size = header.size,
        .site = header.site});
  return object;
}

template <ValueDomain D>
uint32_t Machine<D>::checkedSize(const Value& size) {
  const uint64_t bytes = pin(size, pointerBits_, "the size of an object");
  if (bytes > addresses_.maxObjectSize()) {
    unsupported(Gap::Limit, "an object of " + std::to_string(bytes) + " bytes is past the limit of " +
                                std::to_string(addresses_.maxObjectSize()));
  }
  return static_cast<uint32_t>(bytes);
}

template <ValueDomain D>
auto Machine<D>::allocateOnStack(const Instruction& instruction) -> Flow {
  const ObjectHeader header{ObjectHeader::Kind::Stack, false, siteOfPc(program_, pc_),
                            checkedSize(get(instruction.a))};
  std::vector<ObjectId>& objects = thread_.stackObjects;
  if ((instruction.flags & kPrivate) == 0) {
    objects.push_back(createShared(header));
  } else {
    const auto last =
        std::find_if(objects.rbegin(), objects.rend(), [&](ObjectId id) { return isPrivate(id); });
    const uint32_t id = last == objects.rend() ? addresses_.firstPrivate() : static_cast<uint32_t>(*last) + 1;
    if (id >= addresses_.objectLimit()) unsupported(Gap::Limit, "too many objects are on one stack");
    objects.push_back(static_cast<ObjectId>(id));
    private_.create(objects.back(), header);
    note({.kind = Event::Kind::Allocate,
          .address = addresses_.address(objects.back()),
          .size = header.size,
          .site = header.site});
  }
  registers_[instruction.dst] = known(addresses_.address(objects.back()));
  return Flow::Next;
}

template <ValueDomain D>
auto Machine<D>::threadLocal(const Instruction& instruction) -> Flow {
  const ObjectId pattern = addresses_.objectOf(addressIn(instruction.a));
  const auto site = static_cast<Site>(pattern);
  std::vector<ObjectId>& copies = thread_.threadLocals;
  auto copy = std::find_if(copies.begin(), copies.end(),
                           [&](ObjectId id) { return shared_.header(id).site == site; });
  if (copy == copies.end()) {
    const auto size = static_cast<uint32_t>(program_[pattern].size);
    copy = copies.insert(copy, createShared({ObjectHeader::Kind::ThreadLocal, true, site, size}));
  }
  registers_[instruction.dst] = known(addresses_.address(*copy));
  return Flow::Next;
}

// The end of an object's life conflicts with every access to it.
template <ValueDomain D>
bool Machine<D>::claimWhole(std::span<const ObjectId> objects) {
  return std::all_of(objects.begin(), objects.end(), [&](ObjectId object) {
    if (isPrivate(object)) return true;
    const ObjectHeader header = shared_.header(object);
    return claim({object, 0, header.site}, std::max(header.size, 1U));
  });
}

template <ValueDomain D>
void Machine<D>::destroy(ObjectId object) {
  const bool shared = !isPrivate(object);
  const ObjectHeader header = memoryOf(object).header(object);
  if (shared) {
    outcome_.readOthers = true;
    dependencies_.onBytes(object, 0, std::max(header.size, 1U), true);
    accesses_.forget(object);
    // Later accesses report themselves if memory is checked. No other thread can have seen an object of this
    // step, unless an unlock came between. Otherwise the end of a life is a write like any other, and stays
    // in the footprint.
    if (rules_.checks.has(ViolationKind::Memory) ||
        llvm::is_contained(llvm::reverse(llvm::drop_begin(created_, published_)), object)) {
      accesses_.add({object, Access::kWrite, 0, header.size, header.site});
    } else {
      touch({object, 0, header.site}, std::max(header.size, 1U), true, false);
    }
  }
  note({.kind = Event::Kind::Free,
        .shared = shared,
        .address = addresses_.address(object),
        .site = header.site});
  memoryOf(object).destroy(object);
  domain_.destroyed(object);
}

template <ValueDomain D>
inline bool Machine<D>::popObjects(size_t keep) {
  std::vector<ObjectId>& objects = thread_.stackObjects;
  if (objects.size() <= keep) return true;
  if (!claimWhole(std::span(objects).subspan(keep))) return false;
  for (; objects.size() > keep; objects.pop_back()) destroy(objects.back());
  return true;
}

template <ValueDomain D>
auto Machine<D>::release(const Instruction& instruction) -> Flow {
  std::vector<ObjectId>& objects = thread_.stackObjects;
  const auto object = std::find(objects.begin() + thread_.frames.back().firstObject, objects.end(),
                                addresses_.objectOf(get(instruction.a).bits));
  if (object == objects.end()) return Flow::Next;
  if (!claimWhole({object, 1})) return Flow::Pause;
  destroy(*object);
  objects.erase(object);
  return Flow::Next;
}

}  // namespace druba
