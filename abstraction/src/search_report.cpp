#include "search_report.h"

#include <string>

namespace druba {
namespace {

std::string counted(uint64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace

Budget budgetFor(const VerifyOptions& options) {
  return {options.deadline, options.maxMemoryBytes, options.interrupted};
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
  stats.plateauImages = search.plateauImages();
  for (const SearchPoint& point : search.path()) {
    stats.path.push_back({point.rounds, point.delays, point.states, point.abstractStates});
  }
  return stats;
}

Doubt doubtAtLimit(Budget::Limit limit, const VerifyOptions& options, bool refused) {
  Doubt doubt;
  if (limit == Budget::Limit::Interrupt) {
    doubt.reason = "interrupted";
  } else if (limit == Budget::Limit::Memory && refused) {
    doubt.reason = "out of memory (no more could be allocated, though -max-memory was not reached)";
    doubt.advice.emplace_back("lift any limit that `ulimit -v` shows, or use a machine with more memory");
  } else if (limit == Budget::Limit::Memory) {
    doubt.reason = "out of memory (the limit is " + std::to_string(options.maxMemoryBytes >> 20U) + " MB)";
    doubt.advice.emplace_back("allow more memory with -max-memory=MB");
  } else {
    doubt.reason = "the time limit was reached";
    doubt.advice.emplace_back("allow more time with -timeout=SECONDS");
  }
  if (limit != Budget::Limit::Interrupt && !options.rounds && !options.delays) {
    doubt.advice.emplace_back("test all schedules within bounds with -rounds=R and -delays=D");
  }
  return doubt;
}

Doubt doubtAtBounds(const VerifyOptions& options) {
  Doubt doubt;
  doubt.reason = "no violation within ";
  if (options.rounds) doubt.reason += counted(*options.rounds, "round") + (options.delays ? " and " : "");
  if (options.delays) doubt.reason += counted(*options.delays, "delay");
  doubt.reason += ", but there are schedules beyond that";
  doubt.advice.emplace_back("raise the bounds, or leave out -rounds and -delays to try for a proof");
  return doubt;
}

}  // namespace druba
