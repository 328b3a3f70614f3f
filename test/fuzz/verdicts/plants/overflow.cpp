#include "families.h"

namespace druba::fuzz {
namespace {

struct IntegerType {
  const char* name;
  uint64_t most;
  bool isSigned;
  const char* input = nullptr;  // None for the types that C widens before it computes.
};

IntegerType wideType(Draws& draws) {
  return draws.pick<IntegerType>({{"int", INT32_MAX, true, "__VERIFIER_nondet_int()"},
                                  {"long", INT64_MAX, true, "__VERIFIER_nondet_long()"},
                                  {"unsigned", UINT32_MAX, false, "__VERIFIER_nondet_uint()"},
                                  {"unsigned long", UINT64_MAX, false, "__VERIFIER_nondet_ulong()"}});
}

IntegerType narrowType(Draws& draws) {
  return draws.pick<IntegerType>({{"signed char", INT8_MAX, true},
                                  {"u8", UINT8_MAX, false},
                                  {"short", INT16_MAX, true},
                                  {"unsigned short", UINT16_MAX, false}});
}

std::string literal(uint64_t value) { return "(T)" + std::to_string(value) + "UL"; }

}  // namespace

// The operands are positive, so the result is below the first only if it has wrapped. That is so for the
// least operands that overflow, and the bound of the faulty twin admits them.
Recipe plantInputOverflow(Bed& bed) {
  constexpr uint64_t kMostTurns = 1000;
  const IntegerType type = wideType(bed);
  const bool scaled = bed.oneIn(3);
  const uint64_t factor = scaled ? bed.magnitude(3, 1000) : 2;
  const uint64_t share = type.most / factor;
  bed.declare(join({"typedef ", type.name, " T;"}));
  bed.define("BOUND", join({"TWIN(", literal(bed.between(share + 1, share + (share / 2))), ", ",
                            literal(share - kMostTurns - bed.below(1000)), ")"}));

  Block core{{join({"T one = ", type.input, ", other = ", scaled ? "3" : type.input, ";"})}};
  std::string sum = scaled ? "one * " + std::to_string(factor) : "one + other";
  const bool repeated = bed.oneIn(2);
  if (repeated) {
    bed.defineCell("TURNS", "T", "0");
    core.push_back({"if (TURNS < " + std::to_string(kMostTurns) + ") TURNS++;"});
    sum = bed.oneIn(2) ? "TURNS + " + sum : sum + " + TURNS";
  }
  bed.defineCell("SUM", "T", "0");
  Block use{{"SUM = " + sum + ";"}};
  if (type.isSigned) bed.plant().faults |= only(ViolationKind::Arithmetic);
  if (!type.isSigned || !bed.oneIn(3)) use.push_back(bed.failureIf("SUM < one"));
  core.push_back({"if (one > 2 && one <= BOUND && other > 2 && other <= BOUND) {", "}", use});
  if (repeated) core = {{bed.pick({"for (;;) {", "while (__VERIFIER_nondet_bool()) {"}), "}", core}};
  return bed.runOnce(std::move(core));
}

// The cell passes its limit within `turns` + 1 steps, far fewer than the two million that make a counter.
// The repaired twin starts again just before.
Recipe plantCellOverflow(Bed& bed) {
  const IntegerType type = bed.oneIn(4) ? narrowType(bed) : wideType(bed);
  const uint64_t turns = bed.oneIn(4) ? bed.magnitude(2, 100) : bed.magnitude(20'000, 400'000);
  const bool near = bed.oneIn(2);
  const uint64_t step = near ? bed.between(1, 4) : (type.most / turns) + 1;
  const uint64_t distance = near ? std::min(turns * step, type.most) : type.most;
  const bool up = !bed.oneIn(4);
  const bool atomic = bed.oneIn(3);
  bed.declare(join({"typedef ", type.name, " T;"}));
  bed.define("STEP", literal(step));
  bed.define("END", up ? literal(type.most) : type.isSigned ? "(-" + literal(type.most) + " - 1)" : "0");
  bed.define("START", join({"(END ", up ? "- " : "+ ", literal(distance), ")"}));
  bed.defineCell("CELL", atomic ? "_Atomic T" : "T", "START");
  if (type.isSigned && type.input != nullptr && !atomic)
    bed.plant().faults |= only(ViolationKind::Arithmetic);

  const std::string move = atomic ? join({"atomic_fetch_", up ? "add" : "sub", "(&CELL, STEP);"})
                                  : join({"CELL ", up ? "+" : "-", "= STEP;"});
  Block moves{{move}};
  if (bed.plant().faults.none() || bed.oneIn(2))
    moves.push_back(bed.failureIf(up ? "CELL < old" : "CELL > old"));
  const Statement turn = bed.exclusive(
      {{"T old = CELL;"},
       {join({"if (TWIN(0, ", up ? "old > END - STEP" : "old < END + STEP", ")) CELL = START; else {"}), "}",
        moves}});
  if (bed.oneIn(5)) return bed.runInCrowd({turn}, turns + 1);
  Block core{{"for (;;) {", "}", {turn}}};
  if (bed.oneIn(3)) {
    bed.defineThread("rival", core);
    core.insert(core.begin(), {"pthread_t second; pthread_create(&second, 0, rival, 0);"});
  }
  return bed.runOnce(std::move(core));
}

}  // namespace druba::fuzz
