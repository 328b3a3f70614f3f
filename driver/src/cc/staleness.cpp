#include "cc/staleness.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/MD5.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>

#include "frontend/load.h"
#include "host/files.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::StringRef;

// On failure the file is removed, as a build would trust it.
Error rewriteText(const std::string& path, llvm::function_ref<std::string(StringRef)> change) {
  llvm::FileRemover remover(path);
  const auto text = llvm::MemoryBuffer::getFile(path);
  if (!text) return llvm::createFileError(path, text.getError());
  if (Error error = writeFile(path, change((*text)->getBuffer()))) return error;
  remover.releaseFile();
  return Error::success();
}

bool printsNativeText(const Options& options) {
  bool preprocesses = false;
  for (const CompilerArgument& argument : options.compilerArguments) {
    const StringRef flag = argument.words.front();
    if (llvm::is_contained({"-M", "-MM", "-dM", "-###"}, flag)) return false;
    if (flag.starts_with("-D") && StringRef(argument.value).split('=').first == kCheckingMacro) return false;
    preprocesses = preprocesses || flag == "-E";
  }
  return preprocesses;
}

// The hash is in a declaration, as a pragma would draw a warning.
std::string sealOf(const Input& input) {
  // A pipe has been read to its end.
  if (input.kind != Input::Kind::C || !llvm::sys::fs::is_regular_file(input.path)) return "";
  const auto source = llvm::expectedToStdOptional(compileForBuild({input.path, input.flags}));
  if (!source || !source->testsCheckingMacro) return "";
  std::string seal;
  llvm::raw_string_ostream stream(seal);
  for (const std::string& file : source->files) (stream << "# 1 \"").write_escaped(file) << "\"\n";
  stream << kPreprocessingSeal << llvm::MD5::hash(llvm::arrayRefFromStringRef(source->bitcode)).digest()
         << ";\n";
  return seal;
}

// Empty if there is none.
std::string dependencyFileOf(const Options& options, const std::string& object) {
  llvm::SmallString<128> path(object);
  llvm::sys::path::replace_extension(path, "d");
  bool wanted = false;
  for (const CompilerArgument& argument : options.compilerArguments) {
    StringRef flag = argument.words.front();
    if (flag.starts_with("-MF")) path = argument.value;
    const bool passedOn = flag.consume_front("-Wp,");
    const auto [option, value] = flag.split(',');
    if (option != "-MD" && option != "-MMD") continue;
    wanted = true;
    if (passedOn && !value.empty()) path = value;
  }
  return wanted ? path.str().str() : "";
}

std::string escapedForMake(StringRef path) {
  std::string text;
  for (const char letter : path) {
    if (letter == ' ' || letter == '#') text += '\\';
    text.append(letter == '$' ? 2 : 1, letter);
  }
  return text;
}

// The object's rule is the first. Each added file also gets an empty one, so that it may be deleted.
std::string withDependencies(StringRef rules, std::span<const std::string> files) {
  size_t end = rules.find('\n');
  while (end != StringRef::npos && rules.take_front(end).ends_with("\\")) end = rules.find('\n', end + 1);
  std::string first = rules.take_front(end).str();
  std::string others = rules.substr(end).str();
  for (const std::string& file : files) {
    const std::string name = escapedForMake(file);
    if (StringRef(first + " ").contains(" " + name + " ")) continue;
    first += " " + name;
    others += name + ":\n";
  }
  return first + others;
}

}  // namespace

Error sealPreprocessed(const Options& options, std::span<const Input> sources) {
  if (!printsNativeText(options)) return Error::success();
  std::string seals;
  for (const Input& source : sources) seals += sealOf(source);
  if (seals.empty()) return Error::success();
  const std::string output = outputOf(options, "-");
  if (output == "-" || isWrittenInPlace(output)) return writeFile(output, seals);
  return rewriteText(output, [&](StringRef text) { return text.str() + seals; });
}

Error addDependencies(const Options& options, const std::string& object, std::span<const std::string> files) {
  const std::string path = dependencyFileOf(options, object);
  if (files.empty() || !llvm::sys::fs::is_regular_file(path) || isWrittenInPlace(path))
    return Error::success();
  return rewriteText(path, [&](StringRef rules) { return withDependencies(rules, files); });
}

}  // namespace druba
