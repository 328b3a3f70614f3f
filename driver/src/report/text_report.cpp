#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Unicode.h>

#include "report/reports.h"
#include "report/wording.h"

namespace druba {
namespace {

using llvm::StringRef;

constexpr StringRef kBold = "1";
constexpr StringRef kFaint = "2";
constexpr StringRef kRed = "1;31";
constexpr StringRef kGreen = "1;32";
constexpr StringRef kYellow = "1;33";
constexpr StringRef kCyan = "1;36";
constexpr std::array<StringRef, 5> kThreadColours = {"39", "34", "35", "36", "33"};

constexpr size_t kScheduleHead = 20;
constexpr size_t kScheduleTail = 60;
constexpr size_t kLongestSource = 48;
constexpr size_t kLongestEvent = 160;
constexpr size_t kLongestQuotedLine = 400;

size_t widthOf(StringRef text) {
  const int width = llvm::sys::unicode::columnWidthUTF8(text);
  return width < 0 ? text.size() : static_cast<size_t>(width);
}

// Cuts the middle out of valid UTF-8.
std::string elided(const std::string& text, size_t longest) {
  if (text.size() <= longest) return text;
  const auto boundary = [&](size_t at) {
    while ((static_cast<unsigned char>(text[at]) & 0xC0U) == 0x80U) --at;
    return at;
  };
  const size_t kept = (longest - 3) / 2;
  return text.substr(0, boundary(kept)) + "..." + text.substr(boundary(text.size() - kept));
}

std::string withSingleSpaces(StringRef text) {
  llvm::SmallVector<StringRef> words;
  llvm::SplitString(text, words);
  return llvm::join(words, " ");
}

// Writes one outcome for a person at a terminal. All text of the user's passes through printable().
class TextWriter {
 public:
  TextWriter(const RunOutcome& outcome, TextStyle style)
      : outcome_(outcome), lines_(outcome), style_(style) {}

  std::string write() {
    switch (outcome_.report.verdict) {
      case Verdict::Safe: safe(); break;
      case Verdict::Violation: violation(); break;
      case Verdict::Unknown: unknown(); break;
      case Verdict::Error: error(); break;
    }
    return std::move(text_);
  }

 private:
  using Row = std::array<std::string, 4>;  // Thread, place, source, what happened.

  std::string paint(StringRef colour, StringRef text) const {
    return style_.colour ? "\033[" + colour.str() + "m" + printable(text) + "\033[0m" : printable(text);
  }

  void quote(const Place& place) {
    const std::optional<StringRef> line = lines_.at(place);
    if (!line || line->size() > kLongestQuotedLine) return;
    std::string number = std::to_string(place.line);
    if (number.size() < 5) number.insert(0, 5 - number.size(), ' ');
    text_ += number + " | " + printable(*line) + "\n";
    if (place.column == 0 || place.column > line->size() + 1) return;
    const std::string before = printable(line->take_front(place.column - 1));
    std::vector<std::string> gaps;
    for (const StringRef part : llvm::split(before, '\t')) gaps.emplace_back(widthOf(part), ' ');
    text_ += std::string(number.size(), ' ') + " | " + llvm::join(gaps, "\t") + paint(kGreen, "^") + "\n";
  }

  void diagnostic(const Place& place, StringRef colour, StringRef severity, StringRef message) {
    std::string where = place.line == 0 ? "druba-cc" : shortPlace(place);
    if (place.line != 0 && place.column != 0) where += ":" + std::to_string(place.column);
    text_ += paint(kBold, where + ":") + " " + paint(colour, severity.str() + ":") + " " +
             paint(kBold, message) + "\n";
    quote(place);
  }

  void notes(const std::vector<Note>& notes) {
    for (const Note& note : notes) diagnostic(note.place, kCyan, "note", note.text);
  }

  void facts() {
    const std::vector<Fact> facts = factsOf(outcome_, style_.explain ? Detail::Technical : Detail::Plain);
    size_t width = 8;
    for (const Fact& fact : facts) width = std::max(width, fact.label.size());
    for (const Fact& fact : facts) {
      std::string label = fact.label;
      for (const std::string& line : fact.lines) {
        text_ +=
            "  " + paint(kFaint, padded(std::exchange(label, ""), width)) + "  " + printable(line) + "\n";
      }
    }
  }

  Row rowOf(const TraceEvent& event) const {
    const std::string source = withSingleSpaces(lines_.at(event.place).value_or(""));
    return {printable(threadName(outcome_.report.violation, event.thread)),
            printable(shortPlace(event.place)), elided(printable(source), kLongestSource),
            elided(printable(event.text), kLongestEvent)};
  }

  void row(const Row& cells, const std::array<size_t, 4>& widths, uint32_t thread) {
    const std::array<StringRef, 4> colours = {kThreadColours[thread % kThreadColours.size()], kFaint, "0",
                                              kBold};
    size_t gap = 2;
    for (size_t column = 0; column < cells.size(); ++column) {
      if (!cells[column].empty()) {
        text_ += std::string(std::exchange(gap, 0), ' ') + paint(colours[column], cells[column]);
      }
      if (widths[column] > 0) gap += widths[column] - widthOf(cells[column]) + 2;
    }
    text_ += "\n";
  }

  void schedule() {
    const std::vector<TraceEvent>& trace = outcome_.report.violation.trace;
    if (trace.empty()) return;
    const bool cut = !style_.fullSchedule && trace.size() > kScheduleHead + kScheduleTail + 1;
    const size_t skipped = cut ? trace.size() - kScheduleHead - kScheduleTail : 0;
    const auto shown = [&](size_t index) -> const TraceEvent& {
      return trace[index < kScheduleHead ? index : index + skipped];
    };
    std::vector<Row> rows;
    std::array<size_t, 4> widths{};
    for (size_t index = 0; index < trace.size() - skipped; ++index) {
      rows.push_back(rowOf(shown(index)));
      for (size_t column = 0; column < widths.size(); ++column) {
        widths[column] = std::max(widths[column], widthOf(rows.back()[column]));
      }
    }
    // One entry of the trace stands for all that it leaves out.
    const uint64_t untold = std::max<uint64_t>(outcome_.report.violation.leftOut, 1) - 1;
    text_ += "schedule (" + counted(trace.size() + untold, "step") + "):\n";
    for (size_t index = 0; index < rows.size(); ++index) {
      if (cut && index == kScheduleHead) {
        text_ += "  ... " + counted(skipped + untold, "step") + " left out; -full-schedule prints them\n";
      }
      row(rows[index], widths, shown(index).thread);
    }
  }

  void safe() {
    notes(orderNotes(outcome_.report.proof));
    text_ += paint(kGreen, "SAFE") + " " + printable(headline(outcome_)) + "\n";
    facts();
    for (const std::string& state : outcome_.report.proof.states) text_ += printable(state) + "\n";
  }

  void violation() {
    const Violation& violation = outcome_.report.violation;
    diagnostic(violation.place, kRed, "error", violation.message);
    notes(violation.notes);
    schedule();
    notes(violation.fixes);
    text_ += paint(kRed, "VIOLATION") + "\n";
  }

  void unknown() {
    const Doubt& doubt = outcome_.report.doubt;
    if (doubt.place.line != 0) diagnostic(doubt.place, kYellow, "warning", headline(outcome_));
    notes(doubt.notes);
    text_ += paint(kYellow, "UNKNOWN") + (doubt.place.line != 0 ? "" : ": " + printable(headline(outcome_)));
    text_ += "\n";
    facts();
  }

  void error() {
    const Doubt& doubt = outcome_.report.doubt;
    const std::string message = headline(outcome_);
    if (doubt.place.line == 0 && StringRef(message).contains("error: ")) {
      text_ += message + "\n";  // Diagnostics from the front end, already escaped and coloured.
    } else {
      diagnostic(doubt.place, kRed, "error", message);
    }
    notes(doubt.notes);
    for (const std::string& advice : doubt.advice) diagnostic({}, kCyan, "note", advice);
  }

  const RunOutcome& outcome_;
  SourceLines lines_;
  TextStyle style_;
  std::string text_;
};

}  // namespace

std::string textReport(const RunOutcome& outcome, TextStyle style) {
  return TextWriter(outcome, style).write();
}

}  // namespace druba
