#include "driver/driver.h"

#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <unistd.h>

#include <csignal>

#include "cc/compiler_mode.h"
#include "cli/command_line.h"
#include "cli/documents.h"
#include "host/files.h"
#include "inputs/competition.h"
#include "inputs/recorded_flags.h"
#include "run/publisher.h"
#include "run/verification.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::Expected;
using Clock = std::chrono::steady_clock;

bool hasInput(const std::vector<Input>& inputs, Input::Kind kind) {
  return llvm::any_of(inputs, [&](const Input& input) { return input.kind == kind; });
}

Error checkInputs(const Options& options, const std::vector<Input>& inputs) {
  if (inputs.empty() && options.buildTargets.empty())
    return llvm::createStringError("no input files; --help shows how to name them");
  for (const Input& input : inputs) {
    if (const std::error_code error = llvm::sys::fs::access(input.path, llvm::sys::fs::AccessMode::Exist)) {
      return llvm::createStringError("cannot read '" + input.path + "': " + error.message());
    }
    const llvm::StringRef extension = llvm::sys::path::extension(input.path);
    if (input.kind == Input::Kind::Task ||
        (input.kind == Input::Kind::Foreign && extension != ".o" && extension != ".a")) {
      return llvm::createStringError("cannot verify '" + input.path +
                                     "': expected .c, .i, .ll, .bc, .o, .a, .pds or .yml, or -x c before it");
    }
  }
  if (!hasInput(inputs, Input::Kind::Pushdown)) return Error::success();
  if (inputs.size() > 1) return llvm::createStringError("a .pds model must be the only input");
  if (!options.predicates.empty() || !options.entry.empty() || !options.arguments.empty() ||
      !options.property.empty() || options.dumpBytecode) {
    return llvm::createStringError(
        "-pred, -entry, -arg, -property and -dump-bytecode are for C, not for a .pds model");
  }
  return Error::success();
}

int print(const Options& options, Expected<std::string> text) {
  Error error = text ? writeFile("-", *text) : text.takeError();
  return error ? refuse(options, std::move(error)) : 0;
}

int runAsVerifier(const Options& options, Clock::time_point start) {
  if (Error error = checkOutputs(options)) return refuse(options, std::move(error));
  const auto report = [&](const RunOutcome& outcome) { return publish(options, outcome, STDOUT_FILENO); };
  const std::vector<Input> inputs = inputsOf(options);
  if (Error error = checkInputs(options, inputs)) return report(RunOutcome::of(std::move(error)));
  if (hasInput(inputs, Input::Kind::Pushdown))
    return report(verifyModel(options, inputs.front().path, start));

  const bool linked = hasInput(inputs, Input::Kind::Foreign);
  Expected<std::vector<InputFile>> files = linked ? linkedFilesOf(options) : sourceFilesOf(options);
  if (!files) return report(RunOutcome::of(files.takeError()));
  if (options.dumpBytecode) return print(options, bytecodeListing(options, std::move(*files)));
  RunOutcome outcome = verifyProgram(options, std::move(*files), start);
  if (linked) outcome.report.proof.assumptions.emplace_back(kLinkAssumption);
  if (!options.buildTargets.empty())
    outcome.report.proof.assumptions.emplace_back(
        "all C files of the targets are linked, and no other code replaces them");
  return report(outcome);
}

}  // namespace

int runDriver(const std::vector<std::string>& words) {
  const Clock::time_point start = Clock::now();
  // A write past the limit on file sizes is to fail, so that its file can be removed.
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
  auto [options, problem] = parseCommandLine(words, llvm::StringRef(std::getenv("DRUBA_OPTIONS")));
  if (options.document != Document::None) return print(options, renderDocument(options.document));
  if (!problem.empty()) return refuse(options, llvm::createStringError(problem));
  if (Error error = applyCompetition(options)) return refuse(options, std::move(error));
  return isCompilerCommand(options) ? runAsCompiler(options) : runAsVerifier(options, start);
}

}  // namespace druba
