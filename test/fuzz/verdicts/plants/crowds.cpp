#include "families.h"

namespace druba::fuzz {
namespace {

// Every thread runs `always`. Those that arrive after the first `early` also run `late`.
Recipe runLateInCrowd(Bed& bed, uint64_t early, Block always, Block late, uint64_t enough) {
  if (early == 0) {
    always.insert(always.end(), late.begin(), late.end());
    return bed.runInCrowd(std::move(always), enough);
  }
  bed.defineCell("EARLY", bed.pick({"unsigned", "long"}), "0");
  always.push_back({"int late = 0;"});
  always.push_back(bed.exclusive({{"if (EARLY < " + std::to_string(early) + ") EARLY++; else late = 1;"}}));
  always.push_back({"if (late) {", "}", std::move(late)});
  return bed.runInCrowd(std::move(always), early + enough);
}

// Each seat has its own code and flags, so no value need be hidden.
Block relayByFlags(Bed& bed, uint64_t seats) {
  bed.declare(join({"_Atomic u8 seated[", std::to_string(seats), "], passed[", std::to_string(seats), "];"}));
  const auto of = [](const char* flags, uint64_t seat) {
    return join({flags, "[", std::to_string(seat), "]"});
  };
  Block rest;
  for (uint64_t seat = seats; seat-- > 0;) {
    const std::string awaited = seat == 0 ? of("seated", seats - 1) : of("passed", seat - 1);
    const Statement then = seat + 1 == seats ? bed.failureIf("passed[0] == TWIN(1, 0)")
                                             : Statement{of("passed", seat) + " = 1;"};
    rest.insert(rest.begin(),
                {join({seat == 0 ? "" : "else ", "if (!atomic_exchange(&", of("seated", seat), ", 1)) {"}),
                 "}",
                 {{"while (!" + awaited + ") {}"}, then}});
  }
  return {{"{", "}", std::move(rest)}};
}

Block relayByNumbers(Bed& bed, uint64_t seats) {
  bed.define("SEATS", seats);
  bed.declare(join({"_Atomic ", bed.pick({"u8", "unsigned"}), " seated, passed;"}));
  const Statement arrive = bed.exclusive({{"seat = seated; if (seat < SEATS) seated = seat + 1;"}});
  const Statement failure = bed.failureIf("passed == SEATS - TWIN(1, 0)");
  return {{"unsigned seat;"},
          arrive,
          {"if (seat < SEATS) {",
           "}",
           {{"while (seated != SEATS || passed != seat) {}"}, failure, {"passed = seat + 1;"}}}};
}

// What each of COUNT threads does, and what `main` does before and after it starts them.
struct Gathering {
  Block member;
  Statement before;
  Block after;
  bool joins = false;  // Ahead of `after`.
};

// Some thread waits for one more than there are.
Gathering shortGathering(Bed& bed) {
  bed.plant().faults |= only(ViolationKind::Deadlock);
  bed.define("AWAITED", "(COUNT + TWIN(" + std::to_string(bed.between(1, 3)) + ", 0))");
  const Statement meet{"pthread_barrier_wait(&meeting);"};
  const unsigned which = bed.below(4);
  if (which < 2) bed.declare("pthread_barrier_t meeting;");
  switch (which) {
    case 0: return {{meet}, {"pthread_barrier_init(&meeting, 0, AWAITED + 1);"}, {meet}};
    case 1: return {{meet}, {"pthread_barrier_init(&meeting, 0, AWAITED);"}, {}, true};
    case 2:
      bed.declare("#include <semaphore.h>\nsem_t reports;");
      return {{{"sem_post(&reports);"}},
              {"sem_init(&reports, 0, 0);"},
              {{"for (int i = 0; i < AWAITED; i++) sem_wait(&reports);"}}};
    default:
      bed.defineCell("DONE", "unsigned", "0");
      return {{{"pthread_mutex_lock(&m); DONE++; pthread_cond_signal(&changed); pthread_mutex_unlock(&m);"}},
              {},
              {{"pthread_mutex_lock(&m);",
                "pthread_mutex_unlock(&m);",
                {{"while (DONE < AWAITED) pthread_cond_wait(&changed, &m);"}}}}};
  }
}

// `main` fails after its last join.
Gathering joinedGathering(Bed& bed) {
  if (bed.oneIn(3)) {
    bed.plant().faults |= only(ViolationKind::Misuse);
    return {.after = {{"TWIN(pthread_detach(handles[COUNT - 1]), 0);"}}, .joins = true};
  }
  const bool atomic = bed.oneIn(2);
  bed.defineCell("TOTAL", atomic ? "_Atomic TWIN(u8, unsigned)" : "TWIN(u8, unsigned)", "0");
  const Statement add{"TOTAL++;"};
  return {{atomic ? add : bed.exclusive({add})}, {}, {bed.failureIf("TOTAL != COUNT")}, true};
}

}  // namespace

// In glibc a handle is the address of an aligned block: it is not zero, and its low bits are.
Recipe plantHandle(Bed& bed) {
  bed.define("TAG", bed.pick({1U, 1U, 2U, 3U, 7U}));
  Block always{{"pthread_t handle = pthread_self();"}};
  if (bed.oneIn(4)) {
    bed.defineThread("helper", {});
    always = {{"pthread_t handle; pthread_create(&handle, 0, helper, 0);"}};
  }
  const char* condition =
      bed.pick({"((handle | TWIN(0, TAG)) & TAG) == 0", "((handle + TWIN(0, 1)) & 1) == 0",
                "(handle & TAG) != TWIN(TAG, 0)", "TWIN(handle != 1, handle == 0)"});
  Block late{bed.failureIf(condition)};
  if (bed.oneIn(2)) {
    bed.defineCell("WORD", "unsigned long", "0");
    always.push_back(bed.exclusive({{"WORD = handle; handle = WORD;"}}));
  }
  // The early threads may each have a helper.
  const uint64_t early = bed.lateness();
  return runLateInCrowd(bed, early, std::move(always), std::move(late), early + 2);
}

Recipe plantJoinResult(Bed& bed) {
  const uint64_t result = bed.below(200);
  const bool echoed = bed.oneIn(2);
  bed.define("RESULT", join({"TWIN(", std::to_string(result), ", ", std::to_string(result + 1), ")"}));
  bed.defineThread("helper", {}, echoed ? "arg" : "RESULT");
  Block ask{{"pthread_t asked; void *answer;"},
            {join({"pthread_create(&asked, 0, helper, ", echoed ? "(void *)RESULT" : "0", ");"})},
            {"pthread_join(asked, &answer);"}};
  const Statement failure = bed.failureIf("(long)answer == " + std::to_string(result));
  if (bed.oneIn(3)) return runLateInCrowd(bed, bed.lateness(), std::move(ask), {failure}, 2);
  ask.push_back(failure);
  return bed.oneIn(2) ? runLateInCrowd(bed, bed.lateness(), {}, std::move(ask), 2)
                      : bed.runOnce(std::move(ask));
}

// Threads take seats, and once all are taken they pass a baton from the first to the last. So each must see
// the steps of threads that came both before and after it. The states that seed a proof have too few
// threads for that, or end too early.
Recipe plantRelay(Bed& bed) {
  const uint64_t early = bed.oneIn(3) ? 0 : bed.lateness();
  const uint64_t seats = early == 0 ? bed.between(6, 7) : bed.pick({3U, 3U, 4U});
  Block relay = bed.oneIn(4) ? relayByNumbers(bed, seats) : relayByFlags(bed, seats);
  return runLateInCrowd(bed, early, {}, std::move(relay), seats);
}

Recipe plantLargeCount(Bed& bed) {
  bed.define("COUNT", bed.between(kLeastLargeCount, kMostLargeCount));
  const Gathering gathering = bed.oneIn(3) ? joinedGathering(bed) : shortGathering(bed);
  bed.defineThread("member", gathering.member);
  Block body{gathering.before};
  if (gathering.joins) {
    body.push_back({"pthread_t handles[COUNT];"});
    body.push_back({"for (int i = 0; i < COUNT; i++) pthread_create(&handles[i], 0, member, 0);"});
    body.push_back({"for (int i = 0; i < COUNT; i++) pthread_join(handles[i], 0);"});
  } else {
    body.push_back(
        {bed.pick({"for (int i = 0; i < COUNT; i++) {", "for (unsigned left = COUNT; left; left--) {"}),
         "}",
         {{"pthread_t thread; pthread_create(&thread, 0, member, 0);"}}});
  }
  body.insert(body.end(), gathering.after.begin(), gathering.after.end());
  return bed.runInMain(std::move(body));
}

}  // namespace druba::fuzz
