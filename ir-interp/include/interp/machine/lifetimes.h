// How objects begin and end.
#pragma once

#include <llvm/ADT/STLExtras.h>

#include <algorithm>

#include "interp/machine/accesses.h"
#include "interp/state/names_in_use.h"

namespace druba {

template <class S>
class Lifetimes {
 public:
  using Value = typename S::Value;

  Lifetimes(S& step, Accesses<S>& accesses, Ordering<S>& ordering, StateParts& parts)
      : step_(step), accesses_(accesses), ordering_(ordering), parts_(parts), names_(step.program, parts) {}

  Flow allocateOnStack(const Instruction& instruction);
  Flow threadLocal(const Instruction& instruction);
  Flow release(const Instruction& instruction);
  bool popObjects(size_t keep);
  Flow free(const Instruction& instruction);
  ObjectId freshObject(bool forHandle);
  ObjectId createShared(const ObjectHeader& header);
  Flow recreate(ObjectId object, const ObjectHeader& header);
  uint32_t checkedSize(const Value& size);
  ObjectId heapObject(uint64_t address, Fault::Action action);
  bool claimWhole(std::span<const ObjectId> objects);
  void destroy(ObjectId object);

  // For a new source state, and for each step from it.
  void forgetNames() { names_.reset(); }
  void beginStep() {
    created_.clear();
    published_ = 0;
  }
  size_t created() const { return created_.size(); }
  // Other threads may now find what the step has made: it has started a thread, or left a section or an
  // atomic block. Only in those can it write to a contended cell after its start.
  void publish() { published_ = created_.size(); }

 private:
  void create(ObjectId object, const ObjectHeader& header);

  S& step_;
  Accesses<S>& accesses_;
  Ordering<S>& ordering_;
  StateParts& parts_;
  NamesInUse names_;
  std::vector<ObjectId> created_;  // In this step.
  size_t published_ = 0;           // How many of those are published.
};

template <class S>
auto Lifetimes<S>::allocateOnStack(const Instruction& instruction) -> Flow {
  const ObjectHeader header{ObjectHeader::Kind::Stack, false, siteOfPc(step_.program, step_.pc),
                            checkedSize(step_.get(instruction.a))};
  std::vector<ObjectId>& objects = step_.thread.stackObjects;
  if ((instruction.flags & kPrivate) == 0) {
    objects.push_back(createShared(header));
  } else {
    const auto last =
        std::find_if(objects.rbegin(), objects.rend(), [&](ObjectId id) { return step_.isPrivate(id); });
    const uint32_t id =
        last == objects.rend() ? step_.addresses.firstPrivate() : static_cast<uint32_t>(*last) + 1;
    if (id >= step_.addresses.objectLimit())
      step_.unsupported(Gap::Limit, "too many objects are on one stack");
    objects.push_back(static_cast<ObjectId>(id));
    step_.own.create(objects.back(), header);
    step_.note({.kind = Event::Kind::Allocate,
                .address = step_.addresses.address(objects.back()),
                .size = header.size,
                .site = header.site});
  }
  step_.registers[instruction.dst] = S::known(step_.addresses.address(objects.back()));
  return Flow::Next;
}

template <class S>
auto Lifetimes<S>::threadLocal(const Instruction& instruction) -> Flow {
  const ObjectId pattern = step_.addresses.objectOf(step_.addressIn(instruction.a));
  const auto site = static_cast<Site>(pattern);
  std::vector<ObjectId>& copies = step_.thread.threadLocals;
  auto copy = std::find_if(copies.begin(), copies.end(),
                           [&](ObjectId id) { return step_.shared.header(id).site == site; });
  if (copy == copies.end()) {
    const auto size = static_cast<uint32_t>(step_.program[pattern].size);
    copy = copies.insert(copy, createShared({ObjectHeader::Kind::ThreadLocal, true, site, size}));
  }
  step_.registers[instruction.dst] = S::known(step_.addresses.address(*copy));
  return Flow::Next;
}

template <class S>
auto Lifetimes<S>::release(const Instruction& instruction) -> Flow {
  std::vector<ObjectId>& objects = step_.thread.stackObjects;
  const auto object = std::find(objects.begin() + step_.thread.frames.back().firstObject, objects.end(),
                                step_.addresses.objectOf(step_.get(instruction.a).bits));
  if (object == objects.end()) return Flow::Next;
  if (!claimWhole({object, 1})) return Flow::Pause;
  destroy(*object);
  objects.erase(object);
  return Flow::Next;
}

template <class S>
inline bool Lifetimes<S>::popObjects(size_t keep) {
  std::vector<ObjectId>& objects = step_.thread.stackObjects;
  if (objects.size() <= keep) return true;
  if (!claimWhole(std::span(objects).subspan(keep))) return false;
  for (; objects.size() > keep; objects.pop_back()) destroy(objects.back());
  return true;
}

template <class S>
auto Lifetimes<S>::free(const Instruction& instruction) -> Flow {
  const ObjectId object = heapObject(step_.number(instruction, 0, Fault::Use::Address), Fault::Action::Free);
  if (!claimWhole({&object, 1})) return Flow::Pause;
  destroy(object);
  return Flow::Next;
}

template <class S>
ObjectId Lifetimes<S>::freshObject(bool forHandle) {
  step_.outcome.readOthers = true;
  // All views of a step must agree on the name, so it depends only on the parts that they all show. A thread
  // that still points to an earlier object of that name shows in some view together with the mover.
  const bool open = step_.settings.naming == Naming::Open;
  const std::array<uint32_t, 3> common{step_.source[0], step_.source[1], step_.source[step_.slot + 1]};
  const ObjectId object =
      names_.take(open ? StateView(common) : step_.source, step_.thread.header.kind, forHandle);
  if (object == ObjectId::None) step_.unsupported(Gap::Limit, "too many objects are live at one time");
  if (open && NamesInUse(step_.program, parts_).isUsed(step_.source, object)) {
    step_.unsupported(Gap::Abstraction,
                      "other threads still point to freed memory, which thread views cannot express");
  }
  return created_.emplace_back(object);
}

template <class S>
ObjectId Lifetimes<S>::createShared(const ObjectHeader& header) {
  const ObjectId object = freshObject(false);
  create(object, header);
  return object;
}

template <class S>
void Lifetimes<S>::create(ObjectId object, const ObjectHeader& header) {
  step_.shared.create(object, header);
  if (ordering_.isWeak()) ordering_.model().create({object, 0, header.site}, header.size);
  step_.note({.kind = Event::Kind::Allocate,
              .shared = true,
              .address = step_.addresses.address(object),
              .size = header.size,
              .site = header.site});
}

// Pointers to the dead object come back to life, so this conflicts with every access through them.
template <class S>
Flow Lifetimes<S>::recreate(ObjectId object, const ObjectHeader& header) {
  if (step_.settings.naming == Naming::Open)
    step_.unsupported(Gap::Abstraction, "a freed address is used again, which thread views cannot express");
  if (step_.program.isStatic(object) || step_.isPrivate(object) ||
      step_.shared.header(object).kind != ObjectHeader::Kind::Dead) {
    step_.unsupported(Gap::Model, "a block is allocated at an address that is in use");
  }
  step_.mayTouchShared();
  step_.outcome.readOthers = true;
  accesses_.touch({object, 0, header.site}, std::max(header.size, 1U), true, true);
  // Under TSO, a buffered store to its last life must not reach this one.
  const auto isToObject = [&](const BufferedStore& store) {
    return step_.addresses.objectOf(store.address) == object;
  };
  Thread<Word> other;
  for (uint32_t slot = 0; slot < threadCount(step_.source); ++slot) {
    step_.codec.unpack(step_.source[slot + 1], other);
    if (slot != step_.slot && std::ranges::any_of(other.buffer, isToObject)) return step_.reject();
  }
  std::erase_if(step_.thread.buffer, isToObject);
  create(object, header);
  return Flow::Next;
}

template <class S>
uint32_t Lifetimes<S>::checkedSize(const Value& size) {
  const uint64_t bytes = step_.pin(size, Fault::Use::Size);
  if (bytes > step_.addresses.maxObjectSize()) {
    step_.unsupported(Gap::Limit, "an object of " + std::to_string(bytes) + " bytes is past the limit of " +
                                      std::to_string(step_.addresses.maxObjectSize()));
  }
  return static_cast<uint32_t>(bytes);
}

template <class S>
ObjectId Lifetimes<S>::heapObject(uint64_t address, Fault::Action action) {
  const ObjectId object = step_.addresses.objectOf(address);
  const auto fault = [&](Fault::Cause cause) {
    step_.fault({ViolationKind::Memory, cause, action, object == ObjectId::None ? 0 : address});
  };
  if (object == ObjectId::None) fault(Fault::Cause::InvalidPointer);
  const ObjectHeader::Kind kind = step_.memoryOf(object).header(object).kind;
  if (kind == ObjectHeader::Kind::Dead) {
    accesses_.touchDead(address, 1, true);
    fault(Fault::Cause::DeadObject);
  }
  if (kind != ObjectHeader::Kind::Heap) fault(Fault::Cause::NotOnHeap);
  if (step_.addresses.offsetOf(address) != 0) fault(Fault::Cause::InsideBlock);
  return object;
}

// The end of an object's life conflicts with every access to it.
template <class S>
bool Lifetimes<S>::claimWhole(std::span<const ObjectId> objects) {
  return std::all_of(objects.begin(), objects.end(), [&](ObjectId object) {
    if (step_.isPrivate(object)) return true;
    const ObjectHeader header = step_.shared.header(object);
    const Operation end{{object, 0, header.site}, std::max(header.size, 1U), Operation::Kind::Store};
    return step_.runsEarly(end) || accesses_.claim(end.target, end.bytes);
  });
}

template <class S>
void Lifetimes<S>::destroy(ObjectId object) {
  const bool shared = !step_.isPrivate(object);
  const ObjectHeader header = step_.memoryOf(object).header(object);
  if (shared) {
    step_.outcome.readOthers = true;
    step_.log.forget(object);
    // Later accesses report themselves if memory is checked. No other thread can have seen an object of this
    // step, unless it is published. Otherwise the end of a life is a write like any other, and stays
    // in the footprint.
    if (step_.settings.checks.has(ViolationKind::Memory) ||
        llvm::is_contained(llvm::reverse(llvm::drop_begin(created_, published_)), object)) {
      step_.log.add({object, Access::kWrite | Access::kOfDead, 0, std::max(header.size, 1U), header.site});
    } else {
      accesses_.touch({object, 0, header.site}, std::max(header.size, 1U), true, false);
    }
  }
  step_.note({.kind = Event::Kind::Free,
              .shared = shared,
              .address = step_.addresses.address(object),
              .site = header.site});
  if (shared && ordering_.isWeak())
    ordering_.model().destroy({object, 0, header.site}, std::max(header.size, 1U));
  step_.memoryOf(object).destroy(object);
  step_.domain.destroyed(object);
}

}  // namespace druba
