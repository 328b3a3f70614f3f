#include "truth.h"

#include <algorithm>
#include <cstring>

#include "interp/program_system.h"
#include "recipe.h"

namespace druba::fuzz {
namespace {

// Every loop is cut, so no step runs for long.
Rules plainRules(const Program& program, bool withRaces) {
  Rules rules(program, false);
  rules.checks.set(ViolationKind::Race, withRaces);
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
  PlainSearch(Program& program, bool withRaces)
      : program_(program),
        system_(program, plainRules(program, withRaces), everyByte(), false),
        runner_(system_) {}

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
      truth_.deadlocks = truth_.deadlocks || !findDeadlock(runner_.codec(), state, [&](uint32_t slot) {
                                                return waits[slot];
                                              }).empty();
    }
    if (unsupported_) return std::nullopt;
    truth_.cycles = hasCycle();
    return truth_;
  }

 private:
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
        truth_.races = truth_.races || findConflict(system_.parts(), runner_.codec(), outcome, slot, next);
      } else if (outcome.kind == Outcome::Kind::Faulted) {
        held = runner_.machine().trouble().kind != ViolationKind::Assertion;
        truth_.faults = truth_.faults || held;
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

std::optional<Truth> findTruth(Program& program, bool withRaces, size_t mostStates) {
  return PlainSearch(program, withRaces).run(mostStates);
}

}  // namespace druba::fuzz
