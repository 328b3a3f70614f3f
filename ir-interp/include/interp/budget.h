// The limits on a verification's time and memory.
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
         const std::atomic<bool>* interrupted)
      : deadline_(deadline), maxMemoryBytes_(maxMemoryBytes), interrupted_(interrupted) {}

  // One with this share of the memory, which can be spent while this one is not.
  Budget part(double memoryShare) const { return {*this, memoryShare}; }
  void cancel() { pass(Limit::Interrupt); }
  // Work is counted by those who do it.
  void outOfWork() { pass(Limit::Work); }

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
        interrupted_(whole.interrupted_),
        refused_(whole.refused_) {}
  void pass(Limit limit);

  std::chrono::steady_clock::time_point deadline_;
  uint64_t maxMemoryBytes_;
  const std::atomic<bool>* interrupted_;
  std::shared_ptr<std::atomic<bool>> refused_ = std::make_shared<std::atomic<bool>>(false);
  std::atomic<Limit> passed_ = Limit::None;
  std::atomic<std::chrono::steady_clock::rep> nextSample_ = 0;
};

}  // namespace druba
