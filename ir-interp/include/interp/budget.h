// The limits on a verification's time, memory and work.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>

namespace druba {

// Says when to give up. Once a limit is passed it stays passed. Any host thread may ask.
class Budget {
 public:
  enum class Limit : uint8_t { None, Time, Memory, Interrupt, Work };

  Budget(std::chrono::steady_clock::time_point deadline, uint64_t maxMemoryBytes,
         const std::atomic<bool>* interrupted, uint64_t maxWork = UINT64_MAX)
      : deadline_(deadline), maxMemoryBytes_(maxMemoryBytes), maxWork_(maxWork), interrupted_(interrupted) {}

  // One with this share of the memory, which can be spent while this one is not.
  Budget part(double memoryShare) const { return {*this, memoryShare}; }
  void cancel() { pass(Limit::Interrupt); }
  // A unit of work is about a microsecond, but does not depend on the machine or its load.
  void spend(uint64_t work) { work_->fetch_add(work, std::memory_order_relaxed); }

  // Costs one reading of the clock; memory is sampled every few milliseconds.
  Limit exceeded();
  // To be asked before a large allocation. If it would not fit, the memory limit counts as passed.
  bool affords(uint64_t moreBytes);
  // For an allocation that the host refused.
  void outOfMemory() {
    *refused_ = true;
    pass(Limit::Memory);
  }
  // Whether that has happened to this budget or to a part of it.
  bool wasRefused() const { return *refused_; }

  double secondsLeft() const;
  // The resident size of this process.
  uint64_t memoryBytes();

 private:
  Budget(const Budget& whole, double memoryShare)
      : deadline_(whole.deadline_),
        maxMemoryBytes_(static_cast<uint64_t>(static_cast<double>(whole.maxMemoryBytes_) * memoryShare)),
        maxWork_(whole.maxWork_),
        interrupted_(whole.interrupted_),
        refused_(whole.refused_),
        work_(whole.work_) {}
  void pass(Limit limit);

  std::chrono::steady_clock::time_point deadline_;
  uint64_t maxMemoryBytes_;
  uint64_t maxWork_;
  const std::atomic<bool>* interrupted_;
  std::shared_ptr<std::atomic<bool>> refused_ = std::make_shared<std::atomic<bool>>(false);
  std::shared_ptr<std::atomic<uint64_t>> work_ = std::make_shared<std::atomic<uint64_t>>(0);
  std::atomic<Limit> passed_ = Limit::None;
  std::atomic<std::chrono::steady_clock::rep> nextSample_ = 0;
};

}  // namespace druba
