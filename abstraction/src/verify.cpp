#include "abstraction/verify.h"

#include "interp/program_search.h"
#include "interp/replay.h"
#include "interp/source_names.h"
#include "search_report.h"

namespace druba {

Report verify(const Program& program, const VerifyOptions& options) {
  Budget budget = budgetFor(options);
  Rules rules(program, options.reductions.merge);
  rules.checks = options.checks;
  rules.commute = options.reductions.commute;
  rules.naming = options.reductions.symmetry ? Naming::Anonymous : Naming::Exact;
  ProgramSearch search(program, rules, {}, budget, {{.jobs = options.jobs}, options.reductions.memo});
  const ProgramSearch::Result result = search.widen(Search::kNoLimit);
  Report report;
  report.stats = statisticsOf(search.explorer());
  if (result == ProgramSearch::Result::Violation) {
    report.verdict = Verdict::Violation;
    report.violation = search.violation();
  } else if (const auto trouble = search.system().unsupported()) {
    report.doubt = {trouble->message, placeOf(program, trouble->pc)};
  } else if (result == ProgramSearch::Result::OutOfBudget) {
    report.doubt = doubtAtLimit(budget.exceeded(), report.stats, options);
  } else if (result != ProgramSearch::Result::Exhausted) {
    report.doubt.reason = "a run failed, but not when it was replayed";
  } else if (search.system().sightings().sampledInput) {
    report.doubt.reason = "an input was tried with only a few values";
  } else {
    report.verdict = Verdict::Safe;
    report.proof.threads = search.system().mostThreads() - 1;
  }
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
