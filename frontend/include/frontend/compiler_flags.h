// What Clang makes of the words of a command line.
#pragma once

#include <llvm/Support/Error.h>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace druba {

// One input, or one flag with its values.
struct CompilerArgument {
  enum class Kind : uint8_t {
    Input,
    Unknown,
    Incomplete,   // Its value is missing.
    Meaning,      // May change what a source file means: -D, -I, -std and all that is not listed below.
    Language,     // -x
    Output,       // -o
    Object,       // -c
    NoObject,     // Stops earlier, or only prints: -E, -S, -M, -fsyntax-only, -###.
    Query,        // Prints something about the compiler: -dumpmachine, -print-search-dirs.
    Verbose,      // -v
    SideOutput,   // Asks for another file, or another format: -MD, -save-temps, -flto.
    Library,      // -l
    Linker,       // Only the linker reads it.
    Shared,       // -shared
    Relocatable,  // -r
  };
  Kind kind = Kind::Unknown;
  std::vector<std::string> words;
  std::string value;  // The first one.
};

// The argument that `words` starts with. There is at least one word.
CompilerArgument readCompilerArgument(std::span<const std::string> words);

// The flag of Clang's that is one slip away from `word`, or nothing.
std::string nearestCompilerFlag(const std::string& word);

std::string compilerVersion();

struct RecordedCommand {
  std::string directory;
  std::vector<std::string> words;  // Without the compiler's name.
  std::string file;
};

// For each of `files`, its command in the compile_commands.json of `buildDirectory`.
llvm::Expected<std::vector<RecordedCommand>> recordedCommands(const std::string& buildDirectory,
                                                              std::span<const std::string> files);

// The commands for the C files of these CMake targets.
llvm::Expected<std::vector<RecordedCommand>> recordedCommandsOfTargets(const std::string& buildDirectory,
                                                                       std::span<const std::string> targets);

}  // namespace druba
