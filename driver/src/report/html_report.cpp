// The page is driver/page/*, which is the same for every report, plus the outcome as JSON.
#include <llvm/ADT/StringExtras.h>

#include <set>

#include "page_parts.h"
#include "report/json_writer.h"
#include "report/reports.h"

namespace druba {
namespace {

// Only these are embedded: a page is passed around, and should hold no more source than it shows.
std::set<std::string> filesShown(const Report& report) {
  std::set<std::string> files = {report.violation.place.file, report.doubt.place.file};
  for (const TraceEvent& event : report.violation.trace) files.insert(event.place.file);
  for (const auto* notes :
       {&report.violation.notes, &report.violation.fixes, &report.doubt.notes, &report.proof.disrespectful}) {
    for (const Note& note : *notes) files.insert(note.place.file);
  }
  for (const Place& place : report.proof.unreached) files.insert(place.file);
  for (const Proof::Observation& observation : report.proof.observations) {
    for (const Place& place : observation.places) files.insert(place.file);
  }
  return files;
}

void writeSources(JsonWriter& json, const RunOutcome& outcome) {
  const SourceLines lines(outcome);
  std::set<std::string> files = filesShown(outcome.report);
  files.erase("");
  json.objects("sources", files, [&](const std::string& file) {
    json.text("path", file);
    json.texts("lines", lines.of(file));
  });
}

void writePageData(JsonWriter& json, const RunOutcome& outcome) {
  writeReportMembers(json, outcome);
  json.text("headline", headline(outcome));
  json.objects("facts", factsOf(outcome, Detail::Technical), [&](const Fact& fact) {
    json.text("label", fact.label);
    json.texts("lines", fact.lines);
  });
  json.objects("observed", outcome.report.proof.observations, [&](const Proof::Observation& observation) {
    json.text("text", observation.text);
    json.objects("places", observation.places, [&](const Place& place) {
      json.text("file", place.file);
      json.attribute("line", place.line);
    });
  });
  json.objects("path", outcome.report.stats.path, [&](const GridPoint& point) {
    json.attribute("rounds", point.rounds);
    json.attribute("delays", point.delays);
    json.attribute("states", point.states);
    json.attribute("abstract_states", point.abstractStates);
  });
  writeSources(json, outcome);
}

}  // namespace

std::string htmlReport(const RunOutcome& outcome) {
  const std::string data = JsonWriter::document(0, [&](JsonWriter& json) { writePageData(json, outcome); });
  // Without a '<', nothing in the user's text can end the script element or open a comment.
  const std::string inert = llvm::join(llvm::split(data, '<'), "\\u003c");
  const auto [before, after] = llvm::StringRef(kPage).split("{{data}}");
  return before.str() + inert + after.str();
}

}  // namespace druba
