// Measures the explorer by itself: images a second, bytes a state, and the gain from a second core.
#include <algorithm>
#include <array>
#include <cstdio>

#include "interp/explore/explorer.h"
#include "interp/state/word_hash.h"
#include "isolated.h"

namespace druba {
namespace {

// Each thread counts by itself, modulo `values`. A step does `work` dependent multiplications besides.
struct Counters {
  StateWords initial() const { return StateWords(threads + 1); }
  Counters stepper() const { return *this; }
  void image(StateView state, ThreadId thread, Image& image) {
    for (uint32_t count = 0; count < work; ++count) sink = mixHash(sink, count);
    uint32_t& counter = image.add(state)[static_cast<uint32_t>(thread) + 1];
    counter = counter + 1 == values ? 0 : counter + 1;
  }
  static bool fails(StateView /*state*/) { return false; }

  const char* name;
  uint32_t threads;
  uint32_t values;
  uint32_t work;
  uint64_t sink = 1;
};

struct Size {
  double states = 0;
  double images = 0;
};

// The fastest of three runs.
Measured<Size> measure(Counters system, unsigned jobs) {
  Measured<Size> best{};
  for (int repeat = 0; repeat < 3; ++repeat) {
    const auto run = measureIsolated([&] {
      Budget budget(std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr);
      Explorer explorer(system, budget, {.jobs = jobs});
      explorer.widen();
      return Size{static_cast<double>(explorer.size()), static_cast<double>(explorer.images())};
    });
    if (run && (best.seconds == 0 || run->seconds < best.seconds)) best = *run;
  }
  return best;
}

}  // namespace
}  // namespace druba

int main() {
  using druba::Counters;
  constexpr std::array kSystems{Counters{"5 threads, free steps", 5, 20, 0},
                                Counters{"5 threads, 30 multiplications a step", 5, 20, 30},
                                Counters{"5 threads, 150 multiplications a step", 5, 15, 150},
                                Counters{"one chain", 1, 3'000'000, 0}};
  const double idle = druba::measure({"", 1, 1, 0}, 1).megabytes;
  std::puts("| system | states | million images a second | bytes a state | gain from 2 jobs |");
  std::puts("| --- | --: | --: | --: | --: |");
  for (const Counters& system : kSystems) {
    const auto one = druba::measure(system, 1);
    const auto two = druba::measure(system, 2);
    std::printf("| %s | %.0f | %.1f | %.0f | %.2f |\n", system.name, one.value.states,
                one.value.images / one.seconds / 1e6, (one.megabytes - idle) * 1024 * 1024 / one.value.states,
                one.seconds / two.seconds);
  }
}
