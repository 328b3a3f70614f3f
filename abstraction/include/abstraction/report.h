// Everything that a verification found out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "frontend/bytecode.h"
#include "interp/findings.h"

namespace druba {

// The values are the exit codes.
enum class Verdict : uint8_t { Safe, Violation, Unknown, Error };

// The memory orders that are stronger than the program needs. It was verified with all of them weakened.
struct Weakening {
  struct Order {
    Note note;
    MemoryOrder given = MemoryOrder::SeqCst;
    MemoryOrder enough = MemoryOrder::SeqCst;
    MemoryOrder onFailure = MemoryOrder::NotAtomic;  // What is enough then, for a compare-and-swap.
  };
  std::vector<Order> orders;
  bool isComplete = false;   // No single one can go lower still.
  bool boundsHangs = true;   // That verification does not rule out hangs in full.
  std::optional<Note> hang;  // The program hangs as it is, so no order was tried.
};

struct Proof {
  enum class Method : uint8_t { Exhaustive, Closure };
  struct Observation {
    std::string text;    // As -pred takes it.
    bool given = false;  // By the user.
    std::vector<Place> places;
  };
  struct Plateau {
    uint32_t rounds = 0;
    uint32_t delays = 0;
  };
  // A check that holds only up to some number of threads, or only in the states that the search reached.
  struct BoundedCheck {
    ViolationKind kind = ViolationKind::Deadlock;
    uint32_t threads = 0;
    uint32_t wholeRuns =
        0;  // If the program's count is a larger constant: the runs with all that passed too.
    bool onlySearched = false;
  };

  Method method = Method::Exhaustive;
  bool exact = true;     // Every state of the closed set stands for one that the search reached.
  bool reduced = false;  // The exhaustive search went by persistent sets, not by rounds and delays.
  bool swept = false;    // It went breadth first.
  std::optional<uint32_t> threads;  // The most at one time, beside `main`; none for any number.
  std::vector<ViolationKind> checks;
  std::vector<BoundedCheck> boundedChecks;
  std::vector<std::string> hidden;  // The cells that α hides.
  std::vector<Observation> observations;
  std::vector<std::string> assumptions;
  uint64_t steps = 0;               // How many distinct steps closure looked at.
  std::vector<Note> disrespectful;  // Those of them that do not respect α.
  std::vector<std::string> states;  // The abstract set of a pushdown system, if asked for.
  std::string certificate;          // SMT-LIB, if asked for and the method is closure.

  std::vector<ViolationKind> notChecked;
  uint32_t weakAtomics = 0;      // The accesses that the source orders more weakly than seq_cst.
  bool vacuous = false;          // An assumption ends every run.
  std::vector<Place> unreached;  // The assertions that no run evaluates.

  // The abstract set at these bounds is that at one more round and n - 1 more delays. None if no such bounds
  // were met.
  std::optional<Plateau> plateau;
  Consistency memory = Consistency::Sequential;
  bool onlyDisrespectful = false;  // Closure was asked of those steps alone; the plateau covers the others.
  std::optional<Weakening> weakening;  // If asked for.
};

// Why there is no verdict.
struct Doubt {
  std::string reason;
  Place place;
  std::vector<Note> notes;
  std::vector<std::string> advice;         // What to try next.
  std::optional<uint32_t> provedThreads;   // The program is safe for up to this many.
  std::vector<std::string> missingModels;  // The functions without one that some thread may call.
};

// The search at the end of one increment of a bound.
struct GridPoint {
  uint32_t rounds = 0;
  uint32_t delays = 0;
  uint64_t states = 0;
  uint64_t abstractStates = 0;  // Zero while there is no abstraction.
};

struct Statistics {
  uint32_t rounds = 0;
  uint32_t delays = 0;
  uint64_t states = 0;
  uint64_t abstractStates = 0;
  uint64_t images = 0;
  uint64_t plateauImages = 0;  // Those of `images` that fell in Proof::plateau.
  uint64_t solverQueries = 0;
  uint64_t huntedRuns = 0;
  uint64_t huntedSteps = 0;
  double seconds = 0;
  std::vector<GridPoint> path;
};

struct Report {
  Verdict verdict = Verdict::Unknown;
  Violation violation;  // For Verdict::Violation.
  Proof proof;          // For Verdict::Safe.
  Doubt doubt;          // For Verdict::Unknown and Verdict::Error.
  Statistics stats;
};

}  // namespace druba
