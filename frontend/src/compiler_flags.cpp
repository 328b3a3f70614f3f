#include "frontend/compiler_flags.h"

#include <clang/Basic/Version.h>
#include <clang/Driver/Options.h>
#include <llvm/Option/Arg.h>
#include <llvm/Option/ArgList.h>

namespace druba {
namespace {

namespace flags = clang::driver::options;
using Kind = CompilerArgument::Kind;

constexpr size_t kMostWordsOfOneFlag = 5;

bool isAnyOf(const llvm::opt::Option& option, std::initializer_list<flags::ID> ids) {
  return llvm::any_of(ids, [&](flags::ID id) { return option.matches(id); });
}

bool isQuery(const llvm::opt::Option& option) {
  return option.getName().starts_with("print-") ||
         isAnyOf(option, {flags::OPT_dumpmachine, flags::OPT_dumpversion, flags::OPT_dumpspecs});
}

Kind kindOf(const llvm::opt::Arg& argument) {
  using namespace flags;
  const llvm::opt::Option& option = argument.getOption();
  if (option.matches(OPT_INPUT)) return Kind::Input;
  // Clang takes any word after -d and ignores it, which would swallow a misspelt -delays.
  if (option.matches(OPT_UNKNOWN) || (option.matches(OPT_d_Joined) && strlen(argument.getValue()) > 2)) {
    return Kind::Unknown;
  }
  if (option.matches(OPT_x)) return Kind::Language;
  if (option.matches(OPT_o)) return Kind::Output;
  if (option.matches(OPT_c)) return Kind::Object;
  if (option.matches(OPT_v)) return Kind::Verbose;
  if (option.matches(OPT_l)) return Kind::Library;
  if (option.matches(OPT_shared)) return Kind::Shared;
  if (option.matches(OPT_r)) return Kind::Relocatable;
  if (isQuery(option)) return Kind::Query;
  if (isAnyOf(option, {OPT_E, OPT_S, OPT_M, OPT_MM, OPT_fsyntax_only, OPT__HASH_HASH_HASH, OPT_emit_llvm})) {
    return Kind::NoObject;
  }
  if (isAnyOf(option, {OPT_M_Group, OPT_save_temps_EQ, OPT_flto_EQ, OPT__serialize_diags, OPT_ftime_trace,
                       OPT_coverage, OPT_ftest_coverage, OPT_fprofile_arcs, OPT_gsplit_dwarf}) ||
      (option.matches(OPT_Wp_COMMA) && argument.getNumValues() > 0 &&
       llvm::StringRef(argument.getValue()).starts_with("-M"))) {
    return Kind::SideOutput;
  }
  if (option.matches(OPT_undef)) return Kind::Meaning;  // Clang files it with the linker's -u.
  if (option.hasFlag(LinkerInput) || isAnyOf(option, {OPT_Link_Group, OPT_fuse_ld_EQ})) return Kind::Linker;
  return Kind::Meaning;
}

}  // namespace

CompilerArgument readCompilerArgument(std::span<const std::string> words) {
  std::vector<const char*> pointers;
  for (const std::string& word : words.first(std::min(words.size(), kMostWordsOfOneFlag))) {
    pointers.push_back(word.c_str());
  }
  const llvm::opt::InputArgList list(pointers.data(), pointers.data() + pointers.size());
  unsigned taken = 0;
  const std::unique_ptr<llvm::opt::Arg> argument =
      clang::driver::getDriverOptTable().ParseOneArg(list, taken, llvm::opt::Visibility(flags::ClangOption));
  if (!argument) return {.kind = Kind::Incomplete, .words = {words.front()}};
  return {.kind = kindOf(*argument),
          .words = {words.begin(), words.begin() + taken},
          .value = argument->getNumValues() > 0 ? argument->getValue() : ""};
}

std::string nearestCompilerFlag(const std::string& word) {
  std::string nearest;
  const unsigned distance = clang::driver::getDriverOptTable().findNearest(
      word, nearest, llvm::opt::Visibility(flags::ClangOption));
  return distance == 1 ? nearest : "";
}

std::string compilerVersion() { return clang::getClangFullVersion(); }

}  // namespace druba
