#include "truth.h"

#include <algorithm>
#include <cstring>

#include "interp/system/program_system.h"
#include "recipe.h"

namespace druba::fuzz {
namespace {

// Every loop is cut, so no step runs for long.
Rules plainRules(const Program& program, Kinds checks) {
  Rules rules(program, false);
  rules.checks = checksOf(checks);
  rules.cutLoops.flip();
  return rules;
}

InputSamples everyByte() {
  InputSamples samples;
  samples.completeSmallInputs();
  return samples;
}

// Breadth first. When an assertion fails, the limit goes up and the step is taken again. That changes no
// earlier step, so one search finds the peak.
class PlainSearch {
 public:
  PlainSearch(Program& program, Kinds checks, int leastLimit)
      : program_(program),
        system_(program, plainRules(program, checks), everyByte(), false),
        runner_(system_),
        checks_(checks),
        truth_{.peak = leastLimit} {}

  std::optional<Truth> run(size_t mostStates) {
    setLimit(program_, truth_.peak);
    states_.intern(system_.initial());
    for (uint32_t id = 1; id <= states_.size(); ++id) {
      if (states_.size() > mostStates || unsupported_) return std::nullopt;
      const StateView state = states_[id];
      std::vector<std::optional<Wait>> waits(threadCount(state));
      for (uint32_t slot = 0; slot < threadCount(state); ++slot) {
        while (!expand(id, slot, waits[slot])) setLimit(program_, ++truth_.peak);
      }
      truth_.threads = std::max<uint32_t>(truth_.threads, threadCount(state) - 1);
      if (isSought(ViolationKind::Deadlock) &&
          !findDeadlock(runner_.codec(), state, [&](uint32_t slot) { return waits[slot]; }).empty())
        truth_.faults |= only(ViolationKind::Deadlock);
    }
    if (unsupported_) return std::nullopt;
    truth_.cycles = hasCycle();
    return truth_;
  }

 private:
  bool isSought(ViolationKind kind) const { return has(checks_ & ~truth_.faults, kind); }

  // False if an assertion failed.
  bool expand(uint32_t id, uint32_t slot, std::optional<Wait>& wait) {
    const StateView state = states_[id];
    if (!mayMove(runner_.codec(), state, slot)) {
      if ((state[slot + 1] & kMayBlock) != 0) wait = runner_.waitOf(state, slot);
      return true;
    }
    bool held = true;
    WaitSummary summary;
    runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      summary.add(outcome);
      if (outcome.kind == Outcome::Kind::Moved) {
        edges_.emplace_back(id, states_.intern(next));
        if (isSought(ViolationKind::Race) &&
            findConflict(system_.parts(), runner_.codec(), outcome, slot, next))
          truth_.faults |= only(ViolationKind::Race);
      } else if (outcome.kind == Outcome::Kind::Faulted) {
        const ViolationKind kind = runner_.machine().trouble().fault.kind;
        held = kind != ViolationKind::Assertion;
        if (held) truth_.faults |= only(kind);
      } else if (outcome.kind != Outcome::Kind::Blocked) {
        unsupported_ = true;
      }
      return held;
    });
    wait = summary.wait();
    return held;
  }

  // Takes away states with no predecessor for as long as there are any. The edges are sorted by source.
  bool hasCycle() const {
    std::vector<uint32_t> incoming(states_.size() + 1);
    for (const auto& [from, to] : edges_) ++incoming[to];
    std::vector<uint32_t> removed;
    if (incoming[1] == 0) removed.push_back(1);
    for (size_t at = 0; at < removed.size(); ++at) {
      for (const auto& [from, to] : std::ranges::equal_range(edges_, removed[at], {}, &Edge::first)) {
        if (--incoming[to] == 0) removed.push_back(to);
      }
    }
    return removed.size() < states_.size();
  }

  using Edge = std::pair<uint32_t, uint32_t>;

  Program& program_;
  ProgramSystem system_;
  StepRunner runner_;
  InternTable states_;
  std::vector<Edge> edges_;
  Kinds checks_;
  Truth truth_;
  bool unsupported_ = false;
};

}  // namespace

void setLimit(Program& program, int limit) {
  const auto object = std::ranges::find(program.objects, kLimitName, &StaticObject::name);
  if (object == program.objects.end()) return;  // The program has no assertion.
  object->bytes.resize(sizeof limit);
  std::memcpy(object->bytes.data(), &limit, sizeof limit);
}

std::optional<Truth> findTruth(Program& program, Kinds checks, int leastLimit, size_t mostStates) {
  return PlainSearch(program, checks, leastLimit).run(mostStates);
}

}  // namespace druba::fuzz
