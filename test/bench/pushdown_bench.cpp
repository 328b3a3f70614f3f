// Prints our version of the two tables in Johnson and Wahl's evaluation, for a folder of pushdown models.
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FormatVariadic.h>
#include <llvm/Support/raw_ostream.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "explain/search_report.h"
#include "isolated.h"
#include "pushdown/closure.h"
#include "pushdown/prover.h"

namespace druba {
namespace {

struct Outcome {
  Verdict verdict = Verdict::Unknown;
  bool exact = false;
  uint64_t abstractStates = 0;
  uint64_t images = 0;
  uint64_t plateauImages = 0;
  uint32_t rounds = 0;
  uint32_t delays = 0;
};
using Run = std::optional<Measured<Outcome>>;

Outcome prove(const PushdownModel& model, const VerifyOptions& options, const PushdownTuning& tuning) {
  const Report report = provePushdown(model, options, tuning);
  const Statistics& stats = report.stats;
  return {report.verdict,      report.proof.exact, stats.abstractStates, stats.images,
          stats.plateauImages, stats.rounds,       stats.delays};
}

enum class Baseline : uint8_t {
  ClosureEachTime,  // The paper's "AI": no plateau, but closure under all steps after every increment.
  NoFrontier,       // Each increment searches again from the initial state.
};

// Raises the bounds in the order of Algorithm 1.
Outcome runBaseline(Baseline baseline, const PushdownModel& model, const VerifyOptions& options) {
  Budget budget = budgetFor(options);
  PushdownSystem system(model, /*symmetry=*/false, /*seeksTarget=*/false);
  std::optional<Explorer<PushdownSystem>> search;
  std::optional<WindowSet> states;
  Outcome outcome{.exact = true, .rounds = 1};
  for (size_t plateau = 0;; ++(plateau % model.threads.size() == 0 ? outcome.rounds : outcome.delays)) {
    if (!search || baseline == Baseline::NoFrontier) {
      search.emplace(system, budget);
      states.emplace(system, options.stackTop.value_or(1));
    }
    const uint64_t stored = search->size();
    const uint64_t images = search->images();
    const Stop stop = search->searchWithin(outcome.rounds, outcome.delays);
    outcome.images += search->images() - images;
    if (stop == Stop::OutOfBudget) return outcome;
    states->addAll(*search, stored);
    plateau = states->count() > outcome.abstractStates ? 0 : plateau + 1;
    outcome.abstractStates = states->count();

    const bool eachTime = baseline == Baseline::ClosureEachTime;
    if (!eachTime && (plateau == 0 || plateau % model.threads.size() != 0)) continue;
    if (checkClosure(*states, system, *search, budget, eachTime).closed || stop == Stop::Exhausted) {
      outcome.verdict = Verdict::Safe;
      return outcome;
    }
  }
}

// The columns of expected.tsv by model, if the folder has such a file.
using Expectations = std::map<std::string, std::map<std::string, std::string>>;

Expectations readExpectations(const std::filesystem::path& folder) {
  std::ifstream file(folder / "expected.tsv");
  std::string header;
  std::getline(file, header);
  const auto cellsOf = [](llvm::StringRef line) {
    llvm::SmallVector<llvm::StringRef> cells;
    line.trim().split(cells, '\t');
    return cells;
  };
  Expectations expectations;
  for (std::string line; std::getline(file, line);) {
    const llvm::SmallVector<llvm::StringRef> cells = cellsOf(line);
    for (const auto [name, cell] : llvm::zip(cellsOf(header), cells)) {
      expectations[cells.front().str()][name.str()] = cell.str();
    }
  }
  return expectations;
}

// Runs each variant on one model after another, and gathers the rows of the tables.
class Benchmark {
 public:
  Benchmark(const std::filesystem::path& folder, unsigned seconds, bool baselines)
      : expectations_(readExpectations(folder)), seconds_(seconds), baselines_(baselines) {}

  void add(const std::filesystem::path& path) {
    const std::string name = path.stem();
    llvm::Expected<PushdownModel> model = loadPushdown(path, std::nullopt);
    if (!model) return fault(name, llvm::toString(model.takeError()));
    const Run top1 = measureIsolated([&] { return prove(*model, options(1, true), {}); });
    const Run top2 = measureIsolated([&] { return prove(*model, options(2, true), {}); });
    const auto variant = [&](auto work) { return baselines_ ? measureIsolated(work) : std::nullopt; };
    const Run plain =
        variant([&] { return prove(*model, options(2, false), {.statesPerAbstractState = 0}); });
    const Run ai = variant([&] { return runBaseline(Baseline::ClosureEachTime, *model, options(2, false)); });
    const Run naive = variant([&] { return runBaseline(Baseline::NoFrontier, *model, options(2, false)); });

    expect(name, "top1", count(top1));
    expect(name, "top2", count(top2));
    for (const Run& run : {plain, ai, naive}) {
      if (solved(run) && count(run) != count(top2)) fault(name, "a baseline counts " + count(run));
    }
    const std::string target = checkTarget(path);
    expect(name, "target", target);

    const Outcome figures = plain ? plain->value : Outcome{};
    const auto ifSolved = [](const Run& run, const std::string& text) { return solved(run) ? text : "-"; };
    const std::string& paper = expectations_[name]["paper_seconds"];
    times_ += llvm::formatv("| {0} | {1} | {2} | {3} | {4} | {5} | {6:f0} | {7} | {8} | {9} | {10} |\n", name,
                            model->threads.size(), count(top1), count(top2), target, time(top2),
                            top2 ? top2->megabytes : 0, time(plain), time(ai),
                            ifSolved(plain, llvm::formatv("{0}, {1}", figures.rounds, figures.delays)),
                            paper.empty() ? "-" : paper);
    images_ += llvm::formatv("| {0} | {1} | {2} | {3} | {4} |\n", name,
                             ifSolved(top2, std::to_string(top2 ? top2->value.images : 0)),
                             ifSolved(plain, std::to_string(figures.images - figures.plateauImages)),
                             ifSolved(plain, std::to_string(figures.plateauImages)),
                             ifSolved(naive, std::to_string(naive ? naive->value.images : 0)));
  }

  // Says whether all was as expected.
  bool print() const {
    llvm::outs()
        << "| model | threads | top 1 | top 2 | target | druba-cc s | MB | Algorithm 1 s | \"AI\" s "
           "| r, d | paper s |\n| --- | --: | --: | --: | --- | --: | --: | --: | --: | --- | --: |\n"
        << times_
        << "\n| model | druba-cc | before the final plateau | during it | without the frontier |\n"
           "| --- | --: | --: | --: | --: |\n"
        << images_;
    llvm::errs() << faults_;
    return faults_.empty();
  }

 private:
  VerifyOptions options(uint32_t stackTop, bool symmetry) const {
    VerifyOptions options{.stackTop = stackTop};
    options.reductions.symmetry = symmetry;
    options.deadline = std::chrono::steady_clock::now() + seconds_;
    return options;
  }

  std::string checkTarget(const std::filesystem::path& path) {
    const std::filesystem::path spec = std::filesystem::path(path).replace_extension("spec");
    if (!std::filesystem::exists(spec)) return "-";
    llvm::Expected<PushdownModel> model = loadPushdown(path, spec);
    if (!model) return llvm::toString(model.takeError());
    const Run run = measureIsolated([&] { return prove(*model, options(1, true), {}); });
    if (solved(run)) return "unreachable";
    return run && run->value.verdict == Verdict::Violation ? "reachable" : "unknown";
  }

  static bool solved(const Run& run) { return run && run->value.verdict == Verdict::Safe; }
  static std::string time(const Run& run) {
    return solved(run) ? llvm::formatv("{0:f3}", run->seconds).str() : "-";
  }
  static std::string count(const Run& run) {
    return solved(run) ? (run->value.exact ? "" : "at most ") + std::to_string(run->value.abstractStates)
                       : "-";
  }

  void expect(const std::string& name, const std::string& column, const std::string& found) {
    const std::string& expected = expectations_[name][column];
    if (!expected.empty() && expected != found) fault(name, column + " is " + found + ", not " + expected);
  }
  void fault(const std::string& name, const std::string& text) { faults_ += name + ": " + text + "\n"; }

  Expectations expectations_;
  std::chrono::seconds seconds_;
  bool baselines_;
  std::string times_;
  std::string images_;
  std::string faults_;
};

}  // namespace
}  // namespace druba

int main(int argc, char** argv) {
  namespace cl = llvm::cl;
  cl::OptionCategory category("Options");
  cl::opt<std::string> folder(cl::Positional, cl::Required, cl::desc("<folder of .pds models>"),
                              cl::cat(category));
  cl::opt<unsigned> seconds("seconds", cl::init(10), cl::desc("The limit of each run"), cl::cat(category));
  cl::opt<bool> baselines("baselines", cl::init(true), cl::desc("Run the baselines too"), cl::cat(category));
  cl::HideUnrelatedOptions(category);
  cl::ParseCommandLineOptions(argc, argv,
                              "The paper's two tables, checked against the folder's expected.tsv\n");

  std::set<std::filesystem::path> models;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder.getValue(), error)) {
    if (entry.path().extension() == ".pds") models.insert(entry.path());
  }
  if (models.empty()) {
    llvm::errs() << folder << ": " << (error ? error.message() : "there is no .pds file here") << "\n";
    return 2;
  }
  druba::Benchmark benchmark(folder.getValue(), seconds, baselines);
  for (const std::filesystem::path& model : models) benchmark.add(model);
  return benchmark.print() ? 0 : 1;
}
