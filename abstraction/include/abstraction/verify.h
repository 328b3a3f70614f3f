// The verifier's entry points.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

#include "abstraction/report.h"
#include "frontend/program.h"
#include "interp/budget.h"

namespace druba {

// Ways to search fewer states, or to search them faster. None changes a verdict.
struct Reductions {
  bool merge = true;     // Accesses that no other thread can get between are one step.
  bool symmetry = true;  // Like threads are interchangeable.
  bool commute = true;   // A step that commutes with all others runs without branching.
  bool reorder = true;   // A share of the time goes to a search that takes commuting steps in one order.
  bool memo = true;      // A step's effect is remembered.
  bool random = true;    // A share of the time goes to a seeded random search.
  bool sweep = true;     // A share of the time goes to a breadth-first search, which is faster.
};

enum class ProofMode : uint8_t {
  Automatic,
  SearchOnly,   // Never hide anything.
  ClosureOnly,  // Hide every cell that changes and prove by saturation, even if the search could finish.
  Reduced,      // As SearchOnly, but by persistent sets alone wherever they apply.
  Sweep,        // As SearchOnly, but by the breadth-first search alone.
  Plateau,      // Only by the paper's algorithm: a plateau, and closure under the disrespectful steps.
};
constexpr bool seeksClosure(ProofMode mode) {
  return mode == ProofMode::Automatic || mode == ProofMode::ClosureOnly || mode == ProofMode::Plateau;
}

struct Progress {
  uint32_t rounds = 0;
  uint32_t delays = 0;
  uint64_t states = 0;
  uint64_t images = 0;
  uint64_t memoryBytes = 0;
  uint64_t huntedRuns = 0;

  struct Orders {
    uint32_t verifications = 0;
    uint32_t done = 0;  // Of the atomics, in this pass over them.
    uint32_t atomics = 0;
  };
  std::optional<Orders> orders;  // In place of the rest, once the verdict stands and other orders are tried.
};

struct VerifyOptions {
  Checks checks;
  Reductions reductions;
  ProofMode proofMode = ProofMode::Automatic;
  bool mine = true;
  bool assumeNoOverflow = false;
  bool competition = false;  // As in SV-COMP, a proof assumes no signed overflow even if that is not checked.
  bool certificate = false;
  bool listStates = false;
  std::optional<uint32_t> rounds;
  std::optional<uint32_t> delays;
  std::optional<uint32_t> stackTop;
  uint64_t seed = 1;
  unsigned jobs = 1;

  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  uint64_t maxMemoryBytes = uint64_t{4096} << 20U;
  const std::atomic<bool>* interrupted = nullptr;   // Once set, the report so far is returned.
  std::function<void(const Progress&)> onProgress;  // Any host thread may call it.
  // Called with the report before the search gives back its memory, which can take seconds. Called again as
  // advice on memory orders is added.
  std::function<void(const Report&)> onReport;
  bool fullSchedule = false;      // Otherwise the middle of a very long failing run is left out.
  uint64_t maxWork = UINT64_MAX;  // As Budget counts it.
  // Called now and then with the notes, advice and missing models that a report at a limit would have.
  std::function<void(const Doubt&)> onDoubt;
  bool refusesVacuous = false;  // A proof of a vacuous harness is UNKNOWN.
  bool hunt = false;            // Only look for a violation.
  bool suggestsOrders = true;   // With a violation under weak memory, look for orders that remove it.
  bool weaken = false;          // After a proof under C11, look for the weakest orders that keep it.
};

Report verify(const Program& program, const VerifyOptions& options);

// Runs one schedule. The verdict is a violation, or unknown if the run ends without one, or an error if the
// schedule does not fit the program.
Report replay(const Program& program, const Schedule& schedule, const VerifyOptions& options);

// What to say of a run that a limit cut short. `refused` says that the host ran out of memory first.
Doubt doubtAtLimit(Budget::Limit limit, const VerifyOptions& options, bool refused = false);

}  // namespace druba
