#include "report/reports.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <llvm/Support/JSON.h>

#include <future>

#include "run/supervisor.h"

namespace druba {
namespace {

using llvm::StringRef;
using namespace std::chrono_literals;

RunOutcome failing() {
  RunOutcome outcome{
      .sources = {{"a.c", "\xEF\xBB\xBFint t;\r\n\tl = t;  /* caf\xE9 */\r\n\t/*\xC3\xA9*/ assert(l);\r\n"}}};
  outcome.report.verdict = Verdict::Violation;
  outcome.report.violation = {.message = "assertion failed: l",
                              .place = {"a.c", 3, 9},
                              .notes = {{{"a.c", 1, 5}, "declared here"}},
                              .threads = {"main", "worker#1"},
                              .trace = {{1, {"a.c", 2, 2}, "reads t = 0", {{"l", "0"}}}, {0, {}, "waits"}}};
  return outcome;
}

RunOutcome proved() {
  RunOutcome outcome;
  outcome.report.verdict = Verdict::Safe;
  outcome.report.proof = {.method = Proof::Method::Closure,
                          .checks = {ViolationKind::Assertion, ViolationKind::Misuse},
                          .boundedChecks = {{ViolationKind::Deadlock, 3}},
                          .hidden = {"s", "l"},
                          .observations = {{"s == l", true}, {"c != '0'", false}},
                          .assumptions = {"sequential consistency"},
                          .steps = 11,
                          .disrespectful = {{{"a.c", 7, 1}, "s++"}}};
  outcome.report.stats = {.rounds = 9, .delays = 4, .abstractStates = 1700};
  return outcome;
}

// The value at a path such as "proof/checks/0", as compact JSON.
std::string at(const std::string& document, StringRef path) {
  llvm::Expected<llvm::json::Value> root = llvm::json::parse(document);
  if (!root) return llvm::toString(root.takeError());
  const llvm::json::Value* value = &*root;
  for (; !path.empty() && value != nullptr; path = path.split('/').second) {
    const StringRef key = path.split('/').first;
    const llvm::json::Array* array = value->getAsArray();
    value = array != nullptr ? &(*array)[std::stoul(key.str())] : value->getAsObject()->get(key);
  }
  return value != nullptr ? llvm::formatv("{0}", *value).str() : "absent";
}

TEST(TextReport, ShowsAViolationInCompilerStyle) {
  EXPECT_EQ(textReport(failing(), {}),
            "a.c:3:9: error: assertion failed: l\n"
            "    3 | \t/*é*/ assert(l);\n"
            "      | \t      ^\n"
            "a.c:1:5: note: declared here\n"
            "    1 | int t;\n"
            "      |     ^\n"
            "schedule (2 steps):\n"
            "  worker#1  a.c:2  l = t; /* café */  reads t = 0\n"
            "  main                                waits\n"
            "VIOLATION\n");
}

TEST(TextReport, CutsTheMiddleOutOfWhatIsLong) {
  RunOutcome outcome = failing();
  outcome.report.violation.trace.resize(1000, {0, {}, "x" + std::string(500, '.') + "end"});
  const std::string text = textReport(outcome, {});
  EXPECT_TRUE(StringRef(text).contains("920 steps left out"));
  EXPECT_EQ(StringRef(text).count(".end\n"), 78U);
  EXPECT_FALSE(StringRef(text).contains(std::string(200, '.')));
  EXPECT_EQ(StringRef(textReport(outcome, {.fullSchedule = true})).count(".end\n"), 998U);
}

TEST(TextReport, SaysWhatAProofCovers) {
  EXPECT_EQ(textReport(proved(), {.explain = true}),
            "SAFE for main and any number of threads, every schedule, runs of any length\n"
            "  checked        assertions, thread API\n"
            "                 deadlock only for up to 3 threads\n"
            "  not checked    leaks, weak memory\n"
            "                 alignment, aliasing, and orders of evaluation other than Clang's\n"
            "  assumed        sequential consistency\n"
            "  proof          1,700 abstract states, closed under all 11 steps; 1 disrespectful\n"
            "  hidden         s, l\n"
            "  observed       s == l (yours), c != '0'\n"
            "  disrespectful  a.c:7  s++\n"
            "  next time      -pred 's == l' -pred 'c != '\\''0'\\'''\n");
}

TEST(TextReport, TellsAProofPlainlyByDefault) {
  const std::string text = textReport(proved(), {});
  EXPECT_EQ(text.substr(text.find("  proof")),
            "  proof        no step leads out of 1,700 safe cases, which cover all values of s, l\n"
            "  cases by     s == l, c != '0'\n");
}

TEST(TextReport, SaysHowFarAnUnknownGot) {
  RunOutcome outcome = RunOutcome::without(Verdict::Unknown, "out of time");
  outcome.report.doubt.advice = {"wait"};
  outcome.report.doubt.provedThreads = 1;
  outcome.report.stats = {.rounds = 2, .delays = 1, .states = 5, .seconds = 1.5};
  EXPECT_EQ(textReport(outcome, {.explain = true}),
            "UNKNOWN: out of time\n"
            "  searched  5 states up to round 2, delay 1 in 1.5 s, with no violation\n"
            "  proved    safe for up to 1 thread\n"
            "  advice    wait\n");
}

TEST(TextReport, SourceCannotSteerTheTerminal) {
  RunOutcome outcome = failing();
  outcome.sources[0].text = "\033[2J\n\033[2J\n\033[2J\n";
  outcome.report.violation.message = "\033[2J";
  EXPECT_FALSE(StringRef(textReport(outcome, {})).contains('\033'));
  EXPECT_TRUE(StringRef(textReport(outcome, {.colour = true})).contains("\033[1;31merror:"));
}

TEST(JsonReport, HasThePartThatBelongsToTheVerdict) {
  const std::string violation = jsonReport(failing());
  EXPECT_EQ(at(violation, "violation/kind"), "\"assertion\"");
  EXPECT_EQ(at(violation, "violation/trace/0/line"), "2");
  EXPECT_EQ(at(violation, "proof"), "absent");
  const std::string safe = jsonReport(proved());
  EXPECT_EQ(at(safe, "proof/threads"), "\"any\"");
  EXPECT_EQ(at(safe, "proof/checks"), "[\"assertion\",\"misuse\"]");
  EXPECT_EQ(at(safe, "stats/abstract_states"), "1700");
  EXPECT_EQ(at(safe, "reason"), "absent");
  EXPECT_EQ(at(jsonReport(RunOutcome::without(Verdict::Error, "caf\xE9 \"\xED\xA0\x80")), "reason"),
            "\"café \\\"í\u00A0\uFFFD\"");
}

TEST(SarifReport, HasAFlowForEachThreadAndCountsCodePoints) {
  RunOutcome outcome = failing();
  outcome.report.violation.notes[0].place.file = "/else where/é.c";
  const std::string result = at(sarifReport(outcome), "runs/0/results/0");
  EXPECT_EQ(at(result, "locations/0/physicalLocation/region/startColumn"), "8");
  EXPECT_EQ(at(result, "relatedLocations/0/physicalLocation/artifactLocation/uri"),
            "\"file:///else%20where/%C3%A9.c\"");
  EXPECT_EQ(at(result, "codeFlows/0/threadFlows/0/locations/0/executionOrder"), "2");
  EXPECT_EQ(at(result, "codeFlows/0/threadFlows/1/id"), "\"worker#1\"");
  EXPECT_EQ(at(sarifReport(proved()), "runs/0/results"), "[]");
  EXPECT_EQ(at(sarifReport(RunOutcome::without(Verdict::Error, "no")), "runs/0/results"), "absent");
}

TEST(Supervisor, AnswersForAJobThatHangs) {
  std::promise<void> release;
  const auto now = std::chrono::steady_clock::now();
  const RunOutcome outcome =
      supervise({.start = now, .grace = 10ms}, {.deadline = now},
                [released = release.get_future().share()](const VerifyOptions&, const HandIn&) {
                  released.wait();
                  return proved();
                });
  release.set_value();
  EXPECT_EQ(outcome.report.verdict, Verdict::Unknown);
  EXPECT_EQ(outcome.report.doubt.reason, "the time limit was reached");
}

// In a process of its own, as the trap stays sprung.
TEST(SupervisorDeathTest, ACrashIsNoVerdict) {
  if (LLVM_ADDRESS_SANITIZER_BUILD || LLVM_THREAD_SANITIZER_BUILD) GTEST_SKIP() << "the trap is off";
  const auto crash = [] {
    const RunOutcome outcome =
        supervise({}, {}, [](const VerifyOptions&, const HandIn&) -> RunOutcome { std::abort(); });
    llvm::errs() << outcome.report.doubt.reason;
    std::_Exit(static_cast<int>(outcome.report.verdict));
  };
  EXPECT_EXIT(crash(), testing::ExitedWithCode(2), "internal failure: Aborted");
}

TEST(Supervisor, AnExceptionIsNoVerdict) {
  const RunOutcome outcome =
      supervise({}, {}, [](const VerifyOptions&, const HandIn&) -> RunOutcome { throw std::bad_alloc(); });
  EXPECT_EQ(outcome.report.verdict, Verdict::Unknown);
  EXPECT_THAT(outcome.report.doubt.reason, testing::HasSubstr("-max-memory was not reached"));
}

}  // namespace
}  // namespace druba
