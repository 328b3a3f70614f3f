#include "run/supervisor.h"

#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/FormatVariadic.h>
#include <llvm/Support/Process.h>
#include <llvm/Support/thread.h>

#include <condition_variable>
#include <csignal>
#include <fstream>
#include <mutex>

#include "host/crash_trap.h"
#include "host/files.h"
#include "host/heap.h"
#include "report/wording.h"

namespace druba {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr auto kTick = 20ms;
constexpr auto kFirstProgress = 1s;
constexpr auto kProgressInterval = 250ms;
constexpr unsigned kStackBytes = 256U << 20U;  // Clang recurses as deeply as the source nests.
// The verifier minds its own memory. This much more means that something else has run away.
constexpr uint64_t kMemorySlack = uint64_t{256} << 20U;
constexpr const char* kInternalFailure = "internal failure: ";
constexpr const char* kClearLine = "\r\033[K";

// What the job's thread and the supervisor share. It outlives whichever of them ends first.
struct Mailbox {
  std::mutex mutex;
  std::condition_variable delivered;
  std::optional<RunOutcome> outcome;
  std::optional<RunOutcome> early;
  Progress progress;
  Doubt doubt;
  std::atomic<bool> interrupted = false;

  void deliver(RunOutcome result) {
    const std::lock_guard lock(mutex);
    outcome = std::move(result);
    delivered.notify_one();
  }
};

// Holds SIGINT back from this thread and those that it starts, so that no library's handler gets it.
class Interrupts {
 public:
  Interrupts() {
    sigemptyset(&held_);
    struct sigaction action{};
    sigaction(SIGINT, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&held_, SIGINT);
    pthread_sigmask(SIG_BLOCK, &held_, &before_);
  }
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

  bool take() const {
    const timespec now{};
    return sigtimedwait(&held_, nullptr, &now) == SIGINT;
  }

 private:
  sigset_t held_{};
  sigset_t before_{};
};

uint64_t residentBytes() {
  uint64_t size = 0;
  uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> size >> resident;
  return resident * llvm::sys::Process::getPageSizeEstimate();
}

// LLVM would go on to exit with 1, which means a violation.
void onFatalError(void* mailbox, const char* reason, bool /*crashDiagnostics*/) {
  static_cast<Mailbox*>(mailbox)->deliver(
      RunOutcome::without(Verdict::Error, std::string("LLVM gave up: ") + reason));
  for (;;) pause();
}

Doubt internalFailure(const std::string& cause) {
  return {.reason = kInternalFailure + cause, .advice = {"please report this as a fault of druba-cc"}};
}

RunOutcome attempt(const Job& job, const VerifyOptions& options, Mailbox& mailbox) {
  try {
    return job(options, [&](RunOutcome early) {
      const std::lock_guard lock(mailbox.mutex);
      mailbox.early = std::move(early);
    });
  } catch (const std::bad_alloc&) {
    if (mailbox.early) return *mailbox.early;
    return {.report = {.verdict = Verdict::Unknown,
                       .doubt = doubtAtLimit(Budget::Limit::Memory, options, /*refused=*/true)}};
  } catch (const std::exception& failure) {
    return {.report = {.verdict = Verdict::Unknown, .doubt = internalFailure(failure.what())}};
  }
}

RunOutcome abandoned(const Mailbox& mailbox, Doubt doubt) {
  const Progress& progress = mailbox.progress;
  doubt.notes = mailbox.doubt.notes;
  llvm::append_range(doubt.advice, mailbox.doubt.advice);
  doubt.missingModels = mailbox.doubt.missingModels;
  const Statistics stats{.rounds = progress.rounds,
                         .delays = progress.delays,
                         .states = progress.states,
                         .images = progress.images};
  return {.report = {.verdict = Verdict::Unknown, .doubt = std::move(doubt), .stats = stats}};
}

// The line on a terminal that shows how a long run is going.
class ProgressLine {
 public:
  explicit ProgressLine(const Supervision& supervision)
      : start_(supervision.start),
        next_(supervision.showProgress ? start_ + kFirstProgress : Clock::time_point::max()) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (shown_) writeToStandardError(kClearLine);
  }

  void update(const Progress& progress, Clock::time_point now) {
    if (now < next_) return;
    next_ = now + kProgressInterval;
    shown_ = true;
    const double seconds = std::chrono::duration<double>(now - start_).count();
    if (const std::optional<Progress::Orders>& orders = progress.orders) {
      return writeToStandardError(llvm::formatv("{0}{1:F0} s  trying other orders: {2} of {3}, {4}",
                                                kClearLine, seconds, orders->done,
                                                counted(orders->atomics, "atomic"),
                                                counted(orders->verifications, "verification"))
                                      .str());
    }
    const auto rate = static_cast<uint64_t>(static_cast<double>(progress.images) / seconds);
    const std::string reached = progress.huntedRuns > 0
                                    ? counted(progress.huntedRuns, "run")
                                    : llvm::formatv("round {0}, delay {1}  {2}", progress.rounds,
                                                    progress.delays, counted(progress.states, "state"))
                                          .str();
    writeToStandardError(llvm::formatv("{0}{1:F0} s  {2}  {3}/s  {4} MB", kClearLine, seconds, reached,
                                       counted(rate, "step"), residentBytes() >> 20U)
                             .str());
  }

 private:
  Clock::time_point start_;
  Clock::time_point next_;
  bool shown_ = false;
};

RunOutcome await(Mailbox& mailbox, const Supervision& supervision, const VerifyOptions& options,
                 const Interrupts& interrupts) {
  ProgressLine line(supervision);
  Clock::time_point deadline = options.deadline;
  std::unique_lock lock(mailbox.mutex);
  for (;;) {
    mailbox.delivered.wait_for(lock, kTick, [&] { return mailbox.outcome.has_value(); });
    if (const std::optional<std::string> signal = CrashTrap::sprung()) {
      return abandoned(mailbox, internalFailure(*signal));
    }
    if (mailbox.outcome) return std::move(*mailbox.outcome);
    const Clock::time_point now = Clock::now();
    if (interrupts.take()) {
      const bool again = mailbox.interrupted.exchange(true);
      deadline = again ? Clock::time_point::min() : std::min(deadline, now);
    }
    const bool tooLarge =
        residentBytes() > options.maxMemoryBytes + options.maxMemoryBytes / 4 + kMemorySlack;
    if (mailbox.early && (now > deadline || tooLarge)) return *mailbox.early;
    if (now - supervision.grace > deadline) {
      const auto limit = mailbox.interrupted ? Budget::Limit::Interrupt : Budget::Limit::Time;
      return abandoned(mailbox, doubtAtLimit(limit, options));
    }
    if (tooLarge) return abandoned(mailbox, doubtAtLimit(Budget::Limit::Memory, options));
    line.update(mailbox.progress, now);
  }
}

}  // namespace

RunOutcome supervise(const Supervision& supervision, VerifyOptions options, Job job) {
  const auto mailbox = std::make_shared<Mailbox>();
  options.interrupted = &mailbox->interrupted;
  options.onProgress = [mailbox](const Progress& progress) {
    const std::lock_guard lock(mailbox->mutex);
    mailbox->progress = progress;
  };
  options.onDoubt = [mailbox](const Doubt& doubt) {
    const std::lock_guard lock(mailbox->mutex);
    mailbox->doubt = doubt;
  };
  growHeapsInLargeSteps();
  const Interrupts interrupts;
  const CrashTrap trap;
  const llvm::ScopedFatalErrorHandler fatalErrors(onFatalError, mailbox.get());
  llvm::thread(std::optional(kStackBytes), [mailbox, options, job = std::move(job)] {
    CrashTrap::coverStackOverflow();
    startHeapWithHugePages();
    mailbox->deliver(attempt(job, options, *mailbox));
  }).detach();

  RunOutcome outcome = await(*mailbox, supervision, options, interrupts);
  outcome.interrupted = mailbox->interrupted;
  outcome.report.stats.seconds = std::chrono::duration<double>(Clock::now() - supervision.start).count();
  return outcome;
}

}  // namespace druba
