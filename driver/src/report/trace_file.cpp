#include "report/trace_file.h"

#include "report/json_writer.h"

namespace druba {
namespace {

namespace json = llvm::json;
using llvm::StringRef;

constexpr StringRef kFormat = "druba-trace";
constexpr int64_t kTraceVersion = 1;
constexpr int kDeepestJson = 16;

// LLVM's parser recurses without a limit.
bool nestsTooDeeply(StringRef text) {
  int depth = 0;
  bool inString = false;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') inString = !inString;
    if (inString) {
      if (text[at] == '\\') ++at;
    } else if (text[at] == '[' || text[at] == '{') {
      if (++depth > kDeepestJson) return true;
    } else if (text[at] == ']' || text[at] == '}') {
      --depth;
    }
  }
  return false;
}

bool readTurn(const json::Value& value, Schedule::Turn& turn, json::Path path) {
  json::ObjectMapper object(value, path);
  uint64_t thread = 0;
  if (!object || !object.map("thread", thread) || !object.map("steps", turn.steps) ||
      !object.mapOptional("choices", turn.choices) || !object.mapOptional("drains", turn.drains)) {
    return false;
  }
  turn.thread = static_cast<uint32_t>(thread);
  if (turn.thread != thread) path.field("thread").report("expected a smaller number");
  return turn.thread == thread;
}

bool readMemoryModel(json::ObjectMapper& object, SavedTrace& trace, json::Path path) {
  std::string name = nameOf(Consistency::Sequential).str();
  bool volatileIsAtomic = false;
  if (!object.mapOptional("memory", name) || !object.mapOptional("volatile_is_atomic", volatileIsAtomic))
    return false;
  trace.subject.checks.setVolatileIsAtomic(volatileIsAtomic);
  for (const Consistency each : {Consistency::Sequential, Consistency::Tso, Consistency::C11}) {
    trace.schedule.consistency = each;
    if (name == nameOf(each)) return true;
  }
  path.field("memory").report("expected sc, tso or c11");
  return false;
}

bool readTrace(const json::Value& value, SavedTrace& trace, json::Path path) {
  json::ObjectMapper object(value, path);
  std::vector<std::string> checks;
  if (!object.map("fingerprint", trace.subject.fingerprint) || !object.map("setup", trace.subject.setup) ||
      !object.map("checks", checks)) {
    return false;
  }
  if (!llvm::all_of(checks, kindNamed)) {
    path.field("checks").report("expected kinds of violation");
    return false;
  }
  for (const ViolationKind kind : kViolationKinds) {
    trace.subject.checks.set(kind, llvm::is_contained(checks, nameOf(kind)));
  }
  std::vector<std::string> events;
  if (!readMemoryModel(object, trace, path) || !object.mapOptional("inject", events)) return false;
  for (const Injection event : kInjections) {
    if (std::erase(events, nameOf(event)) != 0) trace.subject.checks.inject(event);
  }
  if (!events.empty()) {
    path.field("inject").report("expected events that -inject takes");
    return false;
  }
  uint64_t revision = Schedule::kFirstRevision;
  if (!object.mapOptional("revision", revision)) return false;
  if (revision < Schedule::kFirstRevision || revision > Schedule::kRevision) {
    path.field("revision").report("expected a revision that this druba-cc knows");
    return false;
  }
  trace.schedule.revision = static_cast<uint32_t>(revision);
  const json::Array* turns = value.getAsObject()->getArray("turns");
  json::Path turnsPath = path.field("turns");
  if (turns == nullptr) {
    turnsPath.report("expected array");
    return false;
  }
  for (unsigned index = 0; index < turns->size(); ++index) {
    if (!readTurn((*turns)[index], trace.schedule.turns.emplace_back(), turnsPath.index(index))) return false;
  }
  return true;
}

std::string described(const std::string& setup) { return setup.empty() ? "no options" : setup; }

}  // namespace

std::string formatTrace(const SavedTrace& trace) {
  return JsonWriter::document(0, [&](JsonWriter& json) {
    json.attribute("format", kFormat);
    json.attribute("version", kTraceVersion);
    json.attribute("revision", trace.schedule.revision);
    json.text("fingerprint", trace.subject.fingerprint);
    json.text("setup", trace.subject.setup);
    json.attribute("memory", nameOf(trace.schedule.consistency));
    json.attribute("volatile_is_atomic", trace.subject.checks.volatileIsAtomic());
    json.attributeArray("inject", [&] {
      for (const Injection event : kInjections) {
        if (trace.subject.checks.injects(event)) json.value(nameOf(event));
      }
    });
    json.attributeArray("checks", [&] {
      for (const ViolationKind kind : kViolationKinds) {
        if (trace.subject.checks.has(kind)) json.value(nameOf(kind));
      }
    });
    json.objects("turns", trace.schedule.turns, [&](const Schedule::Turn& turn) {
      json.attribute("thread", turn.thread);
      if (turn.drains != 0) json.attribute("drains", turn.drains);
      json.attribute("steps", turn.steps);
      if (!turn.choices.empty()) json.attribute("choices", json::Array(turn.choices));
    });
  });
}

llvm::Expected<SavedTrace> parseTrace(StringRef text) {
  if (nestsTooDeeply(text)) return llvm::createStringError("it is not a trace: it nests too deeply");
  llvm::Expected<json::Value> value = json::parse(text);
  if (!value) return llvm::createStringError("it is not JSON: " + llvm::toString(value.takeError()));
  const json::Object* object = value->getAsObject();
  if (object == nullptr || object->getString("format") != kFormat) {
    return llvm::createStringError("it is not a trace; -save-trace writes one");
  }
  if (object->getInteger("version") != kTraceVersion) {
    return llvm::createStringError("its format is not version " + llvm::Twine(kTraceVersion) +
                                   ", which this druba-cc reads; save it again");
  }
  SavedTrace trace;
  json::Path::Root root("trace");
  if (!readTrace(*value, trace, root)) return root.getError();
  return trace;
}

llvm::Error checkTraceFits(const SavedTrace& trace, const Subject& subject) {
  if (trace.subject.setup != printable(subject.setup)) {
    return llvm::createStringError("it was saved for a program started with " +
                                   described(trace.subject.setup) + ", but this one is started with " +
                                   described(subject.setup));
  }
  if (trace.subject.fingerprint != subject.fingerprint) {
    return llvm::createStringError("the source or the compiler flags have changed since it was saved");
  }
  return llvm::Error::success();
}

}  // namespace druba
