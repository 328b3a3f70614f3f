#include "interp/reduce/unlocks.h"

namespace druba {
namespace {

// The word that says whether a lock is held.
constexpr uint32_t kLockWordBytes = 4;

}  // namespace

// A thread-private static is skipped too, as its site is never among those of the locks.
void UnlockMerging::forEachHeldLock(llvm::function_ref<void(const Target&)> visit) const {
  if (rules_.lockSites.empty()) return;
  for (const Mark& mark : step_.thread.marks) {
    if (mark.kind != MarkKind::Holds) continue;
    const ObjectId object = addresses_.objectOf(mark.address);
    if (static_cast<uint32_t>(object) >= addresses_.firstPrivate()) continue;
    const ObjectHeader header = step_.shared.header(object);
    const Target lock{object, static_cast<uint32_t>(addresses_.offsetOf(mark.address)), header.site};
    if (header.kind != ObjectHeader::Kind::Dead && canProtect(lock)) visit(lock);
  }
}

void UnlockMerging::findLock() {
  lock_ = {};
  forEachHeldLock([&](const Target& lock) { lock_ = {lock.object, lock.offset}; });
}

bool UnlockMerging::joinsUnlock(const Target& lock) {
  if (!rules_.mergesUnlocks() || lock.isPrivate || !holds({lock.object, lock.offset})) return false;
  if (!canProtect(lock)) throw Withdrawal{Withdrawal::Kind::LockSite, lock.site};
  step_.log.mark(Access::kBeforeUnlock);
  unlocking_ = true;
  return true;
}

void UnlockMerging::checkNearLock(const Access& access, bool inSection) const {
  // An atomic block that waits meets no footprint, and might wait for a lock to be held.
  if (step_.thread.header.atomicDepth != 0) throw Withdrawal{Withdrawal::Kind::KeepUnlocks};
  if (inSection || (access.mode & Access::kWrite) == 0) return;
  forEachHeldLock([&](const Target& lock) {
    if (lock.object == access.object && lock.offset < access.offset + access.size &&
        access.offset < lock.offset + kLockWordBytes) {
      throw Withdrawal{Withdrawal::Kind::KeepUnlocks};
    }
  });
}

// A finished thread has nothing left to protect once it drops its footprint. If it kept one, it would seem
// able to move for ever, and those that wait for its locks would not seem stuck.
void UnlockMerging::watchHeldLocks(AccessLog& watched) const {
  if (step_.thread.header.status == ThreadStatus::Finished && step_.log.accesses().empty()) return;
  forEachHeldLock([&](const Target& lock) {
    watched.add({lock.object,
                 Access::kAtomic | Access::kReleased | Access::kLingers,
                 lock.offset,
                 kLockWordBytes,
                 lock.site,
                 {lock.object, lock.offset}});
  });
}

}  // namespace druba
