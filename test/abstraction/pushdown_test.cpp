#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "pushdown/prover.h"

namespace druba {
namespace {

PushdownModel parse(const std::string& rules, const std::string& initial, const std::string& target = "") {
  std::optional<PushdownText> spec;
  if (!target.empty()) spec = {"m.spec", target};
  return llvm::cantFail(parsePushdown({"m.pds", rules}, {"m.init", initial}, spec));
}

std::string repeated(const std::string& text, int count) {
  std::string result;
  for (; count > 0; --count) result += text;
  return result;
}

using PlainState = std::pair<uint32_t, std::vector<std::vector<uint32_t>>>;  // Each stack has its top first.

std::string describe(const PlainState& state, size_t width) {
  std::string text = std::to_string(state.first);
  for (const std::vector<uint32_t>& stack : state.second) {
    text += &stack == state.second.data() ? "|" : ",";
    if (stack.empty()) text += "-";
    for (size_t index = 0; index < std::min(width, stack.size()); ++index) {
      text += (index == 0 ? "" : ".") + std::to_string(stack[index]);
    }
  }
  return text;
}

// A free scheduler on plain stacks of limited depth.
struct PlainSearch {
  PlainSearch(const PushdownModel& model, size_t depth) {
    std::vector<PlainState> open{{model.initialShared, {}}};
    for (const PushdownThread& thread : model.threads) open[0].second.push_back({thread.initialSymbol});
    while (!open.empty()) {
      const PlainState state = open.back();
      open.pop_back();
      if (!states.insert(state).second) continue;
      for (size_t thread = 0; thread < model.threads.size(); ++thread) {
        const std::vector<uint32_t>& stack = state.second[thread];
        for (const PushdownRule& rule : model.threads[thread].rules) {
          if (stack.empty() || rule.shared != state.first || rule.top != stack[0]) continue;
          PlainState next{rule.nextShared, state.second};
          next.second[thread] = rule.replacement;
          next.second[thread].insert(next.second[thread].end(), stack.begin() + 1, stack.end());
          complete = complete && next.second[thread].size() <= depth;
          if (next.second[thread].size() <= depth) open.push_back(next);
        }
      }
    }
  }

  std::set<std::string> seenThrough(size_t width) const {
    std::set<std::string> seen;
    for (const PlainState& state : states) seen.insert(describe(state, width));
    return seen;
  }

  std::set<PlainState> states;
  bool complete = true;
};

// Two or three threads, some of them alike. Unless it is recursive, calls go to higher symbols only.
PushdownModel randomModel(uint32_t seed, bool recursive) {
  std::mt19937 dice(seed);
  const auto roll = [&](uint32_t sides) { return static_cast<uint32_t>(dice() % sides); };
  PushdownModel model{.path = "random.pds", .sharedStates = 3};
  for (uint32_t count = recursive ? 2 : 2 + roll(2); count != 0; --count) {
    if (!model.threads.empty() && roll(2) == 0) {
      model.threads.push_back(model.threads.front());
      std::ranges::reverse(model.threads.back().rules);
      model.threads.back().initialSymbol = roll(4) / 3;
      continue;
    }
    PushdownThread& thread = model.threads.emplace_back();
    for (uint32_t line = 1; line <= (recursive ? 7U : 14U); ++line) {
      PushdownRule rule{line < 3 ? 0 : roll(3), line < 3 ? 0 : roll(recursive ? 3 : 6), roll(3), {}, line};
      const auto symbol = [&](uint32_t level) { return recursive ? roll(3) : 2 * level + roll(2); };
      const uint32_t kind = roll(3);
      if (kind == 2 && rule.top < 4) rule.replacement.push_back(symbol(rule.top / 2 + 1));
      if (kind != 0) rule.replacement.push_back(symbol(rule.top / 2));
      thread.rules.push_back(rule);
    }
  }
  return model;
}

VerifyOptions optionsFor(uint32_t seed) {
  VerifyOptions options{.listStates = true, .stackTop = 1 + seed % 2};
  options.reductions.symmetry = seed % 3 != 0;
  return options;
}

// Small enough for random models to get to every remedy.
constexpr PushdownTuning kHasty{.firstPause = 64, .statesPerAbstractState = 2, .patience = 2000};

std::set<std::string> listed(const Report& report) {
  return {report.proof.states.begin(), report.proof.states.end()};
}

TEST(Pushdown, FiniteModelsGiveTheSetOfAFreeScheduler) {
  for (uint32_t seed = 0; seed < 200; ++seed) {
    const PushdownModel model = randomModel(seed, false);
    const PlainSearch plain(model, 3);
    ASSERT_TRUE(plain.complete);
    for (const ProofMode mode :
         {ProofMode::Automatic, ProofMode::ClosureOnly, ProofMode::SearchOnly, ProofMode::Plateau}) {
      VerifyOptions options = optionsFor(seed);
      options.proofMode = mode;
      const Report report = verify(model, options);
      ASSERT_EQ(report.verdict, Verdict::Safe) << seed;
      ASSERT_TRUE(report.proof.exact) << seed;
      ASSERT_EQ(listed(report), plain.seenThrough(1 + seed % 2)) << seed;
      ASSERT_EQ(report.stats.abstractStates, listed(report).size()) << seed;
    }
  }
}

TEST(Pushdown, AProvedSetOfARecursiveModelMissesNothing) {
  int exactAndInfinite = 0;
  for (uint32_t seed = 0; seed < 200; ++seed) {
    const PushdownModel model = randomModel(seed, true);
    const Report report = provePushdown(model, optionsFor(seed), kHasty);
    ASSERT_EQ(report.verdict, Verdict::Safe) << seed;
    const PlainSearch plain(model, 5);
    ASSERT_TRUE(std::ranges::includes(listed(report), plain.seenThrough(1 + seed % 2))) << seed;
    if (!report.proof.exact || plain.complete) continue;
    ++exactAndInfinite;
    std::set<std::string> reachable = plain.seenThrough(1 + seed % 2);
    for (size_t depth = 6; depth < 10 && reachable != listed(report); ++depth) {
      reachable = PlainSearch(model, depth).seenThrough(1 + seed % 2);
    }
    ASSERT_EQ(listed(report), reachable) << seed;
  }
  EXPECT_GT(exactAndInfinite, 50);
}

TEST(Pushdown, ATargetIsAViolationExactlyIfItIsReachable) {
  int violations = 0;
  for (uint32_t seed = 0; seed < 200; ++seed) {
    PushdownModel model = randomModel(seed, false);
    const PlainSearch plain(model, 3);
    PlainState wanted = *std::next(plain.states.begin(), static_cast<long>(seed % plain.states.size()));
    if (seed % 4 < 2) std::swap(wanted.second.front(), wanted.second.back());
    model.target = {wanted.first};
    for (const std::vector<uint32_t>& stack : wanted.second) {
      model.target->tops.push_back(stack.empty() ? std::nullopt : std::optional(stack[0]));
    }
    const Report report = provePushdown(model, optionsFor(seed), kHasty);
    const bool reachable = plain.seenThrough(1).contains(describe(wanted, 1));
    ASSERT_EQ(report.verdict, reachable ? Verdict::Violation : Verdict::Safe) << seed;
    violations += reachable ? 1 : 0;
  }
  EXPECT_GT(violations, 100);
  EXPECT_LT(violations, 190);
}

// A thread calls itself any number of times, and returns only once the shared state is 1.
const std::string kRecursion = "PDA 0 2\n0 0 -> 0 0 1\n0 0 -> 1 2\n1 2 -> 1 -\n1 1 -> 1 -\n";

TEST(Pushdown, UnboundedStacksAreProvedByClosureUnderPops) {
  const Report report = verify(parse("2\n" + kRecursion, "0|0"), {.listStates = true, .stackTop = 2});
  ASSERT_EQ(report.verdict, Verdict::Safe);
  EXPECT_EQ(report.proof.method, Proof::Method::Closure);
  EXPECT_EQ(report.proof.states,
            (std::vector<std::string>{"0|0", "0|0.1", "1|-", "1|1", "1|1.1", "1|2", "1|2.1"}));
  ASSERT_EQ(report.proof.disrespectful.size(), 2U);
  EXPECT_EQ(report.proof.disrespectful[0].place.line, 5U);
}

TEST(Pushdown, ManyLikeThreadsAreCountedWithoutSymmetry) {
  const Report report =
      verify(parse("2\n" + repeated(kRecursion, 12), "0|0" + repeated(",0", 11)), {.stackTop = 2});
  ASSERT_EQ(report.verdict, Verdict::Safe);
  EXPECT_TRUE(report.proof.exact);
  // Each thread shows one of two windows, until one of them goes on and shows one of five.
  EXPECT_EQ(report.stats.abstractStates, 4096 + 12 * 5 * 2048U);
}

// The target needs 40 frames, and nothing new shows on top while they are pushed.
TEST(Pushdown, APlateauAloneProvesNothing) {
  std::string rules = "3\nPDA 0 99\n0 0 -> 0 0 1\n0 0 -> 1 -\n1 1 -> 2 -\nPDA 0 99\n";
  for (int count = 0; count < 40; ++count)
    rules += "2 " + std::to_string(count) + " -> 1 " + std::to_string(count + 1) + "\n";
  const PushdownModel model = parse(rules, "0|0,0", "1|-,40");
  EXPECT_EQ(verify(model, {}).verdict, Verdict::Violation);
  EXPECT_EQ(provePushdown(model, {}, kHasty).verdict, Verdict::Violation);
}

// One thread pushes a frame for each of the other's, and they pop in step: neither empties its stack early.
TEST(Pushdown, ASupersetProvesSafetyButIsNotCalledExact) {
  const std::string rules =
      "5\nPDA 0 2\n0 0 -> 1 0 1\n0 0 -> 2 -\n3 1 -> 2 -\nPDA 0 2\n1 0 -> 0 0 1\n2 0 -> 3 -\n2 1 -> 3 -\n";
  const PushdownModel model = parse(rules, "0|0,0", "4|-,-");
  const Report report = provePushdown(model, {}, kHasty);
  EXPECT_EQ(report.verdict, Verdict::Safe);
  EXPECT_FALSE(report.proof.exact);

  const Report unaided = verify(model, {.mine = false});
  EXPECT_EQ(unaided.verdict, Verdict::Unknown);
  EXPECT_NE(unaided.doubt.place.line, 0U);
}

TEST(Pushdown, AScheduleNamesTheTargetsOwnThreadsAndTheirLines) {
  const PushdownModel model = parse("2\n" + repeated(kRecursion, 3), "0|0,0,0", "1|0,-,0");
  const Report report = verify(model, {});
  ASSERT_EQ(report.verdict, Verdict::Violation);
  EXPECT_EQ(report.violation.message, "the target is reachable: 1|0,-,0");
  EXPECT_EQ(report.violation.trace.back().thread, 1U);
  EXPECT_GE(report.violation.trace.back().place.line, 10U);
  EXPECT_EQ(report.violation.trace.back().text, "stack = []");

  Schedule schedule = report.violation.schedule;
  EXPECT_EQ(replay(model, schedule, {}).verdict, Verdict::Violation);
  schedule.turns.pop_back();
  EXPECT_EQ(replay(model, schedule, {}).verdict, Verdict::Unknown);
  for (const Schedule::Turn& misfit : {Schedule::Turn{3, 1, {0}}, {0, 1, {4}}, {0, 1, {2}}, {0, 2, {0}}}) {
    EXPECT_EQ(replay(model, {{misfit}}, {}).verdict, Verdict::Error);
  }
}

TEST(Pushdown, BoundsHoldForTheThreadsInTheirGivenOrder) {
  const PushdownModel model = parse("2\n" + repeated("PDA 0 1\n0 0 -> 1 1\n", 3), "0|0,0,0", "1|0,0,1");
  EXPECT_EQ(verify(model, {.rounds = 5, .delays = 1}).verdict, Verdict::Unknown);
  EXPECT_EQ(verify(model, {.rounds = 1, .delays = 2}).verdict, Verdict::Violation);
}

TEST(Pushdown, LimitsAndBadOptionsGiveNoVerdict) {
  const PushdownModel model = parse("2\n" + kRecursion, "0|0");
  EXPECT_EQ(verify(model, {.stackTop = 0}).verdict, Verdict::Error);
  const Report late = verify(model, {.deadline = std::chrono::steady_clock::now()});
  EXPECT_EQ(late.verdict, Verdict::Unknown);
  EXPECT_NE(late.doubt.reason.find("time limit"), std::string::npos);
}

}  // namespace
}  // namespace druba
