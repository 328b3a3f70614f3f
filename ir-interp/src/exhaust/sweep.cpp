#include "interp/exhaust/sweep.h"

#include <atomic>
#include <deque>
#include <mutex>
#include <new>
#include <thread>

#include "store/shared_store.h"

namespace druba {

// A task takes some runs of states from the front of the queue, and puts their new successors at its back.
class Sweep::Work {
 public:
  struct alignas(64) Job {
    std::unique_ptr<AnyStepper> stepper;
    SharedStore::Writer writer;
    // Of its task.
    std::vector<SharedStore::Run> taken;
    StateWords unpacked;
    Image successors;
    std::vector<StateRef> parents;
    std::vector<SharedStore::Run> added;
    uint64_t images = 0;
    StateRef failed = StateRef::None;
    bool failedInStep = false;
  };

  Work(AnySystem system, Budget& budget, unsigned jobs)
      : system_(std::move(system)), budget_(budget), jobs_(jobs), store_(jobs) {
    Job& first = jobs_.front();
    first.successors.add(system_.initial());
    first.parents.push_back(StateRef::None);
    if (!store(first)) stop_ = Stop::OutOfBudget;
    queueAdded(first);
  }

  void work(Job& job, uint64_t imageLimit, llvm::function_ref<void()> betweenTasks) {
    std::unique_lock lock(mutex_);
    try {
      if (!job.stepper) job.stepper = system_.stepper();
      while (stop_ == Stop::Paused && images_ < imageLimit) {
        if (queue_.empty()) {
          awaitStates(lock);
          continue;
        }
        runTask(job, lock);
        if (betweenTasks) betweenTasks();
      }
    } catch (...) {
      if (!lock) lock.lock();
      stop_ = Stop::OutOfBudget;  // States were dropped, so it must never count as exhausted.
      signal();
      throw;
    }
    signal();
  }

  Job& job(unsigned number) { return jobs_.at(number); }
  Stop stop() const { return stop_; }
  FailingRun failure() const { return store_.runTo(failer_->failed, failer_->failedInStep); }
  uint64_t size() const { return size_.load(std::memory_order_relaxed); }
  uint64_t images() const { return images_.load(std::memory_order_relaxed); }
  double backlog() const { return static_cast<double>(queued_) / static_cast<double>(size() + 1); }

 private:
  static constexpr uint64_t kWordsPerTask = 16384;
  static constexpr uint64_t kStatesToShare = 128;

  // The lock is held before and after.
  void runTask(Job& job, std::unique_lock<std::mutex>& lock) {
    job.taken.clear();
    const uint64_t most = std::min(statesPerTask_, std::max(kStatesToShare / 2, queued_ / jobs_.size()));
    uint64_t states = 0;
    for (; states < most && !queue_.empty(); queue_.pop_front()) {
      job.taken.push_back(queue_.front());
      states += queue_.front().states;
    }
    queued_ -= states;
    ++tasksUnderWay_;
    lock.unlock();

    const bool affordable = expandAndStore(job) && budget_.exceeded() == Budget::Limit::None;

    // Falling asleep and being woken takes far longer than the lock is ever held.
    while (!lock.try_lock()) std::this_thread::yield();
    --tasksUnderWay_;
    images_.store(images() + job.images, std::memory_order_relaxed);
    statesPerTask_ = 1 + states * kWordsPerTask / (job.successors.words() + states);
    queueAdded(job);
    if (stop_ != Stop::Paused) return;
    if (job.failed != StateRef::None) {
      failer_ = &job;
      stop_ = Stop::Failure;
    } else if (!affordable) {
      stop_ = Stop::OutOfBudget;
    } else if (queue_.empty() && tasksUnderWay_ == 0) {
      stop_ = Stop::Exhausted;
    } else if (waiting_ != 0 && queued_ >= kStatesToShare) {
      signal();
    }
  }

  bool expandAndStore(Job& job) {
    try {
      expand(job);
    } catch (const std::bad_alloc&) {
      budget_.outOfMemory();
      return false;
    }
    return job.failed != StateRef::None || store(job);
  }

  void expand(Job& job) {
    job.successors.clear();
    job.parents.clear();
    job.images = 0;
    const std::shared_lock pinned = store_.pin();
    for (const SharedStore::Run run : job.taken) {
      StateRef ref = run.first;
      for (uint32_t left = run.states; left != 0; --left, ref = store_.after(ref)) {
        const StateView state = store_[ref].unpack(job.unpacked);
        job.stepper->allImages(state, job.successors);
        job.images += threadCount(state);
        while (job.parents.size() < job.successors.size()) job.parents.push_back(ref);
        // The steps go first, as they leave behind what the check for deadlock asks of them.
        const bool fails = job.stepper->fails(state);
        if (!fails && !job.successors.failed()) continue;
        job.failed = ref;
        job.failedInStep = !fails;
        return;
      }
    }
  }

  bool store(Job& job) {
    try {
      return store_.add(job.successors, job.parents, job.writer, budget_, job.added);
    } catch (const std::bad_alloc&) {
      budget_.outOfMemory();
      return false;
    }
  }

  void queueAdded(Job& job) {
    uint64_t states = 0;
    for (const SharedStore::Run run : job.added) {
      queue_.push_back(run);
      states += run.states;
    }
    job.added.clear();
    queued_ += states;
    size_.store(size() + states, std::memory_order_relaxed);
  }

  // Some task is under way. Its job signals if it queues enough to share, and at the latest when it leaves.
  void awaitStates(std::unique_lock<std::mutex>& lock) {
    constexpr unsigned kPollsBeforeSleep = 200;
    const uint32_t seen = signals_;
    ++waiting_;
    lock.unlock();
    for (unsigned poll = 0; poll < kPollsBeforeSleep && signals_ == seen; ++poll) std::this_thread::yield();
    signals_.wait(seen);
    lock.lock();
    --waiting_;
  }

  void signal() {
    ++signals_;
    signals_.notify_all();
  }

  AnySystem system_;
  Budget& budget_;
  std::vector<Job> jobs_;
  SharedStore store_;

  alignas(64) std::mutex mutex_;  // For all that follows.
  std::deque<SharedStore::Run> queue_;
  uint64_t queued_ = 0;  // In states.
  uint64_t statesPerTask_ = 1;
  unsigned tasksUnderWay_ = 0;
  unsigned waiting_ = 0;
  Stop stop_ = Stop::Paused;
  const Job* failer_ = nullptr;
  std::atomic<uint64_t> size_ = 0;
  std::atomic<uint64_t> images_ = 0;
  alignas(64) std::atomic<uint32_t> signals_ = 0;
};

Sweep::Sweep(AnySystem system, Budget& budget, unsigned jobs)
    : work_(std::make_unique<Work>(std::move(system), budget, jobs)) {}

Sweep::~Sweep() = default;

void Sweep::work(unsigned job, uint64_t imageLimit, llvm::function_ref<void()> betweenTasks) {
  work_->work(work_->job(job), imageLimit, betweenTasks);
}

uint64_t Sweep::size() const { return work_->size(); }

uint64_t Sweep::images() const { return work_->images(); }

Stop Sweep::stop() const { return work_->stop(); }

FailingRun Sweep::failure() const { return work_->failure(); }

double Sweep::backlog() const { return work_->backlog(); }

}  // namespace druba
