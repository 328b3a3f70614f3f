#include "interp/exhaust/exhaustion.h"

#include <algorithm>
#include <chrono>
#include <system_error>

namespace druba {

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
  constexpr double kImagesWorthAThread = 8192;
  images_ = static_cast<double>(images) * (likelyFinite ? 1 : settings_.shares.ifUnbounded);
  // In its first turn the reduced search shows what it is worth.
  const bool trial = reduced_ && reduced_->images() == 0;
  const double swept =
      settings_.sweep && likelyFinite && !trial ? images_ * settings_.shares.sweep(prospects()) : 0;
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

// The sweep may be running meanwhile, and is not looked at.
double Exhaustion::reducedShare() const {
  return settings_.shares.reduced({reduced_->yield(), reduced_->size()});
}

Prospects Exhaustion::prospects() const {
  return {reduced_ ? std::optional(reduced_->yield()) : std::nullopt, reduced_ ? reduced_->size() : 0,
          sweep_ ? sweep_->backlog() : 0, sweep_ ? sweep_->size() : 0};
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
