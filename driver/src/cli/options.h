// What the user asked for, and the table of options that fills it in.
#pragma once

#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Error.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "abstraction/verify.h"
#include "frontend/compiler_flags.h"

namespace druba {

enum class Colour : uint8_t { Automatic, Always, Never };

// Something to print in place of a run.
enum class Document : uint8_t { None, Help, Version, Manual, Completion };

// As a path, "-" is standard output and the empty one is no output.
struct OutputPaths {
  std::string json;
  std::string sarif;
  std::string html;
  std::string certificate;
  std::string trace;
};

struct Options {
  static constexpr unsigned kMostDefaultJobs = 8;

  std::vector<CompilerArgument> compilerArguments;  // Inputs and Clang's flags, in order.

  std::vector<std::string> predicates;
  std::vector<std::string> arguments;
  std::string entry;
  std::optional<unsigned> threads;
  bool anyThreads = false;
  std::string target;
  std::string property;
  std::string buildDirectory;
  std::vector<std::string> buildTargets;
  std::string replay;

  VerifyOptions verify;
  double timeoutSeconds = 60;

  OutputPaths outputs;
  Colour colour = Colour::Automatic;
  bool explain = false;
  bool dumpBytecode = false;
  Document document = Document::None;

  bool verifyAtLink = true;
  bool failOnUnknown = false;

  bool has(CompilerArgument::Kind kind) const;
};

// One row of the table. The parser, --help, the manual page and the shell completion all read it.
struct OptionSpec {
  llvm::StringRef name;
  llvm::StringRef value;  // What the help calls its value; empty if it takes none.
  llvm::StringRef help;
  llvm::Error (*apply)(Options&, llvm::StringRef value) = nullptr;
  llvm::StringRef choices;  // Separated by spaces.
  llvm::StringRef implied;  // The value if none is given; empty if one must be.
};

struct OptionGroup {
  llvm::StringRef title;
  std::span<const OptionSpec> options;
};

std::span<const OptionGroup> optionGroups();

// Null if there is none of that name.
const OptionSpec* findOption(llvm::StringRef name);

}  // namespace druba
