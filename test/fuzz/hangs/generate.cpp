#include "generate.h"

#include <llvm/ADT/StringExtras.h>

#include <vector>

#include "verdicts/draws.h"

namespace druba::hangs {
namespace {

using fuzz::join;
using std::string;

constexpr const char* kPrelude = R"(#define _GNU_SOURCE
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
_Bool __VERIFIER_nondet_bool(void);
#define GET(cell, order) atomic_load_explicit(&cell, memory_order_##order)
#define SET(cell, value, order) atomic_store_explicit(&cell, value, memory_order_##order)
atomic_int a, b, c, held, beat, next, served;
int guarded;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER, n = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;
pthread_barrier_t barrier;
sem_t sem;
const struct timespec soon = {1, 0};
static pthread_t start(void *(*function)(void *)) {
  pthread_t thread;
  pthread_create(&thread, 0, function, 0);
  return thread;
}
static void *brief(void *unused) { return unused; }
static void *relay(void *creator) {
  if (creator) pthread_join((pthread_t)creator, 0);
  pthread_t thread;
  pthread_create(&thread, 0, relay, (void *)pthread_self());
  return 0;
}
static void quit(int status) { exit(status); }
static _Noreturn void serve(void) {
  for (;;) beat = !beat; // for ever
}
)";

// Threads are built from pairs of a wait and what ends it, in one order, so that most waits can end. Flaws
// and stray statements then spoil some schedules.
class Generator {
 public:
  Generator(uint64_t seed, Consistency memory) : seed_(seed), memory_(memory), draws_(seed) {}

  string program() {
    threads_.resize(2 + draws_.below(2) + (draws_.oneIn(6) ? 1 : 0));
    for (unsigned pairs = 1 + draws_.below(3); pairs > 0; --pairs) addPair();
    for (unsigned strays = draws_.below(3); strays > 0; --strays) {
      std::vector<string>& thread = threads_[draws_.below(threads_.size())];
      const unsigned place = draws_.below(thread.size() + 1);
      thread.insert(thread.begin() + place, stray());
    }
    string text;
    for (size_t index = 1; index < threads_.size(); ++index)
      text += join({"static void *", nameOf(index), "(void *unused) {\n", body(index), "  return 0;\n}\n"});
    return text + first();
  }

 private:
  string nameOf(size_t thread) const {
    return "thread" + std::to_string(thread) + "_" + std::to_string(seed_);
  }
  string cell() { return draws_.pick({"a", "a", "b", "b", "c"}); }
  string value() { return draws_.pick({"1", "1", "1", "2", "0"}); }

  string get(const string& cell) {
    const char* order = draws_.pick({"relaxed", "acquire", "seq_cst"});
    return memory_ == Consistency::Sequential ? cell : join({"GET(", cell, ", ", order, ")"});
  }

  string set(const string& cell, const string& value) {
    const char* order = draws_.pick({"relaxed", "release", "seq_cst"});
    return memory_ == Consistency::Sequential ? join({cell, " = ", value, ";"})
                                              : join({"SET(", cell, ", ", value, ", ", order, ");"});
  }

  string sometimes() {
    if (draws_.oneIn(4)) return "if (__VERIFIER_nondet_bool()) ";
    const string read = get(cell());
    return join({"if (", read, draws_.pick({" == 1) ", " != 0) ", " == 0) "})});
  }

  // Mostly the statement itself.
  string flawed(const string& statement) {
    return draws_.oneIn(5) ? join({sometimes(), "{ ", statement, " }"}) : statement;
  }

  static string under(const string& mutex, const string& statements) {
    return join({"pthread_mutex_lock(&", mutex, "); ", statements, " pthread_mutex_unlock(&", mutex, ");"});
  }

  void addPair() {
    const unsigned one = draws_.below(threads_.size());
    const unsigned other = (one + 1 + draws_.below(threads_.size() - 1)) % threads_.size();
    const auto [waits, wakes] = pair();
    threads_[one].push_back(waits);
    threads_[other].push_back(wakes);
  }

  std::pair<string, string> pair() {
    const string flag = cell();
    const string isDown = join({get(flag), draws_.pick({" == 0", " == 0", " != 1"})});
    const string raise = set(flag, "1");
    switch (draws_.below(12)) {
      case 0:
      case 1:
      case 2: return {spin(isDown), flawed(raise)};
      case 3:
      case 4: return {awaitCondition(isDown), signalCondition(raise)};
      case 5: {
        const string wait = draws_.pick(
            {"sem_wait(&sem);", "while (sem_trywait(&sem)) {}", "while (sem_timedwait(&sem, &soon)) {}"});
        return {wait, flawed("sem_trywait(&sem); sem_post(&sem);")};
      }
      case 6: {
        const string futex = join({"syscall(SYS_futex, &", flag, ", FUTEX_"});
        const string wait = join(
            {"while (", get(flag), " == 0) ", futex, "WAIT, 0, ", draws_.pick({"0L", "0L", "&soon"}), ");"});
        const string wake = flawed(futex + "WAKE, 1);");
        return {wait, draws_.oneIn(4) ? wake + " " + raise : raise + " " + wake};
      }
      case 7: return {"pthread_barrier_wait(&barrier);", flawed("pthread_barrier_wait(&barrier);")};
      case 8: return {takeBoth("m", "n"), draws_.oneIn(2) ? takeBoth("n", "m") : takeBoth("m", "n")};
      case 9: return {ticket(), ticket()};
      default: {
        const unsigned kind = draws_.below(5);
        return {section(kind), section(kind)};
      }
    }
  }

  string spin(const string& isDown) {
    switch (draws_.below(10)) {
      case 0: return join({"for (volatile unsigned spins = 0; ", isDown, "; spins = (spins + 1) % 4) {}"});
      case 1:
        return join({"for (int delay = 1; ", isDown, "; delay += delay < 3) for (int i = 0; i < delay; i++) ",
                     get("beat"), ";"});
      case 2: return join({"for (int tries = 0; tries < 2 && ", isDown, "; tries++) sched_yield();"});
      case 3: return join({"for (int down = 1; down;) { ", under("m", join({"down = ", isDown, ";"})), " }"});
      case 4: return join({"while (", isDown, ") { ", step(), " }"});
      case 5:
        return join({"for (;;) { if (!(", isDown, ")) break; ",
                     draws_.pick({"", "if (__VERIFIER_nondet_bool()) continue;"}), " }"});
      case 6: {
        // It has two entries.
        const string label = std::to_string(++labels_);
        return join({sometimes(), "goto test", label, "; again", label, ": ", get("beat"), "; test", label,
                     ": if (", isDown, ") goto again", label, ";"});
      }
      default: return join({"while (", isDown, ") {}"});
    }
  }

  string awaitCondition(const string& isDown) {
    const char* test = draws_.pick({"while", "while", "if"});
    const char* wait =
        draws_.pick({"wait(&changed, &m);", "wait(&changed, &m);", "timedwait(&changed, &m, &soon);"});
    return under("m", join({test, " (", isDown, ") pthread_cond_", wait}));
  }

  string signalCondition(const string& raise) {
    const string signal =
        flawed(draws_.pick({"pthread_cond_signal(&changed);", "pthread_cond_broadcast(&changed);"}));
    if (draws_.oneIn(4)) return raise + " " + signal;
    return draws_.oneIn(2) ? under("m", raise + " " + signal) : under("m", raise) + " " + signal;
  }

  string takeBoth(const string& one, const string& other) {
    const string lock = join({"pthread_mutex_lock(&", one, "); "});
    const string tries = join({"pthread_mutex_trylock(&", other, ")"});
    const string unlock = join({"pthread_mutex_unlock(&", one, "); "});
    const string take =
        draws_.pick({join({"while (", tries, ") { ", unlock, lock, "} "}), join({"while (", tries, ") {} "}),
                     join({"pthread_mutex_lock(&", other, "); "})});
    return join({lock, take, unlock, "pthread_mutex_unlock(&", other, ");"});
  }

  string ticket() {
    return join(
        {"{ int own = next; while (!atomic_compare_exchange_strong(&next, &own, (own + 1) % 4)) {} while (",
         get("served"), " != own) {} ", flawed(set("served", "(own + 1) % 4")), " }"});
  }

  // A flaw here keeps the lock.
  string section(unsigned kind) {
    const string inside = draws_.oneIn(2) ? step() : "";
    const auto between = [&](const string& take, const string& release) {
      return join(
          {take, " ", inside, " ", draws_.oneIn(5) ? join({sometimes(), "return 0; "}) : "", release});
    };
    switch (kind) {
      case 0: return between("pthread_mutex_lock(&n); guarded = !guarded;", "pthread_mutex_unlock(&n);");
      case 1: return between("while (pthread_mutex_timedlock(&n, &soon)) {}", "pthread_mutex_unlock(&n);");
      case 2:
        return between(draws_.pick({"pthread_rwlock_rdlock(&rw);", "pthread_rwlock_wrlock(&rw);"}),
                       "pthread_rwlock_unlock(&rw);");
      case 3: return between("while (atomic_exchange(&held, 1)) {}", set("held", "0"));
      default:
        return between("for (int seen = 0; !atomic_compare_exchange_weak(&held, &seen, 1); seen = 0) {}",
                       set("held", "0"));
    }
  }

  // It never waits.
  string step() {
    const string target = cell();
    switch (draws_.below(5)) {
      case 0: return join({"atomic_fetch_xor(&", target, ", 1);"});
      case 1: return set(target, join({"(", get(cell()), " + 1) % 3"}));
      case 2: return join({sometimes(), set(target, value())});
      default: return set(target, value());
    }
  }

  string stray() {
    switch (draws_.below(16)) {
      case 0: return join({sometimes(), draws_.pick({"return 0;", "pthread_exit(0);", "quit(0);"})});
      case 1: return "pthread_join(start(brief), 0);";
      case 2:
        return join(
            {"{ pthread_t child = start(brief); while (pthread_tryjoin_np(child, 0)) { ", step(), " } }"});
      // Only a spurious failure ends it, unless the cell changes.
      case 3: return join({"for (int seen = 0; atomic_compare_exchange_weak(&", cell(), ", &seen, 0);) {}"});
      case 4: return spin(join({get(cell()), " == ", value()}));
      default: return step();
    }
  }

  static string forEver(const string& statements) {
    return join({"  for (;;) { ", kForEver, "\n", statements, "  } ", kForEver, "\n"});
  }

  // An exit among the statements makes their loop one with a way out.
  string body(size_t index) {
    string text;
    for (const string& statement : threads_[index]) text += join({"  ", statement, "\n"});
    const auto has = [&](const char* word) { return llvm::StringRef(text).contains(word); };
    switch (draws_.below(12)) {
      case 0:
      case 1:
      case 2:
        return has("return") || has("exit(") || has("quit(") ? join({"  for (;;) {\n", text, "  }\n"})
                                                             : forEver(text);
      case 3: return join({"  for (int round = 0; round < 2; round++) {\n", text, "  }\n"});
      case 4: return join({"  do {\n", text, "  } while (", get(cell()), " == 0);\n"});
      case 5: return text + forEver(join({"  ", step(), "\n"}));
      case 6:
        return text +
               draws_.pick({forEver("  if (beat == 2) quit(1);\n"), forEver(""), string("  serve();\n")});
      default: return text;
    }
  }

  string first() {
    string text = join({"static void *", nameOf(0),
                        "(void) {\n  sem_init(&sem, 0, 0);\n  pthread_barrier_init(&barrier, 0, 2);\n"});
    std::vector<string> ends;
    for (size_t index = 1; index < threads_.size(); ++index) {
      for (unsigned copies = draws_.oneIn(5) ? 2 : 1; copies > 0; --copies) {
        const string handle = "t" + std::to_string(ends.size());
        text += join({"  pthread_t ", handle, " = start(", nameOf(index), ");\n"});
        const string joins = join({"  pthread_join(", handle, ", 0);\n"});
        const string end =
            draws_.oneIn(4)
                ? draws_.pick({join({"  pthread_detach(", handle, ");\n"}), string(),
                               join({"  while (pthread_timedjoin_np(", handle, ", 0, &soon)) {}\n"})})
                : joins;
        ends.insert(draws_.oneIn(2) ? ends.begin() : ends.end(), end);
      }
    }
    if (draws_.oneIn(40)) text += "  start(relay);\n";
    const string own = body(0);
    const string joins = llvm::join(ends, "");
    text += draws_.oneIn(6) ? joins + own : own + joins;
    return join({text, draws_.oneIn(3) ? "  pthread_exit(0);\n" : "  return 0;\n", "}\n"});
  }

  uint64_t seed_;
  Consistency memory_;
  fuzz::Draws draws_;
  std::vector<std::vector<string>> threads_;  // Their statements. The first is main.
  unsigned labels_ = 0;
};

}  // namespace

string generate(llvm::ArrayRef<uint64_t> seeds, Consistency memory) {
  string text = kPrelude;
  string table;
  for (const uint64_t seed : seeds) {
    text += Generator(seed, memory).program();
    table += "thread0_" + std::to_string(seed) + ", ";
  }
  return join({text, "static void *(*const programs[])(void) = {", table, "};\nunsigned long ", kChosenName,
               ";\nint main(void) { programs[", kChosenName, "](); }\n"});
}

}  // namespace druba::hangs
