// Sets the verifier's verdicts on one program against the truth.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "recipe.h"

namespace druba::fuzz {

struct TrialOptions {
  std::string directory;  // For scratch files.
  size_t mostStates = 0;
  double proofSeconds = 0;  // For each closure proof; zero for none.
  double plantSeconds = 0;  // For each run that need not end: on a plant, or with wide inputs.
  std::string genmc;        // The peers' commands, if they are to be asked.
  std::string nidhugg;
};

enum class Mode : uint8_t {
  Default,
  Search,
  Reduced,
  Sweep,
  Closure,
  Plateau,
  AnyCount,
  Planted,
  Repaired,
  Peer
};
constexpr std::array kModeNames{"default", "search",    "reduced", "sweep",    "closure",
                                "plateau", "any count", "planted", "repaired", "peer"};

struct Tally {
  struct Runs {
    uint64_t safe = 0;
    uint64_t byClosure = 0;  // Those of `safe`.
    uint64_t violation = 0;
    uint64_t unknown = 0;
    double seconds = 0;
  };
  uint64_t programs = 0;
  uint64_t tooLarge = 0;  // Not among `programs`: they have no truth.
  uint64_t planted = 0;   // Among `programs`. A pair of twins counts once.
  uint64_t endless = 0;
  uint64_t tight = 0;  // They were tried with assertions that only just hold, and that only just fail.
  std::array<Runs, kModeNames.size()> runs;
};

struct Disagreement {
  Mode mode = Mode::Default;
  std::string what;
  std::string source;  // With a `// run:` line that repeats the run.
};

// `seed` picks the options and checks to try. Stops at the first disagreement.
std::optional<Disagreement> trial(const Recipe& recipe, uint64_t seed, const TrialOptions& options,
                                  Tally& tally);

}  // namespace druba::fuzz
