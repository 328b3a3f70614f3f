#include "report/outcome.h"

namespace druba {

RunOutcome RunOutcome::without(Verdict verdict, std::string reason) {
  RunOutcome outcome;
  outcome.report.verdict = verdict;
  outcome.report.doubt.reason = std::move(reason);
  return outcome;
}

RunOutcome RunOutcome::of(llvm::Error error) {
  return without(Verdict::Error, llvm::toString(std::move(error)));
}

SourceLines::SourceLines(const RunOutcome& outcome) {
  for (const SourceFile& file : outcome.sources) {
    std::vector<llvm::StringRef> lines;
    llvm::StringRef rest = file.text;
    rest.consume_front("\xEF\xBB\xBF");
    while (!rest.empty()) {  // Lines end as Clang ends them: at LF, CRLF or CR.
      lines.push_back(rest.take_front(rest.find_first_of("\r\n")));
      rest = rest.drop_front(lines.back().size());
      if (!rest.consume_front("\r\n")) rest = rest.substr(1);
    }
    files_.emplace_back(file.path, std::move(lines));
  }
}

llvm::ArrayRef<llvm::StringRef> SourceLines::of(llvm::StringRef file) const {
  for (const auto& [path, lines] : files_) {
    if (path == file) return lines;
  }
  return {};
}

std::optional<llvm::StringRef> SourceLines::at(const Place& place) const {
  const llvm::ArrayRef<llvm::StringRef> lines = of(place.file);
  if (place.line == 0 || place.line > lines.size()) return std::nullopt;
  return lines[place.line - 1];
}

}  // namespace druba
