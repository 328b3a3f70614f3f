#include "report/json_writer.h"
#include "report/reports.h"

namespace druba {
namespace {

constexpr int kReportVersion = 1;

void writePlace(JsonWriter& json, const Place& place) {
  json.text("file", place.file);
  json.attribute("line", place.line);
  json.attribute("column", place.column);
}

void writeNotes(JsonWriter& json, llvm::StringRef key, const std::vector<Note>& notes) {
  json.objects(key, notes, [&](const Note& note) {
    writePlace(json, note.place);
    json.text("text", note.text);
  });
}

void writeViolation(JsonWriter& json, const Violation& violation) {
  json.text("kind", nameOf(violation.kind));
  json.text("message", violation.message);
  writePlace(json, violation.place);
  writeNotes(json, "notes", violation.notes);
  writeNotes(json, "fixes", violation.fixes);
  json.texts("threads", violation.threads);
  json.objects("trace", violation.trace, [&](const TraceEvent& event) {
    json.attribute("thread", event.thread);
    writePlace(json, event.place);
    json.text("text", event.text);
    json.attribute("stale", event.stale.has_value());
    if (event.stale && event.stale->thread) {
      json.attributeObject("read_from", [&, thread = *event.stale->thread, place = event.stale->place] {
        json.attribute("thread", thread);
        writePlace(json, place);
      });
    }
    json.objects("changes", event.changes, [&](const TraceEvent::Change& change) {
      json.text("name", change.name);
      json.text("value", change.value);
    });
  });
  if (violation.leftOut != 0) json.attribute("steps_left_out", violation.leftOut);
}

void writeWeakening(JsonWriter& json, const Weakening& weakening) {
  json.objects("orders", weakening.orders, [&](const Weakening::Order& order) {
    writePlace(json, order.note.place);
    json.text("text", order.note.text);
    json.attribute("given", nameOf(order.given));
    json.attribute("order", nameOf(order.enough));
    if (order.onFailure != MemoryOrder::NotAtomic) json.attribute("failure_order", nameOf(order.onFailure));
  });
  json.attribute("complete", weakening.isComplete);
  json.attribute("hangs", weakening.hang ? "found" : weakening.boundsHangs ? "bounded" : "none");
}

void writeCoverage(JsonWriter& json, const Proof& proof) {
  json.attribute("memory", nameOf(proof.memory));
  std::vector<llvm::StringRef> kinds;
  kinds.reserve(proof.notChecked.size());
  for (const ViolationKind kind : proof.notChecked) kinds.push_back(nameOf(kind));
  json.texts("not_checked", kinds);
  json.attribute("vacuous", proof.vacuous);
  json.objects("unreached", proof.unreached, [&](const Place& place) { writePlace(json, place); });
  if (const std::optional<Weakening>& weakening = proof.weakening)
    json.attributeObject("weaken", [&] { writeWeakening(json, *weakening); });
}

void writeProof(JsonWriter& json, const Proof& proof) {
  json.attribute("method", proof.method == Proof::Method::Exhaustive ? "exhaustive" : "closure");
  json.attribute("exact", proof.exact);
  if (proof.method == Proof::Method::Closure)
    json.attribute("closed_under", proof.onlyDisrespectful ? "disrespectful" : "all");
  if (proof.plateau) {
    json.attributeObject("plateau", [&, plateau = *proof.plateau] {
      json.attribute("rounds", plateau.rounds);
      json.attribute("delays", plateau.delays);
    });
  }
  json.attribute("threads", proof.threads ? llvm::json::Value(*proof.threads) : llvm::json::Value("any"));
  json.texts("checks", llvm::map_range(proof.checks, [](ViolationKind kind) { return nameOf(kind); }));
  json.objects("bounded_checks", proof.boundedChecks, [&](const Proof::BoundedCheck& check) {
    json.text("kind", nameOf(check.kind));
    json.attribute("threads", check.threads);
    if (check.onlySearched) json.attribute("only_searched", true);
    if (check.wholeRuns != 0) json.attribute("whole_runs", check.wholeRuns);
  });
  json.texts("hidden", proof.hidden);
  json.texts("observations",
             llvm::map_range(proof.observations, [](const Proof::Observation& each) { return each.text; }));
  json.texts("assumptions", proof.assumptions);
  json.attribute("steps", proof.steps);
  writeNotes(json, "disrespectful", proof.disrespectful);
  if (!proof.states.empty()) json.texts("states", proof.states);
}

void writeDoubt(JsonWriter& json, const Doubt& doubt) {
  json.text("reason", llvm::StringRef(doubt.reason).rtrim());
  if (doubt.place.line != 0) writePlace(json, doubt.place);
  writeNotes(json, "notes", doubt.notes);
  json.texts("advice", doubt.advice);
  if (doubt.provedThreads) json.attribute("proved_threads", *doubt.provedThreads);
}

void writeStatistics(JsonWriter& json, const Statistics& stats) {
  json.attribute("rounds", stats.rounds);
  json.attribute("delays", stats.delays);
  json.attribute("states", stats.states);
  json.attribute("abstract_states", stats.abstractStates);
  json.attribute("images", stats.images);
  json.attribute("plateau_images", stats.plateauImages);
  json.attribute("solver_queries", stats.solverQueries);
  json.attribute("hunted_runs", stats.huntedRuns);
  json.attribute("hunted_steps", stats.huntedSteps);
  json.attributeBegin("seconds");
  json.rawValue(llvm::formatv("{0:F3}", stats.seconds).str());
  json.attributeEnd();
}

}  // namespace

void writeReportMembers(JsonWriter& json, const RunOutcome& outcome) {
  const Report& report = outcome.report;
  json.attribute("version", kReportVersion);
  json.text("verdict", nameOf(report.verdict));
  if (report.verdict == Verdict::Safe) {
    json.attributeObject("proof", [&] {
      writeProof(json, report.proof);
      if (!outcome.pushdown) writeCoverage(json, report.proof);
    });
  } else if (report.verdict == Verdict::Violation) {
    json.attributeObject("violation", [&] { writeViolation(json, report.violation); });
  } else {
    writeDoubt(json, report.doubt);
    if (report.verdict == Verdict::Unknown) json.texts("missing_models", report.doubt.missingModels);
  }
  json.attributeObject("stats", [&] { writeStatistics(json, report.stats); });
}

std::string jsonReport(const RunOutcome& outcome) {
  return JsonWriter::document(2, [&](JsonWriter& json) { writeReportMembers(json, outcome); });
}

}  // namespace druba
