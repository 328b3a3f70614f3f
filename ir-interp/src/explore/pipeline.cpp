#include "explore/pipeline.h"

#include <algorithm>
#include <bit>
#include <system_error>
#include <utility>

namespace druba {
namespace {

constexpr unsigned kMaxJobs = 64;
constexpr uint64_t kBatchesBeforeWorkers = 128;
constexpr unsigned kPollsBeforeSleep = 400;
constexpr uint64_t kBacklogToWake = 4;

}  // namespace

Pipeline::Pipeline(const AnySystem& system, unsigned jobs)
    : system_(system),
      jobs_(std::clamp(jobs, 1U, kMaxJobs)),
      slots_(std::bit_ceil(std::max(16U, 4 * jobs_))),
      stepper_(system.stepper()) {}

Pipeline::~Pipeline() {
  cancel();
  {
    const std::scoped_lock lock(sleeping_);
    closing_ = true;
  }
  wake_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Pipeline::push() {
  offered_.store(++pushed_, std::memory_order_release);
  if (resting_) return;
  if (pushed_ >= kBatchesBeforeWorkers && workers_.size() + 1 < jobs_) startWorkers();
  // A missed wake-up is harmless: the owner runs what nobody else does, and the next push tries again.
  if (sleepers_.load(std::memory_order_relaxed) != 0 &&
      pushed_ - claimed_.load(std::memory_order_relaxed) >= kBacklogToWake) {
    wake_.notify_one();
  }
}

Batch& Pipeline::pop() {
  Slot& oldest = slot(popped_++);
  while (oldest.finished.load(std::memory_order_acquire) != popped_) {
    if (!runNext(*stepper_, image_)) std::this_thread::yield();
  }
  if (oldest.error) std::rethrow_exception(std::exchange(oldest.error, nullptr));
  return oldest.batch;
}

void Pipeline::cancel() {
  if (empty()) return;
  const uint64_t started = claimed_.exchange(pushed_);
  for (; popped_ < started; ++popped_) {
    while (slot(popped_).finished.load(std::memory_order_acquire) != popped_ + 1) std::this_thread::yield();
    slot(popped_).error = nullptr;
  }
  popped_ = pushed_;
}

bool Pipeline::runNext(AnyStepper& stepper, Image& image) {
  uint64_t number = claimed_.load(std::memory_order_relaxed);
  do {
    if (number >= offered_.load(std::memory_order_acquire)) return false;
  } while (!claimed_.compare_exchange_weak(number, number + 1));
  Slot& claimed = slot(number);
  try {
    claimed.batch.run(stepper, image);
  } catch (...) {
    claimed.error = std::current_exception();
  }
  claimed.finished.store(number + 1, std::memory_order_release);
  return true;
}

void Pipeline::startWorkers() {
  try {
    while (workers_.size() + 1 < jobs_) {
      workers_.emplace_back([this, stepper = system_.stepper()] { work(*stepper); });
    }
  } catch (const std::system_error&) {
    jobs_ = static_cast<unsigned>(workers_.size()) + 1;  // The host has no more threads; fewer will do.
  }
}

void Pipeline::work(AnyStepper& stepper) {
  Image image;
  while (runNext(stepper, image) || awaitWork()) {
  }
}

// False when it is time to end.
bool Pipeline::awaitWork() {
  for (unsigned poll = 0; poll < kPollsBeforeSleep; ++poll) {
    if (claimed_.load(std::memory_order_relaxed) < offered_.load(std::memory_order_relaxed)) return true;
    std::this_thread::yield();
  }
  std::unique_lock lock(sleeping_);
  if (closing_) return false;
  ++sleepers_;
  wake_.wait(lock);
  --sleepers_;
  return !closing_;
}

}  // namespace druba
