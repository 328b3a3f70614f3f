#include "inputs/competition.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/SourceMgr.h>
#include <llvm/Support/YAMLParser.h>

#include "cli/command_line.h"
#include "host/files.h"
#include "report/wording.h"

namespace druba {
namespace {

namespace yaml = llvm::yaml;
using llvm::Error;
using llvm::StringRef;

constexpr unsigned kMostMegabytes = 1;
constexpr size_t kDeepestNesting = 8;

// Flattens a YAML document to its scalars, each under the dotted keys that lead to it. Sequences add no key.
class Scalars {
 public:
  Error read(StringRef text) {
    llvm::SourceMgr sources;
    sources.setDiagHandler(
        [](const llvm::SMDiagnostic& diagnostic, void* self) {
          static_cast<Scalars*>(self)->fail("line " + llvm::Twine(diagnostic.getLineNo()) + ": " +
                                            diagnostic.getMessage());
        },
        this);
    const std::string terminated = text.str() + "\n";
    yaml::Stream stream(terminated, sources);
    visit(stream.begin()->getRoot(), "", 0);
    return problem_.empty() ? Error::success() : llvm::createStringError(problem_);
  }

  std::vector<std::string> at(StringRef key) const {
    std::vector<std::string> values;
    for (const auto& [path, value] : scalars_) {
      if (path == key) values.push_back(value);
    }
    return values;
  }

 private:
  void fail(const llvm::Twine& message) {
    if (problem_.empty()) problem_ = message.str();
  }

  static std::string valueOf(const yaml::ScalarNode& scalar) {
    llvm::SmallString<64> storage;
    return scalar.getValue(storage).str();
  }

  // It stops at the first problem: to go on, the parser would skip the rest of the node, by recursion.
  void visit(yaml::Node* node, const std::string& path, size_t depth) {
    if (depth > kDeepestNesting) return fail("it nests too deeply");
    if (auto* scalar = llvm::dyn_cast_or_null<yaml::ScalarNode>(node)) {
      scalars_.emplace_back(path, valueOf(*scalar));
    } else if (auto* sequence = llvm::dyn_cast_or_null<yaml::SequenceNode>(node)) {
      for (yaml::Node& item : *sequence) {
        visit(&item, path, depth + 1);
        if (!problem_.empty()) return;
      }
    } else if (auto* mapping = llvm::dyn_cast_or_null<yaml::MappingNode>(node)) {
      for (yaml::KeyValueNode& entry : *mapping) {
        const auto* key = llvm::dyn_cast_or_null<yaml::ScalarNode>(entry.getKey());
        if (key == nullptr) return fail("a key is not a plain name");
        visit(entry.getValue(), (path.empty() ? "" : path + ".") + valueOf(*key), depth + 1);
        if (!problem_.empty()) return;
      }
    }
  }

  std::vector<std::pair<std::string, std::string>> scalars_;
  std::string problem_;
};

template <class Result>
llvm::Expected<Result> parseFile(const std::string& path, llvm::Expected<Result> (*parse)(StringRef)) {
  llvm::Expected<std::string> text = readText(path, kMostMegabytes);
  if (!text) return text.takeError();
  llvm::Expected<Result> result = parse(*text);
  if (!result) return llvm::createFileError(path, result.takeError());
  return result;
}

std::string besideTask(StringRef task, StringRef path) {
  if (llvm::sys::path::is_absolute(path)) return path.str();
  llvm::SmallString<128> joined = llvm::sys::path::parent_path(task);
  llvm::sys::path::append(joined, path);
  return joined.str().str();
}

// The first of a task's properties that can be checked.
llvm::Expected<std::string> chooseProperty(const std::string& path, const Task& task) {
  std::string reasons;
  for (const std::string& property : task.properties) {
    llvm::Expected<ViolationKind> kind = parseFile(besideTask(path, property), parseProperty);
    if (kind) return besideTask(path, property);
    reasons += "\n  " + llvm::toString(kind.takeError());
  }
  return llvm::createStringError("'" + path + "' names no property to check; give one with -property" +
                                 reasons);
}

Error applyTask(Options& options, const std::string& path) {
  llvm::Expected<Task> task = parseFile(path, parseTask);
  if (!task) return task.takeError();
  std::vector<CompilerArgument>& arguments = options.compilerArguments;
  llvm::erase_if(arguments, [](const auto& each) { return each.kind == CompilerArgument::Kind::Input; });
  for (const std::string& input : task->inputs) {
    const std::string file = besideTask(path, input);
    arguments.push_back({CompilerArgument::Kind::Input, {file}, file});
  }
  if (task->ilp32) arguments.push_back({CompilerArgument::Kind::Meaning, {"-m32"}});
  if (!options.property.empty()) return Error::success();
  return chooseProperty(path, *task).moveInto(options.property);
}

}  // namespace

llvm::Expected<ViolationKind> parseProperty(StringRef text) {
  std::string formula = text.str();
  llvm::erase_if(formula, llvm::isSpace);
  const auto says = [&](StringRef never) {
    return formula == "CHECK(init(main()),LTL(G!" + never.str() + "))";
  };
  if (says("call(reach_error())") || says("call(__VERIFIER_error())")) return ViolationKind::Assertion;
  if (says("data-race")) return ViolationKind::Race;
  return llvm::createStringError(
      "the property is neither unreach-call, CHECK( init(main()), LTL(G ! call(reach_error())) ), nor "
      "no-data-race, CHECK( init(main()), LTL(G ! data-race) )");
}

llvm::Expected<Task> parseTask(StringRef text) {
  Scalars scalars;
  if (Error error = scalars.read(text)) return error;
  const auto single = [&](StringRef key) { return llvm::join(scalars.at(key), " "); };
  const std::string version = single("format_version");
  if (!StringRef(version).starts_with("1.") && !StringRef(version).starts_with("2.")) {
    return llvm::createStringError("expected an SV-COMP task with format_version 1.x or 2.x");
  }
  if (const std::string language = single("options.language"); !language.empty() && language != "C") {
    return llvm::createStringError("the task's language is " + language + ", not C");
  }
  const std::string model = single("options.data_model");
  if (!model.empty() && model != "ILP32" && model != "LP64") {
    return llvm::createStringError("the data_model is " + model + ", not ILP32 or LP64");
  }
  Task task{scalars.at("input_files"), scalars.at("properties.property_file"), model == "ILP32"};
  if (task.inputs.empty()) return llvm::createStringError("the task has no input_files");
  return task;
}

Error applyCompetition(Options& options) {
  const std::vector<Input> inputs = inputsOf(options);
  for (const Input& input : inputs) {
    if (input.kind != Input::Kind::Task) continue;
    if (inputs.size() > 1)
      return llvm::createStringError("the task '" + input.path + "' must be the only input");
    if (Error error = applyTask(options, input.path)) return error;
  }
  if (options.property.empty()) return Error::success();
  llvm::Expected<ViolationKind> wanted = parseFile(options.property, parseProperty);
  if (!wanted) return wanted.takeError();
  for (const ViolationKind kind : kViolationKinds) options.verify.checks.set(kind, kind == *wanted);
  options.verify.competition = true;
  return Error::success();
}

}  // namespace druba
