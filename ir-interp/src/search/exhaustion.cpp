#include "interp/exhaustion.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <system_error>

namespace druba {
namespace {

// How many images a search with good prospects gets for one of the round/delay search, which is the better at
// finding bugs. Past some millions of states, a bug is as likely to settle the matter as their end is.
constexpr double kEarlyShare = 32;
constexpr double kLateShare = 8;
constexpr uint64_t kManyStates = 4'000'000;

double fullShare(uint64_t states) { return states < kManyStates ? kEarlyShare : kLateShare; }

// Below a fair yield, the states that are left out on one path are mostly reached on another.
double promiseOf(const ReducedSearch& search) {
  constexpr double kFairYield = 0.18;
  return std::min(std::pow(search.yield() / kFairYield, 8), 1.0);
}

}  // namespace

// The other searches and the proof may still succeed in the memory that these leave, and that they give back.
Exhaustion::Exhaustion(const Program& program, Rules rules, InputSamples samples, Budget& budget,
                       Settings settings)
    : settings_(settings),
      budget_(budget.part(0.95)),
      system_(program, std::move(rules), std::move(samples), settings.memo, &budget_) {
  if (settings.reduced) reduced_ = std::make_unique<ReducedSearch>(system_, budget_);
}

Exhaustion::~Exhaustion() {
  budget_.cancel();
  helpers_.clear();
}

bool Exhaustion::start(uint64_t images, bool likelyFinite) {
  constexpr double kUnboundedShare = 1.0 / 128;
  constexpr double kImagesWorthAThread = 8192;
  images_ = static_cast<double>(images) * (likelyFinite ? 1 : kUnboundedShare);
  // In its first turn the reduced search shows what it is worth.
  const bool trial = reduced_ && reduced_->images() == 0;
  const double swept = settings_.sweep && likelyFinite && !trial ? images_ * sweepShare() : 0;
  if (swept >= 1 && !sweep_)
    sweep_ = std::make_unique<Sweep>(AnySystem::of(system_), budget_, settings_.jobs);
  sweepLimit_ += static_cast<uint64_t>(swept);
  const double planned = swept + (reduced_ ? images_ * reducedShare() : 0);
  if (trial || planned < std::max(kImagesWorthAThread, static_cast<double>(images))) return false;
  try {
    for (unsigned job = 1; job < settings_.jobs && (job == 1 || swept >= 1); ++job) {
      helpers_.push_back(std::async(std::launch::async, [this, job] {
        if (job == 1) runReduced(nullptr);
        if (sweep_) sweep_->work(job, sweepLimit_);
      }));
    }
  } catch (const std::system_error&) {
    settings_.jobs = static_cast<unsigned>(helpers_.size()) + 1;  // The host has no more threads.
  }
  return !helpers_.empty();
}

Stop Exhaustion::finish(Ticker& ticker) {
  if (helpers_.empty()) runReduced(&ticker);
  if (sweep_ && (!helpers_.empty() || !isReduced())) sweep_->work(0, sweepLimit_, [&] { ticker.poll(); });
  for (std::future<void>& helper : helpers_) {
    while (helper.wait_for(Ticker::kPeriod) != std::future_status::ready) ticker.poll();
    helper.get();
  }
  helpers_.clear();
  if (reduced_ && !reduced_->proves() && reducedStop_ != Stop::Failure) dropReduced();
  if (!isReduced() && sweep_ && sweep_->stop() != Stop::Paused) dropReduced();
  return isReduced() ? reducedStop_ : sweep_ ? sweep_->stop() : Stop::Paused;
}

double Exhaustion::reducedShare() const {
  constexpr double kLeastShare = 1.0 / 32;
  return std::max(kLeastShare, promiseOf(*reduced_) * fullShare(2 * reduced_->size()) / 2);
}

// While most stored states are yet to be expanded, their number is still growing fast.
double Exhaustion::sweepShare() const {
  const double promise = sweep_ ? std::pow(1 - sweep_->backlog(), 3) : 1;
  return promise * fullShare(sweep_ ? sweep_->size() : 0) * (reduced_ ? 1 - promiseOf(*reduced_) : 1);
}

void Exhaustion::runReduced(Ticker* ticker) {
  constexpr uint64_t kSlice = 1024;
  if (!reduced_) return;
  const uint64_t before = reduced_->images();
  while (!isReduced() && reduced_->proves() &&
         static_cast<double>(reduced_->images() - before) < images_ * reducedShare()) {
    reducedStop_ = reduced_->run(kSlice);
    reducedSize_.store(reduced_->size(), std::memory_order_relaxed);
    reducedImages_.store(reduced_->images(), std::memory_order_relaxed);
    if (ticker != nullptr) ticker->poll();
  }
}

void Exhaustion::dropReduced() {
  reduced_.reset();
  reducedStop_ = Stop::Paused;
  reducedSize_ = 0;
}

uint64_t Exhaustion::size() const { return std::max(reducedSize_.load(), sweep_ ? sweep_->size() : 0); }

uint64_t Exhaustion::provedSize() const { return isReduced() ? reduced_->size() : sweep_->size(); }

uint64_t Exhaustion::images() const { return reducedImages_ + (sweep_ ? sweep_->images() : 0); }

FailingRun Exhaustion::failure() const { return isReduced() ? reduced_->failure() : sweep_->failure(); }

}  // namespace druba
