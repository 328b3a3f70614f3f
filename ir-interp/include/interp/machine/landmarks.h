// What runs can come across that a SAFE verdict has to speak of.
#pragma once

#include <algorithm>
#include <atomic>
#include <compare>
#include <cstdint>
#include <vector>

#include "frontend/program.h"
#include "frontend/simplification.h"

namespace druba {

struct Landmark {
  enum class Kind : uint8_t {
    Assertion,         // `index` is into Program::assertions.
    Simplification,    // `index` is the Simplification.
    UncheckedFault,    // The run ends at the pc `index`.
    WildRead,          // The run goes on from the pc `index`, for as long as it can do without the value.
    FailedAssumption,  // The rest have no index.
    Exit,
    LongHistory,  // So many old stores are kept that there may be no end to them.
    Summary,      // Old stores were folded into one.
  };
  static constexpr unsigned kKinds = 8;

  Kind kind = Kind::Exit;
  uint32_t index = 0;
  auto operator<=>(const Landmark&) const = default;

  static Landmark of(Simplification simplification) {
    return {Kind::Simplification, static_cast<uint32_t>(simplification)};
  }
};

// A set that any host thread may add to.
class Landmarks {
 public:
  explicit Landmarks(const Program& program)
      : kinds_(std::max({program.code.size(), program.assertions.size(), kSimplificationTexts.size()})) {}

  void add(Landmark landmark) {
    if (!has(landmark)) kinds_[landmark.index].fetch_or(bitOf(landmark.kind), std::memory_order_relaxed);
  }
  bool has(Landmark landmark) const {
    return (kinds_[landmark.index].load(std::memory_order_relaxed) & bitOf(landmark.kind)) != 0;
  }
  std::vector<Landmark> list() const {
    std::vector<Landmark> all;
    for (uint32_t index = 0; index < kinds_.size(); ++index) {
      for (unsigned kind = 0; kind < Landmark::kKinds && kinds_[index] != 0; ++kind) {
        if (const Landmark landmark{static_cast<Landmark::Kind>(kind), index}; has(landmark))
          all.push_back(landmark);
      }
    }
    return all;
  }

 private:
  static uint8_t bitOf(Landmark::Kind kind) { return 1U << static_cast<unsigned>(kind); }

  std::vector<std::atomic<uint8_t>> kinds_;  // By index.
};

}  // namespace druba
