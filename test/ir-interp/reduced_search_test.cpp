#include <gtest/gtest.h>
#include <llvm/Support/FormatVariadic.h>

#include <random>
#include <set>

#include "frontend/load.h"
#include "interp/search/program_search.h"
#include "scratch.h"

namespace druba {
namespace {

using Result = ProgramSearch::Result;

constexpr const char* kPrelude = R"(
#include <druba.h>
void* malloc(unsigned long);
void free(void*);
void exit(int);
int pthread_create(), pthread_join(), pthread_detach(), pthread_cond_wait(), pthread_cond_signal();
int pthread_mutex_lock(), pthread_mutex_trylock(), pthread_mutex_unlock();
long lock[5][8], wake[5][8];
int v[5], flag[5], seen[8];
int* box[5];
#define LOCK(i) pthread_mutex_lock(lock[i])
#define UNLOCK(i) pthread_mutex_unlock(lock[i])
#define SWAP(place, value) __atomic_exchange_n(&place, value, __ATOMIC_SEQ_CST)
void* child(void* i) { v[(long)i] = 2; return 0; }
)";

// {0} and {1} are indexes, and {2} is a value.
constexpr std::array kStatements{
    "v[{0}] = {2};",
    "r = r * 3 + v[{0}];",
    "r = r * 3 + v[{0}]; v[{1}] = {2};",
    "r = r * 3 + SWAP(v[{0}], {2});",
    "if (v[{0}] == {2}) v[{1}] = 1;",
    "if (v[{0}] == 1 && v[{1}] == 2) r = r * 3 + v[4];",
    "r = r * 3 + __sync_bool_compare_and_swap(&v[{0}], 0, {2});",
    "LOCK({0}); r = r * 3 + flag[{0}]; flag[{0}] = {2}; UNLOCK({0});",
    "LOCK({0}); flag[{0}] = 1; UNLOCK({0}); pthread_cond_signal(wake[{0}]);",
    "LOCK({0}); if (!flag[{0}] && v[{1}]) pthread_cond_wait(wake[{0}], lock[{0}]); UNLOCK({0});",
    "LOCK({0}); if (v[{0}]) {{ LOCK(({0} + {2}) % 3); UNLOCK(({0} + {2}) % 3); } UNLOCK({0});",
    "LOCK({0}); r = r * 3 + flag[{0}]++; v[{1}] = {2}; UNLOCK({0});",
    "LOCK({0}); flag[{0}] = 3; flag[{0}] = {2}; UNLOCK({0}); r = r * 3 + flag[{1}];",
    "if (pthread_mutex_trylock(lock[{0}]) == 0) UNLOCK({0}); else r = r * 3 + 1;",
    "while (v[{0}] == 1) {{}",
    "while (v[{0}] == 2) v[{1}] ^= 1;",
    "druba_atomic_begin(); druba_assume(v[{0}] != {2}); v[{1}] = {2}; druba_atomic_end();",
    "if (__VERIFIER_nondet_bool()) v[{0}] = {2};",
    "if (v[{0}] == 2 && v[{1}] == 1) exit(0);",
    "{{ long t; pthread_create(&t, 0, child, {0}L); r = r * 3 + v[{1}]; pthread_join(t, 0); }",
    "{{ long t; pthread_create(&t, 0, child, {0}L); if (v[{1}] == 2) pthread_detach(t); }",
    "{{ int* p = malloc(4); *p = {2}; if ((p = SWAP(box[{0}], p))) r = r * 3 + *p, free(p); }",
    "{{ int* p = box[{0}]; if (p && v[{1}]) r = r * 3 + *p; }",
    "druba_assert(v[{0}] != 1 || v[{1}] != 2 || r == 0);",
};

// Each thread keeps to a few neighbouring variables, so that some steps commute and some do not.
std::string randomProgram(uint32_t seed) {
  std::mt19937 dice(seed);
  const auto roll = [&](size_t sides) { return static_cast<unsigned>(dice() % sides); };
  const auto statements = [&](unsigned count) {
    std::string text;
    for (const unsigned home = roll(4); count != 0; --count) {
      const std::array<unsigned, 3> holes{home + roll(3) / 2, home + roll(2), 1 + roll(2)};
      const char* statement = kStatements.at(roll(kStatements.size()));
      text += llvm::formatv(statement, holes[0], holes[1], holes[2]).str() + "\n";
    }
    return text;
  };
  std::string text = kPrelude;
  std::string starts;
  std::string joins;
  for (unsigned role = 0, threads = 0; threads < 4; ++role) {
    const unsigned copies = 1 + roll(5) / 4;
    text += llvm::formatv("void* f{0}(void* a) {{ int r = 0;\n{1}", role, statements(1 + roll(3)));
    text += llvm::formatv("__sync_fetch_and_add(&seen[{0}], r); return 0; }\n", role);
    for (const unsigned end = threads + copies; threads < end; ++threads) {
      starts += llvm::formatv("pthread_create(&t[{0}], 0, f{1}, 0L);\n", threads, role);
      if (roll(4) != 0)
        joins += llvm::formatv("pthread_join(t[{0}], 0);\n{1}", threads, statements(roll(8) / 7));
    }
  }
  return text + "int main() { long t[5]; int r = 0;\n" + starts + statements(roll(2)) + joins +
         "seen[7] = r; }\n";
}

Program compiled(const std::string& text) {
  const Scratch scratch;
  return llvm::cantFail(loadProgram({.files = {{.path = scratch.write("p.c", text), .flags = {"-w"}}}}));
}

Rules reducingRules(const Program& program, bool merge = true, bool symmetry = true) {
  Rules rules(program, merge);
  rules.commute = true;
  rules.naming = symmetry ? Naming::Anonymous : Naming::Exact;
  return rules;
}

Result finishReduced(ProgramSearch& search) {
  Result result = Result::Restarted;
  while (result == Result::Restarted) result = search.runReduced(Search::kNoLimit);
  return result;
}

// The values of the integer arrays in the states where no thread can move.
template <class States>
std::set<std::vector<uint64_t>> endings(ProgramSystem& system, const States& states) {
  const Program& program = system.program();
  ProgramStepper stepper = system.stepper();
  Memory memory(program, system.parts().memory);
  std::set<std::vector<uint64_t>> found;
  StateWords state;
  for (uint32_t id = 0; id < states.size(); ++id) {
    states.state(StateId{id}, state);
    Image image;
    for (uint32_t thread = 0; thread < threadCount(state) && image.size() == 0; ++thread) {
      stepper.image(state, ThreadId{thread}, image);
    }
    if (image.size() != 0) continue;
    memory.open(state[0]);
    std::vector<uint64_t> values;
    for (uint32_t index = 0; index < program.objects.size(); ++index) {
      const StaticObject& object = program.objects[index];
      if (object.name != "v" && object.name != "flag" && object.name != "seen") continue;
      for (uint32_t at = 0; at < object.size; at += 4)
        values.push_back(memory.read(ObjectId{index}, at, 4).bits);
    }
    found.insert(values);
  }
  return found;
}

// --gtest_repeat with --gtest_shuffle goes on to other programs.
TEST(ReducedSearch, KeepsEveryEndingAndEveryVerdictOfTheFullSearch) {
  constexpr uint32_t kPrograms = 40;
  constexpr uint64_t kMostStates = 50'000;
  const uint32_t first =
      GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() * kPrograms : 0;
  Budget budget(std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr);
  int smaller = 0;
  for (uint32_t seed = first; seed < first + kPrograms; ++seed) {
    const std::string text = randomProgram(seed);
    SCOPED_TRACE(text);
    const Program program = compiled(text);
    Rules rules = reducingRules(program, seed % 5 != 0, seed % 7 != 0);
    rules.commute = seed % 13 > 2;
    rules.checks.set(ViolationKind::Deadlock, seed % 2 == 0);
    rules.checks.set(ViolationKind::Memory, seed % 3 != 0);
    rules.checks.set(ViolationKind::Race, seed % 11 == 0);
    Rules plain(program, false);
    plain.checks = rules.checks;
    plain.naming = rules.naming;
    ProgramSearch full(program, plain, {}, budget, {});
    const Result expected = full.widen(kMostStates);
    if (expected == Result::Paused) continue;
    ProgramSearch search(program, rules, {}, budget, {});
    ASSERT_EQ(finishReduced(search), expected) << seed;
    ProgramSearch merged(program, rules, {}, budget, {});
    ASSERT_EQ(merged.widen(Search::kNoLimit), expected) << seed;
    ProgramSearch swept(program, rules, {}, budget, {.explorer = {.jobs = 1 + seed % 3}, .reduced = false});
    ASSERT_EQ(swept.exhaustAlone(), expected) << seed;
    // An anonymous join can go on where a named one waits for ever.
    const Naming naming = full.rules().naming;
    if (expected != Result::Exhausted || search.rules().naming != naming || merged.rules().naming != naming)
      continue;
    const auto all = endings(full.system(), full.explorer());
    ASSERT_EQ(endings(search.system(), *search.reduced()), all) << seed;
    ASSERT_EQ(endings(merged.system(), merged.explorer()), all) << seed;
    smaller += search.reduced()->size() < merged.explorer().size() / 2 ? 1 : 0;
  }
  EXPECT_GE(smaller, 5);
}

TEST(Exhaustion, ThatOutgrowsTheMemoryIsDroppedAndProvesNothing) {
  const Program program = compiled(std::string(kPrelude) + R"(
    void* count(void* i) { for (;;) __sync_fetch_and_add(&v[0], 1); }
    int main() { long t; pthread_create(&t, 0, count, 0L); count(0); })");
  for (const bool reduced : {false, true}) {
    Budget budget(std::chrono::steady_clock::time_point::max(), 1, nullptr);
    ProgramSearch search(program, reducingRules(program), {}, budget,
                         {.explorer = {.jobs = 2}, .reduced = reduced});
    EXPECT_EQ(search.exhaustAlone(), Result::Paused);
    EXPECT_TRUE(search.outgrewMemory());
    EXPECT_EQ(search.exhaustion(), nullptr);
  }
}

TEST(ReducedSearch, GroupsThatNeverMeetAddUpAndDoNotMultiply) {
  const Program program = compiled(std::string(kPrelude) + R"(
    void* add(void* i) { for (int k = 0; k < 3; k++) LOCK((long)i), flag[(long)i]++, UNLOCK((long)i); return 0; }
    int main() {
      long t[10];
      for (long i = 0; i < 10; i++) pthread_create(&t[i], 0, add, i / 2);
      for (long i = 0; i < 10; i++) pthread_join(t[i], 0);
    })");
  Budget budget(std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr);
  ProgramSearch search(program, reducingRules(program), {}, budget, {});
  ASSERT_EQ(finishReduced(search), Result::Exhausted);
  EXPECT_LT(search.reduced()->size(), 500U);
}

}  // namespace
}  // namespace druba
