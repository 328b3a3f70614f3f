#include "interp/explore/explorer.h"

#include <algorithm>

#include "explore/scheduler.h"

namespace druba {
namespace {

// Evenly spaced points of a path of any length, and its last.
class ThinnedPath {
 public:
  void add(SearchPoint point) {
    last_ = point;
    if (count_++ % stride_ != 0) return;
    if (points_.size() == kMaxPoints) {
      for (size_t index = 0; index < kMaxPoints / 2; ++index) points_[index] = points_[2 * index];
      points_.resize(kMaxPoints / 2);
      stride_ *= 2;
    }
    points_.push_back(point);
  }
  std::vector<SearchPoint> points() const {
    std::vector<SearchPoint> points = points_;
    if (count_ != 0 && (count_ - 1) % stride_ != 0) points.push_back(last_);
    return points;
  }

 private:
  static constexpr size_t kMaxPoints = 512;
  std::vector<SearchPoint> points_;
  SearchPoint last_;
  uint64_t count_ = 0;
  uint64_t stride_ = 1;
};

}  // namespace

struct Search::Parts {
  Scheduler scheduler;
  ThinnedPath path;

  // Of finishRounds.
  Bounds bounds;
  uint64_t abstractStates = 0;

  // Of the other searches.
  uint64_t passes = 0;
};

Search::Search(AnySystem system, Budget& budget, ExplorerOptions options)
    : parts_(new Parts{{std::move(system), budget, std::move(options)}}) {}

Search::~Search() = default;

// A new round goes through all levels, since a turn in it with few delays may be delayed up to the bound.
std::optional<Stop> Search::finishRounds(Bounds bounds, Observer isNew, uint64_t stateLimit) {
  Parts& search = *parts_;
  search.bounds = bounds;
  const auto observe = [&](StateId id, StateView state) {
    const bool counts = isNew(id, state);
    search.abstractStates += counts ? 1 : 0;
    return counts;
  };
  for (uint32_t delays = 0; delays <= bounds.delays && delays < search.scheduler.levels(); ++delays) {
    const std::optional<Stop> stop = search.scheduler.run(
        {.delays = delays, .rounds = bounds.rounds, .stateLimit = stateLimit, .observer = observe});
    if (stop) return stop;
  }
  recordPoint();
  return std::nullopt;
}

void Search::observeAgain(Observer isNew) {
  Parts& search = *parts_;
  search.abstractStates = 0;
  uint32_t seen = 0;
  StateWords words;
  const auto observeUpTo = [&](uint64_t end) {
    for (; seen < end; ++seen) {
      state(StateId{seen}, words);
      search.abstractStates += isNew(StateId{seen}, words) ? 1 : 0;
    }
  };
  for (SearchPoint point : std::exchange(search.path, {}).points()) {
    observeUpTo(point.states);
    point.abstractStates = search.abstractStates;
    search.path.add(point);
  }
  observeUpTo(size());
}

Stop Search::widen(uint64_t stateLimit) { return searchWithin(std::nullopt, std::nullopt, stateLimit); }

Stop Search::searchWithin(std::optional<uint32_t> rounds, std::optional<uint32_t> delays,
                          uint64_t stateLimit) {
  for (;;) {
    const std::optional<Stop> stop =
        shareWork(rounds.value_or(kUnbounded), delays.value_or(kUnbounded), stateLimit);
    recordPoint();
    if (stop) return *stop;
  }
}

// One pass over the levels. With one bound on rounds for all of them, a search that allows several delays
// could never go deep. So each gets an equal share of images, the higher ones in fewer of the passes. A level
// stays behind those below it, or it would take over their runs and go on with them at its own slow pace.
std::optional<Stop> Search::shareWork(uint32_t rounds, uint32_t delays, uint64_t stateLimit) {
  constexpr uint64_t kLeastShare = 4096;
  constexpr uint64_t kLevelsPerPeriod = 4;
  Scheduler& scheduler = parts_->scheduler;
  const uint64_t pass = ++parts_->passes;
  const uint64_t share = std::max(kLeastShare, images() / 64);
  uint32_t lastRound = kUnbounded;
  uint64_t unfinished = 0;
  for (uint32_t index = 0; index <= delays && index < scheduler.levels(); ++index) {
    Level& level = scheduler.level(index);
    level.bound(rounds);
    if ((level.size() != 0 || size() == 0) && pass % (1 + unfinished / kLevelsPerPeriod) == 0) {
      const std::optional<Stop> stop =
          scheduler.run({index, rounds, lastRound, images() + share, stateLimit});
      if (stop) return stop;
    }
    if (level.size() == 0) continue;
    ++unfinished;
    lastRound = std::min(lastRound, level.nextRound() - 1);
  }
  // With no images to spend, this only asks whether an earlier search ended for good.
  if (const std::optional<Stop> stop = scheduler.run({.rounds = rounds, .imageLimit = 0})) return stop;
  if (scheduler.exhausted()) return Stop::Exhausted;
  if (unfinished == 0) return Stop::BoundsReached;
  return std::nullopt;
}

void Search::recordPoint() { parts_->path.add({rounds(), delays(), size(), parts_->abstractStates}); }

void Search::leaveCores(bool leave) { parts_->scheduler.leaveCores(leave); }

uint64_t Search::size() const { return parts_->scheduler.store().size(); }

void Search::state(StateId id, StateWords& out) const { parts_->scheduler.store().copy(id, out); }

bool Search::expanded(StateId id, ThreadId thread) const {
  if (parts_->scheduler.ended()) return false;
  const StateStore& store = parts_->scheduler.store();
  const StateRecord record = store[store.ref(id)];
  return static_cast<uint32_t>(thread) < record.threads() && record.expanded(static_cast<uint32_t>(thread));
}

bool Search::exhausted() const { return parts_->scheduler.exhausted(); }

uint32_t Search::mostThreads() const { return parts_->scheduler.mostThreads(); }

FailingRun Search::runTo(StateId id) const {
  const StateStore& store = parts_->scheduler.store();
  return store.runTo(store.ref(id), false);
}

FailingRun Search::failure() const {
  const Batch::Failure failure = parts_->scheduler.failure();
  return parts_->scheduler.store().runTo(failure.state, failure.inStep);
}

uint32_t Search::rounds() const { return std::max(parts_->bounds.rounds, parts_->scheduler.mostRounds()); }

uint32_t Search::delays() const { return std::max(parts_->bounds.delays, parts_->scheduler.mostDelays()); }

uint64_t Search::images() const { return parts_->scheduler.images(); }

std::vector<SearchPoint> Search::path() const { return parts_->path.points(); }

}  // namespace druba
