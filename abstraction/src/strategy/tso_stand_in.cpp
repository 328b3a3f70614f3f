#include "strategy/tso_stand_in.h"

namespace druba {

TsoStandIn::TsoStandIn(Program original, VerifyOptions underTso)
    : program(std::move(original)), options(std::move(underTso)) {
  program.makeCrowdForm = nullptr;
  Checks& checks = options.checks;
  const bool volatileMayRace = checks.volatileIsAtomic() || !checks.has(ViolationKind::Race);
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    Instruction& access = program.code[pc];
    const bool isVolatile =
        (access.flags & kVolatile) != 0 && volatileMayRace && !program[program.functionAt[pc]].library;
    if ((!access.isAtomic() && !isVolatile) || access.op == Op::Fence) continue;
    if (access.failureOrder == MemoryOrder::Relaxed) access.failureOrder = MemoryOrder::Acquire;
    if (access.order == MemoryOrder::SeqCst) continue;
    access.order = access.op == Op::Load    ? MemoryOrder::Acquire
                   : access.op == Op::Store ? MemoryOrder::Release
                                            : MemoryOrder::AcquireRelease;
  }
  checks.setConsistency(Consistency::C11);
  checks.set(ViolationKind::Race, true);
  checks.set(ViolationKind::Hang, false);
}

}  // namespace druba
