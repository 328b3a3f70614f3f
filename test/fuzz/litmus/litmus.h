// A litmus program: a few threads of a few operations each, with no loop.
#pragma once

#include <llvm/ADT/ArrayRef.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "frontend/bytecode.h"

namespace druba::litmus {

struct Operation {
  enum class Kind : uint8_t {
    Load,
    Store,
    Exchange,
    Add,
    CompareAndSwap,
    Fence,
    Lock,
    Unlock,
    Create,
    Join,
    Start,  // These two enclose each thread but main.
    Finish,
  };
  // On an earlier read of the same thread.
  struct Condition {
    uint32_t result = 0;
    uint32_t value = 0;
    bool equal = true;
  };

  Kind kind = Kind::Load;
  uint32_t target = 0;  // A location, a mutex or a thread.
  MemoryOrder order = MemoryOrder::NotAtomic;
  MemoryOrder failureOrder = MemoryOrder::Relaxed;
  uint32_t value = 0;
  uint32_t expected = 0;
  uint32_t result = 0;  // Where in an outcome the value that it reads goes.
  std::optional<Condition> condition;

  bool isAccess() const { return kind < Kind::Fence; }
  bool reads() const { return isAccess() && kind != Kind::Store; }
  bool writes() const { return isAccess() && kind != Kind::Load; }
};

struct Litmus {
  static constexpr uint32_t kLocations = 4;
  static constexpr uint32_t kPlainLocation = 3;
  static constexpr uint32_t kMutexes = 2;

  uint64_t seed = 0;
  std::vector<std::vector<Operation>> threads;  // The first is main.
  uint32_t fields = kLocations;                 // Of an outcome.
};

// What a run shows, in fields of four bits: the final value of each location, then what each read returned.
using PackedOutcome = uint64_t;
constexpr uint32_t kFieldBits = 4;
constexpr uint32_t kSkipped = 15;  // For a read whose condition failed. No location gets so high.
constexpr PackedOutcome kNoOutcome = ~PackedOutcome{0};

constexpr uint32_t fieldOf(PackedOutcome outcome, uint32_t field) {
  return (outcome >> (kFieldBits * field)) % (1U << kFieldBits);
}
constexpr PackedOutcome withField(PackedOutcome outcome, uint32_t field, uint32_t value) {
  return outcome ^ (PackedOutcome{fieldOf(outcome, field) ^ value} << (kFieldBits * field));
}

Litmus generate(uint64_t seed);

// One C program for all. It runs the one whose index is in the global kChosenName, leaves the outcome in
// kOutcomeName, and asserts that it is not the one in kForbiddenName. All three have 64 bits.
std::string render(llvm::ArrayRef<Litmus> batch, PackedOutcome forbidden = kNoOutcome);
constexpr const char* kChosenName = "chosen";
constexpr const char* kOutcomeName = "outcome";
constexpr const char* kForbiddenName = "forbidden";

// In the names of the C program.
std::string describe(const Litmus& litmus, PackedOutcome outcome);

}  // namespace druba::litmus
