#include "interp/machine/names_in_use.h"

#include <utility>

#include "interp/machine/words.h"

namespace druba {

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
    if (!mentions_.contains(candidate) && used_.insert(candidate).second) return candidate;
  }
  return ObjectId::None;
}

bool NamesInUse::isUsed(StateView state, ObjectId object) {
  if (!scanned_) scan(state);
  return mentions_.contains(object) || used_.contains(object);
}

void NamesInUse::scan(StateView state) {
  scanned_ = true;
  tried_ = {};
  used_.clear();
  // The top sixteen bits of a pointer may carry a tag.
  const auto objectOf = [&](uint64_t word) { return program_.addresses.objectOf(word & maskOf(48)); };
  const auto useWord = [&](uint64_t word) {
    if (!program_.isStatic(objectOf(word))) used_.insert(objectOf(word));
  };
  memory_.recountMentions(std::exchange(counted_, state[0]), state[0], [&](uint64_t word, int change) {
    const ObjectId object = objectOf(word);
    if (program_.isStatic(object)) return;
    const auto left = mentions_[object] += change;
    if (left == 0) mentions_.erase(object);
  });
  for (const uint32_t word : state.subspan(1)) {
    codec_.unpack(word, thread_);
    used_.insert(static_cast<ObjectId>(thread_.header.identity));
    useWord(thread_.result.bits);
    for (const Mark& mark : thread_.marks) useWord(mark.address);
    memory_.forEachWord(thread_.header.memory, useWord);
    forEachLiveRegister(program_, thread_, [&](uint32_t depth, Register live) {
      useWord(thread_.registers[thread_.frames[depth].firstRegister + live].bits);
    });
  }
}

}  // namespace druba
