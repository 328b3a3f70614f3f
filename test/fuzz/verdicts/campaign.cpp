// druba-fuzz: runs trials on a range of seeds, and shrinks each program that brings a disagreement.
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FormatVariadic.h>
#include <llvm/Support/raw_ostream.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>

#include "trial.h"

namespace druba::fuzz {
namespace {

namespace cl = llvm::cl;

struct Flags {
  cl::OptionCategory category{"Options"};
  cl::opt<uint64_t> first{"first", cl::desc("The first seed"), cl::init(1), cl::cat(category)};
  cl::opt<uint64_t> programs{"programs", cl::desc("How many programs to compare"), cl::init(100),
                             cl::cat(category)};
  cl::opt<size_t> states{"states", cl::desc("Skip a program with more states"), cl::init(5'000),
                         cl::cat(category)};
  cl::opt<double> proofSeconds{"proof-seconds", cl::desc("The time for each closure proof; 0 tries none"),
                               cl::init(0.5), cl::cat(category)};
  cl::opt<double> plantSeconds{"plant-seconds", cl::desc("The time for each program with a planted fault"),
                               cl::init(0.12), cl::cat(category)};
  cl::opt<unsigned> failures{"failures", cl::desc("Stop after this many disagreements"), cl::init(1),
                             cl::cat(category)};
  cl::opt<bool> shrink{"shrink", cl::desc("Shrink the programs that bring one"), cl::init(true),
                       cl::cat(category)};
  cl::opt<bool> print{"print", cl::desc("Only print the first seed's program"), cl::cat(category)};
  cl::opt<std::string> out{"out", cl::desc("The folder for those programs"), cl::init("."),
                           cl::cat(category)};
  cl::opt<std::string> genmc{"genmc", cl::desc("The path of GenMC"), cl::cat(category)};
  cl::opt<std::string> nidhugg{"nidhugg", cl::desc("The path of nidhuggc"), cl::cat(category)};
};

using Trials = llvm::function_ref<std::optional<Disagreement>()>;
constexpr unsigned kHangSeconds = 300;

Recipe generate(uint64_t seed) { return seed % 3 == 0 ? generatePlanted(seed) : generateFinite(seed); }

// In a process of its own, so that a crash or a hang is one more disagreement. That one has no source.
std::optional<Disagreement> isolated(const TrialOptions& options, Trials trials) {
  const std::string path = options.directory + "/disagreement";
  const pid_t child = fork();
  if (child == 0) {
    alarm(kHangSeconds);
    const std::optional<Disagreement> found = trials();
    if (found)
      std::ofstream(path) << static_cast<int>(found->mode) << ' ' << found->what << '\0' << found->source;
    _exit(found ? 1 : 0);
  }
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) < 0) llvm::report_fatal_error("cannot start a process", false);
  if (status == 0) return std::nullopt;
  if (!WIFEXITED(status) || WEXITSTATUS(status) != 1) {
    return Disagreement{Mode::Default, "a crash or a hang, with status " + std::to_string(status)};
  }
  Disagreement found;
  std::ifstream file(path);
  int mode = 0;
  file >> mode >> std::ws;
  found.mode = static_cast<Mode>(mode);
  std::getline(std::getline(file, found.what, '\0'), found.source, '\0');
  return found;
}

// Makes cuts for as long as one leaves the same disagreement.
Disagreement shrink(Recipe recipe, Disagreement found,
                    llvm::function_ref<std::optional<Disagreement>(const Recipe&)> run) {
  std::vector<Recipe> cuts = cutsOf(recipe);
  for (size_t at = 0, failed = 0; failed < cuts.size();) {
    at %= cuts.size();
    std::optional<Disagreement> again = run(cuts[at]);
    if (again && again->mode == found.mode && again->what == found.what) {
      found = std::move(*again);
      recipe = std::move(cuts[at]);
      cuts = cutsOf(recipe);
      failed = 0;
    } else {
      ++at;
      ++failed;
    }
  }
  return found;
}

void print(const Tally& tally, uint64_t lastSeed, unsigned disagreements) {
  llvm::outs() << llvm::formatv(
      "{0} programs up to seed {1} ({2} planted; of the others, {3} with endless runs, {4} with tight "
      "assertions), "
      "{5} more too large, {6} disagreements\n",
      tally.programs, lastSeed, tally.planted, tally.endless, tally.tight, tally.tooLarge, disagreements);
  for (const auto& [name, runs] : llvm::zip(kModeNames, tally.runs)) {
    llvm::outs() << llvm::formatv(
        "  {0,-9} {1,6} safe ({2} by closure), {3} violations, {4} unknown, {5:f1} s\n", name, runs.safe,
        runs.byClosure, runs.violation, runs.unknown, runs.seconds);
  }
  llvm::outs().flush();
}

// In memory that the trials' processes share.
struct Standing {
  Tally tally;
  uint64_t seed = 0;  // Of the trial under way.
};

void report(Disagreement found, uint64_t seed, const Flags& flags, const TrialOptions& options) {
  if (found.source.empty()) found.source = render(generate(seed), 0);
  if (flags.shrink) {
    found = shrink(generate(seed), found, [&](const Recipe& recipe) {
      Tally uncounted;
      std::optional<Disagreement> again =
          isolated(options, [&] { return trial(recipe, seed, options, uncounted); });
      if (again && again->source.empty()) again->source = render(recipe, 0);
      return again;
    });
  }
  const std::string path = flags.out + "/seed" + std::to_string(seed) + ".c";
  const bool saved = (std::ofstream(path) << found.source << std::flush).good();
  llvm::outs() << path << ": " << kModeNames.at(static_cast<size_t>(found.mode)) << ": " << found.what << "\n"
               << (saved ? "" : "The file cannot be written. It would hold:\n" + found.source);
}

// The number of disagreements.
unsigned campaign(const Flags& flags, const TrialOptions& options, Standing& now) {
  constexpr uint64_t kSeedsOfProcess = 500;
  unsigned disagreements = 0;
  const auto batch = [&]() -> std::optional<Disagreement> {
    for (const uint64_t end = now.seed + kSeedsOfProcess;
         now.seed < end && now.tally.programs < flags.programs; ++now.seed) {
      alarm(kHangSeconds);
      if (auto found = trial(generate(now.seed), now.seed, options, now.tally)) return found;
    }
    return std::nullopt;
  };
  for (now.seed = flags.first; now.tally.programs < flags.programs && disagreements < flags.failures;) {
    if (const std::optional<Disagreement> found = isolated(options, batch)) {
      ++disagreements;
      report(*found, now.seed++, flags, options);
    }
    print(now.tally, now.seed - 1, disagreements);
  }
  return disagreements;
}

int run(const Flags& flags) {
  if (flags.print) {
    llvm::outs() << render(generate(flags.first), 0);
    return 0;
  }
  llvm::SmallString<128> directory;
  void* shared = mmap(nullptr, sizeof(Standing), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED || llvm::sys::fs::createUniqueDirectory("druba-fuzz", directory)) {
    llvm::report_fatal_error("cannot get scratch space", false);
  }
  const TrialOptions options{directory.str().str(), flags.states, flags.proofSeconds,
                             flags.plantSeconds,    flags.genmc,  flags.nidhugg};
  const unsigned disagreements = campaign(flags, options, *new (shared) Standing);
  if (llvm::sys::fs::remove_directories(directory)) llvm::errs() << "cannot remove " << directory << "\n";
  return disagreements == 0 ? 0 : 1;
}

}  // namespace
}  // namespace druba::fuzz

int main(int argc, char** argv) {
  druba::fuzz::Flags flags;
  llvm::cl::HideUnrelatedOptions(flags.category);
  llvm::cl::ParseCommandLineOptions(argc, argv,
                                    "Compares druba-cc's verdicts on generated programs with the truth\n");
  return druba::fuzz::run(flags);
}
