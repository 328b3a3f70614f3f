// The machine's listener. It passes what it hears to each check and reduction, and joins what they make of
// the log.
#pragma once

#include "interp/check/races.h"
#include "interp/machine/machine.h"
#include "interp/reduce/dependencies.h"
#include "interp/reduce/early_accesses.h"
#include "interp/reduce/merging.h"
#include "interp/reduce/unlocks.h"

namespace druba {

class Reducer {
 public:
  using Settings = Rules;

  Reducer(const Program& program, const Rules& rules, StateParts& parts, StepView step)
      : rules_(rules),
        table_(parts.footprints),
        log_(step.log),
        races_(rules.checks),
        merging_(rules, step),
        unlocks_(program, rules, step),
        early_(program, rules),
        dependencies_(parts.footprints) {}

  Dependencies& dependencies() { return dependencies_; }

  // The rest is StepListener.
  void onStart() { unlocks_.onStart(); }
  bool splitsAt(const Target& target, uint32_t size) const { return merging_.splitsAt(target, size); }
  bool splitsLoop(Pc pc) const { return rules_.cutLoops[pc]; }
  bool splitsLives() const { return !rules_.commute; }
  bool runsEarly(const Operation& operation) const { return early_.runsEarly(operation); }
  bool has(CellNeed need, const Target& target, uint32_t size, bool throughout) const {
    const CellSet& cells = rules_.cellsWith(need);
    return throughout ? cells.covers(target.site, target.offset, size)
                      : cells.overlaps(target.site, target.offset, size);
  }
  bool dropsSpins() const { return early_.dropsSpins(); }
  bool joinsUnlock(const Target& lock) { return unlocks_.joinsUnlock(lock); }
  void onLongLoop(Pc pc) const {
    if (!rules_.cutLongLoops) throw Withdrawal{.kind = Withdrawal::Kind::CutLoop, .pc = pc};
  }
  bool onAccess(Access& access, bool inSection) const {
    merging_.onAccess(access);
    unlocks_.onAccess(access, inSection);
    return !early_.leavesOut(access);
  }
  void onDrain(const Access& access) { dependencies_.onAccess(access); }
  void onSection(const Target& object, Primitive kind, bool outermost, bool startsStep) {
    unlocks_.onSection(object, kind);
    if (outermost) merging_.onSection(object, !startsStep && !unlocks_.isUnlocking());
  }
  void onSectionEnd() { unlocks_.onSectionEnd(); }
  void onVisibleInSection() const { merging_.onVisibleInSection(); }
  void onWait() const { merging_.onWait(); }
  void onBirthOrEnd(uint32_t identity) { dependencies_.onBirthOrEnd(identity); }
  void onJoinOrDetach(uint32_t identity) { dependencies_.onJoinOrDetach(identity); }
  void onFootprintDropped(FootprintId footprint) { dependencies_.onFootprint(footprint); }
  void onUnloggedAccess() { dependencies_.onEverything(); }
  void onEnd() { dependencies_.read(log_); }

  AccessLog::Interned footprints() {
    watched_.clear();
    for (Access access : log_.accesses()) {
      access.mode |= merging_.marksOf(access) | races_.marksOf(access);
      access.mode |= unlocks_.marksOf(access);
      if ((access.mode & Access::kWatched) == 0) continue;
      access.mode &= Access::kUnlocks - 1;
      watched_.add(access);
    }
    unlocks_.watchHeldLocks(watched_);
    return watched_.intern(table_);
  }

 private:
  const Rules& rules_;
  InternTable& table_;
  const AccessLog& log_;
  RaceCheck races_;
  Merging merging_;
  UnlockMerging unlocks_;
  EarlyAccesses early_;
  Dependencies dependencies_;
  AccessLog watched_;
};

// The machine that searches and proofs run.
template <ValueDomain D>
using ProgramMachine = Machine<D, Reducer>;

}  // namespace druba
