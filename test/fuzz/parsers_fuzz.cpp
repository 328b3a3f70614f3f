// A libFuzzer target for the parsers that we wrote. The first line of an input names the parser.
#include <cstdlib>

#include "abstraction/verify_pushdown.h"
#include "inputs/carried_ir.h"
#include "inputs/competition.h"
#include "report/trace_file.h"

namespace druba {
namespace {

using llvm::StringRef;

constexpr StringRef kBetweenFiles = "\n---\n";
constexpr size_t kMostThreadsToSearch = 4;

void require(bool holds) {
  if (!holds) std::abort();
}

// Every refusal must have a cause to show.
template <class Value>
bool accepted(llvm::Expected<Value>& result) {
  if (result) return true;
  require(!llvm::toString(result.takeError()).empty());
  return false;
}

llvm::Expected<PushdownModel> modelOf(StringRef text) {
  const auto [rules, rest] = text.split(kBetweenFiles);
  const auto [initial, target] = rest.split(kBetweenFiles);
  std::optional<PushdownText> targetFile;
  if (!target.empty()) targetFile = {"m.spec", target.str()};
  return parsePushdown({"m.pds", rules.str()}, {"m.init", initial.str()}, targetFile);
}

// The search must cope with whatever the reader lets through, and a schedule that it finds must replay.
void fuzzModel(StringRef text) {
  llvm::Expected<PushdownModel> model = modelOf(text);
  if (!accepted(model) || model->threads.size() > kMostThreadsToSearch) return;
  const Report report = verify(*model, {.rounds = 2, .delays = 1});
  if (report.verdict != Verdict::Violation) return;
  require(replay(*model, report.violation.schedule, {}).verdict == Verdict::Violation);
}

void fuzzTrace(StringRef text) {
  llvm::Expected<SavedTrace> trace = parseTrace(text);
  if (!accepted(trace)) return;
  const std::string saved = formatTrace(*trace);
  require(formatTrace(llvm::cantFail(parseTrace(saved))) == saved);
  static const PushdownModel kModel =
      llvm::cantFail(modelOf("2\nPDA 0 1\n0 0 -> 0 0 0\n0 0 -> 1 -\n\n---\n0|0\n---\n1|0\n"));
  require(replay(kModel, trace->schedule, {}).verdict != Verdict::Safe);
}

void fuzzProperty(StringRef text) {
  llvm::Expected<ViolationKind> kind = parseProperty(text);
  if (accepted(kind)) require(*kind == ViolationKind::Assertion || *kind == ViolationKind::Race);
}

void fuzzTask(StringRef text) {
  llvm::Expected<Task> task = parseTask(text);
  if (accepted(task)) require(!task->inputs.empty());
}

void fuzzCarriedIr(StringRef section) {
  llvm::Expected<std::vector<CarriedUnit>> units = decodeUnits(section);
  if (!accepted(units)) return;
  const std::string encoded = encodeUnits(*units);
  require(encoded.size() <= section.size() && encodeUnits(llvm::cantFail(decodeUnits(encoded))) == encoded);
}

}  // namespace
}  // namespace druba

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  const auto [parser, text] = llvm::StringRef(data, size).split('\n');
  if (parser == "pds") druba::fuzzModel(text);
  if (parser == "trace") druba::fuzzTrace(text);
  if (parser == "property") druba::fuzzProperty(text);
  if (parser == "task") druba::fuzzTask(text);
  if (parser == "ir") druba::fuzzCarriedIr(text);
  return 0;
}
