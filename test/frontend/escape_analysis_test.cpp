#include "loading.h"

namespace druba {
namespace {

class Escapes : public Loading {
 protected:
  static constexpr const char* kHelpers = R"(
    typedef unsigned long word;
    int *kept; word number; int flag;
    void unknown(int *);
    void keep(int *p) { kept = p; }
    void fill(int *p, int n) { if (n) fill(p + 1, n - 1); else *p = 0; }
    void relay(int *p, int n) { if (n) relay(p, n - 1); else keep(p); }
    int *same(int *p) { return p; }
    void (*callback)(int *) = keep;
    void last(int n, ...) { __builtin_va_list list; __builtin_va_start(list, n); kept = __builtin_va_arg(list, int *); }
  )";

  bool isPrivate(const std::string& statements) {
    const Program program =
        load(std::string(kHelpers) + "int main(void) { int *p; { int x[2]; " + statements + " } }");
    for (const Pc pc : pcsOf(program, "main", Op::Alloca)) {
      const Instruction& instruction = program.code[pc];
      if (program.variables[instruction.c].name == "x") return (instruction.flags & kPrivate) != 0;
    }
    throw std::runtime_error("no variable x");
  }
};

TEST_F(Escapes, AnAddressThatStaysInRegistersIsPrivate) {
  for (const char* statements :
       {"x[flag] = 1;", "fill(x, 1);", "*same(x) = 1;", "flag = x == kept;", "number = (word)x % 8;",
        "void (*const all[])(int *, int) = {fill, fill}; all[flag](x, 1);",
        "p = x + flag; number = p - x;"}) {
    EXPECT_TRUE(isPrivate(statements)) << statements;
  }
}

TEST_F(Escapes, EachWayOutIsSeen) {
  for (const char* statements :
       {"kept = x + 1;", "relay(x, 2);", "kept = same(x);", "unknown(x);", "callback(x);", "last(1, x);",
        "int *(*const all[])(int *) = {same, same}; kept = all[flag](x);",
        "void (*const all[])(int *, int) = {fill, relay}; all[flag](x, 1);", "kept = flag ? x : 0;",
        "number = (word)x ^ 5;", "number = (word)x >> 4;", "number = (word)x & ~7UL;", "number = x - kept;",
        "__atomic_exchange_n(&kept, x, 0);", "__sync_bool_compare_and_swap(&kept, 0, x);",
        "struct { int *p; } box = {x}; kept = box.p;"}) {
    EXPECT_FALSE(isPrivate(statements)) << statements;
  }
}

// A private address is given out again, so a stale one would name another object.
TEST_F(Escapes, AnAddressThatOutlivesItsObjectIsNotPrivate) {
  EXPECT_FALSE(isPrivate("p = x; } { *p = 1;"));
  EXPECT_FALSE(isPrivate("p = same(x); } while (flag) { *p = 1;"));
}

TEST_F(Escapes, ThreadLocalsAreJudgedAlike) {
  const Program program =
      load("_Thread_local int own, lent; int *kept; int main(void) { kept = &lent; return own++; }");
  EXPECT_EQ(named(program.objects, "own").storage, Storage::ThreadPrivate);
  EXPECT_EQ(named(program.objects, "lent").storage, Storage::ThreadShared);
}

}  // namespace
}  // namespace druba
