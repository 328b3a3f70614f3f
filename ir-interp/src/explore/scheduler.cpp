#include "explore/scheduler.h"

#include <algorithm>
#include <new>

#include "interp/state/word_hash.h"

namespace druba {
namespace {

// Turns taken together are taken out of order. That must stay a small part of the work done, or late rounds
// would crowd out a shallow bug: so batches start small and few.
constexpr uint64_t kBatchTurns = 64;
constexpr uint64_t kImagesPerBatchTurn = 512;
constexpr uint64_t kImagesPerBatchUnderWay = 16384;
constexpr uint64_t kWorkPerPoll = 128;

// The turn of a later thread. One past the last is the first of the next round.
Turn moveTo(Turn turn, uint32_t thread, uint32_t threads) {
  if (thread >= threads) ++turn.round;
  turn.thread = thread >= threads ? 0 : thread;
  return turn;
}

// Moves a sweeping turn on to a thread that is not expanded. False if there is none.
bool skipExpanded(Turn& turn, StateRecord record) {
  uint32_t thread = record.nextUnexpanded(turn.thread);
  if (thread == record.threads()) {
    thread = record.nextUnexpanded(0);
    ++turn.round;
  }
  turn.thread = thread;
  return thread != record.threads();
}

}  // namespace

Scheduler::Scheduler(AnySystem system, Budget& budget, ExplorerOptions options)
    : system_(std::move(system)),
      budget_(budget),
      options_(std::move(options)),
      visits_(options_.exactBounds ? std::make_unique<Visits>() : nullptr),
      ticker_(options_.onTick),
      pipeline_(system_, options_.jobs) {
  levels_.push_back(std::make_unique<Level>());
}

std::optional<Stop> Scheduler::run(const Assignment& assignment) {
  assignment_ = assignment;
  level_ = levels_[assignment.delays].get();
  try {
    level_->bound(assignment.rounds);
    if (store_.size() == 0 && !ended()) start();
    pump();
  } catch (const std::bad_alloc&) {
    budget_.outOfMemory();
    outOfBudget_ = true;
  }
  pipeline_.cancel();
  if (failure_.state != StateRef::None) return Stop::Failure;
  if (outOfBudget_) return Stop::OutOfBudget;
  if (store_.size() >= assignment.stateLimit && !exhausted()) return Stop::Paused;
  return std::nullopt;
}

void Scheduler::start() {
  const StateWords initial = system_.initial();
  outOfBudget_ = !store_.reserve(1, initial.size(), budget_);
  // As in the paper, the last thread of round zero found it.
  if (!outOfBudget_) arrive(initial, hashWords(initial), {StateRef::None, 0, StateRecord::kMaxThreads, 0});
}

void Scheduler::pump() {
  while (!ended()) {
    // While batches are under way, more turns will come: wait for them, and fill whole batches.
    if (pipeline_.empty() || canQueueBatch()) {
      Batch& batch = pipeline_.back();
      if (fill(batch)) {
        if (pipeline_.empty() && !canQueueBatch()) {
          pipeline_.runHere(batch);
          commit(batch);
        } else {
          pipeline_.push();
        }
        continue;
      }
      if (pipeline_.empty()) return;
    }
    commit(pipeline_.pop());
  }
}

bool Scheduler::canQueueBatch() const {
  return level_->size() >= kBatchTurns && !pipeline_.full() &&
         pipeline_.size() < images_ / kImagesPerBatchUnderWay && wantsMore();
}

bool Scheduler::wantsMore() const {
  return images_ < assignment_.imageLimit && store_.size() < assignment_.stateLimit;
}

// False if there is nothing to do.
bool Scheduler::fill(Batch& batch) {
  batch.clear();
  batch.singleTurns = options_.exactBounds;
  taken_.clear();
  const uint64_t turns = std::min(kBatchTurns, 1 + images_ / kImagesPerBatchTurn);
  if (wantsMore()) level_->take(turns, assignment_.lastRound, taken_);
  for (const Turn turn : taken_) store_.prefetch(turn.state);
  for (; checked_ < store_.size(); ++checked_) {
    const StateRef state = store_.ref(StateId{checked_});
    batch.checks.push_back({state, batch.records.add(store_[state].words())});
  }
  for (Turn turn : taken_) {
    if (!claim(turn)) continue;
    batch.tasks.push_back({turn, batch.records.add(store_[turn.state].words())});
    mostRounds_ = std::max(mostRounds_, turn.round);
  }
  if (!batch.tasks.empty()) mostDelays_ = std::max(mostDelays_, assignment_.delays);
  return !taken_.empty() || !batch.checks.empty();
}

// Says whether to take the turn now. Its bit is set at once, so that no other turn does the same work.
bool Scheduler::claim(Turn& turn) {
  if (turn.sweeps) {
    if (!skipExpanded(turn, store_[turn.state])) return false;
    if (turn.round > assignment_.rounds) {
      level_->addStepped(turn);
      return false;
    }
  }
  const bool first = store_.setExpanded(turn.state, turn.thread);
  return visits_ ? visits_->add(turn, assignment_.delays) : first;
}

void Scheduler::commit(const Batch& batch) {
  images_ += batch.images;
  failure_ = batch.failure;
  if (!ended()) outOfBudget_ = !store_.reserve(batch.successors.size(), batch.successorWords.size(), budget_);
  if (ended()) return;

  if (batch.successors.size() > 1) {
    for (const Batch::Successor& successor : batch.successors) store_.prefetchSlot(successor.hash);
    for (const Batch::Successor& successor : batch.successors) store_.prefetchMatch(successor.hash);
  }
  std::span<const Batch::Successor> successors = batch.successors;
  for (size_t index = 0; index < batch.tasks.size(); ++index) {
    const Batch::Outcome outcome = batch.outcomes[index];
    Turn turn = batch.tasks[index].turn;
    const bool moved = markExpanded(batch.tasks[index], outcome);
    if (moved) {
      turn.thread = outcome.thread;
      for (const Batch::Successor& successor : successors.first(outcome.successors)) {
        arrive(batch.words(successor), successor.hash, turn);
      }
    }
    successors = successors.subspan(outcome.successors);
    // Had the thread that moved been delayed, the next one would have had this state.
    passOn(turn, moved ? outcome.thread + 1 : outcome.thread, moved);
  }
  poll(batch.images + 1);
}

// Says whether the task has successors to store: another may have got to the same thread meanwhile.
bool Scheduler::markExpanded(const Batch::Task& task, Batch::Outcome outcome) {
  for (uint32_t thread = task.turn.thread + 1; thread < outcome.thread; ++thread) {
    store_.setExpanded(task.turn.state, thread);
  }
  return outcome.successors != 0 &&
         (outcome.thread == task.turn.thread || store_.setExpanded(task.turn.state, outcome.thread));
}

// Stores a successor, and queues the turn of the next thread in it.
void Scheduler::arrive(StateView state, uint32_t hash, Turn from) {
  const auto [ref, isNew] = store_.insert(state, hash, from.state);
  const uint32_t threads = threadCount(state);
  if (isNew) {
    mostThreads_ = std::max(mostThreads_, threads);
    if (assignment_.observer) assignment_.observer(StateId{store_.size() - 1}, state);
  }
  if (threads == 0) return;
  const Turn turn = moveTo({ref, from.round, 0, isNew && !visits_}, from.thread + 1, threads);
  if (isNew || visits_ || !store_[ref].expanded(turn.thread)) level_->addStepped(turn);
}

// Queues the turn of a later thread in the same state.
void Scheduler::passOn(Turn turn, uint32_t thread, bool delayed) {
  if (delayed && !turn.sweeps && !visits_) return;
  const StateRecord record = store_[turn.state];
  if (turn.sweeps) {
    turn.thread = thread;
    if (!skipExpanded(turn, record)) return;
  } else {
    turn = moveTo(turn, thread, record.threads());
    if (!visits_ && record.expanded(turn.thread)) return;
  }
  if (!delayed) return level_->addStepped(turn);
  if (levels_.size() == assignment_.delays + 1) levels_.push_back(std::make_unique<Level>());
  levels_[assignment_.delays + 1]->addDelayed(turn);
}

void Scheduler::poll(uint64_t work) {
  if (work < workBeforePoll_) {
    workBeforePoll_ -= work;
    return;
  }
  workBeforePoll_ = kWorkPerPoll;
  outOfBudget_ = budget_.exceeded() != Budget::Limit::None;
  ticker_.poll();
}

}  // namespace druba
