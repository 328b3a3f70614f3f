#include "examiner.h"

#include <llvm/Support/Program.h>

#include <fstream>

#include "frontend/load.h"
#include "truth.h"

namespace druba::fuzz {
namespace {

constexpr double kSearchSeconds = 60;

std::optional<std::string> flawOfViolation(const Question& question, ViolationKind kind) {
  const std::string name = kKindNames.at(static_cast<size_t>(kind));
  if (!has(question.checks, kind)) return "a violation that is not checked: " + name;
  if (!question.partial && !has(question.faults, kind)) return "a false alarm: " + name;
  return std::nullopt;
}

std::optional<std::string> flawOfCount(const Question& question, uint32_t provedThreads) {
  if (!question.enoughThreads) return "a proved count, though the count is a constant";
  if (question.faults.any() && provedThreads >= *question.enoughThreads) return "a proved count that fails";
  return std::nullopt;
}

std::optional<std::string> flawOf(const Report& report, const Question& question, bool mustDecide) {
  if (report.verdict == Verdict::Violation) return flawOfViolation(question, report.violation.kind);
  if (report.verdict == Verdict::Safe) {
    if (question.faults.any()) return "a wrong SAFE";
  } else if (report.verdict == Verdict::Error || mustDecide) {
    return "no verdict: " + report.doubt.reason;
  } else if (report.doubt.provedThreads) {
    return flawOfCount(question, *report.doubt.provedThreads);
  }
  return std::nullopt;
}

// As a `// run:` line has it. A search need not reach a planted fault, nor one that takes many threads.
const char* expectation(const Question& question, bool reachable) {
  if (question.faults.none()) return "safe";
  if (!reachable || question.faults.count() > 1) return "not-safe";
  return kKindNames.at(std::countr_zero(question.faults.to_ulong()));
}

}  // namespace

Examiner::Examiner(Recipe recipe, std::optional<unsigned> copies, const TrialOptions& options, Tally& tally)
    : recipe_(std::move(recipe)),
      copies_(copies),
      options_(options),
      tally_(tally),
      path_(options.directory + "/trial.c") {
  std::ofstream(path_) << render(recipe_, 0, copies);
  llvm::Expected<Program> program = loadProgram({.files = {{.path = path_, .flags = {"-w"}}}});
  if (!program)
    disagree({}, Mode::Default, {}, "it does not compile: " + llvm::toString(program.takeError()));
  program_ = std::move(*program);
}

void Examiner::ask(const Question& question, Mode mode, const Method& method, std::optional<double> seconds) {
  VerifyOptions options = optionsFor(method, question.checks);
  const std::chrono::duration<double> allowed(seconds.value_or(kSearchSeconds));
  const Clock::time_point start = Clock::now();
  options.deadline = start + std::chrono::duration_cast<Clock::duration>(allowed);
  setLimit(program_, question.limit);
  const Report report = verify(program_, options);

  Tally::Runs& runs = record(mode, report.verdict, start);
  runs.byClosure += report.verdict == Verdict::Safe && report.proof.method == Proof::Method::Closure ? 1 : 0;
  if (const std::optional<std::string> flaw = flawOf(report, question, !seconds))
    disagree(question, mode, method, *flaw);
}

// The peers have no inputs, spurious failures or atomic blocks, and model few of the library's calls.
void Examiner::askPeers(const Question& question) {
  if (options_.genmc.empty() && options_.nidhugg.empty()) return;
  const std::string source = render(recipe_, question.limit);
  for (const char* foreign :
       {"__VERIFIER_", "_weak", "_cond_", "_rwlock_", "sem_", "_barrier_", "_once", "_detach", "pthread_exit",
        "pthread_self", "_Thread_local", "both", "packed", "realloc"}) {
    if (llvm::StringRef(source).contains(foreign)) return;
  }
  std::ofstream(path_) << source;
  askPeer(question,
          {options_.genmc, "-sc", "-disable-race-detection", "-disable-estimation", "--", "-w", path_});
  askPeer(question, {options_.nidhugg, "-w", "--", "--sc", "--optimal", "--no-check-mutex-init", path_});
}

// Both exit with 42 for a violation.
void Examiner::askPeer(const Question& question, llvm::ArrayRef<llvm::StringRef> command) {
  constexpr int kFoundViolation = 42;
  constexpr unsigned kPeerSeconds = 10;
  if (command.front().empty()) return;
  const Clock::time_point start = Clock::now();
  const int status = llvm::sys::ExecuteAndWait(command.front(), command, {}, {"", "", ""}, kPeerSeconds);
  const Verdict other = status == kFoundViolation ? Verdict::Violation : Verdict::Unknown;
  const Verdict verdict = status == 0 ? Verdict::Safe : other;
  record(Mode::Peer, verdict, start);
  if (verdict != Verdict::Unknown && (verdict == Verdict::Safe) != question.faults.none())
    disagree(question, Mode::Peer, {}, command.front().str() + " gives the other verdict");
}

Tally::Runs& Examiner::record(Mode mode, Verdict verdict, Clock::time_point start) {
  Tally::Runs& runs = tally_.runs.at(static_cast<size_t>(mode));
  runs.seconds += std::chrono::duration<double>(Clock::now() - start).count();
  uint64_t& other = verdict == Verdict::Violation ? runs.violation : runs.unknown;
  ++(verdict == Verdict::Safe ? runs.safe : other);
  return runs;
}

void Examiner::disagree(const Question& question, Mode mode, const Method& method,
                        const std::string& what) const {
  const std::string line = join({"// run: ", expectation(question, !recipe_.plant && !question.partial),
                                 flagsFor(method, question.checks), "\n"});
  throw Disagreement{mode, recipe_.plant ? recipe_.plant->family + ": " + what : what,
                     line + render(recipe_, question.limit, copies_)};
}

}  // namespace druba::fuzz
