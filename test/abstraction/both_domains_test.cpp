// Runs each instruction in both value domains on the same operands, and compares the whole successor state.
#include <absl/strings/str_cat.h>
#include <absl/strings/substitute.h>
#include <gtest/gtest.h>

#include "abstraction/random_terms.h"
#include "frontend/loading.h"
#include "symbolic/symbolic_system.h"

namespace druba {
namespace {

// Each gives %r from %a, %b and %c, which are of type $0. The memory at @m is the program's to use.
std::vector<std::string> instructionBodies(unsigned width) {
  std::vector<std::string> bodies;
  for (const char* op : {"add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "shl", "lshr", "ashr", "and",
                         "or", "xor", "add nsw", "sub nsw", "mul nsw"}) {
    bodies.push_back(absl::StrCat("%r = ", op, " $0 %a, %b"));
    for (const char* constant : {"3", "4", "-1"})
      bodies.push_back(absl::StrCat("%r = ", op, " $0 %a, ", constant));
  }
  for (const char* order : {"eq", "ne", "ult", "ule", "ugt", "uge", "slt", "sle", "sgt", "sge"}) {
    bodies.push_back(absl::StrCat("%t = icmp ", order, " $0 %a, %b\n%r = select i1 %t, $0 %c, $0 %a"));
    bodies.push_back(absl::StrCat("%t = icmp ", order, " $0 %a, 2\n%r = sext i1 %t to $0"));
  }
  for (const char* op : {"xchg", "add", "sub", "and", "nand", "or", "xor", "max", "min", "umax", "umin"}) {
    bodies.push_back(absl::StrCat("store $0 %a, ptr @m\n%r = atomicrmw ", op, " ptr @m, $0 %b seq_cst"));
  }
  bodies.emplace_back(
      "store $0 %a, ptr @m\n%p = cmpxchg ptr @m, $0 %b, $0 %c seq_cst seq_cst\n%r = extractvalue {$0, i1} "
      "%p, 0");
  bodies.emplace_back(
      "store $0 %a, ptr @m\n%p = getelementptr i8, ptr @m, i64 1\nstore $0 %b, ptr %p\n%r = load $0, ptr @m");
  bodies.emplace_back(
      "%i = and $0 %a, 31\n%p = getelementptr i8, ptr @m, $0 %i\nstore $0 %b, ptr %p\n%r = load $0, ptr @m");
  for (const char* extension : {"zext", "sext"}) {
    if (width > 8) bodies.push_back(absl::StrCat("%t = trunc $0 %a to i8\n%r = ", extension, " i8 %t to $0"));
  }
  return bodies;
}

std::string programOf(const std::vector<std::string>& bodies, unsigned width) {
  std::string text =
      "@which = global i32 0\n@a = global $0 0\n@b = global $0 0\n@c = global $0 0\n@r = global $0 0\n"
      "@m = global [24 x i8] zeroinitializer\n";
  std::string table;
  for (size_t index = 0; index < bodies.size(); ++index) {
    absl::StrAppend(&text, "define void @f", index,
                    "() {\n%a = load $0, ptr @a\n%b = load $0, ptr @b\n%c = load $0, ptr @c\n", bodies[index],
                    "\nstore $0 %r, ptr @r\nret void\n}\n");
    absl::StrAppend(&table, index == 0 ? "" : ", ", "ptr @f", index);
  }
  absl::StrAppend(&text, "@table = constant [", bodies.size(), " x ptr] [", table, "]\n",
                  R"(define i32 @main() {
    %which = load i32, ptr @which
    %at = getelementptr ptr, ptr @table, i32 %which
    %f = load ptr, ptr %at
    call void %f()
    ret i32 0
  })");
  return absl::Substitute(text, absl::StrCat("i", width));
}

class BothDomains : public Loading, public testing::WithParamInterface<unsigned> {
 protected:
  BothDomains()
      : bodies(instructionBodies(GetParam())),
        program(load(programOf(bodies, GetParam()), "main.ll")),
        concrete(program, Rules(program, true), {}, false),
        runner(concrete),
        cells(program),
        symbolic(concrete, cells, counters, terms, {}),
        memory(program, concrete.parts().memory) {
    for (const char* name : {"a", "b", "c"})
      cells.hide(cells.ofMemory(static_cast<Site>(objectOf(name)), 0, GetParam() / 8));
  }

  ObjectId objectOf(const std::string& name) const {
    return static_cast<ObjectId>(&named(program.objects, name) - program.objects.data());
  }

  StateWords start(uint64_t which, const std::array<uint64_t, 3>& operands) {
    StateWords state = concrete.initial();
    memory.open(state[0]);
    memory.write(objectOf("which"), 0, 4, {which});
    for (size_t index = 0; index < operands.size(); ++index)
      memory.write(objectOf({"abc"[index]}), 0, GetParam() / 8, {operands.at(index)});
    state[0] = memory.commit();
    return state;
  }

  // The shared memory with the holes filled in.
  Memory::Root memoryOf(const Filled& filled, const Point& point) {
    const FilledPart shared = symbolic.skeletons().split(filled)[0];
    const Part& part = symbolic.skeletons()[shared.part];
    memory.open(part.word);
    for (size_t index = 0; index < part.holes.size(); ++index) {
      const Cell& cell = cells[part.holes[index].cell];
      memory.write(static_cast<ObjectId>(part.holes[index].holder), cell.place, cell.bytes(),
                   {terms.evaluate(shared.terms[index], point)});
    }
    return memory.commit();
  }

  // With all accesses merged, the first step runs the whole function.
  void compare(const StateWords& state, const std::string& body) {
    const Filled source = symbolic.abstract(state)[0];
    Point point;
    for (const TermId term : source.terms) point.push_back(terms.evaluate(term, {}));
    std::vector<const Path*> taken;
    for (const Path* path : symbolic.paths(source.skeleton)) {
      if (terms.evaluate(path->condition, point) != 0) taken.push_back(path);
    }
    StateWords next;
    const Outcome outcome = runner.machine().step(state, 0, next);
    // Nothing has been noted for these cells, so they pass for counters that stand at zero.
    const bool overflowed = outcome.kind == Outcome::Kind::Faulted &&
                            runner.machine().trouble().fault.cause == Fault::Cause::Overflow &&
                            body.find("nsw") != std::string::npos;
    if (overflowed && taken.empty()) return;
    ASSERT_EQ(taken.size(), 1U);
    if (outcome.kind == Outcome::Kind::Moved) {
      ASSERT_EQ(taken[0]->end, Path::End::Moves);
      ASSERT_EQ(memoryOf(taken[0]->targets[0], point), next[0]);
      changed += next[0] != state[0] ? 1 : 0;
    } else {
      ASSERT_EQ(taken[0]->end, Path::End::Faults);
      ASSERT_EQ(taken[0]->trouble.fault.kind, runner.machine().trouble().fault.kind);
      ++faulted;
    }
  }

  std::vector<std::string> bodies;
  Program program;
  ProgramSystem concrete;
  StepRunner runner;
  Terms terms;
  Cells cells;
  Counters counters{terms};
  SymbolicSystem symbolic;
  Memory memory;
  size_t changed = 0;
  size_t faulted = 0;
};

TEST_P(BothDomains, AgreeOnEachInstruction) {
  constexpr size_t kTrials = 60;
  std::mt19937_64 random(GetParam());
  for (size_t which = 0; which < bodies.size(); ++which) {
    for (size_t trial = 0; trial < kTrials; ++trial) {
      std::array<uint64_t, 3> operands{};
      // A value that looks like a pointer would not be hidden.
      for (uint64_t& operand : operands) {
        do operand = edgyWord(random, GetParam());
        while (cells.looksLikePointer(operand, GetParam()));
      }
      ASSERT_NO_FATAL_FAILURE(compare(start(which, operands), bodies[which]))
          << bodies[which] << "\non " << testing::PrintToString(operands);
    }
  }
  EXPECT_GT(changed, bodies.size() * kTrials / 2);
  EXPECT_GT(faulted, kTrials);
}

INSTANTIATE_TEST_SUITE_P(Widths, BothDomains, testing::Values(8U, 16U, 32U, 64U));

}  // namespace
}  // namespace druba
