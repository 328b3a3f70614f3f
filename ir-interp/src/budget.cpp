#include "interp/budget.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace druba {
namespace {

using Clock = std::chrono::steady_clock;
constexpr Clock::duration kSamplePeriod = std::chrono::milliseconds(4);

// The second field of statm, or zero.
uint64_t residentPages() {
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  std::array<char, 128> text{};
  const ssize_t length = read(file, text.data(), text.size());
  close(file);
  const char* begin = text.data();
  const char* end = begin + std::max<ssize_t>(length, 0);
  const char* space = std::find(begin, end, ' ');
  uint64_t pages = 0;
  if (space != end) std::from_chars(space + 1, end, pages);
  return pages;
}

}  // namespace

Budget::Limit Budget::exceeded() {
  if (const Limit limit = passed_.load(std::memory_order_relaxed); limit != Limit::None) return limit;
  const Clock::time_point now = Clock::now();
  if (interrupted_ != nullptr && interrupted_->load(std::memory_order_relaxed)) {
    pass(Limit::Interrupt);
  } else if (now >= deadline_) {
    pass(Limit::Time);
  } else if (work_->load(std::memory_order_relaxed) > maxWork_) {
    pass(Limit::Work);
  } else if (now.time_since_epoch().count() >= nextSample_.load(std::memory_order_relaxed)) {
    nextSample_.store((now + kSamplePeriod).time_since_epoch().count(), std::memory_order_relaxed);
    affords(0);
  }
  return passed_.load(std::memory_order_relaxed);
}

bool Budget::affords(uint64_t moreBytes) {
  if (moreBytes <= maxMemoryBytes_ && memoryBytes() <= maxMemoryBytes_ - moreBytes) return true;
  pass(Limit::Memory);
  return false;
}

double Budget::secondsLeft() const {
  return std::max(0.0, std::chrono::duration<double>(deadline_ - Clock::now()).count());
}

uint64_t Budget::memoryBytes() {
  if (const uint64_t pages = residentPages()) return pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  rusage usage{};  // Without /proc, the peak has to do.
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<uint64_t>(usage.ru_maxrss) * 1024;
}

void Budget::pass(Limit limit) {
  Limit none = Limit::None;
  passed_.compare_exchange_strong(none, limit, std::memory_order_relaxed);
}

}  // namespace druba
