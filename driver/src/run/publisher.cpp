#include "run/publisher.h"

#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <unistd.h>

#include "cli/command_line.h"
#include "host/files.h"
#include "report/reports.h"
#include "report/trace_file.h"
#include "report/wording.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::StringRef;

constexpr std::array<StringRef, 9> kSourceExtensions = {".c",   ".h",    ".i",    ".ll", ".bc",
                                                        ".pds", ".init", ".spec", ".prp"};

// A file is written for every verdict, so that an earlier run's proof is never left to stand for this one.
std::string certificateOf(const RunOutcome& outcome) {
  const Report& report = outcome.report;
  if (report.verdict != Verdict::Safe) {
    return "; There is no proof: the verdict is " + nameOf(report.verdict).str() +
           ".\n; The query below answers sat, so that this file cannot pass for a certificate.\n"
           "(set-logic QF_BV)\n(check-sat)\n";
  }
  if (!report.proof.certificate.empty()) return report.proof.certificate;
  return "; There is no certificate for a solver to check: this proof did not use one.\n"
         "; An exhaustive search visited every reachable state, or a pushdown model's closure was computed.\n"
         "; For a C program, -proof=closure asks for a proof that has a certificate, and -no-reduce=all\n"
         "; repeats the search without its reductions.\n";
}

std::string traceOf(const RunOutcome& outcome) {
  if (outcome.report.verdict != Verdict::Violation) return "";
  return formatTrace({outcome.subject, outcome.report.violation.schedule});
}

struct Output {
  StringRef option;
  std::string path;
  std::string (*render)(const RunOutcome&);  // Nothing is written if this is empty.
};

std::vector<Output> outputsOf(const Options& options) {
  const OutputPaths& paths = options.outputs;
  std::vector<Output> outputs = {{"-sarif", paths.sarif, sarifReport},
                                 {"-html", paths.html, htmlReport},
                                 {"-certificate", paths.certificate, certificateOf},
                                 {"-save-trace", paths.trace, traceOf},
                                 {"-json", paths.json, jsonReport}};
  llvm::erase_if(outputs, [](const Output& output) { return output.path.empty(); });
  return outputs;
}

bool isSameFile(const std::string& first, const std::string& second) {
  const auto plain = [](const std::string& path) {
    llvm::SmallString<128> result(path);
    std::ignore = llvm::sys::fs::make_absolute(result);
    llvm::sys::path::remove_dots(result);
    return result;
  };
  return !isWrittenInPlace(first) &&
         (plain(first) == plain(second) || llvm::sys::fs::equivalent(first, second));
}

// Catches `-html a.c b.c`, where the page's name was forgotten.
bool isInput(const Options& options, const Output& output) {
  if (llvm::is_contained(kSourceExtensions, llvm::sys::path::extension(output.path))) return true;
  std::vector<std::string> inputs = {options.target, options.property, outputOf(options, "")};
  if (output.option != "-save-trace") inputs.push_back(options.replay);
  for (const Input& input : inputsOf(options)) inputs.push_back(input.path);
  return llvm::any_of(inputs, [&](const std::string& input) { return isSameFile(output.path, input); });
}

void complain(const Options& options, const RunOutcome& outcome) {
  writeToStandardError(textReport(
      outcome, {wantsColour(options, STDERR_FILENO), options.verify.fullSchedule, options.explain}));
}

void explainMissingOutputs(const Options& options, const Report& report) {
  if (!options.outputs.certificate.empty() && report.verdict == Verdict::Safe &&
      report.proof.certificate.empty()) {
    writeToStandardError("druba-cc: note: this proof used no solver and has no certificate; '" +
                         printable(options.outputs.certificate) + "' says what to do instead\n");
  }
  if (!options.outputs.trace.empty() &&
      (report.verdict == Verdict::Safe || report.verdict == Verdict::Unknown)) {
    writeToStandardError("druba-cc: note: no trace was saved, as no violation was found\n");
  }
}

}  // namespace

bool isTerminal(int descriptor) {
  return isatty(descriptor) != 0 && StringRef(std::getenv("TERM")) != "dumb";
}

bool wantsColour(const Options& options, int descriptor) {
  if (!StringRef(std::getenv("NO_COLOR")).empty()) return false;
  return options.colour == Colour::Always || (options.colour == Colour::Automatic && isTerminal(descriptor));
}

Error checkOutputs(const Options& options) {
  const std::vector<Output> outputs = outputsOf(options);
  for (const Output& output : outputs) {
    if (isInput(options, output)) {
      return llvm::createStringError(output.option + " would overwrite '" + output.path +
                                     "', which looks like an input; name the output as in " + output.option +
                                     "=FILE");
    }
    for (const Output& earlier : std::span(outputs.data(), &output)) {
      if (isSameFile(output.path, earlier.path)) {
        return llvm::createStringError(earlier.option + " and " + output.option + " both write to '" +
                                       output.path + "'");
      }
    }
    if (Error error = checkWritable(output.path)) return error;
  }
  return Error::success();
}

int publish(const Options& options, const RunOutcome& outcome, int descriptor) {
  const std::vector<Output> outputs = outputsOf(options);
  Error failures = Error::success();
  if (outcome.report.verdict == Verdict::Error || descriptor == STDERR_FILENO) {
    complain(options, outcome);
  } else if (llvm::none_of(outputs, [](const Output& output) { return output.path == "-"; })) {
    const std::string text =
        textReport(outcome, {wantsColour(options, descriptor), options.verify.fullSchedule, options.explain});
    failures = llvm::joinErrors(std::move(failures), writeFile("-", text));
  }
  explainMissingOutputs(options, outcome.report);
  for (const Output& output : outputs) {
    // The JSON report comes last, so that its verdict agrees with the exit code.
    if (output.option == "-json" && failures) {
      const RunOutcome failed = RunOutcome::of(std::move(failures));
      llvm::consumeError(writeFile(output.path, jsonReport(failed)));
      complain(options, failed);
      return static_cast<int>(Verdict::Error);
    }
    const std::string content = output.render(outcome);
    if (!content.empty()) failures = llvm::joinErrors(std::move(failures), writeFile(output.path, content));
  }
  if (!failures) return static_cast<int>(outcome.report.verdict);
  complain(options, RunOutcome::of(std::move(failures)));
  return static_cast<int>(Verdict::Error);
}

int refuse(const Options& options, Error error) {
  const RunOutcome outcome = RunOutcome::of(std::move(error));
  complain(options, outcome);
  // If this fails too, the first error is still the one to report.
  if (!options.outputs.json.empty() && !isInput(options, {"-json", options.outputs.json})) {
    llvm::consumeError(writeFile(options.outputs.json, jsonReport(outcome)));
  }
  return static_cast<int>(Verdict::Error);
}

}  // namespace druba
