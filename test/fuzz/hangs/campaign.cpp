// druba-hangs: compares the verdicts of -check=hang on generated programs with those of a plain search.
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/FormatVariadic.h>
#include <llvm/Support/PrettyStackTrace.h>
#include <llvm/Support/raw_ostream.h>

#include <cinttypes>
#include <cstring>
#include <fstream>
#include <map>
#include <numeric>

#include "frontend/load.h"
#include "generate.h"
#include "oracle.h"
#include "verdicts/method.h"

namespace druba::hangs {
namespace {

namespace cl = llvm::cl;

struct Flags {
  cl::OptionCategory category{"Options"};
  cl::opt<uint64_t> first{"first", cl::desc("The first seed"), cl::init(1), cl::cat(category)};
  cl::opt<uint64_t> programs{"programs", cl::desc("How many programs to compare"), cl::init(200),
                             cl::cat(category)};
  cl::opt<Consistency> memory{"memory", cl::desc("The memory model"), cl::init(Consistency::Sequential),
                              cl::cat(category),
                              cl::values(clEnumValN(Consistency::Sequential, "sc", "Sequential consistency"),
                                         clEnumValN(Consistency::Tso, "tso", "x86-TSO"),
                                         clEnumValN(Consistency::C11, "c11", "RC11"))};
  cl::opt<uint64_t> states{"states", cl::desc("Skip a program with more states"), cl::init(1500),
                           cl::cat(category)};
  cl::opt<uint64_t> proveEvery{"prove-every",
                               cl::desc("Force a closure proof at the multiples of this seed; 0 never does"),
                               cl::init(4), cl::cat(category)};
  cl::opt<unsigned> failures{"failures", cl::desc("Stop after this many disagreements"), cl::init(1),
                             cl::cat(category)};
  cl::opt<bool> print{"print", cl::desc("Only print the first seed's program"), cl::cat(category)};
};

// The programs of some seeds, compiled as one.
class Batch {
 public:
  Batch(llvm::ArrayRef<uint64_t> seeds, Consistency memory) {
    const std::string text = generate(seeds, memory);
    uint32_t number = 0;
    for (const llvm::StringRef line : llvm::split(text, '\n')) {
      ++number;
      if (line.ends_with(kForEver)) endlessLines_.insert(number);
    }
    llvm::SmallString<128> path;
    if (llvm::sys::fs::createTemporaryFile("druba-hangs", "c", path))
      llvm::report_fatal_error("cannot get scratch space", false);
    const llvm::FileRemover remover(path);
    std::ofstream(path.c_str()) << text;
    program_ = llvm::ExitOnError("a generated program does not compile: ")(
        loadProgram({.files = {{.path = path.c_str(), .flags = {"-w"}}}}));
  }

  const Program& choose(uint64_t index) {
    std::vector<uint8_t>& bytes =
        std::ranges::find(program_.objects, kChosenName, &StaticObject::name)->bytes;
    bytes.resize(sizeof index);
    std::memcpy(bytes.data(), &index, sizeof index);
    return program_;
  }
  const std::set<uint32_t>& endlessLines() const { return endlessLines_; }

 private:
  Program program_;
  std::set<uint32_t> endlessLines_;
};

struct Answers {
  uint64_t safe = 0;
  uint64_t byClosure = 0;  // Of those.
  uint64_t bounded = 0;    // SAFE, but not for hangs.
  uint64_t hang = 0;
  uint64_t deadlock = 0;
  uint64_t unknown = 0;
  double seconds = 0;
};

class Campaign {
 public:
  explicit Campaign(const Flags& flags) : flags_(flags) {}

  bool agrees() {
    constexpr size_t kBatch = 25;
    std::vector<uint64_t> seeds(kBatch);
    for (uint64_t next = flags_.first; !isOver(); next += kBatch) {
      std::iota(seeds.begin(), seeds.end(), next);
      Batch batch(seeds, flags_.memory);
      for (size_t index = 0; index < kBatch && !isOver(); ++index)
        compare(batch.choose(index), batch.endlessLines(), seeds[index]);
    }
    llvm::outs() << llvm::formatv(
        "{0} programs from seed {1}, with {2} states; {3} hang, {4} of them only under some schedules; {5} "
        "skipped; {6} disagreements\n",
        programs_, flags_.first.getValue(), states_, hanging_, avoidable_, skipped_, disagreements_);
    for (const auto& [mode, each] : answers_) {
      llvm::outs() << llvm::formatv(
          "  {0,-8} {1} SAFE ({2} by closure), {3} SAFE but for hangs, {4} hang, {5} deadlock, {6} UNKNOWN, "
          "{7:f1} s\n",
          mode, each.safe, each.byClosure, each.bounded, each.hang, each.deadlock, each.unknown,
          each.seconds);
    }
    return disagreements_ == 0;
  }

 private:
  struct Question {
    const Program& program;
    uint64_t seed;
    fuzz::Kinds kinds;
    Checks checks;
    Truth truth;
  };

  bool isOver() const {
    return programs_ >= flags_.programs || (disagreements_ > 0 && disagreements_ >= flags_.failures);
  }

  void compare(const Program& program, const std::set<uint32_t>& endlessLines, uint64_t seed) {
    const llvm::PrettyStackTraceFormat onCrash("seed %" PRIu64, seed);
    fuzz::Draws draws(~seed);
    fuzz::Kinds kinds = fuzz::Kinds().set();
    kinds[static_cast<size_t>(ViolationKind::Deadlock)] = draws.oneIn(4);
    kinds[static_cast<size_t>(ViolationKind::Race)] = draws.oneIn(8) || flags_.memory == Consistency::C11;
    Checks checks = fuzz::checksOf(kinds);
    checks.set(ViolationKind::Hang, true);
    checks.setConsistency(flags_.memory);
    const std::optional<Truth> truth = findTruth(program, checks, endlessLines, flags_.states);
    ++(truth ? programs_ : skipped_);
    if (!truth) return;
    states_ += truth->states;
    hanging_ += truth->hangs ? 1 : 0;
    avoidable_ += truth->hangs && truth->canBeAvoided ? 1 : 0;

    const Question question{program, seed, kinds, checks, *truth};
    ask(question, "reduced", fuzz::drawMethod(ProofMode::Reduced, draws));
    const auto [name, mode] = draws.pick<std::pair<const char*, ProofMode>>(
        {{"auto", ProofMode::Automatic}, {"search", ProofMode::SearchOnly}, {"sweep", ProofMode::Sweep}});
    ask(question, name, fuzz::drawMethod(mode, draws));
    if (flags_.proveEvery == 0 || seed % flags_.proveEvery != 0) return;
    const bool byPlateau = draws.oneIn(3);
    ask(question, byPlateau ? "plateau" : "closure",
        fuzz::drawMethod(byPlateau ? ProofMode::Plateau : ProofMode::ClosureOnly, draws));
  }

  void ask(const Question& question, const char* name, const fuzz::Method& method) {
    VerifyOptions options = fuzz::optionsFor(method, question.kinds);
    options.checks = question.checks;
    const bool isForced = method.proof == ProofMode::ClosureOnly || method.proof == ProofMode::Plateau;
    constexpr uint64_t kWorkOfProof = 200'000;
    if (isForced) options.maxWork = kWorkOfProof;
    const auto start = std::chrono::steady_clock::now();
    options.deadline = start + std::chrono::minutes(1);  // Only so that a search with no end is reported.
    const Report report = verify(question.program, options);
    Answers& answers = answers_[name];
    const std::string flaw = judge(question, report, options, isForced, answers);
    answers.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (flaw.empty()) return;
    ++disagreements_;
    constexpr std::array kModels{"sc", "tso", "c11"};
    llvm::outs() << "// seed " << question.seed << ": " << flaw
                 << "\n// run: " << (question.truth.hangs ? "hang" : "safe")
                 << " -check=hang -memory=" << kModels.at(static_cast<size_t>(flags_.memory.getValue()))
                 << fuzz::flagsFor(method, question.kinds) << "\n";
    llvm::outs().flush();
  }

  // Gives what is wrong, if anything.
  static std::string judge(const Question& question, const Report& report, const VerifyOptions& options,
                           bool isForced, Answers& answers) {
    if (report.verdict == Verdict::Violation) {
      // Threads deadlock even if another can still end the process, so that says nothing of hangs.
      if (report.violation.kind == ViolationKind::Deadlock) {
        ++answers.deadlock;
        return "";
      }
      ++answers.hang;
      if (report.violation.kind != ViolationKind::Hang || !question.truth.hangs)
        return "a false alarm: " + report.violation.message;
      const Report again = replay(question.program, report.violation.schedule, options);
      return again.violation.message == report.violation.message ? "" : "the trace does not replay";
    }
    if (report.verdict != Verdict::Safe) {
      ++answers.unknown;
      return isForced && report.verdict == Verdict::Unknown ? "" : "no verdict: " + report.doubt.reason;
    }
    if (!report.proof.boundedChecks.empty()) {
      ++answers.bounded;
      if (isForced) return "";
      if (question.truth.hangs) return "a hang is missed";
      // A way out that needs an old or a buffered store is not looked for in every state.
      return question.checks.consistency() != Consistency::Sequential ? "" : "hangs are not ruled out";
    }
    ++answers.safe;
    answers.byClosure += report.proof.method == Proof::Method::Closure ? 1 : 0;
    return question.truth.hangs ? "a wrong SAFE" : "";
  }

  const Flags& flags_;
  uint64_t programs_ = 0;
  uint64_t skipped_ = 0;
  uint64_t states_ = 0;
  uint64_t hanging_ = 0;
  uint64_t avoidable_ = 0;
  unsigned disagreements_ = 0;
  std::map<std::string, Answers> answers_;  // By -proof.
};

}  // namespace
}  // namespace druba::hangs

int main(int argc, char** argv) {
  using namespace druba::hangs;
  Flags flags;
  llvm::cl::HideUnrelatedOptions(flags.category);
  llvm::cl::ParseCommandLineOptions(argc, argv,
                                    "Compares the hangs that druba-cc finds with those of a plain search\n");
  llvm::EnablePrettyStackTrace();
  if (!flags.print) return Campaign(flags).agrees() ? 0 : 1;
  llvm::outs() << generate({flags.first.getValue()}, flags.memory);
  return 0;
}
