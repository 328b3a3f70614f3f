// Merging an unlock into the step before it, so that a critical section is one step.
//
// While a thread holds a lock, no other can get on with anything that the lock guards: a wait for it, or an
// access made while holding it. So the unlock commutes backwards with all their steps (Lipton, "Reduction: A
// Method of Proving Properties of Parallel Programs", 1975), unless they try the lock, destroy it or the
// like. That is checked as merged accesses are. The footprint of the step is *released*: it conflicts with
// every access to the lock or to the section's cells, but for those under the same guard. On such a conflict,
// unlocks are no longer merged.
//
// All that needs a lock to have one holder at a time, which a plain store to a held lock can undo. So such a
// store, by the holder or by another thread, also keeps unlocks apart.
#pragma once

#include "interp/machine/machine.h"

namespace druba {

// A lock that is not contended guards nothing: it is by their conflicts that it becomes so.
template <ValueDomain D>
bool Machine<D>::canGuard(const Target& lock) const {
  return !lock.isPrivate && rules_.mergesUnlocksAt(lock.site) &&
         rules_.contended.overlaps(lock.site, lock.offset, 1);
}

template <ValueDomain D>
template <class Visit>
void Machine<D>::forEachHeldGuard(Visit&& visit) {
  if (rules_.lockSites.empty()) return;
  for (const Mark& mark : thread_.marks) {
    const ObjectId object = addresses_.objectOf(mark.address);
    if (mark.kind != MarkKind::Holds || isPrivate(object)) continue;
    const ObjectHeader header = shared_.header(object);
    const Target lock{object, static_cast<uint32_t>(addresses_.offsetOf(mark.address)), header.site};
    if (header.kind != ObjectHeader::Kind::Dead && canGuard(lock)) visit(lock);
  }
}

template <ValueDomain D>
void Machine<D>::findGuard() {
  guard_ = {};
  forEachHeldGuard([&](const Target& lock) { guard_ = {lock.object, lock.offset}; });
}

// The word that says whether a lock is held.
constexpr uint32_t kLockWordBytes = 4;

// At the end of a step, leaves a footprint that another thread's store to one of them meets.
template <ValueDomain D>
void Machine<D>::watchHeldLocks() {
  forEachHeldGuard([&](const Target& lock) {
    accesses_.add({lock.object,
                   Access::kAtomic | Access::kReleased | Access::kLingers,
                   lock.offset,
                   kLockWordBytes,
                   lock.site,
                   {lock.object, lock.offset}});
  });
}

template <ValueDomain D>
void Machine<D>::checkOverwritesNoHeldLock(const Target& target, uint32_t size) {
  forEachHeldGuard([&](const Target& lock) {
    if (lock.object == target.object && lock.offset < target.offset + size &&
        target.offset < lock.offset + kLockWordBytes)
      relearn({Lesson::Kind::KeepUnlocks});
  });
}

template <ValueDomain D>
bool Machine<D>::holds(const Guard& lock) const {
  return thread_.markCount(MarkKind::Holds, addresses_.address(lock.object, lock.offset)) != 0;
}

// For an unlock of a contended lock, at which the step would otherwise end.
template <ValueDomain D>
bool Machine<D>::mergeUnlock(const Target& lock) {
  if (!rules_.mergesUnlocks() || lock.isPrivate || !holds({lock.object, lock.offset})) return false;
  if (!canGuard(lock)) relearn({Lesson::Kind::LockSite, lock.site});
  accesses_.release();
  releasing_ = true;
  published_ = created_.size();
  return true;
}

}  // namespace druba
