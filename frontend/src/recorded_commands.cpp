#include <clang/Tooling/JSONCompilationDatabase.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>

#include "frontend/compiler_flags.h"

namespace druba {
namespace {

using clang::tooling::CompileCommand;
using clang::tooling::JSONCompilationDatabase;

std::string databasePath(const std::string& buildDirectory) {
  llvm::SmallString<128> path(buildDirectory);
  if (!llvm::sys::fs::is_regular_file(path)) llvm::sys::path::append(path, "compile_commands.json");
  return path.str().str();
}

llvm::Expected<std::unique_ptr<JSONCompilationDatabase>> openDatabase(const std::string& path) {
  if (!llvm::sys::fs::exists(path)) {
    return llvm::createStringError("there is no '" + path +
                                   "'; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON");
  }
  std::string problem;
  auto database =
      JSONCompilationDatabase::loadFromFile(path, problem, clang::tooling::JSONCommandLineSyntax::Gnu);
  if (!database) return llvm::createStringError("cannot read '" + path + "': " + problem);
  return database;
}

RecordedCommand recordOf(const CompileCommand& command, const std::string& file) {
  return {command.Directory, {command.CommandLine.begin() + 1, command.CommandLine.end()}, file};
}

// CMake names the target only in the path of the object.
bool isOfTarget(const CompileCommand& command, const std::string& target) {
  const std::vector<std::string>& words = command.CommandLine;
  const auto makesObject = [&](llvm::StringRef flag, llvm::StringRef object) {
    return flag == "-o" && object.contains("CMakeFiles/" + target + ".dir/") && object.ends_with(".o");
  };
  return std::ranges::adjacent_find(words, makesObject) != words.end();
}

bool compilesC(const CompileCommand& command) {
  const auto flag = std::ranges::find(command.CommandLine, "-x");
  return command.CommandLine.end() - flag > 1 ? flag[1] == "c" : command.Filename.ends_with(".c");
}

}  // namespace

llvm::Expected<std::vector<RecordedCommand>> recordedCommands(const std::string& buildDirectory,
                                                              std::span<const std::string> files) {
  const std::string path = databasePath(buildDirectory);
  auto database = openDatabase(path);
  if (!database) return database.takeError();
  std::vector<RecordedCommand> result;
  for (const std::string& file : files) {
    llvm::SmallString<128> absolute;
    if (const std::error_code error = llvm::sys::fs::real_path(file, absolute)) {
      return llvm::createStringError("cannot read '" + file + "': " + error.message());
    }
    const std::vector<CompileCommand> commands = (*database)->getCompileCommands(absolute);
    if (commands.empty() || commands.front().CommandLine.empty()) {
      return llvm::createStringError("'" + path + "' has no command for '" + file + "'");
    }
    result.push_back(recordOf(commands.front(), file));
  }
  return result;
}

llvm::Expected<std::vector<RecordedCommand>> recordedCommandsOfTargets(const std::string& buildDirectory,
                                                                       std::span<const std::string> targets) {
  const std::string path = databasePath(buildDirectory);
  auto database = openDatabase(path);
  if (!database) return database.takeError();
  const std::vector<CompileCommand> commands = (*database)->getAllCompileCommands();
  std::vector<RecordedCommand> result;
  llvm::StringSet<> taken;  // A generator with several configurations lists a file for each.
  for (const std::string& target : targets) {
    const auto own =
        llvm::make_filter_range(commands, [&](const auto& each) { return isOfTarget(each, target); });
    if (own.empty())
      return llvm::createStringError(llvm::Twine("'") + path + "' has no command for the target '" + target +
                                     "'");
    for (const CompileCommand& command : own) {
      llvm::SmallString<128> file(command.Filename);
      llvm::sys::fs::make_absolute(command.Directory, file);
      if (compilesC(command) && taken.insert(target + " " + file.str().str()).second)
        result.push_back(recordOf(command, file.str().str()));
    }
  }
  return result;
}

}  // namespace druba
