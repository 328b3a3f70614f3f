#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/SHA256.h>
#include <llvm/Support/raw_ostream.h>

#include <algorithm>

#include "frontend/pushdown.h"

namespace druba {
namespace {

using llvm::StringRef;

constexpr uint32_t kMaxNumber = INT32_MAX;
constexpr size_t kMaxThreads = 1024;
constexpr uint64_t kMaxFileBytes = uint64_t{64} << 20U;

llvm::Error errorAt(const llvm::Twine& place, const llvm::Twine& cause) {
  return llvm::createStringError(place + ": error: " + cause);
}

// Reads a file line by line and token by token. It keeps the first error, and after that finds no more input,
// so a parser need only ask for the error at the end.
class Scanner {
 public:
  explicit Scanner(const PushdownText& text) : path_(text.path), rest_(text.content) {
    rest_.consume_front("\xEF\xBB\xBF");
    if (rest_.starts_with("\xFF\xFE") || rest_.starts_with("\xFE\xFF")) {
      fail("the file is in UTF-16; save it as UTF-8");
    }
  }

  // Goes to the next line that has more than a comment, if there is one.
  bool nextLine() {
    if (!atLineEnd()) expected("the end of the line");
    while (!rest_.empty() && line_.empty()) {
      const size_t length = std::min(rest_.find_first_of("\r\n"), rest_.size());
      line_ = rest_.take_front(length).split('#').first.trim();
      rest_ = rest_.substr(length + (rest_.substr(length).starts_with("\r\n") ? 2 : 1));
      ++lineNumber_;
    }
    return !line_.empty();
  }
  bool atLineEnd() const { return line_.empty(); }
  uint32_t lineNumber() const { return std::max(lineNumber_, 1U); }

  bool accept(StringRef token) {
    if (peek() != token) return false;
    line_ = line_.substr(token.size()).ltrim();
    return true;
  }
  void expect(StringRef token) {
    if (!accept(token)) expected("'" + token + "'");
  }
  uint32_t number(StringRef what) {
    const StringRef token = peek();
    uint32_t value = 0;
    if (token.empty() || !llvm::all_of(token, llvm::isDigit)) {
      expected(what);
    } else if (token.getAsInteger(10, value) || value > kMaxNumber) {
      fail(quoted(token) + " is too large for " + what + "; the limit is " + llvm::Twine(kMaxNumber));
    }
    accept(token);
    return value;
  }
  uint32_t sharedState(uint32_t count) {
    const uint32_t state = number("a shared state");
    if (state >= count) {
      fail("there is no shared state " + llvm::Twine(state) + ": the model has 0 to " +
           llvm::Twine(count - 1));
    }
    return state;
  }

  void expected(const llvm::Twine& what) {
    fail("expected " + what + ", found " + (line_.empty() ? "nothing" : quoted(peek())));
  }
  void fail(const llvm::Twine& cause) {
    if (cause_.empty()) cause_ = cause.str();
    line_ = rest_ = "";
  }
  llvm::Error takeError() const {
    return cause_.empty() ? llvm::Error::success() : errorAt(path_ + ":" + llvm::Twine(lineNumber()), cause_);
  }

 private:
  StringRef peek() const {
    if (line_.starts_with("->")) return line_.take_front(2);
    return line_.take_front(std::max<size_t>(1, line_.find_first_of(" \t\v\f|,-")));
  }
  static std::string quoted(StringRef token) {
    constexpr size_t kShown = 24;
    std::string text;
    llvm::raw_string_ostream out(text);
    llvm::printEscapedString(token.take_front(kShown), out);
    return "'" + text + (token.size() > kShown ? "...'" : "'");
  }

  StringRef path_;
  StringRef rest_;
  StringRef line_;
  uint32_t lineNumber_ = 0;
  std::string cause_;
};

PushdownRule readRule(Scanner& in, uint32_t sharedStates) {
  PushdownRule rule;
  rule.line = in.lineNumber();
  rule.shared = in.sharedState(sharedStates);
  rule.top = in.number("a stack symbol");
  in.expect("->");
  rule.nextShared = in.sharedState(sharedStates);
  if (in.accept("-")) return rule;
  rule.replacement.push_back(in.number("a stack symbol or '-'"));
  if (!in.atLineEnd()) rule.replacement.push_back(in.number("a stack symbol"));
  if (!in.atLineEnd()) in.expected("the end of the rule after two stack symbols");
  return rule;
}

llvm::Error readRules(const PushdownText& text, PushdownModel& model) {
  Scanner in(text);
  in.nextLine();
  model.sharedStates = in.number("the number of shared states");
  if (model.sharedStates == 0) in.fail("a model needs at least one shared state");
  while (in.nextLine()) {
    if (in.accept("PDA")) {
      // Published models use symbols outside this range, so it means nothing.
      in.number("the thread's lowest stack symbol");
      in.number("the thread's highest stack symbol");
      model.threads.push_back({.line = in.lineNumber()});
      if (model.threads.size() > kMaxThreads)
        in.fail("the limit is " + llvm::Twine(kMaxThreads) + " threads");
    } else if (model.threads.empty()) {
      in.expected("'PDA' to start a thread");
    } else {
      model.threads.back().rules.push_back(readRule(in, model.sharedStates));
    }
  }
  if (model.threads.empty()) in.fail("the model has no thread; 'PDA lo hi' starts one");
  return in.takeError();
}

// An initial state has the form of a target, but no empty stacks.
llvm::Expected<PushdownTarget> readState(const PushdownText& text, const PushdownModel& model,
                                         bool isTarget) {
  Scanner in(text);
  in.nextLine();
  PushdownTarget state{.path = text.path, .line = in.lineNumber()};
  state.shared = in.sharedState(model.sharedStates);
  in.expect("|");
  do {
    std::optional<uint32_t>& top = state.tops.emplace_back();
    if (!isTarget || !in.accept("-")) top = in.number(isTarget ? "a stack symbol or '-'" : "a stack symbol");
  } while (in.accept(","));
  if (!in.atLineEnd()) in.expected("',' or the end of the line");
  if (state.tops.size() != model.threads.size()) {
    in.fail("expected one stack for each of the model's threads (" + llvm::Twine(model.threads.size()) +
            "), found " + llvm::Twine(state.tops.size()));
  }
  if (in.nextLine()) in.expected("the end of the file after one state");
  if (llvm::Error error = in.takeError()) return error;
  return state;
}

std::string fingerprintOf(const PushdownModel& model) {
  std::string text;
  llvm::raw_string_ostream out(text);
  out << model.initialShared;
  for (const PushdownThread& thread : model.threads) {
    out << "\nthread " << thread.initialSymbol;
    for (const PushdownRule& rule : thread.rules) {
      out << '\n' << rule.shared << ' ' << rule.top << ' ' << rule.nextShared;
      for (const uint32_t symbol : rule.replacement) out << ' ' << symbol;
    }
  }
  if (model.target) {
    out << "\ntarget " << model.target->shared;
    for (const std::optional<uint32_t>& top : model.target->tops) out << ' ' << (top ? int64_t{*top} : -1);
  }
  return llvm::toHex(llvm::SHA256::hash(llvm::arrayRefFromStringRef(text)), /*LowerCase=*/true);
}

// It may be a pipe, so its size is known only by reading it.
llvm::Expected<PushdownText> readFile(const std::string& path, StringRef what) {
  const auto failure = [&](llvm::Error error) {
    return errorAt(path, "cannot read " + what + ": " + llvm::toString(std::move(error)));
  };
  llvm::Expected<llvm::sys::fs::file_t> file = llvm::sys::fs::openNativeFileForRead(path);
  if (!file) return failure(file.takeError());
  const auto close = llvm::make_scope_exit([&] { (void)llvm::sys::fs::closeFile(*file); });
  PushdownText text{path, ""};
  for (std::vector<char> block(size_t{1} << 16U); text.content.size() <= kMaxFileBytes;) {
    llvm::Expected<size_t> size = llvm::sys::fs::readNativeFile(*file, block);
    if (!size) return failure(size.takeError());
    if (*size == 0) return text;
    text.content.append(block.data(), *size);
  }
  return errorAt(path, what + " is larger than the limit of " + llvm::Twine(kMaxFileBytes >> 20U) + " MB");
}

}  // namespace

llvm::Expected<PushdownModel> parsePushdown(const PushdownText& rules, const PushdownText& initial,
                                            const std::optional<PushdownText>& target) {
  PushdownModel model{.path = rules.path};
  if (llvm::Error error = readRules(rules, model)) return error;
  llvm::Expected<PushdownTarget> start = readState(initial, model, /*isTarget=*/false);
  if (!start) return start.takeError();
  model.initialShared = start->shared;
  for (auto [thread, top] : llvm::zip(model.threads, start->tops)) thread.initialSymbol = top.value_or(0);
  if (target) {
    if (llvm::Error error = readState(*target, model, /*isTarget=*/true).moveInto(model.target)) return error;
  }
  model.fingerprint = fingerprintOf(model);
  return model;
}

llvm::Expected<PushdownModel> loadPushdown(const std::string& path,
                                           const std::optional<std::string>& targetPath) {
  llvm::Expected<PushdownText> rules = readFile(path, "the model");
  if (!rules) return rules.takeError();
  llvm::SmallString<128> initialPath(path);
  llvm::sys::path::replace_extension(initialPath, "init");
  llvm::Expected<PushdownText> initial = readFile(initialPath.str().str(), "the model's initial state");
  if (!initial) {
    // A fault in the file that the user named comes first.
    PushdownModel model;
    return llvm::joinErrors(readRules(*rules, model), initial.takeError());
  }
  std::optional<PushdownText> target;
  if (targetPath) {
    if (llvm::Error error = readFile(*targetPath, "the target").moveInto(target)) return error;
  }
  return parsePushdown(*rules, *initial, target);
}

}  // namespace druba
