// What the machine and the prover rely on, checked on the code of whole test programs and of the runtime.
#include <set>

#include "frontend/disassemble.h"
#include "loading.h"
#include "lower/fields.h"

namespace druba {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::SizeIs;

std::vector<Pc> successorsOf(const Program& program, Pc pc) {
  const Instruction& instruction = program.code[pc];
  switch (instruction.op) {
    case Op::Jump: return {static_cast<Pc>(instruction.b)};
    case Op::Branch: return {static_cast<Pc>(instruction.b), static_cast<Pc>(instruction.c)};
    case Op::Return:
    case Op::Unsupported:
    case Op::Unreachable: return {};
    default: return {pc + 1};
  }
}

unsigned resultsOf(const Instruction& instruction) {
  switch (instruction.op) {
    case Op::Call: return instruction.detail;
    case Op::CmpXchg: return 2;
    case Op::Primitive: return 1;
    case Op::Float: {
      const auto op = static_cast<FloatOp>(instruction.detail);
      const bool givesInteger =
          op == FloatOp::Compare || op == FloatOp::ToSigned || op == FloatOp::ToUnsigned;
      return instruction.width > 64 && !givesInteger ? 2 : 1;
    }
    case Op::Store:
    case Op::Release:
    case Op::StackRestore: return 0;
    default: return instruction.op < Op::Jump ? 1 : 0;
  }
}

// By the textbook's iteration.
std::vector<std::set<Register>> plainLiveness(const Program& program) {
  std::vector<std::set<Register>> live(program.code.size());
  for (bool changed = true; changed;) {
    changed = false;
    for (Pc pc = program.code.size(); pc-- > 0;) {
      const Instruction& instruction = program.code[pc];
      std::set<Register> before;
      for (const Pc next : successorsOf(program, pc)) before.insert(live[next].begin(), live[next].end());
      for (unsigned index = 0; index < resultsOf(instruction); ++index) before.erase(instruction.dst + index);
      std::vector<Operand> operands{instruction.a, instruction.b, instruction.c};
      operands.resize(operandFields(instruction.op));
      if (hasList(instruction.op)) llvm::append_range(operands, program.list(instruction));
      for (const Operand operand : operands) {
        if (isRegister(operand)) before.insert(operand);
      }
      changed = std::exchange(live[pc], before) != before || changed;
    }
  }
  return live;
}

// The pcs that are left when those that no other leads to, other than a Loop, are taken away in turn.
size_t onCyclesWithNoLoop(const Program& program) {
  const auto after = [&](Pc pc) {
    return program.code[pc].op == Op::Loop ? std::vector<Pc>{} : successorsOf(program, pc);
  };
  std::vector<unsigned> ways(program.code.size());
  for (Pc pc = 0; pc < ways.size(); ++pc) {
    for (const Pc next : after(pc)) ++ways[next];
  }
  std::vector<Pc> taken;
  for (Pc pc = 0; pc < ways.size(); ++pc) {
    if (ways[pc] == 0) taken.push_back(pc);
  }
  for (size_t index = 0; index < taken.size(); ++index) {
    for (const Pc next : after(taken[index])) {
      if (--ways[next] == 0) taken.push_back(next);
    }
  }
  return ways.size() - taken.size();
}

class WholeProgram : public testing::TestWithParam<const char*> {};

TEST_P(WholeProgram, IsWellFormed) {
  const Program program = llvm::cantFail(loadProgram(
      {.files = {{.path = std::string(DRUBA_SOURCE_DIR "/test/programs/") + GetParam() + ".c"}}}));
  EXPECT_EQ(onCyclesWithNoLoop(program), 0U);
  const auto live = plainLiveness(program);
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    SCOPED_TRACE(disassemble(program, pc));
    const Function& function = program[program.functionAt[pc]];
    ASSERT_TRUE(llvm::equal(program.live[pc], live[pc]));
    for (const Register reg : live[pc])
      ASSERT_LT(reg, pc == function.entry ? function.parameters : function.registers);
    for (const Pc next : successorsOf(program, pc))
      ASSERT_EQ(program.functionAt[next], program.functionAt[pc]);
    for (const Binding& binding : program.bindings[pc]) {
      ASSERT_TRUE(!isRegister(binding.operand) || live[pc].contains(binding.operand));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Bytecode, WholeProgram,
                         testing::Values("c/control", "c/floats", "c/scopes", "c/varargs", "c/wide_integers",
                                         "everyday/posix_tour", "libc/printf"),
                         [](const auto& info) { return std::string(strchr(info.param, '/') + 1); });

using Bytecode = Loading;

TEST_F(Bytecode, KeepsEachSharedAccessInOrder) {
  flags = {"-O3"};
  const Program program =
      load("int x, y; int main(void) { x = 1; x = 2; (void)y; while (!y) {} x = y - y; }");
  std::vector<std::string> accesses;
  for (Pc pc = named(program.functions, "main").entry; program.code[pc].op != Op::Call; ++pc) {
    const Instruction& instruction = program.code[pc];
    if (instruction.op != Op::Load && instruction.op != Op::Store) continue;
    const ObjectId object = program.addresses.objectOf(program.constants[~instruction.a].bits);
    accesses.push_back((instruction.op == Op::Load ? "read " : "write ") + program[object].name);
  }
  EXPECT_THAT(accesses, ElementsAre("write x", "write x", "read y", "read y", "read y", "read y", "write x"));
}

TEST_F(Bytecode, GivesEachValueItsOwnRegister) {
  const Program program =
      load("int x, y; int main(void) { x = x + 1; y = y + 1; for (int i = 0; i < x; i++) {} }");
  std::set<Register> registers;
  const std::vector<Pc> loads = pcsOf(program, "main", Op::Load);
  for (const Pc pc : loads) registers.insert(program.code[pc].dst);
  EXPECT_THAT(registers, SizeIs(3));
}

TEST_F(Bytecode, NamesTheRegisterOfAVariableWhileItIsLive) {
  const Program program =
      load("int x;\nint main(void) {\n int mine = x;\n while (x != mine) mine++;\n x = 0;\n}");
  const auto names = [&](Pc pc) {
    std::vector<std::string> found;
    for (const Binding& binding : program.bindings[pc]) found.push_back(program[binding.variable].name);
    return found;
  };
  const Pc loop = pcsOf(program, "main", Op::Loop).at(0);
  ASSERT_THAT(names(loop), ElementsAre("mine"));
  EXPECT_EQ(program.bindings[loop].front().operand, program.code[pcsOf(program, "main", Op::Add).at(0)].dst);
  const Pc store = pcsOf(program, "main", Op::Store).at(0);
  EXPECT_THAT(names(store), SizeIs(0));
  EXPECT_EQ(program.locations[store].line, 5U);
}

TEST_F(Bytecode, MarksRecursionAlsoThroughPointers) {
  const Program program = load(R"(
    #include <pthread.h>
    void (*next)(void);
    void direct(int n) { if (n) direct(n - 1); }
    void indirect(void) { next(); }
    void *worker(void *unused) { indirect(); return unused; }
    int main(void) { pthread_t t; next = indirect; direct(2); pthread_create(&t, 0, worker, 0); }
  )");
  for (const char* name : {"direct", "indirect"}) {
    const Function& function = named(program.functions, name);
    EXPECT_TRUE(function.recursive) << name;
    EXPECT_THAT(pcsOf(program, name, Op::Loop),
                ElementsAre(function.entry, pcsOf(program, name, Op::Call).at(0) + 1));
  }
  EXPECT_FALSE(named(program.functions, "worker").recursive);
}

TEST_F(Bytecode, HintsAtLoopsThatCount) {
  const auto counts = [&](const std::string& loop) {
    const Program program = load("int n; volatile int stop; int main(void) { int i = 0; " + loop + " }");
    return program.code[pcsOf(program, "main", Op::Loop).at(0)].flags == kCounted;
  };
  EXPECT_TRUE(counts("do n++; while (++i != 10);"));
  EXPECT_TRUE(counts("for (; i < n - 1; i += 2) {}"));
  EXPECT_FALSE(counts("for (; i < stop; i++) {}"));
  EXPECT_FALSE(counts("while (i < 10) if (stop) i++;"));
  EXPECT_FALSE(counts("for (;; i++) if (stop && i == 3) break;"));
}

TEST_F(Bytecode, TellsHowAnAtomicUpdateIsTyped) {
  const Program program = load(
      "_Atomic int a; unsigned b;\nint main(void) { a++; __atomic_fetch_add(&b, 1, __ATOMIC_RELAXED); }");
  std::vector<int> found;
  for (const Pc pc : pcsOf(program, "main", Op::Rmw)) found.push_back(program.code[pc].flags);
  EXPECT_THAT(found, ElementsAre(kSigned, kUnsigned));
}

TEST_F(Bytecode, KeepsOrdersFencesAndVolatile) {
  const Program program = load(R"(
      int a; volatile int v;
      int main(void) {
        __atomic_store_n(&a, 1, __ATOMIC_RELEASE);
        int seen = __atomic_load_n(&a, __ATOMIC_CONSUME);
        v = seen;
        __atomic_fetch_add(&a, 1, __ATOMIC_RELAXED);
        __sync_bool_compare_and_swap(&a, 1, 2);
        __atomic_thread_fence(__ATOMIC_ACQ_REL);
        __atomic_signal_fence(__ATOMIC_SEQ_CST);
        __asm__ volatile("pause # no lock");
        __asm__ volatile("mfence" ::: "memory");
      })");
  const auto ordersOf = [&](Op op) {
    std::vector<MemoryOrder> found;
    for (const Pc pc : pcsOf(program, "main", op)) found.push_back(program.code[pc].order);
    return found;
  };
  EXPECT_THAT(ordersOf(Op::Store), ElementsAre(MemoryOrder::Release, MemoryOrder::NotAtomic));
  EXPECT_THAT(ordersOf(Op::Load), ElementsAre(MemoryOrder::Acquire));
  EXPECT_THAT(ordersOf(Op::Rmw), ElementsAre(MemoryOrder::Relaxed));
  EXPECT_THAT(ordersOf(Op::Fence), ElementsAre(MemoryOrder::AcquireRelease, MemoryOrder::SeqCst));
  EXPECT_EQ(program.code[pcsOf(program, "main", Op::CmpXchg).at(0)].failureOrder, MemoryOrder::SeqCst);
  EXPECT_EQ(program.code[pcsOf(program, "main", Op::Store).at(1)].flags, kVolatile);
}

TEST_F(Bytecode, GivesAssemblyTheOrdersOfX86) {
  const Program program = load(R"c(
      int a;
      int main(void) {
        __asm__ volatile("incl %0; lock incl %0; lfence; sfence" : "+m"(a));
        __asm__ volatile("lock; orl $0, (%%rsp)" ::: "memory");
      })c");
  const auto ordersOf = [&](Op op) {
    std::vector<MemoryOrder> found;
    for (const Pc pc : pcsOf(program, "main", op)) found.push_back(program.code[pc].order);
    return found;
  };
  using enum MemoryOrder;
  EXPECT_THAT(ordersOf(Op::Load), ElementsAre(Acquire));
  EXPECT_THAT(ordersOf(Op::Store), ElementsAre(Release));
  EXPECT_THAT(ordersOf(Op::Rmw), ElementsAre(SeqCst));
  EXPECT_THAT(ordersOf(Op::Fence), ElementsAre(SeqCst, SeqCst, Acquire, Release, SeqCst));
}

TEST_F(Bytecode, MakesInputsOfUninitialisedLocalsOnlyInCompetition) {
  const auto primitives = [&] {
    const Program program = load("int x; int main(void) { int any, unused; x = any; }");
    std::vector<Primitive> found;
    for (const Pc pc : pcsOf(program, "main", Op::Primitive))
      found.push_back(static_cast<Primitive>(program.code[pc].detail));
    return found;
  };
  EXPECT_THAT(primitives(), Contains(Primitive::Input).Times(0));
  options.competition = true;
  EXPECT_THAT(primitives(), Contains(Primitive::Input).Times(1));
}

}  // namespace
}  // namespace druba
