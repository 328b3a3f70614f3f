#include "report/wording.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/ConvertUTF.h>
#include <llvm/Support/FormatVariadic.h>

namespace druba {
namespace {

using llvm::StringRef;

constexpr size_t kMostListed = 12;
constexpr llvm::UTF32 kReplacementCharacter = 0xFFFD;

std::vector<std::string> shortened(std::vector<std::string> items) {
  if (items.size() > kMostListed + 1) {
    const size_t more = items.size() - kMostListed;
    items.resize(kMostListed);
    items.push_back("and " + std::to_string(more) + " more");
  }
  return items;
}

// No line for no items.
std::vector<std::string> oneLine(const std::vector<std::string>& items, StringRef separator = ", ") {
  if (items.empty()) return {};
  return {llvm::join(items, separator)};
}

std::string bounds(const Statistics& stats) {
  return llvm::formatv("round {0}, delay {1}", stats.rounds, stats.delays);
}

std::vector<std::string> checked(const RunOutcome& outcome) {
  const Proof& proof = outcome.report.proof;
  std::vector<std::string> topics;
  for (const ViolationKind kind : proof.checks) {
    topics.push_back(outcome.pushdown ? "the target is unreachable" : topicOf(kind).str());
  }
  std::vector<std::string> lines = oneLine(topics);
  for (const Proof::BoundedCheck& check : proof.boundedChecks) {
    const std::string threads = counted(check.threads, "thread");
    if (check.onlySearched) {
      lines.push_back(topicOf(check.kind).str() +
                      " only as far as the search got; the proof does not rule them out");
      continue;
    }
    lines.push_back(topicOf(check.kind).str() +
                    (check.wholeRuns == 0 ? " only for up to " + threads
                                          : " only until there are more than " + threads + ", and in " +
                                                counted(check.wholeRuns, "whole run") + " with all of them"));
  }
  if (lines.empty()) lines.emplace_back(outcome.pushdown ? "nothing: there is no -target" : "nothing");
  return lines;
}

std::vector<std::string> notChecked(const RunOutcome& outcome) {
  const Proof& proof = outcome.report.proof;
  if (outcome.pushdown) return {};
  std::vector<std::string> topics;
  topics.reserve(proof.notChecked.size());
  for (const ViolationKind kind : proof.notChecked) topics.push_back(topicOf(kind).str());
  topics.emplace_back("leaks");
  if (proof.memory != Consistency::C11) {
    topics.emplace_back(proof.memory == Consistency::Tso ? "memory weaker than x86's" : "weak memory");
    if (proof.weakAtomics != 0)
      topics.back() +=
          ", with " + counted(proof.weakAtomics, "atomic") + " weaker than seq_cst: try -memory=c11";
  }
  return {llvm::join(topics, ", "), "alignment, aliasing, and orders of evaluation other than Clang's"};
}

std::vector<std::string> warnings(const Proof& proof) {
  std::vector<std::string> lines;
  for (const Place& place : proof.unreached) {
    const std::string line = shortPlace(place) + "  no run reaches this assertion";
    if (!llvm::is_contained(lines, line)) lines.push_back(line);
  }
  lines = shortened(lines);
  if (proof.vacuous)
    lines.insert(lines.begin(),
                 "the harness is vacuous: an assumption ends every run, so nothing after it was checked");
  return lines;
}

std::string method(const Report& report) {
  const Proof& proof = report.proof;
  const Statistics& stats = report.stats;
  if (proof.method == Proof::Method::Exhaustive) {
    std::string text = counted(stats.states, "state");
    if (stats.abstractStates > 0) text += " (" + counted(stats.abstractStates, "abstract state") + ")";
    if (proof.reduced) return text + ", exhausted with commuting steps in one order";
    if (proof.swept) return text + ", exhausted breadth first";
    return text + ", exhausted at " + bounds(stats);
  }
  const std::string states = counted(stats.abstractStates, "abstract state");
  const std::string steps = counted(proof.steps, "step");
  const std::string disrespectful = std::to_string(proof.disrespectful.size());
  if (proof.onlyDisrespectful)
    return states + ", closed under the disrespectful steps: " + disrespectful + " of " + steps;
  if (proof.steps == 0) return states + ", closed under all steps";
  return states + (proof.exact ? "" : " after saturation") + ", closed under all " + steps + "; " +
         disrespectful + " disrespectful";
}

std::vector<std::string> plateau(const Report& report) {
  const std::optional<Proof::Plateau>& from = report.proof.plateau;
  if (!from) return {};
  return {llvm::formatv("nothing new from round {0}, delay {1} to {2}", from->rounds, from->delays,
                        bounds(report.stats))};
}

// A hidden cell that is no variable has a description in brackets, which would mean nothing here.
std::vector<Fact> plainMethod(const Report& report) {
  const Proof& proof = report.proof;
  if (proof.method == Proof::Method::Exhaustive)
    return {{"proof",
             {(proof.reduced ? "every order of steps that can matter, in " : "all ") +
              counted(report.stats.states, "state")}}};
  std::vector<std::string> variables = proof.hidden;
  llvm::erase_if(variables, [](const std::string& name) { return name.starts_with('('); });
  std::string text = "no step leads out of " + counted(report.stats.abstractStates, "safe case");
  if (!variables.empty()) text += ", which cover all values of " + llvm::join(shortened(variables), ", ");
  std::vector<std::string> observed;
  observed.reserve(proof.observations.size());
  for (const Proof::Observation& observation : proof.observations) observed.push_back(observation.text);
  return {{"proof", {text}}, {"cases by", oneLine(shortened(observed))}};
}

std::vector<Fact> technicalMethod(const Report& report) {
  const Proof& proof = report.proof;
  std::vector<std::string> observed;
  std::vector<std::string> flags;
  bool mined = false;
  for (const Proof::Observation& observation : proof.observations) {
    observed.push_back(observation.text + (observation.given ? " (yours)" : ""));
    flags.push_back("-pred " + shellQuoted(observation.text));
    mined |= !observation.given;
  }
  if (!mined) flags.clear();
  std::vector<std::string> steps;
  for (const Note& step : proof.disrespectful) {
    const std::string line = StringRef(shortPlace(step.place) + "  " + step.text).trim().str();
    if (!llvm::is_contained(steps, line)) steps.push_back(line);
  }
  return {{"proof", {method(report)}},
          {"plateau", plateau(report)},
          {"hidden", oneLine(shortened(proof.hidden))},
          {"observed", oneLine(shortened(observed))},
          {"disrespectful", shortened(steps)},
          {"next time", oneLine(flags, " ")}};
}

std::vector<std::string> weakerOrders(const Proof& proof) {
  if (!proof.weakening) return {};
  const Weakening& weakening = *proof.weakening;
  if (weakening.hang) return {"none was tried, as the program can hang: -check=hang shows how"};
  std::vector<std::string> lines;
  if (!weakening.orders.empty()) {
    lines.push_back(
        counted(weakening.orders.size(), "order") +
        " can be weakened; with all of that, this harness is SAFE" +
        (weakening.boundsHangs ? ", and has no hang as far as the search got" : " and has no hang"));
  }
  if (!weakening.isComplete) {
    lines.emplace_back("not every weaker order was decided: allow more time with -timeout=SECONDS");
  } else if (lines.empty()) {
    lines.emplace_back("no order can be weakened");
  }
  return lines;
}

std::vector<Fact> proofFacts(const RunOutcome& outcome, Detail detail) {
  const Report& report = outcome.report;
  std::vector<Fact> facts{{"checked", checked(outcome)},
                          {"not checked", notChecked(outcome)},
                          {"warning", warnings(report.proof)},
                          {"assumed", report.proof.assumptions}};
  llvm::append_range(facts, detail == Detail::Plain ? plainMethod(report) : technicalMethod(report));
  facts.push_back({"orders", weakerOrders(report.proof)});
  return facts;
}

std::vector<Fact> doubtFacts(const Report& report, Detail detail) {
  const Statistics& stats = report.stats;
  std::vector<Fact> facts;
  if (stats.states > 0) {
    const std::string seconds = llvm::formatv("{0:F1} s", stats.seconds);
    const std::string states = counted(stats.states, "state");
    facts.push_back({"searched",
                     {states + (detail == Detail::Plain ? "" : " up to " + bounds(stats)) + " in " + seconds +
                      ", with no violation"}});
  }
  if (stats.huntedRuns > 0) {
    facts.push_back({"hunted",
                     {counted(stats.huntedRuns, "random run") + " of " + counted(stats.huntedSteps, "step") +
                      " in all, with no violation"}});
  }
  if (const std::optional<uint32_t> threads = report.doubt.provedThreads) {
    facts.push_back({"proved", {"safe for up to " + counted(*threads, "thread")}});
  }
  facts.push_back({"no model", oneLine(report.doubt.missingModels)});
  facts.push_back({"advice", report.doubt.advice});
  return facts;
}

}  // namespace

StringRef nameOf(Verdict verdict) {
  constexpr std::array kNames = {"safe", "violation", "unknown", "error"};
  return kNames[static_cast<size_t>(verdict)];
}

StringRef nameOf(ViolationKind kind) {
  constexpr std::array kNames = {"assertion", "deadlock", "memory", "arithmetic",
                                 "misuse",    "race",     "hang",   "exit"};
  return kNames[static_cast<size_t>(kind)];
}

StringRef nameOf(Injection event) {
  constexpr std::array kNames = {"signal", "alloc", "create", "reuse"};
  return kNames[static_cast<size_t>(event)];
}

StringRef nameOf(Consistency consistency) {
  constexpr std::array kNames = {"sc", "tso", "c11"};
  return kNames[static_cast<size_t>(consistency)];
}

StringRef topicOf(ViolationKind kind) {
  constexpr std::array kTopics = {"assertions", "deadlock",   "memory", "arithmetic",
                                  "thread API", "data races", "hangs",  "the exit status"};
  return kTopics[static_cast<size_t>(kind)];
}

std::optional<ViolationKind> kindNamed(StringRef name) {
  for (const ViolationKind kind : kViolationKinds) {
    if (nameOf(kind) == name) return kind;
  }
  return std::nullopt;
}

std::string counted(uint64_t count, StringRef noun) {
  return llvm::formatv("{0:N} {1}{2}", count, noun, count == 1 ? "" : "s");
}

std::string padded(std::string text, size_t width) {
  if (text.size() < width) text.resize(width, ' ');
  return text;
}

std::string shortPlace(const Place& place) {
  return place.line == 0 ? "" : place.file + ":" + std::to_string(place.line);
}

std::string shellQuoted(StringRef text) { return "'" + llvm::join(llvm::split(text, '\''), "'\\''") + "'"; }

std::string printable(StringRef text) {
  std::string result;
  for (const llvm::UTF8* next = text.bytes_begin(); next != text.bytes_end();) {
    llvm::UTF32 code = 0;
    const llvm::UTF8* after = next;
    if (llvm::convertUTF8Sequence(&after, text.bytes_end(), &code, llvm::strictConversion) ==
        llvm::conversionOK) {
      next = after;
    } else {
      code = *next++;
    }
    const bool control = (code < 0x20 && code != '\t' && code != '\n') || (code >= 0x7F && code < 0xA0);
    std::array<char, UNI_MAX_UTF8_BYTES_PER_CODE_POINT> bytes{};
    char* end = bytes.data();
    llvm::ConvertCodePointToUTF8(control ? kReplacementCharacter : code, end);
    result.append(bytes.data(), end);
  }
  return result;
}

std::string threadName(const Violation& violation, uint32_t thread) {
  return thread < violation.threads.size() ? violation.threads[thread] : "thread#" + std::to_string(thread);
}

std::string headline(const RunOutcome& outcome) {
  const Report& report = outcome.report;
  if (report.verdict == Verdict::Violation) return report.violation.message;
  if (report.verdict != Verdict::Safe) return StringRef(report.doubt.reason).rtrim().str();
  const std::optional<uint32_t> count = report.proof.threads;
  std::string threads = count ? counted(*count, "thread") : "any number of threads";
  if (!outcome.pushdown) threads = count == 0U ? "main alone" : "main and " + threads;
  return "for " + threads + ", every schedule, runs of any length";
}

std::vector<Note> orderNotes(const Proof& proof) {
  std::vector<Note> notes;
  if (!proof.weakening) return notes;
  for (const Weakening::Order& order : proof.weakening->orders) notes.push_back(order.note);
  if (proof.weakening->hang) notes.push_back(*proof.weakening->hang);
  return notes;
}

std::vector<Fact> factsOf(const RunOutcome& outcome, Detail detail) {
  if (outcome.pushdown) detail = Detail::Technical;  // Those who write such models know the method.
  std::vector<Fact> facts;
  if (outcome.report.verdict == Verdict::Safe) facts = proofFacts(outcome, detail);
  if (outcome.report.verdict == Verdict::Unknown) facts = doubtFacts(outcome.report, detail);
  llvm::erase_if(facts, [](const Fact& fact) { return fact.lines.empty(); });
  return facts;
}

}  // namespace druba
