#include "inputs/recorded_flags.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>

#include "cli/command_line.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::Expected;
using llvm::StringRef;

std::string absolute(StringRef path) {
  llvm::SmallString<128> result(path);
  std::ignore = llvm::sys::fs::make_absolute(result);
  return result.str().str();
}

// Under -p a file is compiled in its recorded folder, but the user's own paths start from the current one.
std::vector<std::string> anchoredFlags(const Options& options) {
  std::vector<std::string> flags;
  for (const CompilerArgument& argument : options.compilerArguments) {
    if (argument.kind != CompilerArgument::Kind::Meaning) continue;
    StringRef flag = argument.words.front();
    if (argument.words.size() == 1) flag.consume_back(argument.value);
    if (llvm::is_contained({"-I", "-iquote", "-isystem", "-idirafter"}, flag) ||
        (flag == "-include" && llvm::sys::fs::exists(argument.value))) {
      flags.insert(flags.end(), {flag.str(), absolute(argument.value)});
    } else {
      llvm::append_range(flags, argument.words);
    }
  }
  return flags;
}

// In -Wp, the options for a dependency file take its name as the next part.
std::vector<std::string> preprocessorWords(StringRef parts) {
  std::vector<std::string> words;
  for (const StringRef part : llvm::split(parts, ','))
    words.push_back(part == "-MD" || part == "-MMD" ? "-MF" : part.str());
  return words;
}

// A flag that Clang does not know is for another compiler, and is left out.
std::vector<std::string> meaningOf(std::span<const std::string> words) {
  std::vector<std::string> flags;
  while (!words.empty()) {
    const CompilerArgument argument = readCompilerArgument(words);
    if (StringRef parts = words.front(); parts.consume_front("-Wp,")) {
      llvm::append_range(flags, meaningOf(preprocessorWords(parts)));
    } else if (argument.kind == CompilerArgument::Kind::Meaning) {
      llvm::append_range(flags, argument.words);
    }
    words = words.subspan(std::max<size_t>(argument.words.size(), 1));
  }
  return flags;
}

Expected<std::vector<std::string>> expandedWords(const RecordedCommand& command) {
  Expected<std::vector<std::string>> words = withResponseFiles(command.words, command.directory);
  if (!words) return words;
  for (StringRef word : *words) {
    if (word.consume_front("@")) {
      return llvm::createStringError("cannot read the response file '" + word + "' in '" + command.directory +
                                     "', which has flags for '" + command.file + "'");
    }
  }
  return words;
}

}  // namespace

Expected<std::vector<InputFile>> sourceFilesOf(const Options& options) {
  std::vector<InputFile> files;
  std::vector<std::string> recorded;
  for (const Input& input : inputsOf(options)) {
    if (!options.buildDirectory.empty() && options.buildTargets.empty() && input.kind == Input::Kind::C) {
      recorded.push_back(input.path);
    } else {
      files.push_back({input.path, input.flags});
    }
  }
  if (options.buildDirectory.empty()) return files;
  Expected<std::vector<RecordedCommand>> commands =
      options.buildTargets.empty() ? recordedCommands(options.buildDirectory, recorded)
                                   : recordedCommandsOfTargets(options.buildDirectory, options.buildTargets);
  if (!commands) return commands.takeError();
  for (const RecordedCommand& command : *commands) {
    Expected<std::vector<std::string>> words = expandedWords(command);
    if (!words) return words.takeError();
    files.push_back({absolute(command.file), meaningOf(*words), command.directory});
    llvm::append_range(files.back().flags, anchoredFlags(options));
  }
  return files;
}

}  // namespace druba
