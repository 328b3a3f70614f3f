#include "abstraction/verify.h"

#include "explain/coverage.h"
#include "explain/growth.h"
#include "explain/search_report.h"
#include "interp/replay/replay.h"
#include "interp/search/vacuity.h"
#include "interp/trial/probe.h"
#include "orders/advice.h"
#include "strategy/any_count.h"
#include "strategy/fixed_count.h"
#include "strategy/hang_prover.h"
#include "strategy/hunt.h"

namespace druba {
namespace {

// Completes a report, while all that went into it is still there.
using Conclude = llvm::function_ref<Report(Report)>;

// The bounds count the program's own steps, so nothing is merged.
Report testWithinBounds(const Program& program, const VerifyOptions& options, Budget& budget,
                        Conclude conclude) {
  using Result = ProgramSearch::Result;
  Rules rules(program, false);
  rules.checks = options.checks;
  ProgramSearch search(
      program, std::move(rules), {}, budget,
      {.explorer = {options.jobs, true, [&] { reportProgress(search.explorer(), budget, options); }},
       .memo = options.reductions.memo,
       .hangProver = makeHangProver()});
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
    report.doubt = doubtAtGap(program, *trouble);
  } else if (result == Result::OutOfBudget) {
    report.doubt = doubtAtLimit(budget.exceeded(), options, budget.wasRefused());
    if (!budget.wasRefused()) explainGrowth(program, search, report.doubt);
  } else if (result != Result::Exhausted || search.system().encounters().sampledInput ||
             search.system().encounters().passedHang) {
    report.doubt = doubtAtBounds(options);
    if (result == Result::Exhausted && search.system().encounters().sampledInput)
      report.doubt.reason =
          "there is no violation within the bounds, but an input was tried with only a few values";
  } else {
    report.verdict = Verdict::Safe;
    report.proof.threads = search.system().mostThreads() - 1;
    const std::vector<Landmark> landmarks = search.system().encounters().landmarks.list();
    noteLandmarks(program, options, landmarks, report.proof);
    report.proof.vacuous =
        mayBeVacuous(landmarks) && assumptionEndsEveryRun(search.system(), search.explorer().size(), budget);
  }
  return conclude(std::move(report));
}

Report decide(const Program& program, const VerifyOptions& options, Budget& budget, Conclude conclude) {
  if (options.hunt) return huntOnAllCores(program, options, budget, conclude);
  if (options.rounds || options.delays) return testWithinBounds(program, options, budget, conclude);
  const Probe probed = probe(program, options.checks);
  if (probed.manyThreads) return verifyAnyCount(program, options, budget, probed, conclude);
  FixedCount count(program, options, budget, rulesFor(program, options), {}, probed.ends);
  for (;;) {
    if (std::optional<Report> report = count.advance()) return conclude(std::move(*report));
  }
}

// For these two the report has been handed over, so that a limit cannot cost the violation.
void shorten(const Program& program, const VerifyOptions& options, Report& report) {
  if (report.verdict != Verdict::Violation) return;
  Budget budget = budgetFor(options);
  std::optional<Violation> shorter =
      shortened(program, report.violation, options.checks, budget, makeHangProver());
  if (!shorter) return;
  // Those that the search added come last, and have no place.
  const auto isGeneral = [](const Note& note) { return note.place.line == 0; };
  auto told = std::ranges::count_if(shorter->notes, isGeneral);
  for (const Note& note : report.violation.notes) {
    if (isGeneral(note) && told-- <= 0) shorter->notes.push_back(note);
  }
  report.violation = std::move(*shorter);
  if (options.onReport) options.onReport(report);
}

void tellInFull(const Program& program, const VerifyOptions& options, Violation& violation) {
  if (!options.fullSchedule || violation.leftOut == 0) return;
  if (Replayed whole = replaySchedule(program, violation.schedule, options.checks, true, makeHangProver());
      whole.violation) {
    violation.trace = std::move(whole.violation->trace);
    violation.leftOut = 0;
  }
}

Report verifyAsGiven(const Program& program, const VerifyOptions& options) {
  Budget budget = budgetFor(options);
  if (options.onDoubt) options.onDoubt({.missingModels = program.missingModels});
  VerifyOptions searched = options;
  if (options.checks.consistency() == Consistency::C11 && isSequentialUnderC11(program, options.checks))
    searched.checks.setConsistency(Consistency::Sequential);
  return decide(program, searched, budget, [&](Report found) {
    if (found.verdict == Verdict::Safe && found.proof.vacuous && options.refusesVacuous) {
      found = {
          .doubt =
              {.reason =
                   "the harness is vacuous: an assumption ends every run, so nothing after it was checked",
               .advice = {"weaken or remove the assumption that no run passes"}},
          .stats = found.stats};
    }
    if (found.verdict == Verdict::Safe) noteChecks(program, options, found.proof);
    if (found.verdict == Verdict::Unknown) found.doubt.missingModels = program.missingModels;
    if (options.onReport) options.onReport(found);
    return found;
  });
}

}  // namespace

Report verify(const Program& program, const VerifyOptions& options) {
  Report report = verifyAsGiven(program, options);
  shorten(program, options, report);
  tellInFull(program, options, report.violation);
  VerifyOptions proving = options;
  proving.hunt = false;
  const Consistency memory = options.checks.consistency();
  if (report.verdict == Verdict::Violation && memory != Consistency::Sequential && options.suggestsOrders)
    suggestFixes(program, proving, verifyAsGiven, report);
  if (report.verdict == Verdict::Safe && memory == Consistency::C11 && options.weaken)
    suggestWeakerOrders(program, options, verifyAsGiven, report);
  return report;
}

Report replay(const Program& program, const Schedule& schedule, const VerifyOptions& options) {
  Replayed replayed =
      replaySchedule(program, schedule, options.checks, options.fullSchedule, makeHangProver());
  Report report;
  if (replayed.violation) {
    report.verdict = Verdict::Violation;
    report.violation = std::move(*replayed.violation);
  } else if (replayed.misfit.empty()) {
    report.doubt = {.reason = "the schedule ends without a violation",
                    .advice = {"leave out -replay to verify the program"},
                    .missingModels = program.missingModels};
  } else {
    report.verdict = Verdict::Error;
    report.doubt.reason = replayed.misfit;
    if (schedule.revision != Schedule::kRevision) {
      report.doubt.advice.emplace_back(
          "the trace is an older druba-cc's, and may show a false alarm that has been corrected; verify the "
          "program again");
    }
  }
  return report;
}

}  // namespace druba
