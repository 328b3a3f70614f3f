// The seam between the machine and the checks and reductions.
#pragma once

#include <concepts>

#include "interp/machine/settings.h"
#include "interp/memory_model/memory_model.h"
#include "interp/state/thread.h"

namespace druba {

// What a listener may look at while a step is under way.
struct StepView {
  const ThreadShape& thread;
  Memory& shared;
  AccessLog& log;
};

// It says how far a step reaches, hears what the step does, and makes the footprints from the machine's log.
// Any call before onEnd() may throw a Withdrawal, which ends the step.
template <class L>
concept StepListener =
    std::derived_from<typename L::Settings, MachineSettings> &&
    std::constructible_from<L, const Program&, const typename L::Settings&, StateParts&, StepView> &&
    requires(L listener, Target target, Access access, Pc pc, uint32_t number, Primitive section, bool flag,
             CellNeed need, Operation operation) {
      listener.onStart();
      // Whether a step must start at these bytes, at a loop's second turn, or after a birth and before an
      // exit.
      { listener.splitsAt(target, number) } -> std::same_as<bool>;
      { listener.splitsLoop(pc) } -> std::same_as<bool>;
      { listener.splitsLives() } -> std::same_as<bool>;
      // Whether this access stays in the step, although splitsAt() its bytes.
      { listener.runsEarly(operation) } -> std::same_as<bool>;
      // With whether all the bytes must have it.
      { listener.has(need, target, number, flag) } -> std::same_as<bool>;
      // Whether an idle step that brings its thread back to where it was counts as none.
      { listener.dropsSpins() } -> std::same_as<bool>;
      // Whether this unlock stays in the step, although splitsAt() its lock.
      { listener.joinsUnlock(target) } -> std::same_as<bool>;
      listener.onLongLoop(pc);  // If it returns, the step ends there.
      // With whether it is in a section. It may add to the access, and says whether that is to be logged.
      { listener.onAccess(access, flag) } -> std::same_as<bool>;
      listener.onDrain(access);
      // With whether it is the outermost, and whether it starts the step.
      listener.onSection(target, section, flag, flag);
      listener.onSectionEnd();
      listener.onVisibleInSection();  // The section does what other threads can see, or waits.
      listener.onWait();
      // What the step shares with other threads beside memory. The numbers are identities.
      listener.onBirthOrEnd(number);
      listener.onJoinOrDetach(number);
      listener.onFootprintDropped(FootprintId{});
      listener.onUnloggedAccess();
      listener.onEnd();                                                // However the step ends.
      { listener.footprints() } -> std::same_as<AccessLog::Interned>;  // If the thread moved.
    };

}  // namespace druba
