// From words to Options.
#pragma once

#include <string>
#include <vector>

#include "cli/options.h"

namespace druba {

// The options are filled in as far as possible even after an error, which may have to be reported as JSON.
struct CommandLine {
  Options options;
  std::string error;  // The first one; empty if there is none.
};

// `environment` holds more words, quoted as for a shell. They come first, so that `words` overrule them.
CommandLine parseCommandLine(const std::vector<std::string>& words, llvm::StringRef environment = "");

// Puts the words of each @FILE in its place. One that does not exist stays as it is.
llvm::Expected<std::vector<std::string>> withResponseFiles(const std::vector<std::string>& given,
                                                           llvm::StringRef directory = "");

struct Input {
  enum class Kind : uint8_t {
    C,
    Ir,
    Pushdown,
    Task,
    Foreign
  };  // Foreign: objects, archives, other languages.
  Kind kind = Kind::C;
  std::string path;
  std::vector<std::string> flags;  // Those that bear on its meaning.
};

std::vector<Input> inputsOf(const Options& options);

// The options that are for the linker, as it gets them.
std::vector<std::string> linkerWords(const Options& options);

// What -o names.
std::string outputOf(const Options& options, const std::string& otherwise);

// The flags that bear on the meaning of every source file.
std::vector<std::string> sourceFlagsOf(const Options& options);

}  // namespace druba
