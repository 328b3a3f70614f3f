#include "explain/search_report.h"

#include <array>
#include <string>

#include "interp/state/source_names.h"

namespace druba {
namespace {

std::string counted(uint64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace

Budget budgetFor(const VerifyOptions& options) {
  return {options.deadline, options.maxMemoryBytes, options.interrupted, options.maxWork};
}

void reportProgress(const Search& search, Budget& budget, const VerifyOptions& options) {
  if (!options.onProgress) return;
  options.onProgress(
      {search.rounds(), search.delays(), search.size(), search.images(), budget.memoryBytes()});
}

void reportProgress(const ProgramSearch& search, Budget& budget, const VerifyOptions& options) {
  if (!options.onProgress) return;
  options.onProgress({search.explorer().rounds(), search.explorer().delays(), search.mostStates(),
                      search.allImages(), budget.memoryBytes()});
}

Statistics statisticsOf(const Search& search) {
  Statistics stats;
  stats.rounds = search.rounds();
  stats.delays = search.delays();
  stats.states = search.size();
  stats.images = search.images();
  for (const SearchPoint& point : search.path()) {
    stats.path.push_back({point.rounds, point.delays, point.states, point.abstractStates});
  }
  return stats;
}

Doubt doubtAtLimit(Budget::Limit limit, const VerifyOptions& options, bool refused) {
  Doubt doubt;
  if (limit == Budget::Limit::Interrupt) {
    doubt.reason = "the run was interrupted";
    doubt.advice.emplace_back("run it again, and leave it to finish");
  } else if (limit == Budget::Limit::Memory && refused) {
    doubt.reason =
        "the run is out of memory (no more could be allocated, though -max-memory was not reached)";
    doubt.advice.emplace_back("lift any limit that `ulimit -v` shows, or use a machine with more memory");
  } else if (limit == Budget::Limit::Memory) {
    doubt.reason =
        "the run is out of memory (the limit is " + std::to_string(options.maxMemoryBytes >> 20U) + " MB)";
    doubt.advice.emplace_back("allow more memory with -max-memory=MB");
  } else if (limit == Budget::Limit::Work) {
    doubt.reason = "the limit on work was reached";
    doubt.advice.emplace_back("allow more work with -max-work=N");
  } else {
    doubt.reason = "the time limit was reached";
    doubt.advice.emplace_back("allow more time with -timeout=SECONDS");
  }
  if (options.hunt) {
    doubt.advice.emplace_back("look elsewhere with another -seed, or leave out -hunt to try for a proof");
  } else if (limit != Budget::Limit::Interrupt && !options.rounds && !options.delays) {
    doubt.advice.emplace_back("test only the schedules with few changes of thread, as with -delays=2");
  }
  return doubt;
}

Doubt doubtAtGap(const Program& program, const Trouble& trouble) {
  // By Gap.
  constexpr std::array kAdvice{
      "keep this out of the checked program, for example with #ifndef __DRUBA__, or define a function to "
      "stand in for it",
      "add the file that defines it, or a model of it, to the command",
      "make the harness smaller, so that no run passes this limit",
      "let the threads synchronise more often, or bound their loops",
      "initialise that memory, or leave out -no-check=memory to see the run that gets here",
      "bound the values that this step uses"};
  return {.reason = trouble.message,
          .place = placeOf(program, trouble.pc),
          .advice = {kAdvice.at(static_cast<size_t>(trouble.gap))}};
}

Doubt doubtAtBounds(const VerifyOptions& options) {
  Doubt doubt;
  doubt.reason = "there is no violation within ";
  if (options.rounds) doubt.reason += counted(*options.rounds, "round") + (options.delays ? " and " : "");
  if (options.delays) doubt.reason += counted(*options.delays, "delay");
  doubt.reason += ", but there are schedules beyond that";
  doubt.advice.emplace_back("raise the bounds, or leave out -rounds and -delays to try for a proof");
  return doubt;
}

}  // namespace druba
