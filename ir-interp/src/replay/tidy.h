#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "interp/system/program_system.h"

namespace druba {

// Equal for runs that fail in the same way.
using Signature = std::tuple<ViolationKind, Pc, size_t>;

inline Signature signatureOf(const Trouble& fault) { return {fault.fault.kind, fault.pc, 0}; }
inline Signature signatureOf(const Conflict& race) {
  return {ViolationKind::Race, 0, static_cast<size_t>(race.access.site)};
}
inline std::optional<Signature> signatureOf(const std::vector<StuckThread>& stuck) {
  return stuck.empty() ? std::nullopt : std::optional(Signature{ViolationKind::Deadlock, 0, stuck.size()});
}

// With one turn for each series of one thread's turns.
Schedule fused(const std::vector<Schedule::Turn>& turns);

// For all the tries at one schedule together. One that is longer is not worth a try.
constexpr uint64_t kTidyingSteps = 50'000;

// A schedule that fails in the same way, with as few changes of thread as a short search finds.
Schedule tidied(const Program& program, Schedule schedule, const Rules& rules);

}  // namespace druba
