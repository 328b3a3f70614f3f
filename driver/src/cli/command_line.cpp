#include "cli/command_line.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSwitch.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Threading.h>

namespace druba {
namespace {

using llvm::StringRef;
using Kind = CompilerArgument::Kind;
using Words = std::span<const std::string>;

// The option's name in "--name=value"; empty if the word is no option.
StringRef nameIn(StringRef word) {
  if (!word.consume_front("-")) return "";
  word.consume_front("-");
  return word.split('=').first;
}

// Empty if none is near.
std::string nearestOption(StringRef name, unsigned mostSlips) {
  std::string nearest;
  unsigned best = mostSlips + 1;
  for (const OptionGroup& group : optionGroups()) {
    for (const OptionSpec& option : group.options) {
      const bool abbreviates = name.size() >= 4 && option.name.starts_with(name);
      const bool extends = option.name.size() >= 4 && name.starts_with(option.name);
      const unsigned distance = abbreviates || extends ? 2 : name.edit_distance_insensitive(option.name);
      if (distance < best && distance < option.name.size()) {
        best = distance;
        nearest = "-" + option.name.str();
      }
    }
  }
  return nearest;
}

// Reads words one argument at a time, and sorts them into ours and Clang's.
class Parser {
 public:
  CommandLine parse(const std::vector<std::string>& given, StringRef environment) {
    VerifyOptions& verify = result_.options.verify;
    verify.jobs = 0;
    const std::vector<std::string> words = expand(given, environment);
    pushdown_ = llvm::any_of(words, [](StringRef word) { return word.ends_with(".pds"); });
    for (Words rest = words; !rest.empty();) {
      const OptionSpec* option = ownOption(rest.front());
      rest = rest.subspan(option != nullptr ? takeOwn(*option, rest) : takeClangs(rest));
    }
    if (verify.jobs == 0) {
      const unsigned cores = llvm::hardware_concurrency().compute_thread_count();
      verify.jobs = verify.hunt ? cores : std::min(cores, Options::kMostDefaultJobs);
    }
    if (verify.hunt && (verify.rounds || verify.delays || verify.proofMode != ProofMode::Automatic)) {
      fail("-hunt has no bounds and gives no proof, so it does not go with -rounds, -delays or -proof");
    }
    const Options& options = result_.options;
    if ((options.threads || options.anyThreads) && options.entry.empty()) {
      fail("-threads needs -entry=F, the function that the threads run");
    }
    if (!options.buildTargets.empty() && options.buildDirectory.empty()) {
      fail("-cmake-target needs -p DIR, the build directory");
    }
    if (options.verify.weaken && options.verify.checks.consistency() != Consistency::C11) {
      fail("-weaken needs -memory=c11, the model in which orders matter");
    }
    return std::move(result_);
  }

 private:
  void fail(const llvm::Twine& message) {
    if (result_.error.empty()) result_.error = message.str();
  }

  std::vector<std::string> expand(const std::vector<std::string>& given, StringRef environment) {
    llvm::BumpPtrAllocator memory;
    llvm::StringSaver saver(memory);
    llvm::SmallVector<const char*> words;
    llvm::cl::TokenizeGNUCommandLine(environment, saver, words);
    std::vector<std::string> all(words.begin(), words.end());
    llvm::append_range(all, given);
    if (llvm::Error error = withResponseFiles(all).moveInto(all)) fail(llvm::toString(std::move(error)));
    return all;
  }

  const OptionSpec* ownOption(StringRef word) const {
    const StringRef name = nameIn(word);
    // Without a model, -target is Clang's target triple.
    if (name == "target" && !pushdown_) return nullptr;
    return findOption(word == "-h" ? "help" : name);
  }

  // An optional value is taken from the next word only if it could be nothing else.
  static bool isValueOf(const OptionSpec& option, StringRef word) {
    if (option.implied.empty()) return true;
    if (option.choices.empty()) return !word.starts_with("-") && word.ends_with("." + option.name.str());
    return llvm::is_contained(llvm::split(option.choices, ' '), word);
  }

  // Returns how many words it took.
  size_t takeOwn(const OptionSpec& option, Words words) {
    const StringRef word = words.front();
    const bool attached = word.contains('=');
    const bool separate =
        !attached && !option.value.empty() && words.size() > 1 && isValueOf(option, words[1]);
    if (attached && option.value.empty()) {
      fail("-" + option.name + " takes no value");
    } else if (!attached && !separate && !option.value.empty() && option.implied.empty()) {
      fail("-" + option.name + " needs a value, as in -" + option.name + "=" + option.value);
    } else {
      StringRef value = attached ? word.split('=').second : option.implied;
      if (separate) value = words[1];
      if (llvm::Error error = option.apply(result_.options, value)) {
        fail("bad value '" + value + "' for -" + option.name + ": " + llvm::toString(std::move(error)));
      }
    }
    return separate ? 2 : 1;
  }

  size_t takeClangs(Words words) {
    const std::string& word = words.front();
    if (word.empty()) return 1;
    CompilerArgument argument = readCompilerArgument(words);
    if (argument.kind == Kind::Incomplete) fail(word + " needs a value");
    if (argument.kind == Kind::Unknown) {
      std::string nearest = nearestOption(nameIn(word), 1);
      if (nearest.empty()) nearest = nearestCompilerFlag(word);
      if (nearest.empty()) nearest = nearestOption(nameIn(word), word.size() < 5 ? 1 : 2);
      fail("unknown option '" + word + "'; " +
           (nearest.empty() ? "--help lists the options" : "did you mean '" + nearest + "'?"));
    }
    if (argument.kind == Kind::Input && word.starts_with('@')) {
      fail("cannot read the response file '" + word.substr(1) + "'");
    }
    const size_t taken = argument.words.size();
    result_.options.compilerArguments.push_back(std::move(argument));
    return taken;
  }

  CommandLine result_;
  bool pushdown_ = false;
};

Input::Kind kindOfInput(StringRef path, StringRef language) {
  if (language == "none") {
    return llvm::StringSwitch<Input::Kind>(llvm::sys::path::extension(path))
        .Cases(".c", ".i", Input::Kind::C)
        .Cases(".ll", ".bc", Input::Kind::Ir)
        .Case(".pds", Input::Kind::Pushdown)
        .Cases(".yml", ".yaml", Input::Kind::Task)
        .Default(Input::Kind::Foreign);
  }
  return language == "c" || language == "cpp-output" ? Input::Kind::C : Input::Kind::Foreign;
}

}  // namespace

CommandLine parseCommandLine(const std::vector<std::string>& words, StringRef environment) {
  return Parser().parse(words, environment);
}

std::vector<std::string> sourceFlagsOf(const Options& options) {
  std::vector<std::string> flags;
  for (const CompilerArgument& argument : options.compilerArguments) {
    if (argument.kind == Kind::Meaning) llvm::append_range(flags, argument.words);
  }
  return flags;
}

std::string outputOf(const Options& options, const std::string& otherwise) {
  std::string output = otherwise;
  for (const CompilerArgument& argument : options.compilerArguments) {
    if (argument.kind == Kind::Output) output = argument.value;
  }
  return output;
}

std::vector<std::string> linkerWords(const Options& options) {
  std::vector<std::string> given;
  for (const CompilerArgument& argument : options.compilerArguments) {
    if (argument.kind != Kind::Linker) continue;
    for (StringRef word : argument.words) {
      if (word.consume_front("-Wl,")) {
        for (const StringRef part : llvm::split(word, ',')) given.push_back(part.str());
      } else if (word != "-Xlinker" && word != "--for-linker") {
        word.consume_front("--for-linker=");
        given.push_back(word.str());
      }
    }
  }
  return llvm::expectedToStdOptional(withResponseFiles(given)).value_or(given);
}

llvm::Expected<std::vector<std::string>> withResponseFiles(const std::vector<std::string>& given,
                                                           StringRef directory) {
  llvm::BumpPtrAllocator memory;
  llvm::SmallVector<const char*> words;
  for (const std::string& word : given) words.push_back(word.c_str());
  llvm::cl::ExpansionContext context(memory, llvm::cl::TokenizeGNUCommandLine);
  if (llvm::Error error = context.setCurrentDir(directory).expandResponseFiles(words)) return error;
  return std::vector<std::string>(words.begin(), words.end());
}

std::vector<Input> inputsOf(const Options& options) {
  const std::vector<std::string> flags = sourceFlagsOf(options);
  std::vector<Input> inputs;
  std::string language = "none";
  for (const CompilerArgument& argument : options.compilerArguments) {
    if (argument.kind == Kind::Language) language = argument.value;
    if (argument.kind != Kind::Input) continue;
    inputs.push_back({kindOfInput(argument.value, language), argument.value, flags});
    if (language != "none") inputs.back().flags.push_back("-x" + language);
  }
  return inputs;
}

}  // namespace druba
