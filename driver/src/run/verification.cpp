#include "run/verification.h"

#include <llvm/ADT/StringExtras.h>
#include <unistd.h>

#include "abstraction/verify_pushdown.h"
#include "frontend/disassemble.h"
#include "host/files.h"
#include "report/trace_file.h"
#include "report/wording.h"
#include "run/publisher.h"
#include "run/supervisor.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::Expected;
using Clock = std::chrono::steady_clock;

constexpr unsigned kDefaultEntryThreads = 2;
constexpr unsigned kMostTraceMegabytes = 64;
constexpr unsigned kMostQuotedModelMegabytes = 16;

LoadOptions loadOptionsOf(const Options& options, std::vector<InputFile> files) {
  LoadOptions load{.files = std::move(files),
                   .predicates = options.predicates,
                   .arguments = options.arguments,
                   .competition = options.verify.competition,
                   .colour = options.outputs.json.empty() && options.outputs.sarif.empty() &&
                             options.outputs.html.empty() && wantsColour(options, STDERR_FILENO)};
  if (!options.entry.empty()) {
    load.entry = {options.entry, options.threads.value_or(kDefaultEntryThreads)};
    if (options.anyThreads) load.entry->threads.reset();
  }
  return load;
}

std::string setupOf(const LoadOptions& load) {
  std::vector<std::string> words;
  if (load.entry) {
    words.push_back("-entry=" + load.entry->function);
    words.push_back("-threads=" + (load.entry->threads ? std::to_string(*load.entry->threads) : "any"));
  }
  for (const std::string& argument : load.arguments) words.push_back("-arg=" + shellQuoted(argument));
  if (load.competition) words.emplace_back("-property");
  return llvm::join(words, " ");
}

Expected<SavedTrace> readTraceFor(const std::string& path, const Subject& subject) {
  Expected<std::string> text = readText(path, kMostTraceMegabytes);
  if (!text) return text.takeError();
  Expected<SavedTrace> trace = parseTrace(*text);
  if (Error error = trace ? checkTraceFits(*trace, subject) : trace.takeError()) {
    return llvm::createStringError("cannot replay '" + path + "': " + llvm::toString(std::move(error)));
  }
  return trace;
}

// Fills in the outcome's report, by a search or from the trace at `tracePath`.
template <class System>
RunOutcome decide(const System& system, RunOutcome outcome, const std::string& tracePath,
                  VerifyOptions options, const HandIn& handIn) {
  if (tracePath.empty()) {
    options.onReport = [&](const Report& report) {
      outcome.report = report;
      handIn(outcome);
    };
    outcome.report = verify(system, options);
    return outcome;
  }
  Expected<SavedTrace> trace = readTraceFor(tracePath, outcome.subject);
  if (!trace) return RunOutcome::of(trace.takeError());
  options.checks = outcome.subject.checks = trace->subject.checks;
  outcome.report = replay(system, trace->schedule, options);
  return outcome;
}

RunOutcome withinLimits(const Options& options, Clock::time_point start, Job job) {
  VerifyOptions verify = options.verify;
  verify.certificate = !options.outputs.certificate.empty();
  verify.deadline = start + std::chrono::duration_cast<Clock::duration>(
                                std::chrono::duration<double>(options.timeoutSeconds));
  return supervise({.start = start, .showProgress = isTerminal(STDERR_FILENO)}, verify, std::move(job));
}

// Only to quote from, so a file that is too large is left out.
void addSource(RunOutcome& outcome, const std::string& path) {
  outcome.sources.push_back(
      {path, llvm::expectedToStdOptional(readText(path, kMostQuotedModelMegabytes)).value_or("")});
}

}  // namespace

RunOutcome verifyProgram(const Options& options, std::vector<InputFile> files, Clock::time_point start) {
  auto job = [load = loadOptionsOf(options, std::move(files)), trace = options.replay](
                 const VerifyOptions& verify, const HandIn& handIn) {
    Expected<Program> program = loadProgram(load);
    if (!program) return RunOutcome::of(program.takeError());
    const Subject subject{program->fingerprint, setupOf(load), verify.checks};
    return decide(*program, {.sources = program->files, .subject = subject}, trace, verify, handIn);
  };
  return withinLimits(options, start, std::move(job));
}

RunOutcome verifyModel(const Options& options, const std::string& path, Clock::time_point start) {
  const std::optional<std::string> target =
      options.target.empty() ? std::nullopt : std::optional(options.target);
  return withinLimits(
      options, start,
      [path, target, trace = options.replay](const VerifyOptions& verify, const HandIn& handIn) {
        if (verify.hunt)
          return RunOutcome::without(Verdict::Error, "-hunt is for C programs, not pushdown models");
        Expected<PushdownModel> model = loadPushdown(path, target);
        if (!model) return RunOutcome::of(model.takeError());
        RunOutcome outcome{.subject = {model->fingerprint, "", verify.checks}, .pushdown = true};
        addSource(outcome, path);
        if (target) addSource(outcome, *target);
        return decide(*model, std::move(outcome), trace, verify, handIn);
      });
}

Expected<std::string> bytecodeListing(const Options& options, std::vector<InputFile> files) {
  Expected<Program> program = loadProgram(loadOptionsOf(options, std::move(files)));
  if (!program) return program.takeError();
  return disassemble(*program);
}

}  // namespace druba
