// The parts that a state is made of, each against a plain model of it.
#include <gtest/gtest.h>
#include <llvm/ADT/APInt.h>

#include <map>
#include <random>
#include <set>
#include <utility>

#include "interp/state/footprint.h"
#include "interp/state/memory.h"
#include "interp/state/thread.h"
#include "interp/state/words.h"

namespace druba {
namespace {

constexpr auto kGlobal = static_cast<ObjectId>(1);
constexpr auto kHeap = static_cast<ObjectId>(7);
constexpr uint32_t kSize = 1000;

// One global that starts with 1, 2, 3, and one function: at pc 0 it calls itself into register 1.
Program smallProgram() {
  Program program;
  program.objects = {{}, {.name = "global", .size = kSize, .bytes = {1, 2, 3}}};
  program.functions = {{.name = "f", .registers = 3}};
  program.code = {{.op = Op::Call, .detail = 1, .dst = 1}, {.op = Op::Return}};
  program.functionAt.resize(2);
  program.live = {{{0, 1}, {0, 2}}, {0, 1}};
  return program;
}

class MemoryTest : public testing::Test {
 protected:
  void allocate() { memory.create(kHeap, {ObjectHeader::Kind::Heap, false, siteOfPc(program, 0), kSize}); }

  Program program = smallProgram();
  InternTable nodes;
  Memory memory{program, nodes};
};

TEST_F(MemoryTest, StartsWithTheInitialValueThenZeros) {
  EXPECT_EQ(memory.read(kGlobal, 1, 4), Word{0x0302});
  EXPECT_EQ(memory.read(kGlobal, kSize - 8, 8), Word{0});
}

TEST_F(MemoryTest, KeepsWhichBitsAreUninitialised) {
  allocate();
  memory.write(kHeap, 31, 2, {0x1204, 0x00F0});
  memory.open(memory.commit());
  EXPECT_EQ(memory.read(kHeap, 30, 4), (Word{0x00120400, 0xFF00F0FF}));
}

TEST_F(MemoryTest, ADeadObjectLeavesNoTrace) {
  allocate();
  memory.write(kHeap, 500, 8, {42});
  memory.open(memory.commit());
  memory.destroy(kHeap);
  EXPECT_EQ(memory.header(kHeap).kind, ObjectHeader::Kind::Dead);
  EXPECT_EQ(memory.commit(), 0U);
}

TEST_F(MemoryTest, AnIdThatIsUsedAgainInOneStepStartsAfresh) {
  allocate();
  const Memory::Root fresh = memory.commit();
  memory.write(kHeap, 0, 1, {1});
  memory.write(kHeap, 500, 1, {1});
  memory.open(memory.commit());
  memory.destroy(kHeap);
  allocate();
  EXPECT_EQ(memory.read(kHeap, 0, 1), (Word{0, 0xFF}));
  EXPECT_EQ(memory.commit(), fresh);
}

TEST_F(MemoryTest, AHugeDeadObjectLeavesNoTraceEither) {
  memory.create(kHeap, {ObjectHeader::Kind::Heap, true, siteOfPc(program, 0), 1U << 27U});
  memory.write(kHeap, 1U << 26U, 8, {42});
  memory.open(memory.commit());
  memory.write(kHeap, 1U << 20U, 8, {42});
  memory.destroy(kHeap);
  EXPECT_EQ(memory.commit(), 0U);
}

TEST_F(MemoryTest, APointerIsAMentionAtEveryAlignment) {
  std::mt19937 random(4);
  allocate();
  constexpr uint32_t kFirst = 64;
  constexpr uint32_t kStride = 13;
  std::set<uint32_t> pointers;
  int mentions = 0;
  Memory::Root last = 0;
  for (int round = 0; round < 1000; ++round) {
    const auto offset = static_cast<uint32_t>(kFirst + kStride * (random() % 64));
    const bool points = pointers.erase(offset) == 0;
    if (points) pointers.insert(offset);
    memory.write(kGlobal, offset, 8, {points ? program.addresses.address(kHeap, offset) : 0});
    const Memory::Root root = memory.commit();
    memory.recountMentions(std::exchange(last, root), root,
                           [&](ObjectId object, int change) { mentions += object == kHeap ? change : 0; });
    ASSERT_EQ(mentions, 1 + pointers.size());  // One is for being alive.
  }
}

TEST_F(MemoryTest, RootsAreEqualExactlyIfContentsAre) {
  std::mt19937 random(1);
  std::vector<uint8_t> bytes = program[kGlobal].bytes;
  bytes.resize(kSize);
  std::map<std::vector<uint8_t>, Memory::Root> roots{{bytes, 0}};
  for (int round = 0; round < 3000; ++round) {
    for (auto writes = random() % 12; writes > 0; --writes) {
      const auto offset = static_cast<uint32_t>(95 * (1 + random() % 10));
      bytes[offset] = bytes[offset + 1] = random() % 2;
      memory.write(kGlobal, offset, 2, {bytes[offset] * uint64_t{0x0101}});
    }
    const Memory::Root root = memory.commit();
    ASSERT_EQ(roots.try_emplace(bytes, root).first->second, root);
    memory.open(root);
  }
  for (const auto& [content, root] : roots) {
    memory.open(root);
    for (uint32_t at = 0; at < kSize; at += 19) ASSERT_EQ(memory.read(kGlobal, at, 1), Word{content[at]});
  }
}

class ThreadCodecTest : public testing::Test {
 protected:
  ThreadCodecTest() {
    thread.frames = {{0, 0, 0}, {1, 3, 1}};
    thread.registers = {{10}, {11}, {12}, {uint64_t{1} << 40U}, {0, 0xFF}, {15}};
    thread.stackObjects = {kHeap};
  }

  Program program = smallProgram();
  InternTable table;
  ThreadCodec codec{program, table};
  Thread<Word> thread;
};

TEST_F(ThreadCodecTest, UnpacksWhatItPacked) {
  thread.setMark(MarkKind::HoldsRead, 200, 2);
  thread.setMark(MarkKind::Holds, 100, 1);
  const uint32_t word = codec.pack(thread);
  Thread<Word> back;
  codec.unpack(word, back);
  EXPECT_EQ(back.marks, thread.marks);
  EXPECT_EQ(back.stackObjects, thread.stackObjects);
  for (const size_t live : {0, 3, 4}) EXPECT_EQ(back.registers[live], thread.registers[live]);
  EXPECT_EQ(codec.pack(back), word);
  EXPECT_EQ(codec.markCount(word, MarkKind::HoldsRead, 200), 2U);
  EXPECT_EQ(codec.markCount(word, MarkKind::Holds, 200), 0U);
}

TEST_F(ThreadCodecTest, OnlyLiveRegistersTellThreadsApart) {
  const uint32_t word = codec.pack(thread);
  // Register 1 awaits the result of the call.
  for (const size_t dead : {1, 2, 5}) thread.registers[dead] = {99};
  EXPECT_EQ(codec.pack(thread), word);
  thread.registers[0] = {99};
  EXPECT_NE(codec.pack(thread), word);
}

TEST_F(ThreadCodecTest, FlagsFollowTheThread) {
  const auto flags = [&] { return codec.pack(thread) & maskOf(kThreadFlagBits); };
  EXPECT_EQ(flags(), 0U);
  thread.setMark(MarkKind::Holds, 100, 1);
  EXPECT_EQ(flags(), kObstacle);
  thread.setMark(MarkKind::Holds, 100, 0);
  thread.header.atomicDepth = 1;
  EXPECT_EQ(flags(), kExclusive | kMayBlock);
  thread.header = {.status = ThreadStatus::Finished};
  thread.frames.clear();
  EXPECT_EQ(flags(), kIdle);
}

bool conflict(const Access& a, const Access& b) {
  return a.object == b.object && a.offset < b.offset + b.size && b.offset < a.offset + a.size &&
         ((a.mode | b.mode) & Access::kWrite) != 0;
}

TEST(Footprints, ConflictExactlyIfAnAccessMeetsOneThatLingers) {
  std::mt19937 random(2);
  const auto below = [&](uint32_t count) { return static_cast<uint32_t>(random() % count); };
  InternTable table;
  const auto draw = [&](std::vector<Access>& accesses, uint32_t most) {
    AccessLog log;
    for (uint32_t left = below(most); left > 0; --left) {
      log.add(
          accesses.emplace_back(Access{static_cast<ObjectId>(below(3)), below(4), below(200), 1 + below(8)}));
    }
    return log.intern(table);
  };
  int conflicts = 0;
  constexpr int kRounds = 1000;
  for (int round = 0; round < kRounds; ++round) {
    std::vector<Access> step;
    std::vector<Access> earlier;
    const FootprintId touched = draw(step, 6).all;
    const FootprintId footprint = draw(earlier, 150).lingering;
    const bool expected = std::ranges::any_of(earlier, [&](const Access& old) {
      return (old.mode & Access::kLingers) != 0 &&
             std::ranges::any_of(step, [&](const Access& access) { return conflict(access, old); });
    });
    ASSERT_EQ(findConflict(table, touched, footprint).has_value(), expected) << round;
    conflicts += expected ? 1 : 0;
  }
  EXPECT_GT(conflicts, kRounds / 5);
  EXPECT_LT(conflicts, kRounds * 4 / 5);
}

TEST(Footprints, DoNotDependOnTheOrderOfAccesses) {
  InternTable table;
  const auto internAt = [&](std::initializer_list<uint32_t> offsets) {
    AccessLog log;
    for (const uint32_t offset : offsets) log.add({kGlobal, Access::kWrite, offset, 4});
    return log.intern(table).all;
  };
  EXPECT_EQ(internAt({0, 4, 8}), internAt({8, 0, 4, 0}));
  EXPECT_NE(internAt({0, 4, 8}), internAt({0, 8}));
}

// Calls `check(a, b)` on all pairs of edge values at several widths.
template <class Check>
void forEdgeValues(Check check) {
  for (const unsigned width : {1U, 7U, 8U, 32U, 33U, 64U}) {
    const uint64_t sign = signBitOf(width);
    const std::vector<uint64_t> values{
        0, 1, 2, 5, width - 1, sign - 1, sign, sign + 1, ~uint64_t{1}, ~uint64_t{0}};
    for (const uint64_t a : values) {
      for (const uint64_t b : values)
        check(llvm::APInt(width, a & maskOf(width)), llvm::APInt(width, b & maskOf(width)));
    }
  }
}

TEST(Words, FoldAsLlvmDoes) {
  forEdgeValues([](const llvm::APInt& a, const llvm::APInt& b) {
    const unsigned width = a.getBitWidth();
    std::map<Op, llvm::APInt> results{{Op::Add, a + b},
                                      {Op::Sub, a - b},
                                      {Op::Mul, a * b},
                                      {Op::And, a & b},
                                      {Op::Or, a | b},
                                      {Op::Xor, a ^ b},
                                      {Op::Slt, {1, a.slt(b) ? 1U : 0U}},
                                      {Op::Ule, {1, a.ule(b) ? 1U : 0U}}};
    if (!b.isZero()) {
      results.insert(
          {{Op::UDiv, a.udiv(b)}, {Op::URem, a.urem(b)}, {Op::SDiv, a.sdiv(b)}, {Op::SRem, a.srem(b)}});
    }
    if (b.ult(width)) results.insert({{Op::Shl, a.shl(b)}, {Op::LShr, a.lshr(b)}, {Op::AShr, a.ashr(b)}});
    for (const auto& [op, result] : results) {
      EXPECT_EQ(foldBinary(op, width, a.getZExtValue(), b.getZExtValue()), result.getZExtValue());
    }
  });
}

TEST(Words, OverflowAsLlvmSays) {
  using Checked = llvm::APInt (llvm::APInt::*)(const llvm::APInt&, bool&) const;
  const std::map<Op, Checked> operations{{Op::Add, &llvm::APInt::sadd_ov},
                                         {Op::Sub, &llvm::APInt::ssub_ov},
                                         {Op::Mul, &llvm::APInt::smul_ov},
                                         {Op::Shl, &llvm::APInt::sshl_ov}};
  forEdgeValues([&](const llvm::APInt& a, const llvm::APInt& b) {
    for (const auto& [op, checked] : operations) {
      if (op == Op::Shl && b.uge(a.getBitWidth())) continue;
      bool expected = false;
      std::ignore = (a.*checked)(b, expected);
      EXPECT_EQ(overflows(op, a.getBitWidth(), true, a.getZExtValue(), b.getZExtValue()), expected);
    }
  });
}

TEST(Words, ABitThatCountsAsInitialisedIsTheSameWhateverTheOthersAre) {
  std::mt19937 random(3);
  const auto draw = [&] {
    const uint64_t half = random() & 0xFFU;
    const uint64_t undefined = half & random();
    return Word{random() & 7U & ~undefined, undefined};
  };
  for (int round = 0; round < 500; ++round) {
    const Word a = draw();
    const Word b = round % 2 == 0 ? draw() : Word{random() % 8};
    for (const Op op : {Op::Shl, Op::LShr, Op::AShr, Op::And, Op::Or, Op::Xor, Op::Eq, Op::Ne}) {
      const Word result = foldUninitialised(op, 8, a, b);
      const uint64_t real =
          foldBinary(op, 8, a.bits | (random() & a.undefined), b.bits | (random() & b.undefined));
      ASSERT_EQ(real & ~result.undefined, result.bits);
    }
  }
}

}  // namespace
}  // namespace druba
