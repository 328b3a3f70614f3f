// All that a step shares with the steps of other threads.
//
// Two steps commute, up to the names of the objects that they make, unless one writes what the other uses.
// The search by persistent sets rests on that. So whatever a step learns from another thread's part, or
// changes in it, must be stood for here: marks by the section on their object, and the rest as below.
#pragma once

#include "interp/state/footprint.h"

namespace druba {

// Does nothing until it is switched on.
class Dependencies {
 public:
  explicit Dependencies(InternTable& footprints) : footprints_(footprints) {}

  void switchOn() { on_ = true; }
  // Of all steps since the last call.
  FootprintId take() {
    const FootprintId all = log_.intern(footprints_).all;
    log_.clear();
    return all;
  }

  // At the end of a step, with the machine's log.
  void read(const AccessLog& step) {
    if (!on_) return;
    for (const Access& access : step.accesses())
      log_.add({access.object, access.mode & Access::kWrite, access.offset, access.size, {}, access.lock});
  }
  void onAccess(const Access& access) {
    onBytes(access.object, access.offset, access.size, (access.mode & Access::kWrite) != 0);
  }
  // The births and ends of threads commute with each other, but not with a join or a detach.
  void onBirthOrEnd(uint32_t identity) { onBytes(static_cast<ObjectId>(identity), 0, 1, false); }
  void onJoinOrDetach(uint32_t identity) { onBytes(static_cast<ObjectId>(identity), 0, 1, true); }
  // A step that drops a footprint must not overtake one that would have met it.
  void onFootprint(FootprintId footprint) {
    if (on_) forEachAccess(footprints_, footprint, [&](const Access& access) { log_.add(access); });
  }
  void onEverything() { onBytes(ObjectId::None, 0, UINT32_MAX, true); }

 private:
  void onBytes(ObjectId object, uint32_t offset, uint32_t size, bool write) {
    if (on_) log_.add({object, write ? Access::kWrite : 0U, offset, size});
  }

  InternTable& footprints_;
  AccessLog log_;
  bool on_ = false;
};

}  // namespace druba
