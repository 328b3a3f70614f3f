// Runs batches on several host threads.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "explore/batch.h"
#include "interp/system/any_stepper.h"

namespace druba {

// A queue of batches. Its owner fills them and gets them back in the same order, so nothing that it sees
// depends on timing. Meanwhile workers run them, and so does the owner whenever it would have to wait.
// Workers start only once a search has proved long.
class Pipeline {
 public:
  Pipeline(const AnySystem& system, unsigned jobs);
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  bool empty() const { return pushed_ == popped_; }
  size_t size() const { return pushed_ - popped_; }
  bool full() const { return size() == slots_.size(); }
  // The batch to fill before push().
  Batch& back() { return slot(pushed_).batch; }
  void push();
  // The oldest batch, once it has run. It is valid until the next back(). Throws what the stepper threw.
  Batch& pop();
  // Drops all batches. No stepper is running when it returns.
  void cancel();
  // While they rest, the owner runs the batches.
  void restWorkers(bool rest) { resting_ = rest; }
  // For a batch that is not in the queue.
  void runHere(Batch& batch) { batch.run(*stepper_, image_); }

 private:
  struct Slot {
    Batch batch;
    std::exception_ptr error;
    alignas(64) std::atomic<uint64_t> finished = 0;  // One past the number of the last batch that ran here.
  };

  Slot& slot(uint64_t number) { return slots_[number & (slots_.size() - 1)]; }
  bool runNext(AnyStepper& stepper, Image& image);
  void startWorkers();
  void work(AnyStepper& stepper);
  bool awaitWork();

  const AnySystem& system_;
  unsigned jobs_;
  std::vector<Slot> slots_;

  alignas(64) std::unique_ptr<AnyStepper> stepper_;
  Image image_;
  uint64_t pushed_ = 0;
  uint64_t popped_ = 0;
  bool resting_ = false;
  std::vector<std::thread> workers_;

  alignas(64) std::atomic<uint64_t> offered_ = 0;
  alignas(64) std::atomic<uint64_t> claimed_ = 0;
  alignas(64) std::atomic<unsigned> sleepers_ = 0;
  std::mutex sleeping_;
  std::condition_variable wake_;
  bool closing_ = false;
};

}  // namespace druba
