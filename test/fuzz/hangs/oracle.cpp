#include "oracle.h"

#include <llvm/Support/ErrorHandling.h>

#include <algorithm>
#include <map>

#include "interp/system/program_system.h"

namespace druba::hangs {
namespace {

// States are numbered from 1, and threads are known by their identities.
class Graph {
 public:
  Graph(const Program& program, const Rules& rules, const std::set<uint32_t>& endlessLines)
      : program_(program),
        endlessLines_(endlessLines),
        system_(program, rules, {}, false),
        runner_(system_) {}

  bool build(size_t mostStates) {
    states_.intern(system_.initial());
    for (uint32_t id = 1; id <= states_.size(); ++id) {
      if (states_.size() > mostStates) return false;
      for (uint32_t slot = 0; slot < threadCount(states_[id]); ++slot) {
        if (mayMove(runner_.codec(), states_[id], slot) && !expand(id, slot)) return false;
      }
    }
    return true;
  }

  // What the machine asks for, if that is why the graph could not be built.
  const std::optional<Withdrawal>& withdrawal() const { return withdrawal_; }

  Truth judge() {
    Truth truth{.canBeAvoided = true, .states = states_.size()};
    sources_.resize(states_.size() + 1);
    std::map<uint32_t, uint32_t> firstStates;
    for (uint32_t id = 1; id <= states_.size(); ++id) {
      for (const uint32_t word : states_[id].subspan(1)) firstStates.try_emplace(header(word).identity, id);
    }
    for (const auto& [thread, first] : firstStates) {
      const std::vector<bool> free = statesWithWayOut(thread);
      truth.hangs = truth.hangs || std::find(free.begin() + 1, free.end(), false) != free.end();
      truth.canBeAvoided = truth.canBeAvoided && free[first];
    }
    return truth;
  }

 private:
  ThreadHeader header(uint32_t word) const { return runner_.codec().header(word); }

  bool expand(uint32_t id, uint32_t slot) {
    bool isWhole = true;
    runner_.forEachWay(states_[id], slot, [&](const Outcome& outcome, StateView next) {
      if (outcome.kind == Outcome::Kind::Faulted)
        llvm::report_fatal_error("a generated program has a fault", false);
      if (outcome.kind == Outcome::Kind::Withdraws) withdrawal_ = runner_.machine().trouble().withdrawal;
      if (outcome.kind != Outcome::Kind::Moved) return isWhole = outcome.kind == Outcome::Kind::Blocked;
      const uint32_t target = states_.intern(next);
      if ((outcome.traits & kIsSpurious) != 0) return true;
      sources_.resize(states_.size() + 1);
      sources_[target].push_back(id);
      runner_.machine().forEachLoopPassed([&](Pc pc) {
        if (!program_[program_.functionAt[pc]].library && endlessLines_.contains(program_.locations[pc].line))
          turns_.emplace(id, header(states_[id][slot + 1]).identity);
      });
      return true;
    });
    return isWhole;
  }

  // The process has ended, or the thread has, or it runs for ever by design, or it joins one that does.
  bool isOut(uint32_t id, uint32_t thread) const {
    std::optional<ThreadHeader> own;
    for (const uint32_t word : states_[id].subspan(1)) {
      if (header(word).status == ThreadStatus::Halted) return true;
      if (header(word).identity == thread && header(word).status == ThreadStatus::Running) own = header(word);
    }
    return !own || goesRound(id, *own);
  }

  // No generated threads join each other.
  bool goesRound(uint32_t id, const ThreadHeader& thread) const {
    return turns_.contains({id, thread.identity}) ||
           (thread.awaited != 0 && std::ranges::any_of(states_[id].subspan(1), [&](uint32_t word) {
              return header(word).identity == thread.awaited && goesRound(id, header(word));
            }));
  }

  std::vector<bool> statesWithWayOut(uint32_t thread) const {
    std::vector<bool> reached(states_.size() + 1);
    std::vector<uint32_t> queue;
    const auto add = [&](uint32_t id) {
      if (!reached[id]) queue.push_back(id);
      reached[id] = true;
    };
    for (uint32_t id = 1; id <= states_.size(); ++id) {
      if (isOut(id, thread)) add(id);
    }
    while (!queue.empty()) {
      const uint32_t id = queue.back();
      queue.pop_back();
      std::ranges::for_each(sources_[id], add);
    }
    return reached;
  }

  const Program& program_;
  const std::set<uint32_t>& endlessLines_;
  ProgramSystem system_;
  StepRunner runner_;
  InternTable states_;
  std::vector<std::vector<uint32_t>> sources_;  // By state: of the steps to it that are not spurious.
  std::set<std::pair<uint32_t, uint32_t>>
      turns_;  // A state, and a thread whose step goes round an endless loop.
  std::optional<Withdrawal> withdrawal_;
};

}  // namespace

std::optional<Truth> findTruth(const Program& program, Checks checks, const std::set<uint32_t>& endlessLines,
                               size_t mostStates) {
  Rules rules(program, false);
  rules.checks = checks;
  rules.checks.set(ViolationKind::Hang, false);
  rules.cutLoops.flip();
  for (;;) {
    Graph graph(program, rules, endlessLines);
    if (graph.build(mostStates)) return graph.judge();
    if (!graph.withdrawal()) return std::nullopt;
    rules.learn(*graph.withdrawal());
  }
}

}  // namespace druba::hangs
