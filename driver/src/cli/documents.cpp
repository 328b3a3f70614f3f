#include "cli/documents.h"

#include <llvm/ADT/StringExtras.h>

#include "report/wording.h"

namespace druba {
namespace {

using llvm::StringRef;

constexpr size_t kHelpIndent = 23;
constexpr size_t kHelpWidth = 100;

constexpr std::array kUsage = {
    "druba-cc FILE.c [MORE.c LIB.bc ...] [OPTION]... [COMPILER FLAG]...",
    "druba-cc MODEL.pds | TASK.yml [OPTION]...",
    "druba-cc -c | -o FILE | -E | -S ...",
};

constexpr const char* kAbout =
    "Proves that no schedule of a C program's threads fails, or prints one that does. With -c, -o, -E or -S "
    "it is a C compiler that verifies each program with threads when it links it.";

constexpr const char* kSyntax =
    "Options go anywhere, with one dash or two, and a value after = or a space. Whatever is not listed goes "
    "to Clang. @FILE reads more from a file, and the environment variable DRUBA_OPTIONS is read first.";

constexpr const char* kExitCodes = "0 safe, 1 violation, 2 unknown, 3 error in the command or the input.";

std::string spelling(const OptionSpec& option) {
  std::string name = "-" + option.name.str();
  if (option.value.empty()) return name;
  return option.implied.empty() ? name + "=" + option.value.str() : name + "[=" + option.value.str() + "]";
}

std::string description(const OptionSpec& option) {
  if (!option.choices.contains(' ')) return option.help.str();
  return option.help.str() + ": " + llvm::join(llvm::split(option.choices, ' '), ", ");
}

// Goes on from column `indent`, and ends the last line.
std::string wrap(StringRef text, size_t indent) {
  std::string result;
  size_t column = indent;
  for (const StringRef word : llvm::split(text, ' ')) {
    if (column + 1 + word.size() > kHelpWidth) {
      result += "\n" + std::string(indent, ' ');
      column = indent;
    } else if (!result.empty()) {
      result += ' ';
      ++column;
    }
    result += word;
    column += word.size();
  }
  return result + "\n";
}

std::string help() {
  std::string text = "usage: " + llvm::join(kUsage, "\n       ") + "\n\n" + wrap(kAbout, 0);
  for (const OptionGroup& group : optionGroups()) {
    text += "\n" + group.title.str() + ":\n";
    for (const OptionSpec& option : group.options) {
      text += padded("  " + spelling(option), kHelpIndent) + wrap(description(option), kHelpIndent);
    }
  }
  return text + "\n" + wrap(kSyntax, 0) + "Exit code: " + kExitCodes + "\n";
}

std::string roff(StringRef text) { return llvm::join(llvm::split(text, '-'), "\\-") + "\n"; }

std::string manual() {
  std::string text = ".TH DRUBA-CC 1 \"\" \"druba-cc " DRUBA_VERSION "\" \"User Commands\"\n.SH NAME\n" +
                     roff("druba-cc - verify C programs with threads") + ".SH SYNOPSIS\n.nf\n";
  for (const char* usage : kUsage) text += roff(usage);
  text += ".fi\n.SH DESCRIPTION\n" + roff(kAbout) + ".PP\n" + roff(kSyntax) + ".SH OPTIONS\n";
  for (const OptionGroup& group : optionGroups()) {
    text += ".SS " + roff(group.title);
    for (const OptionSpec& option : group.options) {
      text += ".TP\n.B " + roff(spelling(option)) + roff(description(option) + ".");
    }
  }
  return text + ".SH EXIT STATUS\n" + roff(kExitCodes) +
         ".SH ENVIRONMENT\n.TP\n.B DRUBA_OPTIONS\nOptions, quoted as for a shell, that come before those of "
         "the "
         "command line.\n.TP\n.B DRUBA_CLANG\nThe Clang that compiles and links native code.\n"
         ".TP\n.B NO_COLOR\nIf not empty, nothing is coloured.\n.SH EXAMPLES\n.nf\n" +
         roff("druba-cc queue.c harness.c -check=race -html=report.html") +
         roff("druba-cc lock.c -entry=worker -threads=any -assume-no-overflow") + roff("make CC=druba-cc") +
         ".fi\n.SH SEE ALSO\n.BR clang (1),\nand the manual in share/doc/druba under the installation "
         "prefix.\n";
}

// Bash splits a word at '=', so the option is the word before that.
constexpr const char* kCompletionHead = R"(# shellcheck shell=bash
_druba_cc() {
  local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} choices=
  if [[ $word == = ]]; then
    word=
  elif [[ $option == = ]]; then
    option=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case ${option/#--/-} in
)";

constexpr const char* kCompletionTail = R"(  local before=
  [[ $word == *,* ]] && before=${word%,*},
  [[ $word == --* ]] && before=-
  mapfile -t COMPREPLY < <(compgen -P "$before" -W "$choices" -- "${word#"$before"}")
}
complete -o default -F _druba_cc druba-cc
)";

std::string completion() {
  std::string text = kCompletionHead;
  std::vector<std::string> names;
  for (const OptionGroup& group : optionGroups()) {
    for (const OptionSpec& option : group.options) {
      names.push_back("-" + option.name.str());
      if (!option.choices.empty())
        text += "    " + names.back() + ") choices='" + option.choices.str() + "' ;;\n";
    }
  }
  return text + "  esac\n  [[ $word == -* ]] && choices='" + llvm::join(names, " ") + "'\n" + kCompletionTail;
}

}  // namespace

std::string renderDocument(Document document) {
  switch (document) {
    case Document::Help: return help();
    case Document::Version: return "druba-cc " DRUBA_VERSION "\nbased on " + compilerVersion() + "\n";
    case Document::Manual: return manual();
    case Document::Completion: return completion();
    case Document::None: break;
  }
  return "";
}

}  // namespace druba
