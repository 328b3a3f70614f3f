#include "families.h"

namespace druba::fuzz {
namespace {

// What a child does, and what its parent does. They race unless something orders them.
struct Conflict {
  std::string child;
  std::string parent;
  std::string setUp;
  bool commutes = true;  // It is no fault for the parent to go first.
};

Conflict releaseConflict(Bed& bed) {
  bed.plant().faults |= only(ViolationKind::Memory);
  bed.declare("long *block;");
  return {join({bed.pick({"l = ", "++"}), "block[", std::to_string(bed.below(2)), "];"}),
          bed.pick({"free(block);", "free(block);", "free(realloc(block, 8));", "l = !realloc(block, 64);"}),
          "block = calloc(2, sizeof *block);", false};
}

// The atomic objects differ, so the calls order nothing.
Conflict resultConflict(Bed& bed) {
  bed.declare("typedef struct { long words[" + std::to_string(bed.between(3, 5)) + "]; } Large;");
  bed.declare("Large sources[2], given = {{1}}, result = {{2}};");
  const auto call = [&](const std::string& source) {
    return bed.pick<std::string>({"__atomic_load(" + source + ", &result, __ATOMIC_SEQ_CST);",
                                  "__atomic_exchange(" + source + ", &given, &result, __ATOMIC_SEQ_CST);"});
  };
  return {call("sources"), bed.oneIn(2) ? call("sources + 1") : "l = result.words[1];"};
}

Conflict generatorConflict(Bed& bed) {
  bed.declare("long lrand48(void), mrand48(void);\nvoid srand48(long);");
  return {bed.pick({"l = lrand48() > 9;", "mrand48();"}),
          bed.pick({"lrand48();", "mrand48();", "srand48(1);"})};
}

Conflict plainConflict(Bed& bed) {
  bed.defineCell("TOTAL", bed.pick({"u8", "int", "long"}), "0");
  return {"TOTAL++;", bed.pick({"TOTAL++;", "l = TOTAL;"})};
}

Block inParallel(Bed& bed, Block child, Block parent) {
  bed.defineThread("partner", std::move(child));
  return {{"pthread_t second; pthread_create(&second, 0, partner, 0);", "pthread_join(second, 0);",
           std::move(parent)}};
}

// Nothing orders the threads in either twin. A futex call writes nothing, and this wait returns at once.
Recipe plantBesideFutex(Bed& bed) {
  bed.declare("#include <linux/futex.h>\n#include <sys/syscall.h>\nlong syscall(long, ...);\nint word;");
  const std::string call =
      join({"syscall(SYS_futex, &word, ",
            bed.pick({"FUTEX_WAKE", "FUTEX_WAKE_PRIVATE", "FUTEX_WAIT_PRIVATE"}), ", 7, (void *)0);"});
  return bed.runOnce(inParallel(bed, {{"TWIN(word = 1, l = word);"}, {call}}, {{"l = word;"}}));
}

}  // namespace

Recipe plantRace(Bed& bed) {
  bed.plant().faults |= only(ViolationKind::Race);
  if (bed.oneIn(5)) return plantBesideFutex(bed);
  const Conflict conflict = bed.pick(
      {&releaseConflict, &releaseConflict, &resultConflict, &generatorConflict, &plainConflict})(bed);
  Block child{{conflict.child}};
  Block parent{{conflict.parent}};
  if (conflict.commutes && bed.oneIn(2)) {
    child = {bed.exclusive(child)};
    parent = {{"if (TWIN(1, 0)) {", "}", parent}, {"else {", "}", {bed.exclusive(parent)}}};
  } else {
    bed.defineCell("READY", "_Atomic int", "0");
    child.push_back({"READY = 1;"});
    parent.insert(parent.begin(), {"while (TWIN(0, !READY)) {}"});
  }
  Block core = inParallel(bed, std::move(child), std::move(parent));
  core.insert(core.begin(), {conflict.setUp});
  return bed.runOnce(std::move(core));
}

}  // namespace druba::fuzz
