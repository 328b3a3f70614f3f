// The words and phrases that all forms of report share.
#pragma once

#include <llvm/ADT/StringRef.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "report/outcome.h"

namespace druba {

inline constexpr std::array kViolationKinds = {
    ViolationKind::Assertion, ViolationKind::Deadlock, ViolationKind::Memory, ViolationKind::Arithmetic,
    ViolationKind::Misuse,    ViolationKind::Race,     ViolationKind::Hang,   ViolationKind::Exit};
inline constexpr std::array kInjections = {Injection::Signal, Injection::Allocation, Injection::Creation,
                                           Injection::Reuse};

// As options and JSON spell them.
llvm::StringRef nameOf(Verdict verdict);
llvm::StringRef nameOf(ViolationKind kind);
llvm::StringRef nameOf(Injection event);
llvm::StringRef nameOf(Consistency consistency);
std::optional<ViolationKind> kindNamed(llvm::StringRef name);

// As in "checked assertions, thread API".
llvm::StringRef topicOf(ViolationKind kind);

// "1 state", "12,345 states".
std::string counted(uint64_t count, llvm::StringRef noun);
std::string padded(std::string text, size_t width);
// "file:line"; empty for no place.
std::string shortPlace(const Place& place);
// As one word of a shell command.
std::string shellQuoted(llvm::StringRef text);
// Valid UTF-8 without control characters, tabs and line feeds apart. A stray byte is read as Latin-1.
std::string printable(llvm::StringRef text);

std::string threadName(const Violation& violation, uint32_t thread);

// What follows the verdict's name on a report's first line.
std::string headline(const RunOutcome& outcome);

// A labelled entry in the summary of a SAFE or UNKNOWN verdict.
struct Fact {
  std::string label;
  std::vector<std::string> lines;
};
enum class Detail : uint8_t {
  Plain,
  Technical,  // In the terms of the method: rounds, delays, abstract states and disrespectful steps.
};
std::vector<Fact> factsOf(const RunOutcome& outcome, Detail detail = Detail::Plain);

// What -weaken has to say of single lines.
std::vector<Note> orderNotes(const Proof& proof);

}  // namespace druba
