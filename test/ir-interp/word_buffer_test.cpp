#include "interp/state/word_buffer.h"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <array>

namespace druba {
namespace {

TEST(WordBuffer, RefusesWordsThatItsOffsetsCannotReach) {
  constexpr size_t kWords = UINT32_MAX;
  void* const unreadable =
      mmap(nullptr, kWords * sizeof(uint32_t), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  ASSERT_NE(unreadable, MAP_FAILED);
  WordBuffer buffer;
  buffer.add(std::array{7U});
  EXPECT_THROW(buffer.add({static_cast<const uint32_t*>(unreadable), kWords}), std::bad_alloc);
  EXPECT_EQ(buffer.size(), 1U);
  EXPECT_EQ(*buffer.at(0), 7U);
  munmap(unreadable, kWords * sizeof(uint32_t));
}

}  // namespace
}  // namespace druba
