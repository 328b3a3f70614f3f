#include "bed.h"

#include <llvm/ADT/StringRef.h>

namespace druba::fuzz {

Bed::Bed(uint64_t seed, std::string family) : Draws(seed), lock_(below(6)) {
  recipe_.plant = {.family = std::move(family)};
}

void Bed::declare(std::string text) { recipe_.definitions.push_back({std::move(text)}); }

void Bed::define(const std::string& name, const std::string& text) {
  declare("#define " + name + " " + text);
}

void Bed::defineFunction(const std::string& head, Block body) {
  body = withFiller(std::move(body));
  body.insert(body.begin(), {"u8 l = 0;"});
  recipe_.definitions.push_back({head + " {", "}", std::move(body)});
}

void Bed::defineThread(const std::string& name, Block body, const std::string& result) {
  defineFunction("void *" + name + "(void *arg)", std::move(body));
  recipe_.definitions.back().inner.push_back({"return (void *)(long)" + result + ";"});
}

void Bed::defineCell(const std::string& name, const std::string& type, const std::string& initial) {
  const std::string home = llvm::StringRef(name).lower() + "_home";
  const unsigned place = below(8);
  if (place < 3) {
    declare(join({type, " ", home, " = ", initial, ";"}));
    return define(name, home);
  }
  if (place == 3) {
    declare(join({type, " ", home, "[3];"}));
    define(name, join({home, "[", std::to_string(below(3)), "]"}));
  } else if (place < 6) {
    const bool packed = !type.starts_with("_Atomic");
    declare(join({"struct ", packed ? "__attribute__((packed)) " : "", "{ u8 before[",
                  std::to_string(between(1, 9)), "]; ", type, " value; } ", home, ";"}));
    define(name, home + ".value");
  } else {
    declare(join({type, " *", home, ";"}));
    define(name, "(*" + home + ")");
    recipe_.before.push_back({place == 6
                                  ? join({home, " = malloc(sizeof *", home, ");"})
                                  : join({type, " ", home, "_local; ", home, " = &", home, "_local;"})});
  }
  recipe_.before.push_back({name + " = " + initial + ";"});
}

// Some of these branch on the condition, and in others it only flows into an operand.
Statement Bed::failureIf(const std::string& condition) {
  using Kind = ViolationKind;
  const auto [kind, text] = pick<std::pair<Kind, const char*>>({
      {Kind::Assertion, "assert(!bad);"},
      {Kind::Assertion, "assert(!bad);"},
      {Kind::Assertion, "if (bad) assert(0);"},
      {Kind::Memory, "u8 room[2]; room[2 * bad] = 1;"},
      {Kind::Memory, "if (bad) { u8 *volatile nowhere = 0; *nowhere = 1; }"},
      {Kind::Arithmetic, "l = 6 / (1 - bad);"},
      {Kind::Arithmetic, "l = 1U << 32 * bad;"},
      {Kind::Arithmetic, "l = __INT_MAX__ + bad;"},
      {Kind::Misuse, "if (bad) pthread_mutex_unlock(&idle);"},
  });
  plant().faults |= only(kind);
  return {join({"{ int bad = ", condition, "; ", text, " }"})};
}

Statement Bed::exclusive(Block inner) {
  switch (lock_) {
    case 0: return {"while (atomic_exchange(&taken, 1)) {}", "taken = 0;", std::move(inner)};
    case 1: return {"sem_wait(&slots);", "sem_post(&slots);", std::move(inner)};
    case 2: return {"pthread_rwlock_wrlock(&rw);", "pthread_rwlock_unlock(&rw);", std::move(inner)};
    default: return {"pthread_mutex_lock(&m);", "pthread_mutex_unlock(&m);", std::move(inner)};
  }
}

uint64_t Bed::lateness() { return oneIn(4) ? magnitude(2, 60) : magnitude(10'000, 50'000'000); }

Recipe Bed::runOnce(Block core) {
  constexpr uint64_t kOwnThreads = 2;
  if (oneIn(4)) core = behindFault(std::move(core));
  const unsigned place = below(12);
  if (place < 2) {
    const uint64_t number = lateness();
    return runInCrowd(asArrival(number, std::move(core)), number + kOwnThreads);
  }
  if (place == 2 && oneIn(2)) {
    const uint64_t count = between(kLeastLargeCount, kMostLargeCount);
    defineThread("member", asArrival(count - below(3), std::move(core)));
    return runInMain({{"for (int i = 0; i < " + std::to_string(count) + "; i++) {",
                       "}",
                       {{"pthread_t thread; pthread_create(&thread, 0, member, 0);"}}}});
  }
  if (oneIn(3)) core = behindDelay(std::move(core));
  if (place < 7) return runInMain(std::move(core));
  defineThread("subject", std::move(core));
  const Statement start{"pthread_t chosen; pthread_create(&chosen, 0, subject, 0);"};
  if (place < 10) return runInMain({start, {pick({"pthread_join(chosen, 0);", "pthread_detach(chosen);"})}});
  defineThread("bystander", {});
  plant().enoughThreads = 1 + kOwnThreads;
  return runInMain({start, endlessCreation("bystander")});
}

Recipe Bed::runInCrowd(Block body, uint64_t enough) {
  defineThread("member", std::move(body));
  plant().enoughThreads = enough;
  return runInMain({endlessCreation("member")});
}

Recipe Bed::runInMain(Block body) {
  recipe_.beside = withFiller(std::move(body));
  if (oneIn(5)) {
    recipe_.roles.push_back(
        {.body = {filler(), filler()}, .end = pick({Role::End::Left, Role::End::Joined})});
    if (plant().enoughThreads) ++*plant().enoughThreads;
  }
  return std::move(recipe_);
}

// Both twins have this fault. glibc or the hardware goes on past it, and `core` is reached only if the run
// goes on in the same way.
Block Bed::behindFault(Block core) {
  const unsigned which = below(3);
  plant().standing |= only(which == 0 ? ViolationKind::Misuse : ViolationKind::Arithmetic);
  if (which == 0) {
    declare("pthread_mutex_t loose = PTHREAD_MUTEX_INITIALIZER;");
    core.insert(core.begin(), {pick({"pthread_mutex_unlock(&loose);",
                                     "pthread_mutex_lock(&loose); pthread_mutex_unlock(&loose); "
                                     "pthread_mutex_unlock(&loose);",
                                     "pthread_mutex_unlock(&loose); pthread_mutex_lock(&loose);"})});
    return core;
  }
  const bool wide = oneIn(2);
  const std::string type = wide ? "long" : "int";
  const std::string most = wide ? "__LONG_MAX__" : "__INT_MAX__";
  const std::string excess = std::to_string(below(30));
  if (which == 1) {
    defineCell("FULL", type, most);
    return {
        {join({"if (FULL + 1 + ", excess, " == -", most, " - 1 + ", excess, ") {"}), "}", std::move(core)}};
  }
  defineCell("AMOUNT", "int", join({wide ? "64 + " : "32 + ", excess}));
  return {{join({"if ((", type, ")1 << AMOUNT == 1 << ", excess, ") {"}), "}", std::move(core)}};
}

Block Bed::behindDelay(Block core) {
  switch (below(4)) {
    case 0:
      return {{"for (unsigned tick = 0; __VERIFIER_nondet_bool(); tick++) if (tick == " +
                   std::to_string(lateness()) + ") {",
               "break; }", std::move(core)}};
    case 1:
      defineCell("TICKS", pick({"_Atomic unsigned", "_Atomic long", "int"}), "0");
      core.insert(core.begin(), {"while (TICKS < " + std::to_string(lateness()) + ") TICKS++;"});
      return core;
    case 2:
      return {{join({"if (", pick({"__VERIFIER_nondet_uint()", "__VERIFIER_nondet_long()"}),
                     " == ", std::to_string(magnitude(3, INT32_MAX - 1)), ") {"}),
               "}", std::move(core)}};
    default:
      defineFunction(
          "void deeper(unsigned level)",
          {{"if (level < " + std::to_string(magnitude(2, kMostFrames)) + ") deeper(level + 1); else {", "}",
            std::move(core)}});
      return {{"deeper(0);"}};
  }
}

// For many threads to run: only the one that arrives with that number runs `core`.
Block Bed::asArrival(uint64_t number, Block core) {
  defineCell("ARRIVALS", pick({"unsigned", "long"}), "0");
  define("DUE", number);
  return {{"int due;"},
          exclusive({{"due = ARRIVALS < DUE && ++ARRIVALS == DUE;"}}),
          {"if (due) {", "}", std::move(core)}};
}

Statement Bed::endlessCreation(const std::string& thread) {
  return {pick({"for (;;) {", "for (;;) {", "for (;;) {",
                "for (unsigned left = __VERIFIER_nondet_uint(); left != 0; left--) {"}),
          "}",
          {{join({"pthread_t thread; pthread_create(&thread, 0, ", thread, ", 0);",
                  oneIn(5) ? " pthread_detach(thread);" : ""})}}};
}

// It always ends, and shares nothing with a plant.
Statement Bed::filler() {
  return {.open = pick({"l = atomic_exchange(&z, 1);", "own = l;", "put(&l, 2);",
                        "pthread_mutex_lock(&n); y = !y; pthread_mutex_unlock(&n);",
                        "pthread_mutex_lock(&n); l = walk(2); pthread_mutex_unlock(&n);",
                        "{ u8 *q = malloc(1); *q = l; free(atomic_exchange(&box, q)); }",
                        "{ u8 *q = malloc(1); *q = l; q = realloc(q, 2); l = *q; free(q); }",
                        "l = __VERIFIER_nondet_uint() > 7;"}),
          .filler = true};
}

Block Bed::withFiller(Block block) {
  if (!oneIn(4)) return block;
  const unsigned at = below(static_cast<unsigned>(block.size()) + 1);
  block.insert(block.begin() + at, filler());
  return block;
}

}  // namespace druba::fuzz
