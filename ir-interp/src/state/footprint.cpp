#include "interp/state/footprint.h"

#include <algorithm>
#include <array>
#include <bit>

namespace druba {
namespace {

constexpr size_t kAccessWords = sizeof(Access) / sizeof(uint32_t);
using AccessWords = std::array<uint32_t, kAccessWords>;

// Grows `into` by an access of the same object and mode that starts inside it or right after it.
bool absorb(Access& into, const Access& next) {
  if (into.object != next.object || into.mode != next.mode || into.site != next.site ||
      into.lock != next.lock || next.offset < into.offset || next.offset > into.offset + into.size) {
    return false;
  }
  into.size = std::max(into.size, next.offset + next.size - into.offset);
  return true;
}

Access accessAt(std::span<const uint32_t> words, size_t at) {
  AccessWords copy;
  std::copy_n(&words[at], kAccessWords, copy.begin());
  return std::bit_cast<Access>(copy);
}

}  // namespace

void AccessLog::add(const Access& access) {
  constexpr size_t kLookBack = 4;
  for (size_t back = 1; back <= std::min(kLookBack, accesses_.size()); ++back) {
    if (absorb(accesses_[accesses_.size() - back], access)) return;
  }
  accesses_.push_back(access);
  if (accesses_.size() >= compactAt_) {
    compact();
    compactAt_ = std::max(kFirstCompaction, 2 * accesses_.size());
  }
}

void AccessLog::forget(ObjectId object) {
  std::erase_if(accesses_, [&](const Access& access) { return access.object == object; });
}

void AccessLog::mark(Access::Mode mode) {
  for (Access& access : accesses_) access.mode |= mode;
}

void AccessLog::compact() {
  std::sort(accesses_.begin(), accesses_.end());
  size_t last = 0;
  for (size_t next = 1; next < accesses_.size(); ++next) {
    if (!absorb(accesses_[last], accesses_[next])) accesses_[++last] = accesses_[next];
  }
  accesses_.resize(last + 1);
}

AccessLog::Interned AccessLog::internSome(InternTable& table) {
  compact();
  const auto internWith = [&](uint32_t mode) {
    words_.clear();
    for (const Access& access : accesses_) {
      if ((access.mode & mode) != mode) continue;
      const auto words = std::bit_cast<AccessWords>(access);
      words_.insert(words_.end(), words.begin(), words.end());
    }
    return static_cast<FootprintId>(words_.empty() ? 0 : table.intern(words_));
  };
  const FootprintId all = internWith(0);
  const bool allLinger = std::all_of(accesses_.begin(), accesses_.end(), [](const Access& access) {
    return (access.mode & Access::kLingers) != 0;
  });
  return {all, allLinger ? all : internWith(Access::kLingers)};
}

void forEachAccess(const InternTable& table, FootprintId footprint,
                   llvm::function_ref<void(const Access&)> visit) {
  if (footprint == FootprintId::Empty) return;
  const std::span<const uint32_t> words = table[static_cast<uint32_t>(footprint)];
  for (size_t at = 0; at < words.size(); at += kAccessWords) visit(accessAt(words, at));
}

std::optional<Access> findConflict(const InternTable& table, FootprintId step, FootprintId footprint) {
  if (step == FootprintId::Empty || footprint == FootprintId::Empty) return std::nullopt;
  const std::span<const uint32_t> mine = table[static_cast<uint32_t>(step)];
  const std::span<const uint32_t> theirs = table[static_cast<uint32_t>(footprint)];
  std::optional<Access> best;
  size_t first = 0;  // Both lists are sorted by object.
  for (size_t i = 0; i < mine.size(); i += kAccessWords) {
    const Access access = accessAt(mine, i);
    while (first < theirs.size() && accessAt(theirs, first).object < access.object) first += kAccessWords;
    for (size_t j = first; j < theirs.size() && accessAt(theirs, j).object == access.object;
         j += kAccessWords) {
      const Access other = accessAt(theirs, j);
      const uint32_t begin = std::max(access.offset, other.offset);
      const uint32_t end = std::min(access.offset + access.size, other.offset + other.size);
      if (begin >= end || ((access.mode | other.mode) & Access::kWrite) == 0) continue;
      const uint32_t released = other.mode & Access::kReleased;
      if (released != 0 && other.lock.object != ObjectId::None && other.lock == access.lock) continue;
      const uint32_t merged = released != 0 ? released : (access.mode | other.mode) & Access::kMerged;
      const uint32_t sync = access.mode & other.mode & Access::kAtomic;
      const Access conflict{other.object, (other.mode & Access::kWrite) | merged | sync, begin, end - begin,
                            other.site};
      if (!best || conflict.mode > best->mode) best = conflict;
    }
  }
  return best;
}

}  // namespace druba
