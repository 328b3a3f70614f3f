#include "interp/state/intern_table.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <thread>

#include "interp/state/word_hash.h"

namespace druba {
namespace {

using Words = std::vector<uint32_t>;

TEST(InternTable, LengthIsPartOfASequence) {
  InternTable table;
  const std::vector<Words> sequences{{}, {0}, {0, 0}, Words(100'000)};
  for (uint32_t index = 0; index < 8; ++index) EXPECT_EQ(table.intern(sequences[index % 4]), 1 + index % 4);
  EXPECT_TRUE(std::ranges::equal(table[4], sequences[3]));
  EXPECT_EQ(table.find(Words{1}), 0U);
}

TEST(InternTable, EqualHashesAreNoIdentity) {
  std::map<uint32_t, uint32_t> byHash;
  uint32_t word = 0;
  while (byHash.emplace(hashWords(Words{word * word, word, 1}), word).second) ++word;
  const uint32_t twin = byHash[hashWords(Words{word * word, word, 1})];
  InternTable table;
  EXPECT_NE(table.intern(Words{word * word, word, 1}), table.intern(Words{twin * twin, twin, 1}));
}

TEST(InternTable, HostThreadsAgreeOnIdsWhileItGrows) {
  constexpr uint32_t kCount = 30'000;
  InternTable table;
  const std::span<const uint32_t> first = table[table.intern(Words{7})];
  std::vector<Words> ids(4);
  {
    std::vector<std::jthread> threads;
    for (Words& mine : ids) {
      threads.emplace_back([&, shard = static_cast<Shard>(threads.size() / 2)] {
        for (uint32_t value = 0; value < kCount; ++value) {
          mine.push_back(table.intern(Words(2 + value % 5, value), shard));
          ASSERT_EQ(table[mine.back()].back(), value);
        }
      });
    }
  }
  EXPECT_TRUE(std::ranges::count(ids, ids[0]) == 4);
  EXPECT_EQ(table.size(), kCount + 1);
  EXPECT_EQ(first.data(), table[1].data());
}

}  // namespace
}  // namespace druba
