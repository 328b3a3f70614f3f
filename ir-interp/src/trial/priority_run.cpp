#include "trial/priority_run.h"

#include <algorithm>
#include <functional>

namespace druba {

void PriorityRun::start(const Plan& plan, std::vector<Stride>* strides) {
  stepper_.restart(strides);
  dice_ = QuickDice(plan.seed);
  drawManner(plan);
  mostSteps_ = plan.mostSteps;
  points_.resize(dice_.below(dice_.oneIn(4) ? 8 : 3));
  for (uint64_t& point : points_) point = 1 + dice_.below(plan.likelySteps + 1);
  std::ranges::sort(points_, std::greater());
  order_.assign(1, 0);
  at_ = dropped_ = still_ = drainsDue_ = steps_ = 0;
  mostThreads_ = 1;
  hasSpun_ = false;
  mark_.assign(stepper_.state().begin(), stepper_.state().end());
  planChange();
}

void PriorityRun::drawManner(const Plan& plan) {
  constexpr uint32_t kFewThreads = 8;
  manner_.births = dice_.oneIn(2) ? Births::Anywhere : static_cast<Births>(1 + dice_.below(2));
  manner_.firstThreadLeads = dice_.oneIn(3);
  manner_.preempts = dice_.oneIn(2 + plan.likelyThreads / kFewThreads);  // It may ask all before each step.
  manner_.shuffles = dice_.oneIn(3);
  manner_.slice = manner_.shuffles ? 2 * dice_.scale(5) : 16 * dice_.scale(12);
  manner_.stopOdds = dice_.oneIn(4) ? 2 * dice_.scale(4) : 0;
  manner_.salt = dice_.any();
  manner_.oddOdds = dice_.oneIn(2) ? dice_.scale(2) : 8 * dice_.scale(8);
  const uint64_t drainOdds = 2 * dice_.scale(5);
  manner_.drainOdds = stepper_.rules().checks.consistency() == Consistency::Tso ? drainOdds : 0;
  manner_.crowd = 4 * dice_.scale(8);
}

PriorityRun::Status PriorityRun::advance(uint64_t work) {
  while (stepper_.work() < work) {
    if (steps_ >= mostSteps_) return Status::CutOff;
    const std::optional<uint32_t> exclusive = stepper_.exclusive();
    const Status status = exclusive                 ? takeExclusive(*exclusive)
                          : still_ >= order_.size() ? takeAnyWay()
                                                    : takeTurn();
    if (status != Status::Running) return status;
  }
  return Status::Running;
}

[[gnu::always_inline]] inline PriorityRun::Status PriorityRun::takeTurn() {
  const uint32_t slot = order_[at_];
  const Result result = stepOf(slot);
  if (result.kind == Result::Kind::Still) {
    ++still_;
    if (++at_ == order_.size()) at_ = 0;
    return Status::Running;
  }
  if (result.kind != Result::Kind::Moved || result.reshapes) return settle(result, slot);
  ++steps_;
  still_ = 0;
  if (isAtChangePoint(slot)) {
    change();
  } else if (manner_.preempts && result.isSeen && drainsDue_ == 0) {
    at_ = 0;
  }
  return Status::Running;
}

// Under TSO a thread that cannot go on drains its buffer, and any other does now and then.
[[gnu::always_inline]] inline PriorityRun::Result PriorityRun::stepOf(uint32_t slot) {
  ++images_;
  if (drainsDue_ == 0 && dice_.oneIn(manner_.drainOdds)) drainsDue_ = dice_.oneIn(2) ? 1 : UINT64_MAX;
  if (drainsDue_ != 0) [[unlikely]] {
    const Result result = stepper_.drain(slot);
    drainsDue_ = result.kind == Result::Kind::Moved && stepper_.outcome().drained ? drainsDue_ - 1 : 0;
    return result;
  }
  const Result result = stepper_.step(slot, dice_, manner_.oddOdds);
  return result.passesBuffer && result.kind == Result::Kind::Still ? stepper_.drain(slot) : result;
}

// It takes no turn from the others.
PriorityRun::Status PriorityRun::takeExclusive(uint32_t slot) {
  Result result = stepOf(slot);
  if (result.kind == Result::Kind::Still) result = stepper_.stepSomehow(slot, dice_);
  const Status status = settle(result, slot);
  return result.kind == Result::Kind::Still || result.kind == Result::Kind::Unsupported ? Status::Stuck
                                                                                        : status;
}

// No usual way leads on, but a wait may time out, or another input let a thread pass.
PriorityRun::Status PriorityRun::takeAnyWay() {
  for (at_ = 0; at_ < order_.size(); ++at_) {
    ++images_;
    const Result result = stepper_.stepSomehow(order_[at_], dice_);
    if (result.kind != Result::Kind::Still) return settle(result, order_[at_]);
  }
  return Status::Stuck;
}

PriorityRun::Status PriorityRun::settle(const Result& result, uint32_t slot) {
  still_ = 0;
  switch (result.kind) {
    case Result::Kind::Still: break;
    case Result::Kind::Fails: return Status::Fails;
    case Result::Kind::Withdraws: return Status::Withdraws;
    case Result::Kind::Unsupported:
      if (!unsupported_ || stepper_.trouble().pc < unsupported_->pc) unsupported_ = stepper_.trouble();
      std::erase(order_, slot);
      at_ = 0;
      break;
    case Result::Kind::Moved:
      ++steps_;
      if (result.reshapes) reshape(slot);
  }
  return Status::Running;
}

void PriorityRun::reshape(uint32_t slot) {
  const Outcome& outcome = stepper_.outcome();
  const auto remove = [&](uint32_t gone) {
    const auto found = std::ranges::find(order_, gone);
    if (found != order_.end()) {
      at_ -= found < order_.begin() + static_cast<ptrdiff_t>(at_) ? 1 : 0;
      order_.erase(found);
    }
    for (uint32_t& each : order_) each -= each > gone ? 1 : 0;
  };
  if (outcome.joined != Outcome::kNoSlot) remove(outcome.joined);
  if (outcome.left) remove(slot - (outcome.joined < slot ? 1 : 0));

  const uint32_t threads = threadCount(stepper_.state());
  mostThreads_ = std::max(mostThreads_, threads);
  for (uint32_t child = threads - outcome.born; child < threads; ++child) {
    const size_t last = order_.size() - std::min(dropped_, order_.size());
    const size_t first = std::min<size_t>(manner_.firstThreadLeads ? 1 : 0, last);
    const size_t place = manner_.births == Births::NewestFirst   ? first
                         : manner_.births == Births::OldestFirst ? last
                                                                 : first + dice_.below(last - first + 1);
    order_.insert(order_.begin() + static_cast<ptrdiff_t>(place), child);
    at_ += place <= at_ ? 1 : 0;
  }
  if (outcome.born != 0 && threads > manner_.crowd && at_ < order_.size()) change();
  if (manner_.preempts || at_ >= order_.size()) at_ = 0;
}

[[gnu::always_inline]] inline bool PriorityRun::isAtChangePoint(uint32_t slot) {
  const StateView state = stepper_.state();
  if (state[slot + 1] == mark_[1] && state[0] == mark_[0]) return hasSpun_ = true;
  if (steps_ >= nextMark_) {
    constexpr uint64_t kDearRun = 2000;
    if (steps_ > kDearRun) stepper_.bePatient();
    mark_[0] = state[0];
    mark_[1] = state[slot + 1];
    nextMark_ = steps_ + (markGap_ *= 2);
  }
  if (steps_ >= nextChange_) return true;
  return manner_.stopOdds != 0 && (slot != 0 || !manner_.firstThreadLeads) &&
         (mixHash(manner_.salt, stepper_.placeOf(slot)) & (manner_.stopOdds - 1)) == 0;
}

void PriorityRun::change() {
  const auto mover = order_.begin() + static_cast<ptrdiff_t>(at_);
  std::rotate(mover, mover + 1, order_.end());
  ++dropped_;
  if (manner_.shuffles) std::swap(order_.front(), order_[dice_.below(order_.size())]);
  at_ = drainsDue_ = 0;
  planChange();
}

void PriorityRun::planChange() {
  while (!points_.empty() && points_.back() <= steps_) points_.pop_back();
  nextChange_ = steps_ + 1 + (dice_.any() & (manner_.slice - 1));
  if (!points_.empty()) nextChange_ = std::min(nextChange_, points_.back());
  nextMark_ = steps_;
  markGap_ = 1;
}

}  // namespace druba
