#pragma once

#include <cstdint>

namespace druba {

// Zero is no object. Then come Program::objects, then the shared objects that a run makes, and from
// AddressSpace::firstPrivate() the objects that only their own thread can name.
enum class ObjectId : uint32_t { None = 0 };

// How an object and an offset make an address. An address is a plain integer, so it survives casts and
// tagging. Each object sits inside a wide margin, so that a stray offset still names the same object.
class AddressSpace {
 public:
  explicit AddressSpace(unsigned pointerBits = 64)
      : pointerBits_(pointerBits),
        slotBits_(pointerBits == 64 ? 28 : 20),
        objects_(pointerBits == 64 ? 1U << 18U : 0x700),
        base_(pointerBits == 64 ? uint64_t{1} << 46U : 0) {}

  unsigned pointerBits() const { return pointerBits_; }
  uint32_t objectLimit() const { return objects_; }
  uint32_t firstPrivate() const { return objects_ - objects_ / 8; }
  uint64_t maxObjectSize() const { return (uint64_t{1} << slotBits_) - 2 * margin(); }
  // The bytes of an address that tell its object.
  unsigned firstNamingByte() const { return slotBits_ / 8; }
  unsigned namingBytesEnd() const { return pointerBits_ == 64 ? 6 : 4; }

  uint64_t address(ObjectId object, uint64_t offset = 0) const {
    return base_ + (static_cast<uint64_t>(object) << slotBits_) + margin() + offset;
  }
  ObjectId objectOf(uint64_t address) const {
    const uint64_t slot = (address - base_) >> slotBits_;
    return slot < objects_ ? static_cast<ObjectId>(slot) : ObjectId::None;
  }
  int64_t offsetOf(uint64_t address) const {
    return static_cast<int64_t>((address & ((uint64_t{1} << slotBits_) - 1)) - margin());
  }

 private:
  uint64_t margin() const { return uint64_t{1} << (slotBits_ - 4); }

  unsigned pointerBits_;
  unsigned slotBits_;
  uint32_t objects_;
  uint64_t base_;
};

}  // namespace druba
