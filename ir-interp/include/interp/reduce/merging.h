// Merging accesses into one step.
//
// A step merges its accesses to cells that are not known to be contended. That is sound as long as no other
// thread touches those cells in a conflicting way before the thread's next step: each merged access can then
// be moved back to the start of its step. So a thread keeps its last step's accesses as its footprint, and
// every step is checked against the other threads' footprints. The first conflict of a real run shows up in
// the merged run that precedes it, and the cell is then made contended.
#pragma once

#include "interp/machine/listener.h"
#include "interp/reduce/rules.h"

namespace druba {

class Merging {
 public:
  Merging(const Rules& rules, StepView step) : rules_(rules), step_(step) {}

  bool splitsAt(const Target& target, uint32_t size) const {
    return rules_.contended.overlaps(target.site, target.offset, size);
  }
  void onAccess(Access& access) const {
    if (!rules_.contended.overlaps(access.site, access.offset, access.size)) access.mode |= Access::kMerged;
  }

  void onSection(const Target& object, bool isMerged) {
    section_ = object;
    sectionIsMerged_ = isMerged;
  }
  // Merged accesses before the section would be ordered wrongly, so it must start a step of its own.
  void onVisibleInSection() const {
    if (sectionIsMerged_) throw Withdrawal{Withdrawal::Kind::Contended, section_.site, section_.offset, 1};
  }
  // The accesses of a step that waits meet no footprint, so an atomic block may not wait on a merged cell.
  void onWait() const {
    if (step_.thread.header.atomicDepth == 0) return;
    for (const Access& access : step_.log.accesses()) {
      if ((access.mode & Access::kMerged) != 0)
        throw Withdrawal{Withdrawal::Kind::Contended, access.site, access.offset, access.size};
    }
  }

  // What to add to the mode of an access of the log. No merged access can have touched contended bytes.
  uint32_t marksOf(const Access& access) const {
    if ((access.mode & Access::kMerged) != 0) return Access::kWatched | Access::kLingers;
    const bool isContended = (access.mode & Access::kOfDead) == 0 &&
                             rules_.contended.covers(access.site, access.offset, access.size);
    return isContended ? 0U : Access::kWatched;
  }

 private:
  const Rules& rules_;
  StepView step_;
  Target section_;  // The outermost.
  bool sectionIsMerged_ = false;
};

}  // namespace druba
