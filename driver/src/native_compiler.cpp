#include "native_compiler.h"

#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Program.h>

#include "files.h"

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

llvm::Expected<int> execute(llvm::ArrayRef<StringRef> command) {
  std::string problem;
  const int status = llvm::sys::ExecuteAndWait(command.front(), command, std::nullopt, {}, 0, 0, &problem);
  if (status < 0) return llvm::createStringError(command.front() + " failed: " + problem);
  return status;
}

}  // namespace

llvm::Expected<int> runNativeCompiler(const Options& options, std::vector<std::string> extra) {
  llvm::Expected<std::string> clang = findClang();
  if (!clang) return clang.takeError();
  std::vector<StringRef> command = {*clang};
  for (const CompilerArgument& argument : options.compilerArguments)
    llvm::append_range(command, argument.words);
  // With -flto, Clang would write bitcode in place of a native object.
  llvm::append_range(extra,
                     std::array<std::string, 5>{"--start-no-unused-arguments", "-fno-lto", "-idirafter",
                                                includeDirectory(), "--end-no-unused-arguments"});
  llvm::append_range(command, extra);
  if (llvm::sys::commandLineFitsWithinSystemLimits(*clang, command)) return execute(command);

  llvm::SmallString<128> path;
  if (const std::error_code error = fs::createTemporaryFile("druba", "rsp", path)) {
    return llvm::createStringError("cannot make a response file: " + error.message());
  }
  const llvm::FileRemover remover(path);
  if (llvm::Error error = writeFile(path.c_str(), responseFileOf(llvm::ArrayRef(command).drop_front())))
    return error;
  return execute({*clang, "@" + path.str().str()});
}

}  // namespace druba
