// Merging an unlock into the step before it, so that a critical section is one step.
//
// While a thread holds a lock, no other can get on with anything that the lock protects: a wait for it, or an
// access made while holding it. So the unlock commutes backwards with all their steps (Lipton, "Reduction: A
// Method of Proving Properties of Parallel Programs", 1975), unless they try the lock, destroy it or the
// like. That is checked as merged accesses are. The footprint of the step is *released*: it conflicts with
// every access to the lock or to the section's cells, but for those under the same lock. On such a conflict,
// unlocks are no longer merged.
//
// All that needs a lock to have one holder at a time, which a plain store to a held lock can undo. So such a
// store, by the holder or by another thread, also keeps unlocks apart.
#pragma once

#include "interp/machine/listener.h"
#include "interp/reduce/rules.h"

namespace druba {

class UnlockMerging {
 public:
  UnlockMerging(const Program& program, const Rules& rules, StepView step)
      : addresses_(program.addresses), rules_(rules), step_(step) {}

  void onStart() {
    unlocking_ = false;
    findLock();
  }
  // For an unlock of a contended lock, at which the step would otherwise end.
  bool joinsUnlock(const Target& lock);
  bool isUnlocking() const { return unlocking_; }
  void onSection(const Target& object, Primitive kind) {
    if (canProtect(object) && (kind == Primitive::LockBegin || holds({object.object, object.offset})))
      lock_ = {object.object, object.offset};
  }
  void onSectionEnd() {
    unlocking_ = false;
    if (lock_.object != ObjectId::None && !holds(lock_)) findLock();
  }
  void onAccess(Access& access, bool inSection) const {
    access.lock = lock_;
    if (unlocking_) access.mode |= Access::kUnlocks;
    if (rules_.mergesUnlocksAt(access.site)) checkNearLock(access, inSection);
  }

  // What to add to the mode of an access of the log, which has the marks of the others.
  uint32_t marksOf(const Access& access) const {
    constexpr uint32_t kLingeredBefore = Access::kBeforeUnlock | Access::kLingers;
    const bool released =
        (access.mode & Access::kUnlocks) != 0 || (access.mode & kLingeredBefore) == kLingeredBefore;
    if (released) return Access::kWatched | Access::kReleased | Access::kLingers;
    return rules_.mergesUnlocksAt(access.site) ? Access::kWatched : 0U;
  }
  // Leaves a footprint that another thread's store to a lock that is still held meets.
  void watchHeldLocks(AccessLog& watched) const;

 private:
  // A lock that is not contended protects nothing: it is by their conflicts that it becomes so.
  bool canProtect(const Target& lock) const {
    return !lock.isPrivate && rules_.mergesUnlocksAt(lock.site) &&
           rules_.contended.overlaps(lock.site, lock.offset, 1);
  }
  bool holds(const HeldLock& lock) const {
    return step_.thread.markCount(MarkKind::Holds, addresses_.address(lock.object, lock.offset)) != 0;
  }
  void forEachHeldLock(llvm::function_ref<void(const Target&)> visit) const;
  void findLock();
  void checkNearLock(const Access& access, bool inSection) const;

  const AddressSpace addresses_;
  const Rules& rules_;
  StepView step_;
  HeldLock lock_;           // One of those that the thread holds or is taking.
  bool unlocking_ = false;  // The section is a merged unlock.
};

}  // namespace druba
