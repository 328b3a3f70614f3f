#include "families.h"

namespace druba::fuzz {
namespace {

// Ends a step, after which the machine may give out a dead object's name again.
Statement stepEnd(Bed& bed) {
  return {
      bed.pick({"{ pthread_t t; pthread_create(&t, 0, echo, 0); pthread_join(t, 0); }",
                "l = __VERIFIER_nondet_bool(); l = __VERIFIER_nondet_bool();",
                "l = atomic_exchange(&z, 1); l = __VERIFIER_nondet_bool(); l = atomic_exchange(&z, 2);"})};
}

// Puts a new object in `block`. Only the faulty twin ends the life of the old one.
Block renewal(Bed& bed) {
  const char* release =
      bed.pick({"TWIN(free(block), 0);", "TWIN(free(block), 0);", "TWIN(free(realloc(block, 64)), 0);"});
  return {{release}, {"block = 0;"}, stepEnd(bed), {"block = calloc(2, sizeof *block);"}};
}

// Defines KEEP, which stores a pointer at any offset, and KEPT, which reads it.
void defineKeeper(Bed& bed) {
  const std::string offset = std::to_string(bed.between(1, 16));
  if (bed.oneIn(3)) {
    bed.declare("u8 bytes[24];");
    bed.define("KEEP(pointer)", "__builtin_memcpy(bytes + " + offset + ", &(long *){pointer}, 8)");
    bed.define("KEPT", "({ long *kept; __builtin_memcpy(&kept, bytes + " + offset + ", 8); kept; })");
    return;
  }
  bed.declare("typedef struct __attribute__((packed)) { u8 before[" + offset + "]; long *to; } Link;");
  bed.defineCell("LINK", "Link", "(Link){0}");
  bed.define("KEEP(pointer)", "LINK.to = pointer");
  bed.define("KEPT", "LINK.to");
}

std::string accessThrough(Bed& bed, const std::string& pointer) {
  return bed.oneIn(2) ? "*" + pointer + " = 1;" : "l = *" + pointer + " == 1;";
}

}  // namespace

Recipe plantDanglingPointer(Bed& bed) {
  bed.plant().faults |= only(ViolationKind::Memory);
  bed.declare("long *block;");
  defineKeeper(bed);
  const std::string index = std::to_string(bed.below(2));
  const Statement use{accessThrough(bed, "KEPT")};
  if (bed.oneIn(3)) {
    bed.defineFunction("void lend(void)",
                       {{"TWIN(, static) long lent[2] = {0};"}, {"KEEP(lent + " + index + ");"}});
    bed.defineFunction("void follow(void)",
                       {{"long fresh[2] = {0};"}, {"block = fresh;", "block = 0;", {use}}});
    return bed.runOnce({{"lend();"}, stepEnd(bed), {"follow();"}});
  }
  Block core = renewal(bed);
  core.insert(core.begin(), {"block = calloc(2, sizeof *block); KEEP(block + " + index + ");"});
  core.push_back(use);
  return bed.runOnce(std::move(core));
}

Recipe plantDanglingFrame(Bed& bed) {
  bed.plant().faults |= only(ViolationKind::Memory);
  bed.declare("long *block;");
  bed.define("BOTTOM", bed.oneIn(4) ? bed.magnitude(2, 100) : bed.magnitude(5000, kMostFrames));
  const Block bottom = renewal(bed);
  const bool passed = bed.oneIn(2);
  bed.defineFunction("void descend(unsigned depth, long *given)",
                     {{passed ? "long *held = given;" : "long *held = given ? block + 1 : 0;"},
                      {"if (depth == BOTTOM) {", "}", bottom},
                      {join({"if (depth != BOTTOM", bed.oneIn(4) ? "" : " && __VERIFIER_nondet_bool()",
                             ") descend(depth + 1, 0);"})},
                      {"if (held) " + accessThrough(bed, "held")}});
  return bed.runOnce({{"block = calloc(2, sizeof *block);"}, {"descend(0, block);"}});
}

// The visitor can always come too late, and nothing orders its access before the object's end.
Recipe plantLastAccess(Bed& bed) {
  bed.plant().standing |= only(ViolationKind::Memory);
  bed.plant().open |= only(ViolationKind::Race);
  bed.defineCell("SHOWN", "_Atomic(long *)", "0");
  const bool local = bed.oneIn(2);
  Block owner{{local ? "long mine[1] = {5};" : "long *mine = malloc(sizeof *mine); *mine = 5;"},
              {"SHOWN = mine;"}};
  Statement visit;
  if (bed.oneIn(2)) {
    visit = bed.failureIf("*seen == TWIN(5, 6)");
  } else {
    owner.push_back(bed.failureIf("*mine == TWIN(4, 6)"));
    visit = {bed.pick({"*seen = 4;", "--*seen;"})};
  }
  if (!local) owner.push_back({bed.pick({"free(mine);", "free(mine);", "mine = realloc(mine, 32);"})});
  bed.defineFunction("void show(void)", std::move(owner));
  const Block visitor{{"long *seen = SHOWN;"}, {"if (seen) {", "}", {visit}}};
  const Block caller{{"show();"}};
  const bool childVisits = bed.oneIn(2);
  bed.defineThread("partner", childVisits ? visitor : caller);
  return bed.runOnce({{"pthread_t second; pthread_create(&second, 0, partner, 0);",
                       "pthread_join(second, 0);", childVisits ? caller : visitor}});
}

Recipe plantDeepReturn(Bed& bed) {
  bed.define("FAR", bed.magnitude(2, kMostFrames));
  bed.defineCell("DEEPEST", "unsigned long", "0");
  const char* condition =
      bed.pick({"TWIN(DEEPEST - depth == FAR, DEEPEST < depth)", "depth == TWIN(FAR, DEEPEST + 1)",
                "depth == 0 && TWIN(DEEPEST == FAR, 0)"});
  const Statement failure = bed.failureIf(condition);
  bed.defineFunction("void descend(unsigned long depth)",
                     {{"DEEPEST = depth;"}, {"if (__VERIFIER_nondet_bool()) descend(depth + 1);"}, failure});
  return bed.runOnce({{"descend(0);"}});
}

}  // namespace druba::fuzz
