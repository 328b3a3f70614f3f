// The semantics of the bytecode, written once for every value domain and listener.
//
// The members are defined in stepping.h, which only the source file that instantiates a machine includes.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <vector>

#include "interp/machine/primitives.h"

namespace druba {

// Runs one step of one thread: a shared access or synchronisation, and the private work after it. It unpacks
// the state, hands each instruction to the part whose job it is, and packs the result.
template <ValueDomain D, StepListener L>
class Machine {
 public:
  using Value = typename D::Value;

  Machine(const Program& program, const typename L::Settings& settings, StateParts& parts, D& domain,
          Shard shard = {});
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  StateWords initial();
  // Fills `next` if the thread moved. The caller sees to it that the thread may move, and checks what the
  // step touched against the other threads' footprints.
  Outcome step(StateView state, uint32_t slot, StateWords& next);
  // The same for several steps in a row, which spares packing the states between them. `goesOn` hears of each
  // step that another could follow. Only the last one's accesses can be checked, and if it does not move, the
  // earlier ones are lost too.
  Outcome steps(StateView state, uint32_t slot, StateWords& next,
                llvm::function_ref<bool(const Outcome&)> goesOn);
  // Calls a function that only reads, as the thread in `slot`. False if it did not return normally.
  bool evaluate(StateView state, uint32_t slot, FunctionId function, std::span<const Value> arguments,
                Value& result);

  void record(std::vector<Event>* events) { step_.events = events; }
  L& listener() { return step_.listener; }

  // These describe the last step.
  const Trouble& trouble() const { return step_.trouble; }
  const Memory& sharedMemory() const { return step_.shared; }
  const Thread<Value>& mover() const { return step_.thread; }
  void forEachLoopPassed(llvm::function_ref<void(Pc)> visit) const { control_.forEachLoopPassed(visit); }
  const std::vector<Thread<Value>>& born() const { return threading_.born(); }

 private:
  using S = Step<D, L>;

  void begin(StateView state, uint32_t slot);
  void beginStep();
  void run();
  void runToEnd();
  bool drains();
  void commit(StateWords& next);
  Memory::Root commitWeakly(StateView next);
  Flow execute(const Instruction& instruction);

  S step_;
  Arithmetic<S> arithmetic_{step_};
  Ordering<S> ordering_{step_};
  Accesses<S> accesses_{step_, arithmetic_, ordering_};
  Lifetimes<S> lifetimes_;
  Control<S> control_{step_, lifetimes_};
  Sections<S> sections_{step_, arithmetic_, accesses_, lifetimes_, ordering_};
  Threading<S> threading_{step_, arithmetic_, lifetimes_, control_, ordering_};
  Interrupts<S> interrupts_{step_, control_};
  Jumps<S> jumps_{step_, lifetimes_, control_};
  Primitives<S> primitives_{step_,      arithmetic_, accesses_,   lifetimes_, sections_,
                            threading_, ordering_,   interrupts_, jumps_};
};

}  // namespace druba
