#include "memory_model/tso.h"

#include <algorithm>

namespace druba {

uint64_t Tso::addressOf(const Operation& operation) const {
  return parts_.program.addresses.address(operation.target.object, operation.target.offset);
}

// Clang makes a seq_cst store an exchange.
bool Tso::isBuffered(const Operation& operation) const {
  return operation.kind == Operation::Kind::Store && operation.order != MemoryOrder::SeqCst &&
         !operation.inSection && !operation.inBlock &&
         parts_.host.has(CellNeed::Buffering, operation.target, operation.bytes);
}

bool Tso::meetsBuffer(const Operation& operation) const {
  const uint64_t address = addressOf(operation);
  return std::ranges::any_of(parts_.thread.buffer, [&](const BufferedStore& store) {
    return store.address < address + operation.bytes && address < store.address + store.bytes;
  });
}

bool Tso::keepsValues(const Operation& operation) const {
  return isBuffered(operation) || meetsBuffer(operation);
}

// Byte by byte, so sizes may be mixed.
Age Tso::pick(const Operation& operation, CellValue& value) {
  if (operation.kind != Operation::Kind::Load) return Age::Newest;
  const uint64_t address = addressOf(operation);
  for (const BufferedStore& store : parts_.thread.buffer) {
    const uint64_t end = std::min(address + operation.bytes, store.address + store.bytes);
    for (uint64_t at = std::max(address, store.address); at < end; ++at) {
      const auto copy = [&](uint64_t& to, uint64_t from) {
        const uint64_t shift = 8 * (at - address);
        to = (to & ~(uint64_t{0xFF} << shift)) | (from >> 8 * (at - store.address) & 0xFFU) << shift;
      };
      copy(value[0].bits, store.value.bits);
      copy(value[0].undefined, store.value.undefined);
    }
  }
  return Age::Newest;
}

MemoryModel::Placement Tso::place(const Operation& operation, const CellValue& /*newest*/,
                                  const CellValue* written) {
  constexpr size_t kLongBuffer = 16;
  constexpr size_t kLongestBuffer = 1024;
  if (written == nullptr) return {.distance = meetsBuffer(operation) ? 1U : 0U};
  if (!isBuffered(operation)) {
    if (!meetsBuffer(operation)) return {};
    if (operation.inSection) return {.isPossible = false};
    parts_.host.learn(CellNeed::Buffering, operation.target, operation.bytes);
  }
  std::vector<BufferedStore>& buffer = parts_.thread.buffer;
  if (buffer.size() > kLongBuffer) parts_.host.noteLongHistory();
  if (buffer.size() == kLongestBuffer)
    parts_.host.giveUp("more than " + std::to_string(kLongestBuffer) + " stores wait in one thread's buffer",
                       true);
  buffer.push_back({addressOf(operation), operation.target.site, operation.bytes, written->front()});
  return {.isNewest = false, .distance = 1};
}

}  // namespace druba
