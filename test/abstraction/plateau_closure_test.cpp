#include "closure/plateau_closure.h"

#include <gtest/gtest.h>

#include "frontend/load.h"
#include "infer/value_profile.h"
#include "interp/search/program_search.h"

namespace druba {
namespace {

// The ticket lock under predicates that prove it.
class TicketAtAPlateau : public testing::Test {
 protected:
  static Program loaded() {
    return llvm::cantFail(loadProgram({.files = {{.path = DRUBA_SOURCE_DIR "/examples/ticket.c"}},
                                       .predicates = {"s==l", "t==s", "t==s+1", "t==s+2", "l==s+1"}}));
  }

  static Rules merging(const Program& program) {
    Rules rules(program, true);
    rules.commute = true;
    return rules;
  }

  // Whether the abstraction of the search's first states is closed.
  bool isClosed(uint32_t states) {
    search.widen(kStates);  // To learn where the threads meet.
    search.renewExplorer(/*exactBounds=*/true).searchWithin(14, 8);
    const auto reached = static_cast<uint32_t>(search.explorer().size());
    Cells cells(program);
    ValueProfile profile(program, cells, 48);
    profile.take(search.system(), 600, 1);
    profile.hideGrowing();
    Counters counters(terms);
    const auto abstracted = [&](SymbolicSystem& system, uint32_t id) {
      StateWords state;
      search.explorer().state(StateId{id}, state);
      return system.abstract(state).front();
    };
    // The steps show which temporaries hold hidden values too.
    for (uint32_t hidden = 0; std::exchange(hidden, cells.hiddenCount()) != cells.hiddenCount();) {
      SymbolicSystem trial(search.system(), cells, counters, terms, {});
      for (uint32_t id = 0; id < reached; ++id) trial.paths(abstracted(trial, id).skeleton);
    }
    SymbolicSystem system(search.system(), cells, counters, terms, {});
    DataFlow flow(system);
    for (uint32_t id = 0; id < reached; ++id) {
      for (const Path* path : system.paths(abstracted(system, id).skeleton)) flow.see(*path);
    }
    GivenPredicates given(system);
    const std::vector<Seed> seeds;
    const ProofContext context{system, flow, given, finder, seeds};
    Observations observations;
    observations.given.assign(program.predicates.size(), Interval{0, 1});
    PlateauClosure closure(context, observations, false);
    for (uint32_t id = 0; id < std::min(states, reached); ++id) {
      const Filled filled = abstracted(system, id);
      closure.add({filled.skeleton, valuesAt(terms, filled, {})});
    }
    const bool closed = closure.isClosed(UINT32_MAX) == true;
    for (const auto& [pc, disrespect] : closure.steps()) {
      if (disrespect != Disrespect::None) disrespectful.insert(program.locations[pc].line);
    }
    return closed;
  }

  static constexpr uint32_t kStates = 3000;
  Program program = loaded();
  Budget budget{std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr};
  ProgramSearch search{program, merging(program), {}, budget, {}};
  Terms terms;
  EscapeFinder finder{terms, budget};
  std::set<uint32_t> disrespectful;
};

TEST_F(TicketAtAPlateau, OnlyTheTwoIncrementsAreDisrespectful) {
  EXPECT_TRUE(isClosed(UINT32_MAX));
  EXPECT_EQ(disrespectful, (std::set<uint32_t>{26, 33}));
}

// The first step respects α, but no state that it leads to is there.
TEST_F(TicketAtAPlateau, ARespectfulStepThatNoWitnessTookIsNotSkipped) {
  EXPECT_FALSE(isClosed(1));
  EXPECT_TRUE(disrespectful.empty());
}

}  // namespace
}  // namespace druba
