#include "interp/state/names_in_use.h"

#include <utility>

#include "interp/state/words.h"

namespace druba {

// The top sixteen bits of a pointer may carry a tag, and a register may hold part of a packed struct.
void forEachObjectIn(const Program& program, uint64_t bits, llvm::function_ref<void(ObjectId)> visit) {
  const AddressSpace& addresses = program.addresses;
  const unsigned first = addresses.firstNamingByte();
  for (; bits != 0; bits >>= 8U) {
    const ObjectId object = addresses.objectOf((bits << 8 * first) & maskOf(8 * addresses.namingBytesEnd()));
    if (!program.isStatic(object)) visit(object);
  }
}

ObjectId NamesInUse::take(StateView state, uint32_t threadKind, bool forHandle) {
  if (!scanned_) scan(state);
  constexpr uint32_t kPools = 61;
  const auto first = static_cast<uint32_t>(program_.objects.size());
  const uint32_t end = program_.addresses.firstPrivate() - 1;
  if (first >= end) return ObjectId::None;
  const uint32_t count = end - first;
  const uint32_t start = (forHandle ? kPools : threadKind % kPools) * (count / (kPools + 1));
  for (uint32_t& tried = tried_[forHandle ? 1 : 0]; tried < count;) {
    const auto candidate = static_cast<ObjectId>(first + (start + tried++) % count);
    if (!mentions_.contains(candidate) && taken_.insert(candidate).second) return candidate;
  }
  return ObjectId::None;
}

bool NamesInUse::isUsed(StateView state, ObjectId object) {
  if (!scanned_) scan(state);
  return mentions_.contains(object) || taken_.contains(object);
}

void NamesInUse::count(ObjectId object, int change) {
  if (program_.isStatic(object)) return;
  auto& mentions = mentions_[object];
  mentions += change;
  if (mentions == 0) mentions_.erase(object);
}

// All but its private memory.
void NamesInUse::countThread(uint32_t word, int change) {
  const auto countObject = [&](ObjectId object) { count(object, change); };
  codec_.unpack(word, thread_);
  if (thread_.header.identity < program_.addresses.objectLimit())
    countObject(static_cast<ObjectId>(thread_.header.identity));
  forEachObjectIn(program_, thread_.result.bits, countObject);
  for (const Mark& mark : thread_.marks) countObject(program_.addresses.objectOf(mark.address));
  for (const BufferedStore& store : thread_.buffer) {
    countObject(program_.addresses.objectOf(store.address));
    forEachObjectIn(program_, store.value.bits, countObject);
  }
  forEachAccess(footprints_, thread_.header.footprint,
                [&](const Access& access) { countObject(access.object); });
  forEachLiveRegister(program_, thread_, [&](uint32_t depth, Register live) {
    forEachObjectIn(program_, thread_.registers[thread_.frames[depth].firstRegister + live].bits,
                    countObject);
  });
}

void NamesInUse::scan(StateView state) {
  scanned_ = true;
  tried_ = {};
  taken_.clear();
  const auto recount = [&](Memory::Root before, Memory::Root after) {
    memory_.recountMentions(before, after, [&](ObjectId object, int change) { count(object, change); });
  };
  const auto memoryAt = [&](StateView words, size_t at) {
    return at < words.size() ? codec_.header(words[at]).memory : 0;
  };
  recount(counted_[0], state[0]);
  for (size_t at = 1; at < std::max(state.size(), counted_.size()); ++at) {
    if (at < state.size() && at < counted_.size() && state[at] == counted_[at]) continue;
    if (at < counted_.size()) countThread(counted_[at], -1);
    if (at < state.size()) countThread(state[at], 1);
    recount(memoryAt(counted_, at), memoryAt(state, at));
  }
  counted_.assign(state.begin(), state.end());
}

}  // namespace druba
