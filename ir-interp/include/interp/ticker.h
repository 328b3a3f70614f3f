#pragma once

#include <chrono>
#include <functional>
#include <utility>

namespace druba {

// Calls a function a few times a second, however often it is polled.
class Ticker {
 public:
  static constexpr std::chrono::milliseconds kPeriod{200};

  explicit Ticker(std::function<void()> onTick) : onTick_(std::move(onTick)) {}

  void poll() {
    if (!onTick_) return;
    if (const auto now = std::chrono::steady_clock::now(); now >= next_) {
      next_ = now + kPeriod;
      onTick_();
    }
  }

 private:
  std::function<void()> onTick_;
  std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + kPeriod;
};

}  // namespace druba
