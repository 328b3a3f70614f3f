#pragma once

#include <cstdint>

#include "frontend/program.h"

namespace druba {

// What one short run suggests about a program. It only steers the effort: no verdict rests on it.
struct Probe {
  // An input value that is large enough to stand for "many".
  static constexpr uint64_t kMany = 1000;

  bool manyThreads = false;  // It seems to create threads without bound.
  bool ends = false;
};

// Takes large inputs, and lets the threads that create others run ahead.
Probe probe(const Program& program);

}  // namespace druba
