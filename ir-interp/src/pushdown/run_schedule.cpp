#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/Twine.h>

#include "interp/pushdown/pushdown_system.h"

namespace druba {
namespace {

// One run of a model. A stack has its top at the back.
class PlainRun {
 public:
  explicit PlainRun(const PushdownModel& model) : model_(model), shared_(model.initialShared) {
    for (const PushdownThread& thread : model.threads) stacks_.push_back({thread.initialSymbol});
  }

  bool isAt(const PushdownTarget& target) const {
    return shared_ == target.shared && std::ranges::equal(stacks_, target.tops, {}, topOf);
  }

  llvm::Error step(uint32_t thread, uint64_t choice) {
    if (thread >= stacks_.size()) return misfit("there is no thread " + llvm::Twine(thread));
    const std::vector<PushdownRule>& rules = model_.threads[thread].rules;
    if (choice >= rules.size()) return misfit("the thread has no rule " + llvm::Twine(choice));
    const PushdownRule& rule = rules[choice];
    std::vector<uint32_t>& stack = stacks_[thread];
    if (rule.shared != shared_ || topOf(stack) != rule.top) {
      return misfit("the rule on line " + llvm::Twine(rule.line) + " does not apply");
    }
    stack.pop_back();
    stack.insert(stack.end(), rule.replacement.rbegin(), rule.replacement.rend());
    shared_ = rule.nextShared;
    TraceEvent event{thread, {model_.path, rule.line, 0}, "stack = " + describe(stack)};
    event.changes.push_back({"stack#" + std::to_string(thread + 1), describe(stack)});
    if (shared_ != rule.shared) {
      event.text = "shared = " + std::to_string(shared_) + ", " + event.text;
      event.changes.push_back({"shared", std::to_string(shared_)});
    }
    trace_.push_back(std::move(event));
    return llvm::Error::success();
  }

  llvm::Error misfit(const llvm::Twine& cause) const {
    return llvm::createStringError("the schedule does not fit the model at step " +
                                   llvm::Twine(trace_.size() + 1) + ": " + cause);
  }

  Violation violation(const PushdownTarget& target, const Schedule& schedule) {
    Violation violation{
        .place = {target.path, target.line, 0}, .trace = std::move(trace_), .schedule = schedule};
    violation.message = "the target is reachable: " + std::to_string(target.shared);
    for (const auto [thread, top] : llvm::enumerate(target.tops)) {
      violation.message += (thread == 0 ? "|" : ",") + (top ? std::to_string(*top) : "-");
      violation.threads.push_back("thread#" + std::to_string(thread + 1));
    }
    return violation;
  }

 private:
  static std::optional<uint32_t> topOf(const std::vector<uint32_t>& stack) {
    return stack.empty() ? std::nullopt : std::optional(stack.back());
  }
  static std::string describe(const std::vector<uint32_t>& stack) {
    constexpr size_t kShown = 8;
    std::string text;
    for (size_t index = 0; index < std::min(stack.size(), kShown); ++index) {
      text += (index == 0 ? "" : " ") + std::to_string(stack[stack.size() - 1 - index]);
    }
    return "[" + text + (stack.size() > kShown ? " ...]" : "]");
  }

  const PushdownModel& model_;
  uint32_t shared_;
  std::vector<std::vector<uint32_t>> stacks_;
  std::vector<TraceEvent> trace_;
};

}  // namespace

llvm::Expected<std::optional<Violation>> runSchedule(const PushdownModel& model, const Schedule& schedule) {
  PlainRun run(model);
  if (model.target && run.isAt(*model.target)) return run.violation(*model.target, schedule);
  for (const Schedule::Turn& turn : schedule.turns) {
    if (turn.steps != turn.choices.size()) return run.misfit("each step must name one rule");
    for (const uint64_t choice : turn.choices) {
      if (llvm::Error error = run.step(turn.thread, choice)) return error;
      if (model.target && run.isAt(*model.target)) return run.violation(*model.target, schedule);
    }
  }
  return std::nullopt;
}

}  // namespace druba
