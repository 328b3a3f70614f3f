#include "trial.h"

#include <llvm/Support/Program.h>

#include <chrono>
#include <fstream>
#include <random>

#include "abstraction/verify.h"
#include "frontend/load.h"
#include "truth.h"

namespace druba::fuzz {
namespace {

using Clock = std::chrono::steady_clock;
constexpr double kSearchSeconds = 60;
constexpr unsigned kLargestCrowd = 4;

constexpr std::array kReductions{
    std::pair{"merge", &Reductions::merge},     std::pair{"symmetry", &Reductions::symmetry},
    std::pair{"commute", &Reductions::commute}, std::pair{"memo", &Reductions::memo},
    std::pair{"random", &Reductions::random},   std::pair{"reorder", &Reductions::reorder},
    std::pair{"sweep", &Reductions::sweep}};
constexpr unsigned kAllReductions = (1U << kReductions.size()) - 1;
constexpr unsigned kReorder = 1U << 5U;
constexpr unsigned kSweep = 1U << 6U;

// By Mode, with the value of -proof.
constexpr std::array kProofModes{
    std::pair{ProofMode::Automatic, "auto"},      std::pair{ProofMode::SearchOnly, "search"},
    std::pair{ProofMode::Reduced, "reduced"},     std::pair{ProofMode::Sweep, "sweep"},
    std::pair{ProofMode::ClosureOnly, "closure"}, std::pair{ProofMode::ClosureOnly, "closure"},
    std::pair{ProofMode::Automatic, "auto"}};

// A question that the truth answers.
struct Question {
  int limit = 0;
  const char* expected = "safe";  // As a `// run:` line has it.
  bool deadlock = false;
  bool race = false;
  bool safe() const { return llvm::StringRef(expected) == "safe"; }
};

// A way to put it to the verifier.
struct Method {
  Mode mode = Mode::Default;
  unsigned reductions = kAllReductions;
  unsigned jobs = 1;
};

// Each limit and check at which the answer changes.
std::vector<Question> questionsFor(const Truth& truth, bool withRaces) {
  if (truth.faults) return {{truth.peak, "not-safe"}};
  std::vector<Question> questions{{truth.peak, "safe", !truth.deadlocks, withRaces && !truth.races}};
  if (truth.peak >= 0) questions.push_back({truth.peak - 1, "assertion"});
  if (truth.deadlocks) questions.push_back({truth.peak, "deadlock", true});
  if (truth.races) questions.push_back({truth.peak, "race", false, true});
  return questions;
}

class Trial {
 public:
  Trial(const Recipe& recipe, uint64_t seed, const TrialOptions& options, Tally& tally)
      : recipe_(recipe),
        random_(~seed),
        options_(options),
        tally_(tally),
        path_(options.directory + "/trial.c") {}

  std::optional<Disagreement> run() {
    try {
      if (!(recipe_.crowd ? runCrowd() : runFixed())) ++tally_.tooLarge;
    } catch (Disagreement& disagreement) {
      return std::move(disagreement);
    }
    return std::nullopt;
  }

 private:
  bool runFixed() {
    const bool withRaces = random_() % 4 == 0;
    load({});
    const std::optional<Truth> truth = findTruth(program_, withRaces, options_.mostStates);
    if (!truth) return false;
    count(*truth);
    // One reduction alone or none, or else any of them together.
    const auto alone = (1U << random_() % (kReductions.size() + 1)) & kAllReductions;
    const auto some = static_cast<unsigned>(random_()) & kAllReductions;
    const std::array searches{Method{}, Method{Mode::Search, alone}, Method{Mode::Search, some, 2}};
    const Method search = searches.at(random_() % searches.size());
    const Method reduced{Mode::Reduced, random_() % 3 == 0 ? some | kReorder : kAllReductions};
    const Method sweep{Mode::Sweep, some | kSweep, 1 + some % 2};
    const Method closure{Mode::Closure, random_() % 4 == 0 ? some : kAllReductions};
    for (const Question& question : questionsFor(*truth, withRaces)) {
      ask(question, search);
      ask(question, reduced);
      ask(question, sweep);
      if (options_.proofSeconds > 0) ask(question, closure);
      if (!truth->cycles && !truth->deadlocks && !truth->faults && !question.race) askPeers(question);
    }
    return true;
  }

  // No proof for any count may allow less than some fixed count reaches.
  bool runCrowd() {
    std::optional<Truth> largest;
    for (unsigned copies = 2; copies <= kLargestCrowd; ++copies) {
      load(copies);
      const std::optional<Truth> truth = findTruth(program_, false, options_.mostStates);
      if (!truth) break;
      largest = truth;
      for (const Question& question : questionsFor(*truth, false)) {
        ask(question, {copies % 2 == 0 ? Mode::Default : Mode::Reduced});
      }
    }
    if (!largest) return false;
    count(*largest);
    if (options_.proofSeconds == 0) return true;
    load(0);
    for (const Question& question : questionsFor(*largest, false)) {
      if (!question.deadlock || question.safe()) ask({question.limit, question.expected}, {Mode::AnyCount});
    }
    return true;
  }

  void count(const Truth& truth) {
    ++tally_.programs;
    tally_.endless += truth.cycles ? 1 : 0;
    tally_.tight += truth.peak >= 0 && !truth.faults ? 1 : 0;
  }

  void load(std::optional<unsigned> copies) {
    copies_ = copies;
    std::ofstream(path_) << render(recipe_, 0, copies);
    llvm::Expected<Program> program = loadProgram({.files = {{.path = path_, .flags = {"-w"}}}});
    if (!program) disagree({}, {}, "it does not compile: " + llvm::toString(program.takeError()));
    program_ = std::move(*program);
  }

  void ask(const Question& question, const Method& method) {
    VerifyOptions options;
    options.checks.set(ViolationKind::Deadlock, question.deadlock);
    options.checks.set(ViolationKind::Race, question.race);
    for (size_t index = 0; index < kReductions.size(); ++index) {
      options.reductions.*kReductions.at(index).second = (method.reductions >> index & 1U) != 0;
    }
    options.jobs = method.jobs;
    options.proofMode = kProofModes.at(static_cast<size_t>(method.mode)).first;
    const bool mustDecide = method.mode < Mode::Closure;
    const std::chrono::duration<double> allowed(mustDecide ? kSearchSeconds : options_.proofSeconds);
    const Clock::time_point start = Clock::now();
    options.deadline = start + std::chrono::duration_cast<Clock::duration>(allowed);
    setLimit(program_, question.limit);
    const Report report = verify(program_, options);

    Tally::Runs& runs = record(method.mode, report.verdict, start);
    if (report.verdict == Verdict::Safe) {
      runs.byClosure += report.proof.method == Proof::Method::Closure ? 1 : 0;
      if (!question.safe()) disagree(question, method, "a wrong SAFE");
    } else if (report.verdict == Verdict::Violation) {
      // More threads than were counted may reach more.
      if (question.safe() && method.mode != Mode::AnyCount) disagree(question, method, "a false alarm");
    } else if (report.verdict == Verdict::Error || mustDecide) {
      disagree(question, method, "no verdict: " + report.doubt.reason);
    }
  }

  // The peers have no inputs, spurious failures or atomic blocks, and model few of the library's calls.
  void askPeers(const Question& question) {
    if (options_.genmc.empty() && options_.nidhugg.empty()) return;
    const std::string source = render(recipe_, question.limit);
    for (const char* foreign : {"__VERIFIER_", "_weak", "_cond_", "_rwlock_", "sem_", "_barrier_", "_once",
                                "_detach", "pthread_exit", "_Thread_local", "both"}) {
      if (llvm::StringRef(source).contains(foreign)) return;
    }
    std::ofstream(path_) << source;
    askPeer(question,
            {options_.genmc, "-sc", "-disable-race-detection", "-disable-estimation", "--", "-w", path_});
    askPeer(question, {options_.nidhugg, "-w", "--", "--sc", "--optimal", "--no-check-mutex-init", path_});
  }

  // Both exit with 42 for a violation.
  void askPeer(const Question& question, llvm::ArrayRef<llvm::StringRef> command) {
    constexpr int kFoundViolation = 42;
    constexpr unsigned kPeerSeconds = 10;
    if (command.front().empty()) return;
    const Clock::time_point start = Clock::now();
    const int status = llvm::sys::ExecuteAndWait(command.front(), command, {}, {"", "", ""}, kPeerSeconds);
    const Verdict other = status == kFoundViolation ? Verdict::Violation : Verdict::Unknown;
    const Verdict verdict = status == 0 ? Verdict::Safe : other;
    record(Mode::Peer, verdict, start);
    if (verdict != Verdict::Unknown && (verdict == Verdict::Safe) != question.safe()) {
      disagree(question, {Mode::Peer}, command.front().str() + " gives the other verdict");
    }
  }

  Tally::Runs& record(Mode mode, Verdict verdict, Clock::time_point start) {
    Tally::Runs& runs = tally_.runs.at(static_cast<size_t>(mode));
    runs.seconds += std::chrono::duration<double>(Clock::now() - start).count();
    uint64_t& other = verdict == Verdict::Violation ? runs.violation : runs.unknown;
    ++(verdict == Verdict::Safe ? runs.safe : other);
    return runs;
  }

  [[noreturn]] void disagree(const Question& question, const Method& method, std::string what) const {
    std::string line = std::string("// run: ") + question.expected + " -jobs=" + std::to_string(method.jobs);
    line += std::string(" -proof=") + kProofModes.at(static_cast<size_t>(method.mode)).second;
    if (!question.deadlock) line += " -no-check=deadlock";
    if (question.race) line += " -check=race";
    for (size_t index = 0; index < kReductions.size(); ++index) {
      if ((method.reductions >> index & 1U) == 0)
        line += std::string(" -no-reduce=") + kReductions.at(index).first;
    }
    throw Disagreement{method.mode, std::move(what), line + "\n" + render(recipe_, question.limit, copies_)};
  }

  const Recipe& recipe_;
  std::mt19937_64 random_;
  const TrialOptions& options_;
  Tally& tally_;
  std::string path_;
  Program program_;
  std::optional<unsigned> copies_;  // Of the program that is loaded.
};

}  // namespace

std::optional<Disagreement> trial(const Recipe& recipe, uint64_t seed, const TrialOptions& options,
                                  Tally& tally) {
  return Trial(recipe, seed, options, tally).run();
}

}  // namespace druba::fuzz
