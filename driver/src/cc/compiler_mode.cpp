#include "cc/compiler_mode.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <unistd.h>

#include "cc/link_bindings.h"
#include "cc/native_compiler.h"
#include "cc/staleness.h"
#include "cli/command_line.h"
#include "host/files.h"
#include "inputs/carried_ir.h"
#include "report/wording.h"
#include "run/publisher.h"
#include "run/verification.h"

namespace druba {
namespace {

namespace fs = llvm::sys::fs;
using llvm::Error;
using llvm::Expected;
using llvm::StringRef;
using Kind = CompilerArgument::Kind;

// Empty for an output that cannot carry IR, such as /dev/null.
Expected<std::string> readBinary(const std::string& path) {
  if (path == "-" || !fs::is_regular_file(path)) return "";
  const auto buffer = llvm::MemoryBuffer::getFile(path);
  if (!buffer) return llvm::createFileError(path, buffer.getError());
  return canCarryIr((*buffer)->getBuffer()) ? (*buffer)->getBuffer().str() : "";
}

// Clang has accepted the file, so a failure here must not stop the build. It is kept for the link to report.
CarriedUnit unitOf(const Input& input, bool mapsPaths) {
  CarriedUnit unit{.file = {.path = input.path, .flags = input.flags, .mapsPaths = mapsPaths}};
  if (input.path == "-") {
    unit.failure = "it was read from standard input";
  } else if (input.kind == Input::Kind::Ir) {
    const auto buffer = llvm::MemoryBuffer::getFile(input.path);
    (buffer ? unit.file.bitcode : unit.failure) =
        buffer ? (*buffer)->getBuffer().str() : buffer.getError().message();
  } else if (Expected<CheckedSource> source = compileForBuild(unit.file)) {
    unit.file.bitcode = std::move(source->bitcode);
    unit.dependencies = std::move(source->files);
  } else {
    unit.failure = llvm::toString(source.takeError());
  }
  return unit;
}

std::vector<Input> sourcesOf(const Options& options) {
  std::vector<Input> inputs = inputsOf(options);
  llvm::erase_if(
      inputs, [](const Input& each) { return each.kind != Input::Kind::C && each.kind != Input::Kind::Ir; });
  return inputs;
}

// Rewrites the binary at `path`. On failure it is removed: a build would take it for finished.
Error amend(const std::string& path, llvm::function_ref<Expected<std::string>(StringRef)> change) {
  std::string binary;
  if (Error error = readBinary(path).moveInto(binary)) return error;
  if (binary.empty()) return Error::success();
  llvm::FileRemover remover(path);
  Expected<std::string> changed = change(binary);
  if (!changed) return llvm::createFileError(path, changed.takeError());
  if (Error error = writeFile(path, *changed)) return error;
  remover.releaseFile();
  return Error::success();
}

// The flags and the path may name the build's folder, which a reproducible object must not.
CarriedUnit storedUnitOf(const Input& input) {
  CarriedUnit unit = unitOf(input, /*mapsPaths=*/true);
  unit.file.flags.clear();
  if (llvm::sys::path::is_absolute(unit.file.path))
    unit.file.path = llvm::sys::path::filename(unit.file.path).str();
  return unit;
}

Error attach(const Options& options, const std::string& path, const std::vector<Input>& sources) {
  if (sources.empty()) return Error::success();
  return amend(path, [&](StringRef binary) -> Expected<std::string> {
    std::vector<CarriedUnit> units;
    llvm::transform(sources, std::back_inserter(units), storedUnitOf);
    if (Error error = addDependencies(options, path, units.back().dependencies)) return error;
    return withUnits(binary, units);
  });
}

Error attachToObjects(const Options& options) {
  for (const Input& source : sourcesOf(options)) {
    const std::string object = outputOf(options, llvm::sys::path::stem(source.path).str() + ".o");
    if (Error error = attach(options, object, {source})) return error;
  }
  return Error::success();
}

Expected<std::vector<CarriedUnit>> unitsOfProgram(const Options& options, StringRef binary) {
  Expected<std::vector<CarriedUnit>> units = carriedUnits(binary);
  if (!units) return units;
  for (const Input& source : sourcesOf(options)) units->push_back(unitOf(source, /*mapsPaths=*/false));
  return units;
}

Expected<std::vector<InputFile>> filesOf(const Options& options, std::vector<CarriedUnit> units) {
  if (units.empty()) return llvm::createStringError("none of the linked code was compiled by druba-cc");
  std::vector<InputFile> files;
  for (CarriedUnit& unit : units) {
    if (!unit.failure.empty()) {
      return llvm::createStringError("there is no IR for '" + unit.file.path + "': " + unit.failure);
    }
    files.push_back(std::move(unit.file));
  }
  if (Error error = bindAsLinked(options, files, sourcesOf(options).size())) return error;
  return files;
}

// A program that links may still be beyond the front end, as when its `main` is in C++. That leaves it
// unverified, which is no error unless the user's own options may be the cause.
RunOutcome verifyLinked(const Options& options, std::vector<CarriedUnit> units) {
  Expected<std::vector<InputFile>> files = filesOf(options, std::move(units));
  const auto unverified = [](RunOutcome outcome) {
    outcome.report.verdict = Verdict::Unknown;
    outcome.report.doubt.advice.emplace_back(
        "verify a harness of the program's C files alone, and link this one with -no-verify");
    return outcome;
  };
  if (!files) return unverified(RunOutcome::of(files.takeError()));
  RunOutcome outcome = verifyProgram(options, std::move(*files), std::chrono::steady_clock::now());
  outcome.report.proof.assumptions.emplace_back(kLinkAssumption);
  if (outcome.report.verdict == Verdict::Error && options.predicates.empty() && options.entry.empty() &&
      options.replay.empty()) {
    return unverified(std::move(outcome));
  }
  return outcome;
}

// Returns the exit code: zero if the program may be kept.
int judge(Options options, const std::string& path, std::vector<CarriedUnit> units) {
  OutputPaths& outputs = options.outputs;
  for (std::string* output :
       {&outputs.json, &outputs.sarif, &outputs.html, &outputs.certificate, &outputs.trace})
    *output = llvm::join(llvm::split(*output, "{program}"), llvm::sys::path::filename(path));
  if (Error error = checkOutputs(options)) return refuse(options, std::move(error));
  const RunOutcome outcome = verifyLinked(options, std::move(units));
  const int code = publish(options, outcome, STDERR_FILENO);
  const std::string name = "'" + printable(path) + "'";
  if (code == static_cast<int>(Verdict::Unknown) && !options.failOnUnknown && !outcome.interrupted) {
    writeToStandardError("druba-cc: warning: " + name +
                         " is linked, but not proved; -fail-unknown makes this an error\n");
    return 0;
  }
  if (code != 0) writeToStandardError("druba-cc: error: " + name + " was not linked\n");
  return code;
}

// The program is only in memory while it is verified, so however the run ends, no unverified file is left.
Expected<int> finishProgram(const Options& options, const std::string& path) {
  std::string binary;
  if (Error error = readBinary(path).moveInto(binary)) return error;
  if (binary.empty()) return 0;
  if (const std::error_code error = fs::remove(path)) return llvm::createFileError(path, error);
  Expected<std::vector<CarriedUnit>> units = unitsOfProgram(options, binary);
  if (!units) return units.takeError();
  const bool threaded =
      !options.entry.empty() || importsThreadCreation(binary) ||
      llvm::any_of(*units, [](const auto& unit) { return mentionsThreadCreation(unit.file.bitcode); });
  if (const int code = threaded ? judge(options, path, std::move(*units)) : 0) return code;
  Expected<std::string> stripped = withoutUnits(binary);
  if (!stripped) return stripped.takeError();
  if (Error error = writeFile(path, *stripped, /*executable=*/true)) return error;
  return 0;
}

Error recordedFlagsRefusal() {
  return llvm::createStringError("-p is for verifying source files; it does not go with -c, -o or objects");
}

Expected<int> compile(const Options& options) {
  if (!options.buildDirectory.empty() && !sourcesOf(options).empty()) return recordedFlagsRefusal();
  const bool onlyPrints =
      options.has(Kind::NoObject) || options.has(Kind::Query) ||
      !(options.has(Kind::Input) || options.has(Kind::Library) || options.has(Kind::Linker));
  Expected<int> status = runNativeCompiler(options);
  if (!status || *status != 0 || isConfigureProbe(options)) return status;

  const std::string output = outputOf(options, "a.out");
  const auto done = [](Error error) { return error ? Expected<int>(std::move(error)) : Expected<int>(0); };
  if (onlyPrints) return done(sealPreprocessed(options, sourcesOf(options)));
  if (options.has(Kind::Object)) return done(attachToObjects(options));
  if (options.has(Kind::Relocatable)) return done(attach(options, output, sourcesOf(options)));
  if (options.has(Kind::Shared) || !options.verifyAtLink) return done(amend(output, withoutUnits));
  return finishProgram(options, output);
}

}  // namespace

bool isConfigureProbe(const Options& options) {
  return llvm::any_of(options.compilerArguments, [](const CompilerArgument& argument) {
    if (argument.kind != Kind::Input && argument.kind != Kind::Output) return false;
    const StringRef stem = llvm::sys::path::stem(argument.value);
    return stem == "conftest" || stem.starts_with("cmTC_") || stem == "CMakeCCompilerId" ||
           StringRef(argument.value).contains("meson-private/");
  });
}

bool isCompilerCommand(const Options& options) {
  const auto has = [&](Kind kind) { return options.has(kind); };
  return llvm::any_of(std::array{Kind::Output, Kind::Object, Kind::NoObject, Kind::Query, Kind::Shared,
                                 Kind::Relocatable},
                      has) ||
         (!has(Kind::Input) && (has(Kind::Verbose) || has(Kind::Linker))) || isConfigureProbe(options);
}

int runAsCompiler(const Options& options) {
  Expected<int> code = compile(options);
  return code ? *code : refuse(options, code.takeError());
}

Expected<std::vector<InputFile>> linkedFilesOf(const Options& options) {
  if (!options.buildDirectory.empty() && !(sourcesOf(options).empty() && options.buildTargets.empty()))
    return recordedFlagsRefusal();
  Expected<std::string> binary = binaryOfLink(options);
  if (!binary) return binary.takeError();
  Expected<std::vector<CarriedUnit>> units = unitsOfProgram(options, *binary);
  if (!units) return units.takeError();
  return filesOf(options, std::move(*units));
}

}  // namespace druba
