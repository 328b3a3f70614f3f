#pragma once

#include <cstdint>

#include "frontend/program.h"
#include "interp/findings.h"

namespace druba {

// What one short run suggests about a program. It only steers the effort: no verdict rests on it.
struct Probe {
  // An input value that is large enough to stand for "many".
  static constexpr uint64_t kMany = 1000;
  static constexpr uint32_t kManyThreads = 300;

  bool manyThreads = false;  // More than a search can take.
  bool ends = false;
  unsigned habit = 0;  // Of the trial run that made them.
};

// Takes large inputs, and lets the threads that create others run ahead.
Probe probe(const Program& program, Checks checks = {});

}  // namespace druba
