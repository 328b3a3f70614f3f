#include "abstraction/verify.h"

#include <algorithm>

#include "any_count.h"
#include "fixed_count.h"
#include "interp/probe.h"
#include "interp/replay.h"
#include "interp/source_names.h"
#include "search_report.h"

namespace druba {
namespace {

// The bounds count the program's own steps, so nothing is merged.
Report testWithinBounds(const Program& program, const VerifyOptions& options, Budget& budget) {
  using Result = ProgramSearch::Result;
  Rules rules(program, false);
  rules.checks = options.checks;
  ProgramSearch search(program, std::move(rules), {}, budget,
                       {{options.jobs, true, [&] { reportProgress(search.explorer(), budget, options); }},
                        options.reductions.memo});
  Result result = Result::Restarted;
  while (result == Result::Restarted) {
    result =
        search.run([&](Search& explorer) { return explorer.searchWithin(options.rounds, options.delays); });
  }
  Report report{.stats = statisticsOf(search.explorer())};
  if (result == Result::Violation) {
    report.verdict = Verdict::Violation;
    report.violation = search.violation();
  } else if (const std::optional<Trouble> trouble = search.system().unsupported()) {
    report.doubt = {trouble->message, placeOf(program, trouble->pc)};
  } else if (result == Result::OutOfBudget) {
    report.doubt = doubtAtLimit(budget.exceeded(), options, budget.wasRefused());
  } else if (result != Result::Exhausted || search.system().sightings().sampledInput) {
    report.doubt = doubtAtBounds(options);
    if (result == Result::Exhausted)
      report.doubt.reason = "no violation within the bounds, but an input was tried with only a few values";
  } else {
    report.verdict = Verdict::Safe;
    report.proof.threads = search.system().mostThreads() - 1;
  }
  return report;
}

Report decide(const Program& program, const VerifyOptions& options, Budget& budget) {
  if (options.rounds || options.delays) return testWithinBounds(program, options, budget);
  const Probe probed = probe(program);
  if (probed.manyThreads) return verifyAnyCount(program, options, budget);
  FixedCount count(program, options, budget, rulesFor(program, options), {}, probed.ends);
  for (;;) {
    if (std::optional<Report> report = count.advance()) return std::move(*report);
  }
}

void listChecksAndAssumptions(const Program& program, const VerifyOptions& options, Proof& proof) {
  for (const ViolationKind kind : {ViolationKind::Assertion, ViolationKind::Deadlock, ViolationKind::Memory,
                                   ViolationKind::Arithmetic, ViolationKind::Misuse, ViolationKind::Race}) {
    const bool bounded =
        std::ranges::find(proof.boundedChecks, kind, &Proof::BoundedCheck::kind) != proof.boundedChecks.end();
    if (options.checks.has(kind) && !bounded) proof.checks.push_back(kind);
  }
  if (program.skipsAssertions)
    proof.assumptions.emplace_back("the assertions that NDEBUG removes need no check");
  const bool relaxed = std::ranges::any_of(
      program.code, [](const Instruction& instruction) { return (instruction.flags & kRelaxed) != 0; });
  proof.assumptions.insert(
      proof.assumptions.begin(),
      relaxed ? "sequential consistency (atomics weaker than seq_cst were checked as seq_cst)"
              : "sequential consistency");
}

}  // namespace

Report verify(const Program& program, const VerifyOptions& options) {
  Budget budget = budgetFor(options);
  Report report = decide(program, options, budget);
  if (report.verdict == Verdict::Safe) listChecksAndAssumptions(program, options, report.proof);
  return report;
}

Report replay(const Program& program, const Schedule& schedule, const VerifyOptions& options) {
  Replayed replayed = replaySchedule(program, schedule, options.checks);
  Report report;
  if (replayed.violation) {
    report.verdict = Verdict::Violation;
    report.violation = std::move(*replayed.violation);
  } else if (replayed.misfit.empty()) {
    report.doubt.reason = "the schedule ends without a violation";
  } else {
    report.verdict = Verdict::Error;
    report.doubt.reason = replayed.misfit;
  }
  return report;
}

}  // namespace druba
