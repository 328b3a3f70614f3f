#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>

#include <map>

#include "report/json_writer.h"
#include "report/reports.h"

namespace druba {
namespace {

using llvm::StringRef;

constexpr StringRef kSchema =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
constexpr StringRef kRoot = "%SRCROOT%";
constexpr StringRef kUnknownRule = "unknown";
constexpr size_t kMostFlowSteps = 1000;  // Review tools refuse logs with very long flows.

StringRef ruleText(ViolationKind kind) {
  constexpr std::array kTexts = {"An assertion fails, or the program aborts",
                                 "Threads wait for each other for ever",
                                 "Memory is accessed or freed wrongly",
                                 "An arithmetic operation is undefined",
                                 "The thread API is misused",
                                 "Two threads access the same memory without synchronisation",
                                 "A thread is stuck for ever while others may run on",
                                 "The process ends with a status other than 0"};
  return kTexts[static_cast<size_t>(kind)];
}

std::string percentEncoded(StringRef path) {
  std::string result;
  for (const char letter : path) {
    const bool plain = llvm::isAlnum(letter) || StringRef("/-._~").contains(letter);
    result += plain ? std::string(1, letter) : "%" + llvm::toHex(StringRef(&letter, 1));
  }
  return result;
}

// Writes one outcome as a SARIF log of one run. Paths under the current directory are relative to it.
class SarifWriter {
 public:
  SarifWriter(JsonWriter& json, const RunOutcome& outcome) : json_(json), outcome_(outcome), lines_(outcome) {
    llvm::SmallString<128> directory;
    std::ignore = llvm::sys::fs::current_path(directory);
    root_ = directory.str().rtrim('/').str() + "/";
  }

  void write() {
    json_.attribute("$schema", kSchema);
    json_.attribute("version", "2.1.0");
    single("runs", [&] {
      json_.attributeObject("tool", [&] { json_.attributeObject("driver", [&] { driver(); }); });
      json_.attributeObject("originalUriBaseIds", [&] {
        json_.attributeObject(kRoot, [&] { json_.attribute("uri", "file://" + percentEncoded(root_)); });
      });
      json_.attribute("columnKind", "unicodeCodePoints");
      single("invocations", [&] { invocation(); });
      // An empty list of results would say that the code was analysed and is clean.
      if (outcome_.report.verdict != Verdict::Error) json_.attributeArray("results", [&] { results(); });
    });
  }

 private:
  void single(StringRef key, llvm::function_ref<void()> members) {
    json_.attributeArray(key, [&] { json_.object(members); });
  }

  // Single braces would be placeholders.
  void message(StringRef key, StringRef text) {
    std::string escaped;
    for (const char letter : text) escaped.append(letter == '{' || letter == '}' ? 2 : 1, letter);
    json_.attributeObject(key, [&] { json_.text("text", escaped); });
  }

  void driver() {
    json_.attribute("name", "druba-cc");
    json_.attribute("version", DRUBA_VERSION);
    const auto rule = [&](StringRef id, StringRef text) {
      json_.object([&] {
        json_.attribute("id", id);
        message("shortDescription", text);
      });
    };
    json_.attributeArray("rules", [&] {
      for (const ViolationKind kind : kViolationKinds) rule(nameOf(kind), ruleText(kind));
      rule(kUnknownRule, "The program was neither proved nor refuted");
    });
  }

  std::string summary() const {
    std::string text = nameOf(outcome_.report.verdict).upper() + ": " + headline(outcome_);
    for (const Fact& fact : factsOf(outcome_))
      text += "\n" + fact.label + ": " + llvm::join(fact.lines, "; ");
    return text;
  }

  void invocation() {
    const bool failed = outcome_.report.verdict == Verdict::Error;
    json_.attribute("executionSuccessful", !failed);
    single("toolExecutionNotifications", [&] {
      json_.attribute("level", failed ? "error" : "note");
      message("message", summary());
    });
  }

  void artifact(StringRef file) {
    llvm::SmallString<128> path(file);
    llvm::sys::fs::make_absolute(root_, path);
    llvm::sys::path::remove_dots(path, /*remove_dot_dot=*/true);
    StringRef rest = path;
    const bool inside = rest.consume_front(root_);
    json_.attribute("uri", (inside ? "" : "file://") + percentEncoded(rest));
    if (inside) json_.attribute("uriBaseId", kRoot);
  }

  // Our columns count bytes.
  size_t columnOf(const Place& place) const {
    const std::optional<StringRef> line = lines_.at(place);
    if (!line) return place.column;
    const std::string before = printable(line->take_front(place.column - 1));
    return 1 + llvm::count_if(before, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
  }

  void location(const Place& place, StringRef text = "") {
    if (!text.empty()) message("message", text);
    if (place.line == 0) return;
    json_.attributeObject("physicalLocation", [&] {
      json_.attributeObject("artifactLocation", [&] { artifact(place.file); });
      json_.attributeObject("region", [&] {
        json_.attribute("startLine", place.line);
        if (place.column != 0) json_.attribute("startColumn", static_cast<uint64_t>(columnOf(place)));
      });
    });
  }

  // Review tools drop a result that has no place, so it falls back to the top of the first file.
  void finding(StringRef rule, StringRef level, StringRef text, Place place, const std::vector<Note>& notes) {
    json_.attribute("ruleId", rule);
    json_.attribute("level", level);
    message("message", text);
    if (place.line == 0 && !outcome_.sources.empty() && !outcome_.sources.front().path.empty())
      place = {outcome_.sources.front().path, 1};
    if (place.line != 0) single("locations", [&] { location(place); });
    json_.objects("relatedLocations", notes, [&](const Note& note) {
      json_.attribute("id", static_cast<int64_t>(&note - notes.data()));
      location(note.place, note.text);
    });
  }

  void step(const Violation& violation, size_t index) {
    const TraceEvent& event = violation.trace[index];
    json_.attribute("executionOrder", static_cast<uint64_t>(index + 1));
    json_.attributeObject(
        "location", [&] { location(event.place, threadName(violation, event.thread) + ": " + event.text); });
    if (event.changes.empty()) return;
    std::map<std::string, std::string> state;
    for (const TraceEvent::Change& change : event.changes) state[printable(change.name)] = change.value;
    json_.attributeObject("state", [&] {
      for (const auto& [name, value] : state) message(name, value);
    });
  }

  void schedule(const Violation& violation) {
    const size_t count = violation.trace.size();
    const size_t first = count - std::min(count, kMostFlowSteps);
    std::map<uint32_t, std::vector<size_t>> threads;
    for (size_t index = first; index < count; ++index)
      threads[violation.trace[index].thread].push_back(index);
    message("message", first == 0
                           ? "The schedule"
                           : "The last " + counted(kMostFlowSteps, "step") + " of " + std::to_string(count));
    json_.objects("threadFlows", threads, [&](const auto& thread) {
      json_.text("id", threadName(violation, thread.first));
      json_.objects("locations", thread.second, [&](size_t index) { step(violation, index); });
    });
  }

  void results() {
    const Report& report = outcome_.report;
    if (report.verdict == Verdict::Unknown) {
      json_.object(
          [&] { finding(kUnknownRule, "warning", summary(), report.doubt.place, report.doubt.notes); });
    } else if (report.verdict == Verdict::Violation) {
      const Violation& violation = report.violation;
      std::vector<Note> notes = violation.notes;
      llvm::append_range(notes, violation.fixes);
      json_.object([&] {
        finding(nameOf(violation.kind), "error", violation.message, violation.place, notes);
        if (!violation.trace.empty()) single("codeFlows", [&] { schedule(violation); });
      });
    }
  }

  JsonWriter& json_;
  const RunOutcome& outcome_;
  SourceLines lines_;
  std::string root_;
};

}  // namespace

std::string sarifReport(const RunOutcome& outcome) {
  return JsonWriter::document(1, [&](JsonWriter& json) { SarifWriter(json, outcome).write(); });
}

}  // namespace druba
