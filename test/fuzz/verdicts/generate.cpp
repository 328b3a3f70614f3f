#include "draws.h"
#include "recipe.h"

namespace druba::fuzz {
namespace {

class Generator : Draws {
 public:
  explicit Generator(uint64_t seed) : Draws(seed) {}

  Recipe recipe() {
    Recipe recipe;
    theme_ = pick({Theme::Mixed, Theme::Mixed, Theme::Mixed, Theme::Groups, Theme::Exclusion, Theme::Pair,
                   Theme::Ring, Theme::Late});
    recipe.stride =
        theme_ == Theme::Late ? pick({1U, 2U, 3U, 4U, 6U, 8U}) : pick({16U, 32U, 64U, 64U, 64U, 128U});
    recipe.offset = 1 + below(8);
    recipe.crowd = crowd_ = oneIn(6);
    usualProtection_ = below(kProtections);
    for (size_t count = 0; count < 3; ++count) cells_.push_back(anyCell());
    endless_ = theme_ <= Theme::Groups ? oneIn(3) : theme_ == Theme::Late || !oneIn(5);

    const unsigned threads = (recipe.stride >= 32 && oneIn(3) ? 3 : 2) + (theme_ == Theme::Groups ? 1 : 0);
    for (unsigned left = threads; left > 0; left -= recipe.roles.back().copies) {
      recipe.roles.push_back(
          role(recipe.roles.size(), 1 + below(theme_ == Theme::Groups && !oneIn(3) ? 1 : left)));
    }
    if (oneIn(5)) recipe.before = {{join({cell(), " = ", small(), ";"})}};
    if (oneIn(4)) recipe.beside = {plain()};
    if (!oneIn(4)) recipe.after = {check()};
    recipe.wideInputs = wideInputs_;
    return recipe;
  }

 private:
  enum class Theme : uint8_t {
    Mixed,
    Groups,  // Short threads, of which only some meet.
    // Three protocols that hold if their protections work.
    Exclusion,
    Pair,
    Ring,
    Late,  // What matters happens at one of a counter's many values, long after a plateau.
  };
  static constexpr unsigned kProtections = 12;

  std::string small() { return std::to_string(below(4)); }
  std::string anyCell() {
    return pick({"x", "x", "x", "y", "y", "z", "z", "cells[me]", "cells[!me]", "cells[l & 1]", "*p", "own",
                 "both.half[me]"});
  }
  // A program keeps to a few cells, so that its threads meet.
  std::string cell() { return cells_[below(static_cast<unsigned>(cells_.size()))]; }
  std::string value() { return pick<std::string>({small(), "l", "(l + 1) & 3", "me + 1", cell()}); }
  std::string condition() {
    if (oneIn(6)) return "__VERIFIER_nondet_bool()";
    return join({oneIn(3) ? "l" : cell(), pick({" == ", " != ", " < "}), small()});
  }

  Role role(size_t index, unsigned copies) {
    Role role{.body = body(index), .copies = copies, .numbered = !crowd_ && oneIn(3)};
    using End = Role::End;
    if (endless_ && (index == 0 || !oneIn(4))) {
      role.body = {{"for (;;) {", "}", role.body}};
      return role;
    }
    if (oneIn(3)) role.body = {{"for (int i = 0; i < 2; i++) {", "}", role.body}};
    role.end = pick({End::Joined, End::Joined, End::JoinedForResult, End::JoinedForResult, End::Left});
    if (oneIn(12)) role.end = End::Detached;
    return role;
  }

  // One thread at a time moves a counter a little, so it takes several to make a difference.
  Block crowd() {
    return pick<Block>({{{"c = head; head++; CHECK(head - c > " + small() + ")"}},
                        {{"c = head; head = c + 1; CHECK(head - c > " + small() + ")"}},
                        {{"if (x) { CHECK(x) } else x = 1;"}, {"if (x == 1) x = 2; else if (x == 2) x = 3;"}},
                        {{"c = z; if (c < 3) z = c + 1; CHECK(z - c + 1)"}}});
  }

  Block body(size_t index) {
    if (crowd_ && index == 0 && oneIn(3)) return crowd();
    Block block;
    switch (theme_) {
      case Theme::Mixed: block = statements(2 + below(3), 2); break;
      case Theme::Groups:
        cells_ = {anyCell(), cells_.front()};
        return {statement(1), oneIn(2) ? plain() : check()};
      case Theme::Exclusion: block = {protect(exclusion())}; break;
      case Theme::Pair: block = pair(index); break;
      case Theme::Ring: block = ring(index); break;
      case Theme::Late: return late(index);
    }
    if (theme_ == Theme::Mixed ? !oneIn(3) : oneIn(3)) {
      const Statement extra = theme_ == Theme::Mixed ? check() : statement(1);
      block.insert(block.begin() + 1 + below(static_cast<unsigned>(block.size())), extra);
    }
    return block;
  }

  Block exclusion() {
    if (oneIn(3)) return {{"x = me + 1;", "x = 0;", {{"CHECK(x != me + 1)"}}}};
    if (oneIn(3)) return {{"a += STRIDE;"}, {"c = a;"}, {"CHECK(a - c)"}};
    return {{"inside++;", "inside--;", {{"CHECK(inside)"}}}};
  }

  // Two counters that move together.
  Block pair(size_t index) {
    const Statement compare{pick({"CHECK(a - b)", "CHECK(a != b)", "CHECK(b - a)", "c = b; CHECK(a - c)"})};
    if (index == 1 && oneIn(2)) {
      if (oneIn(2)) return {protect({compare})};
      return {{"c = b; l = cells[0] != cells[1]; if (a == c) CHECK(l)"}};
    }
    Block update = pick<Block>({{{"a += STRIDE;", "b += STRIDE;"}},
                                {{"a += STRIDE;", "b += STRIDE;", {{"cells[0] ^= 1;", "cells[1] ^= 1;"}}}},
                                {{"c = a + STRIDE; a = c;", "b = c;"}},
                                {{"nest(me + 1);"}},
                                {{"if (__VERIFIER_nondet_bool()) { a -= STRIDE;", "b -= STRIDE; }"}}});
    // A step that does something else for one value in many is what a plateau does not show.
    if (oneIn(4))
      update.push_back({join({"if (a == (u8)(", pick({"3", "7", "77", "200"}), " * STRIDE)) y = 1;"})});
    if (update.size() > 1) update.push_back({"CHECK(y)"});
    update.insert(oneIn(4) ? update.begin() : update.end(), compare);
    return {protect(update)};
  }

  // A queue's two positions.
  Block ring(size_t index) {
    const Statement produce{
        join({"if ((u8)(head - tail) < ", pick({"1", "2"}), " * STRIDE) {"}),
        "head += STRIDE; }",
        {{pick({"cells[head / STRIDE & 1] = 1;", "CHECK(head - tail)", "CHECK(cells[head / STRIDE & 1])"})}}};
    const Statement consume{"if (head != tail) {",
                            "tail += STRIDE; }",
                            {{pick({"CHECK(!cells[tail / STRIDE & 1]) cells[tail / STRIDE & 1] = 0;",
                                    "c = tail; CHECK(head - c)"})}}};
    Block block = oneIn(3) ? Block{produce, consume} : Block{index == 0 ? produce : consume};
    return oneIn(3) ? block : Block{protect(block)};
  }

  Block late(size_t index) {
    const std::string rare = std::to_string(below(256));
    if (index != 0) {
      return {{pick<std::string>({"CHECK(y)", "if (head == " + rare + ") CHECK(y + 1)",
                                  "CHECK(head == " + rare + ")",
                                  "c = head; CHECK((u8)(head - c) > " + rare + ")", "CHECK(head & 3)"})}};
    }
    const std::string step =
        pick({"c = head += STRIDE;", "c = head -= STRIDE;", "c = head + STRIDE; head = c;",
              "c = head * 5 + STRIDE; head = c;", "c = head; if (c < 250) head = c + STRIDE;"});
    return {{step},
            {pick<std::string>({"if (c == " + rare + ") y = 1;", "y = c == " + rare + ";",
                                "if (c > " + rare + ") y = c & 3;",
                                "if ((c & 127) == (" + rare + " & 127)) CHECK(1 + (c >> 7))"})},
            {"CHECK(y)"}};
  }

  Statement protect(Block inner) {
    Statement statement = protection(oneIn(8) ? below(kProtections) : usualProtection_);
    statement.inner = std::move(inner);
    return statement;
  }

  // Some exclude only some threads, or none.
  Statement protection(unsigned which) {
    switch (which) {
      case 0:
      case 1: return {"pthread_mutex_lock(&m);", "pthread_mutex_unlock(&m);"};
      case 2: return {"pthread_mutex_lock(me ? &m : &n);", "pthread_mutex_unlock(me ? &m : &n);"};
      case 3: return {"if (pthread_mutex_trylock(&m) == 0) {", "pthread_mutex_unlock(&m); }"};
      case 4: return {"while (atomic_exchange(&taken, 1)) {}", "taken = 0;"};
      case 5:
        return {pick({"for (u8 no = 0; !atomic_compare_exchange_weak(&taken, &no, 1);) no = 0;",
                      "while (taken) {} taken = 1;"}),
                "taken = 0;"};
      case 6:
        return {"{ u8 ticket = atomic_fetch_add(&next, STRIDE); while (serving != ticket) {}",
                pick({"serving += STRIDE; }", "serving = ticket + STRIDE; }"})};
      case 7:
        return {pick({"pthread_rwlock_wrlock(&rw);", "pthread_rwlock_wrlock(&rw);",
                      "pthread_rwlock_rdlock(&rw);"}),
                "pthread_rwlock_unlock(&rw);"};
      case 8: return {"sem_wait(&slots);", "sem_post(&slots);"};
      case 9: return {"__VERIFIER_atomic_begin();", "__VERIFIER_atomic_end();"};
      case 10: return {"wants[me] = 1; turn = !me; while (wants[!me] && turn != me) {}", "wants[me] = 0;"};
      default:
        return {join({"pthread_mutex_lock(&n); ", oneIn(4) ? "if" : "while",
                      " (taken) pthread_cond_wait(&changed, &n); taken = 1; pthread_mutex_unlock(&n);"}),
                join({"pthread_mutex_lock(&n); taken = 0; ", wakeUp(), " pthread_mutex_unlock(&n);"})};
    }
  }
  std::string wakeUp() {
    return pick({"pthread_cond_signal(&changed);", "pthread_cond_broadcast(&changed);"});
  }

  // The greatest value of a scrambled sum belongs to any one of the combinations that can be seen. So the
  // assertion asks whether that combination is reached.
  Statement check() {
    if (oneIn(4)) return {join({"CHECK(", cell(), " + l)"})};
    const auto factor = [&] { return std::to_string(1 + (2 * below(128))); };
    return {
        join({"CHECK(l * ", factor(), " + ", cell(), " * ", factor(), " + ", cell(), " * ", factor(), ")"})};
  }

  Block statements(unsigned count, unsigned depth) {
    Block block;
    while (block.size() < count) block.push_back(statement(depth));
    return block;
  }

  Statement statement(unsigned depth) {
    if (depth == 0 || !oneIn(3)) return oneIn(4) ? special() : oneIn(4) ? risky() : plain();
    Block inner = statements(1 + below(2), depth - 1);
    if (oneIn(2)) return protect(std::move(inner));
    if (oneIn(4)) return {"pthread_mutex_lock(&n);", "pthread_mutex_unlock(&n);", std::move(inner)};
    return {join({oneIn(5) ? "while (" : "if (", condition(), ") {"}), "}", std::move(inner)};
  }

  Statement plain() {
    const std::string target = cell();
    switch (below(5)) {
      case 0: return {"l = " + target + ";"};
      case 1: return {"l = (l + " + target + ") & 3;"};
      case 2: return {target + " = (" + target + " + 1) & 3;"};
      default: return {target + " = " + value() + ";"};
    }
  }

  Statement special() {
    switch (below(20)) {
      case 0: return {"l = atomic_exchange(&z, " + small() + ");"};
      case 1:
        return {join({"atomic_compare_exchange_", pick({"weak", "strong"}), "(&z, &l, ", small(), ");"})};
      case 2: return {join({"l = atomic_fetch_", pick({"or", "xor", "and"}), "(&z, ", small(), ");"})};
      case 3: return {pick({"p = &cells[me];", "p = &cells[1];", "p = &x;", "put(p, l);", "put(&l, *p);"})};
      case 4: return {"{ u8 *q = malloc(1); *q = l; free(atomic_exchange(&box, q)); }"};
      case 5:
        return {pick({"{ u8 *q = atomic_exchange(&box, 0); if (q) { l = *q; free(q); } }",
                      "{ u8 *q = box; if (q) l = *q; }", "{ u8 *q = box; if (q) *q = 3; }"})};
      case 6: return {"l = walk(l & 1 ? 2 : 1);"};
      case 7: return {"while (" + condition() + ") {}"};
      case 8:
        return {join({"pthread_mutex_lock(&m); ", oneIn(2) ? "if (" : "while (", condition(),
                      ") pthread_cond_wait(&changed, &m); pthread_mutex_unlock(&m);"})};
      case 9: return {join({cell(), " = ", small(), "; ", wakeUp()})};
      case 10:
        return {oneIn(4) ? "l = (u8)(__VERIFIER_nondet_uchar() * 7 + 3) == 77;" : "l = both.whole % 3;"};
      case 11: return {"__VERIFIER_assume(" + condition() + ");"};
      case 12: return {pick({"pthread_once(&once, first);", "l = pthread_barrier_wait(&gate) != 0;"})};
      case 13: return {"{ pthread_t t; pthread_create(&t, 0, child, 0); l = x; pthread_join(t, 0); }"};
      case 14: return {"{ u8 local = l; p = &local; l = local; p = &cells[0]; }"};
      case 15: return {pick({"a += STRIDE;", "l = a / STRIDE & 3;", "c += STRIDE; l = c == 0;"})};
      case 16: return {join({"if (", condition(), ") ", pick({"pthread_exit(0);", "l = 3 / (x ^ 3);"})})};
      case 17:
      case 18: return {"l = pthread_mutex_trylock(&m) != 0; if (!l) pthread_mutex_unlock(&m);"};
      default: return check();
    }
  }

  // What the verifier must treat with care: the ends of objects, faults that a run may go on past, handles
  // and wide inputs.
  Statement risky() {
    switch (below(12)) {
      case 0:
        return {
            "{ u8 *q = atomic_exchange(&box, 0); q = realloc(q, 1 + me); *q = l; free(atomic_exchange(&box, "
            "q)); }"};
      case 1:
        return {join({"{ u8 *q = calloc(1, 1); ", pick({"box", "p", "parcel.to"}), " = q; ",
                      pick({"", "l = *q; ", "z = 1; "}), "free(q); }"})};
      case 2: return {pick({"parcel.to = &cells[me];", "parcel.to = p;", "parcel.to = box;"})};
      case 3:
        return {
            join({"{ u8 *q = ", pick({"parcel.to", "p"}), "; if (q) ", pick({"l = *q", "*q = 2"}), "; }"})};
      case 4: return {pick({"l = expose(l) & 3;", "{ u8 local = 1; p = &local; CHECK(local) }"})};
      case 5:
        return {join({"if (", condition(), ") pthread_mutex_unlock(", pick({"&idle", "&idle", "&m"}), ");"})};
      case 6: return {join({"l = __INT_MAX__ - ", small(), " + ", cell(), " < 0;"})};
      case 7: return {join({"l = 1U << (", pick({"30", "31", "32"}), " + (", cell(), " & 3)) & 3;"})};
      case 8:
        return {"{ pthread_t t; void *r; pthread_create(&t, 0, " + std::string(pick({"echo", "child"})) +
                ", (void *)(long)l); pthread_join(t, &r); l = ((long)r + 1) & 3; }"};
      case 9:
        return {pick(
            {"l = pthread_self() & 3;", "l = atomic_exchange(&visitor, pthread_self()) == pthread_self();"})};
      case 10: return {"l = walk(" + std::to_string(2 + below(3)) + ");"};
      default:
        // The values that the search for the truth samples give every result that these can have.
        wideInputs_ = true;
        return {pick({"l = __VERIFIER_nondet_int() < 0;", "l = __VERIFIER_nondet_ulong() & 3;",
                      "l = __VERIFIER_nondet_uint() % 3;", "l = __VERIFIER_nondet_long() > 70000;"})};
    }
  }

  Theme theme_ = Theme::Mixed;
  bool crowd_ = false;
  bool endless_ = false;
  bool wideInputs_ = false;
  unsigned usualProtection_ = 0;
  std::vector<std::string> cells_;
};

}  // namespace

Recipe generateFinite(uint64_t seed) { return Generator(seed).recipe(); }

}  // namespace druba::fuzz
