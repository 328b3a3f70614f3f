#include "interp/axioms/axioms.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <string>

#include "fuzz/verdicts/draws.h"
#include "ir-interp/axioms/naive_axioms.h"

namespace druba {
namespace {

using enum MemoryOrder;
using Kind = Execution::Event::Kind;
using Source = std::optional<uint32_t>;

constexpr uint32_t kX = 0;
constexpr uint32_t kY = 1;
constexpr uint32_t kZ = 2;

// A write goes to the end of its location's order.
struct Shape : Execution {
  uint32_t add(const Event& event) {
    const auto id = static_cast<uint32_t>(events.size());
    events.push_back(event);
    if (event.writes()) orderOf(event.location).push_back(id);
    return id;
  }
  uint32_t write(uint32_t thread, uint32_t location, MemoryOrder order) {
    return add({Kind::Write, order, thread, location});
  }
  uint32_t read(uint32_t thread, uint32_t location, MemoryOrder order, Source source = {}) {
    return add({Kind::Read, order, thread, location, source});
  }
  uint32_t update(uint32_t thread, uint32_t location, MemoryOrder order, Source source = {}) {
    return add({Kind::Update, order, thread, location, source});
  }
  // A relaxed fence is none.
  void fence(uint32_t thread, MemoryOrder order) {
    if (order != Relaxed) add({Kind::Fence, order, thread});
  }
  void synchronise(uint32_t from, uint32_t to) {
    const uint32_t source = add({Kind::Other, NotAtomic, from});
    synchronisations.emplace_back(source, add({Kind::Other, NotAtomic, to}));
  }
  void moveLatestWrite(uint32_t location, size_t place) {
    std::vector<uint32_t>& order = orderOf(location);
    std::rotate(order.begin() + static_cast<ptrdiff_t>(place), order.end() - 1, order.end());
  }
  std::vector<uint32_t>& orderOf(uint32_t location) {
    if (modificationOrder.size() <= location) modificationOrder.resize(location + 1);
    return modificationOrder[location];
  }
};

std::string modelsAllowing(const Execution& execution) {
  std::string models;
  if (!brokenScAxiom(execution)) models += " sc";
  if (!brokenTsoAxiom(execution)) models += " tso";
  if (!brokenRc11Axiom(execution)) models += " c11";
  return models.empty() ? "none" : models.substr(1);
}

TEST(Axioms, StoreBuffering) {
  const auto models = [](MemoryOrder store, MemoryOrder fence, MemoryOrder load) {
    Shape shape;
    for (const uint32_t thread : {0, 1}) {
      shape.write(thread, thread, store);
      shape.fence(thread, fence);
      shape.read(thread, 1 - thread, load);
    }
    return modelsAllowing(shape);
  };
  EXPECT_EQ(models(Release, AcquireRelease, SeqCst), "tso c11");
  EXPECT_EQ(models(SeqCst, Relaxed, Acquire), "c11");
  EXPECT_EQ(models(SeqCst, Relaxed, SeqCst), "none");
  EXPECT_EQ(models(Relaxed, SeqCst, Relaxed), "none");
}

TEST(Axioms, AThreadReadsItsOwnStoreEarly) {
  Shape shape;
  for (const uint32_t thread : {0, 1}) {
    shape.read(thread, thread, Acquire, shape.write(thread, thread, Release));
    shape.read(thread, 1 - thread, Acquire);
  }
  EXPECT_EQ(modelsAllowing(shape), "tso c11");
}

TEST(Axioms, MessagePassing) {
  const auto expect = [](MemoryOrder before, MemoryOrder store, MemoryOrder load, MemoryOrder after,
                         bool ordered) {
    Shape shape;
    shape.write(0, kX, NotAtomic);
    shape.fence(0, before);
    shape.read(1, kY, load, shape.write(0, kY, store));
    shape.fence(1, after);
    shape.read(1, kX, NotAtomic);
    EXPECT_EQ(modelsAllowing(shape), ordered ? "none" : "c11");
    EXPECT_EQ(isRacy(shape), !ordered);
  };
  expect(Relaxed, Release, Acquire, Relaxed, true);
  expect(Release, Relaxed, Relaxed, Acquire, true);
  expect(Relaxed, Release, Relaxed, Relaxed, false);
  expect(Acquire, Relaxed, Acquire, Relaxed, false);
  expect(Release, NotAtomic, Acquire, Acquire, false);
}

TEST(Axioms, OnlyUpdatesContinueAReleaseSequence) {
  for (const bool byUpdate : {false, true}) {
    Shape shape;
    shape.write(0, kX, Relaxed);
    const uint32_t head = shape.write(0, kY, Release);
    shape.read(1, kY, Acquire, byUpdate ? shape.update(2, kY, Relaxed, head) : shape.write(0, kY, Relaxed));
    shape.read(1, kX, Relaxed);
    EXPECT_EQ(modelsAllowing(shape), byUpdate ? "none" : "c11");
  }
}

TEST(Axioms, IndependentReadsOfIndependentWrites) {
  const auto models = [](MemoryOrder store, MemoryOrder first, MemoryOrder fence, MemoryOrder second) {
    Shape shape;
    for (const uint32_t location : {kX, kY}) {
      shape.read(2 + location, location, first, shape.write(location, location, store));
      shape.fence(2 + location, fence);
      shape.read(2 + location, 1 - location, second);
    }
    return modelsAllowing(shape);
  };
  EXPECT_EQ(models(SeqCst, Acquire, Relaxed, SeqCst), "c11");
  EXPECT_EQ(models(SeqCst, SeqCst, Relaxed, SeqCst), "none");
  EXPECT_EQ(models(Relaxed, Relaxed, SeqCst, Relaxed), "none");
}

TEST(Axioms, TwoPlusTwoWrites) {
  for (const MemoryOrder order : {Release, SeqCst}) {
    Shape shape;
    shape.write(0, kX, order);
    shape.write(0, kY, order);
    shape.write(1, kY, order);
    shape.write(1, kX, order);
    shape.moveLatestWrite(kX, 0);
    EXPECT_EQ(modelsAllowing(shape), order == SeqCst ? "none" : "c11");
  }
}

// Happens-before orders two seq_cst accesses only if it leaves and arrives by other locations.
TEST(Axioms, SeqCstAccessesAcrossARelease) {
  const auto models = [](uint32_t stored, uint32_t flag, uint32_t loaded) {
    Shape shape;
    shape.write(0, stored, SeqCst);
    shape.read(1, flag, Acquire, shape.write(0, flag, Release));
    const bool seesFlag = loaded == flag;
    shape.read(1, loaded, SeqCst, seesFlag ? Source(1) : std::nullopt);
    shape.write(2, loaded, SeqCst);
    shape.read(2, stored, SeqCst);
    return modelsAllowing(shape);
  };
  EXPECT_EQ(models(kX, kY, kZ), "none");
  EXPECT_EQ(models(kX, kX, kZ), "c11");
  EXPECT_EQ(models(kX, kZ, kZ), "c11");
}

TEST(Axioms, SynchronisationsOrderPlainAccesses) {
  Shape shape;
  shape.write(0, kX, NotAtomic);
  shape.synchronise(0, 1);
  shape.read(1, kX, NotAtomic);
  EXPECT_EQ(brokenRc11Axiom(shape), "coherence");
  EXPECT_EQ(modelsAllowing(shape), "none");
  EXPECT_FALSE(isRacy(shape));
}

TEST(Axioms, NameWhatNoModelAllows) {
  const auto expectBroken = [](const Shape& shape, std::string_view axiom) {
    for (const auto broken : {brokenScAxiom, brokenTsoAxiom, brokenRc11Axiom})
      EXPECT_EQ(broken(shape), axiom);
  };
  Shape lostUpdate;
  lostUpdate.update(0, kX, Relaxed);
  lostUpdate.update(1, kX, Relaxed);
  expectBroken(lostUpdate, "atomicity");

  Shape loadBuffering;
  loadBuffering.read(0, kX, Relaxed, 3);
  loadBuffering.read(1, kY, Relaxed, loadBuffering.write(0, kY, Relaxed));
  loadBuffering.write(1, kX, Relaxed);
  expectBroken(loadBuffering, "no-thin-air");

  Shape wrongLocation;
  wrongLocation.read(1, kY, Relaxed, wrongLocation.write(0, kX, Relaxed));
  expectBroken(wrongLocation, "well-formedness");

  Shape unordered;
  unordered.write(0, kX, Relaxed);
  unordered.modificationOrder.clear();
  expectBroken(unordered, "well-formedness");
}

// Mostly at or just behind the end of the location's order, since older writes are soon out of reach.
void addRandomEvent(Shape& shape, uint32_t threads, unsigned scInEight, bool fences, fuzz::Draws& draws) {
  const uint32_t thread = draws.below(threads);
  if (draws.oneIn(24)) return shape.synchronise(draws.below(threads), thread);
  const MemoryOrder weak = draws.pick({Relaxed, Relaxed, Acquire, Release, AcquireRelease, AcquireRelease});
  const MemoryOrder order = draws.below(8) < scInEight ? SeqCst : weak;
  if (fences && draws.oneIn(4)) return shape.fence(thread, draws.oneIn(3) ? weak : SeqCst);

  const uint32_t location = draws.below(3);
  const std::vector<uint32_t> writes = shape.orderOf(location);
  const size_t place = writes.size() - std::min(writes.size(), draws.pick<size_t>({0, 0, 0, 1, 1, 2}));
  const Source source = place == 0 ? std::nullopt : Source(writes[place - 1]);
  const Kind kind = draws.pick({Kind::Read, Kind::Read, Kind::Read, Kind::Write, Kind::Write, Kind::Update});
  const bool plain = kind != Kind::Update && draws.oneIn(16);
  shape.add({kind, plain ? NotAtomic : order, thread, location, kind == Kind::Write ? std::nullopt : source});
  if (kind != Kind::Read) shape.moveLatestWrite(location, draws.oneIn(16) ? 0 : place);
}

// An execution keeps each new event that its model allows, so every comparison is at the edge of that model.
TEST(Axioms, AgreeWithTheFormulasOnRandomExecutions) {
  constexpr uint64_t kSeeds = 500;
  std::map<std::string_view, unsigned> answers;
  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    fuzz::Draws draws(seed);
    const uint32_t threads = 2 + draws.below(4);
    const unsigned scInEight = draws.pick({0, 3, 5, 6});
    const bool fences = scInEight == 0 || draws.oneIn(2);
    const bool keepsTso = draws.oneIn(6);
    for (Shape kept; kept.events.size() + 2 <= BitMatrix::kSize;) {
      Shape shape = kept;
      addRandomEvent(shape, threads, scInEight, fences, draws);
      const NaiveAxioms naive(shape);
      const NaiveAxioms::Broken tso = naive.tso();
      const NaiveAxioms::Broken rc11 = naive.rc11();
      ASSERT_EQ(brokenScAxiom(shape), naive.sc()) << "seed " << seed;
      ASSERT_EQ(brokenTsoAxiom(shape), tso) << "seed " << seed;
      ASSERT_EQ(brokenRc11Axiom(shape), rc11) << "seed " << seed;
      ASSERT_EQ(isRacy(shape), naive.racy()) << "seed " << seed;
      const NaiveAxioms::Broken broken = keepsTso ? tso : rc11;
      ++answers[broken.value_or("none")];
      if (!broken) kept = shape;
    }
  }
  for (const char* answer : {"none", "atomicity", "coherence", "total store order", "seq_cst order"})
    EXPECT_GT(answers[answer], 10U) << answer;
}

// Each thread starts at the location where the one before it ended, and sees the latest write. Only the last
// read is stale, and closes a cycle. It takes such a long cycle to tell some parts of psc from their
// neighbours.
Shape randomRing(fuzz::Draws& draws) {
  Shape shape;
  const auto access = [&](uint32_t thread, uint32_t location, bool writes, MemoryOrder order) {
    const std::vector<uint32_t>& earlier = shape.orderOf(location);
    if (writes) return shape.write(thread, location, order);
    return shape.read(thread, location, order, earlier.empty() ? std::nullopt : Source(earlier.back()));
  };
  const uint32_t threads = 3 + draws.below(2);
  uint32_t location = 0;
  for (uint32_t thread = 0; thread < threads; ++thread) {
    const uint32_t first = location;
    location += draws.oneIn(4) ? 0 : 1;
    const bool fenced = draws.oneIn(3);
    const auto drawOrder = [&] {
      return fenced ? Relaxed : draws.pick({Relaxed, AcquireRelease, AcquireRelease, SeqCst, SeqCst, SeqCst});
    };
    const bool startsWithWrite = thread == 0 || shape.events.back().reads() || draws.oneIn(4);
    access(thread, first, startsWithWrite, drawOrder());
    if (draws.oneIn(2)) {
      const uint32_t between = draws.pick({first, location});
      const bool writes = draws.oneIn(2);
      access(thread, between, writes, drawOrder());
    }
    if (fenced) shape.fence(thread, SeqCst);
    if (thread + 1 == threads) {
      shape.read(thread, 0, drawOrder());
    } else {
      const bool writes = !draws.oneIn(4);
      access(thread, location, writes, drawOrder());
    }
  }
  return shape;
}

TEST(Axioms, AgreeWithTheFormulasOnRandomRings) {
  constexpr uint64_t kSeeds = 15'000;
  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    fuzz::Draws draws(seed);
    const Shape shape = randomRing(draws);
    const NaiveAxioms naive(shape);
    ASSERT_EQ(brokenTsoAxiom(shape), naive.tso()) << "seed " << seed;
    ASSERT_EQ(brokenRc11Axiom(shape), naive.rc11()) << "seed " << seed;
  }
}

// Two stores stay in their buffers from the first event to the last, so no part of the run can be left out.
TEST(Axioms, JudgeALongRunOfManyThreads) {
  constexpr uint32_t kThreads = 100;
  constexpr uint32_t kRounds = 25'000;
  constexpr uint32_t kLock = 2;
  constexpr uint32_t kData = 3;
  Shape shape;
  shape.write(0, kX, Relaxed);
  shape.write(1, kY, Relaxed);
  Source lock;
  for (uint32_t round = 0; round < kRounds; ++round) {
    const uint32_t thread = 2 + (round % kThreads);
    shape.update(thread, kLock, SeqCst, lock);
    shape.write(thread, kData, NotAtomic);
    shape.fence(thread, SeqCst);
    lock = shape.write(thread, kLock, Release);
  }
  Shape fenced = shape;
  for (const uint32_t thread : {0, 1}) {
    shape.read(thread, 1 - thread, Relaxed);
    fenced.fence(thread, SeqCst);
    fenced.read(thread, 1 - thread, Relaxed);
  }
  EXPECT_EQ(modelsAllowing(shape), "tso c11");
  EXPECT_EQ(brokenRc11Axiom(fenced), "seq_cst order");
  EXPECT_FALSE(isRacy(shape));
}

}  // namespace
}  // namespace druba
