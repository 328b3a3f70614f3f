// From source files to a Program.
#pragma once

#include <llvm/Support/Error.h>

#include <optional>
#include <string>
#include <vector>

#include "frontend/program.h"

namespace druba {

struct InputFile {
  std::string path;                // C, preprocessed C, `.ll` or `.bc`.
  std::vector<std::string> flags;  // For Clang.
  std::string directory;           // What relative paths start from; empty for the current one.
  std::string bitcode;             // If not empty, the file's content, and `path` only names it.
  // Names that the linker took from code that is not among the files. What this file has for them is dropped.
  std::vector<std::string> replaced;
  bool mapsPaths =
      false;  // -ffile-prefix-map holds for its places, though reports may then not find the source.
};

// Threads of one function, to run in place of `main`.
struct EntryPoint {
  std::string function;
  std::optional<unsigned> threads;  // None for any number.
};

struct LoadOptions {
  std::vector<InputFile> files;
  std::vector<std::string> predicates;
  std::vector<std::string> arguments;  // For `main`, after the program's name.
  std::optional<EntryPoint> entry;
  // The conventions of SV-COMP: `abort` only ends a run, and an uninitialised local is an input.
  bool competition = false;
  bool colour = false;  // In diagnostics.
};

// The error's message is ready to print, with Clang's diagnostics where there are any.
llvm::Expected<Program> loadProgram(const LoadOptions& options);

// One C file as the bitcode that loadProgram would make of it, for InputFile::bitcode.
llvm::Expected<std::string> compileToBitcode(const InputFile& file);

// The macro by which a source can tell that it is being checked. Native code is compiled without it.
inline constexpr llvm::StringLiteral kCheckingMacro = "__DRUBA__";

// How a declaration starts that marks a text as preprocessed for native code. loadProgram refuses such a
// text.
inline constexpr llvm::StringLiteral kPreprocessingSeal = "extern int druba_preprocessed_natively_";

// As compileToBitcode, with what a build must know to compile the file again in time.
struct CheckedSource {
  std::string bitcode;
  bool testsCheckingMacro = false;
  std::vector<std::string> files;  // If so, those of the user's that it reads, which native code may not.
};
llvm::Expected<CheckedSource> compileForBuild(const InputFile& file);

}  // namespace druba
