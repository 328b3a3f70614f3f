#include "cc/native_compiler.h"

#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Program.h>
#include <unistd.h>

#include "cli/command_line.h"
#include "host/files.h"
#include "run/publisher.h"

namespace druba {
namespace {

namespace fs = llvm::sys::fs;
using llvm::StringRef;

llvm::Expected<std::string> findClang() {
  const StringRef chosen(std::getenv("DRUBA_CLANG"));
  if (chosen.empty() && fs::can_execute(DRUBA_CLANG)) return DRUBA_CLANG;
  const StringRef name = chosen.empty() ? "clang-19" : chosen;
  const llvm::ErrorOr<std::string> found = llvm::sys::findProgramByName(name);
  if (found && fs::can_execute(*found)) return *found;
  return llvm::createStringError(
      "cannot find '" + name + "', which makes the native code; install it, or name another in DRUBA_CLANG");
}

// Where druba.h is, in a build tree as in an installation.
std::string includeDirectory() {
  llvm::SmallString<128> directory = llvm::sys::path::parent_path(fs::getMainExecutable("druba-cc", nullptr));
  llvm::sys::path::append(directory, "..", "include");
  llvm::sys::path::remove_dots(directory, /*remove_dot_dot=*/true);
  return directory.str().str();
}

std::string responseFileOf(llvm::ArrayRef<StringRef> words) {
  std::string text;
  for (const StringRef word : words) {
    text += '"';
    for (const char letter : word)
      text += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
    text += "\"\n";
  }
  return text;
}

class TemporaryFile {
 public:
  llvm::Error create() {
    if (const std::error_code error = fs::createTemporaryFile("druba", "", path_))
      return llvm::createStringError("cannot make a temporary file: " + error.message());
    remover_.setFile(path_);
    return llvm::Error::success();
  }
  std::string path() const { return path_.str().str(); }
  llvm::Expected<std::string> read() const {
    const auto buffer = llvm::MemoryBuffer::getFile(path_);
    if (!buffer) return llvm::createFileError(path_, buffer.getError());
    return (*buffer)->getBuffer().str();
  }

 private:
  llvm::SmallString<128> path_;
  llvm::FileRemover remover_;
};

llvm::Expected<int> execute(llvm::ArrayRef<StringRef> command, std::optional<StringRef> output) {
  std::string problem;
  const int status = llvm::sys::ExecuteAndWait(command.front(), command, std::nullopt,
                                               {std::nullopt, output, output}, 0, 0, &problem);
  if (status < 0) return llvm::createStringError(command.front() + " failed: " + problem);
  return status;
}

llvm::Expected<int> runClang(const Options& options, std::vector<std::string> extra,
                             std::optional<StringRef> output) {
  llvm::Expected<std::string> clang = findClang();
  if (!clang) return clang.takeError();
  std::vector<StringRef> command = {*clang};
  for (const CompilerArgument& argument : options.compilerArguments)
    llvm::append_range(command, argument.words);
  // With -flto, Clang would write bitcode in place of a native object.
  extra.insert(extra.end(), {"--start-no-unused-arguments", "-fno-lto", "-idirafter", includeDirectory()});
  if (options.colour != Colour::Automatic)
    extra.emplace_back(wantsColour(options, STDERR_FILENO) ? "-fcolor-diagnostics"
                                                           : "-fno-color-diagnostics");
  extra.emplace_back("--end-no-unused-arguments");
  llvm::append_range(command, extra);
  if (llvm::sys::commandLineFitsWithinSystemLimits(*clang, command)) return execute(command, output);

  TemporaryFile words;
  if (llvm::Error error = words.create()) return error;
  if (llvm::Error error = writeFile(words.path(), responseFileOf(llvm::ArrayRef(command).drop_front())))
    return error;
  return execute({*clang, "@" + words.path()}, output);
}

llvm::Expected<std::string> linkAside(const Options& options, bool traced) {
  TemporaryFile binary;
  TemporaryFile trace;
  TemporaryFile spare;  // For the linker's other outputs, which are to stay those of the real link.
  for (TemporaryFile* file : {&binary, &trace, &spare}) {
    if (llvm::Error error = file->create()) return error;
  }
  Options aside = options;
  llvm::erase_if(aside.compilerArguments, [](const CompilerArgument& argument) {
    return argument.kind == CompilerArgument::Kind::SideOutput ||
           argument.kind == CompilerArgument::Kind::Output;
  });
  std::vector<std::string> extra = {"-w", "-o", binary.path()};
  // Outside a real link, the verifier has its own answer to a missing function, and -entry needs no `main`.
  if (!options.has(CompilerArgument::Kind::Output)) {
    extra.emplace_back("-Wl,--unresolved-symbols=ignore-all");
    if (!options.entry.empty()) extra.insert(extra.end(), {"-nostartfiles", "-Wl,-e,0", "-u", options.entry});
  }
  if (traced) extra.emplace_back("-Wl,--trace");
  for (const std::string& word : linkerWords(options)) {
    const StringRef option = StringRef(word).ltrim('-').split('=').first;
    if (option == "Map" || option == "dependency-file")
      extra.push_back("-Wl,--" + option.str() + "=" + spare.path());
  }
  llvm::Expected<int> status = runClang(aside, std::move(extra), trace.path());
  if (!status) return status.takeError();
  if (*status == 0) return (traced ? trace : binary).read();
  const std::string messages = llvm::expectedToStdOptional(trace.read()).value_or("");
  return llvm::createStringError("the inputs do not link:\n" + StringRef(messages).rtrim());
}

}  // namespace

llvm::Expected<int> runNativeCompiler(const Options& options) { return runClang(options, {}, std::nullopt); }

llvm::Expected<std::string> binaryOfLink(const Options& options) { return linkAside(options, false); }

llvm::Expected<std::string> traceOfLink(const Options& options) { return linkAside(options, true); }

}  // namespace druba
