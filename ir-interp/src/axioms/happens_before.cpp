#include "axioms/happens_before.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/STLExtras.h>

#include <algorithm>

namespace druba::axioms {
namespace {

bool acquires(MemoryOrder order) {
  return order == MemoryOrder::Acquire || order == MemoryOrder::AcquireRelease ||
         order == MemoryOrder::SeqCst;
}

bool releases(MemoryOrder order) {
  return order == MemoryOrder::Release || order == MemoryOrder::AcquireRelease ||
         order == MemoryOrder::SeqCst;
}

}  // namespace

HappensBefore::HappensBefore(const Execution& execution)
    : execution_(execution), clocks_(execution.events.size()) {
  struct ThreadClocks {
    Clock known;
    Clock fenced;    // Its latest release fence, which each later atomic write passes on.
    Clock observed;  // What its atomic reads have met, which an acquire fence makes known.
  };
  std::vector<ThreadClocks> threads(countThreads(execution));
  std::vector<Clock> released(execution.events.size());  // By the release sequences that a write is in.
  Relation synchronisations = execution.synchronisations;
  llvm::sort(synchronisations, llvm::less_second());
  auto edge = synchronisations.begin();

  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    ThreadClocks& thread = threads[event.thread];
    const bool isAtomic = event.order != MemoryOrder::NotAtomic;
    const bool isFence = event.kind == Event::Kind::Fence;
    const Clock read = event.reads() && event.readsFrom ? released[*event.readsFrom] : nullptr;

    for (; edge != synchronisations.end() && edge->second == id; ++edge)
      thread.known = unite(thread.known, through(edge->first));
    if (isAtomic) thread.observed = unite(thread.observed, read);
    if (acquires(event.order)) thread.known = unite(thread.known, isFence ? thread.observed : read);
    clocks_[id] = thread.known;

    if (isFence && releases(event.order)) thread.fenced = through(id);
    if (event.writes() && isAtomic)
      released[id] = unite(read, releases(event.order) ? through(id) : thread.fenced);
  }
}

bool HappensBefore::operator()(uint32_t first, uint32_t second) const {
  const uint32_t thread = execution_.events[first].thread;
  return first < (thread == execution_.events[second].thread ? second : boundOf(clocks_[second], thread));
}

// Beside sb, an event needs steps only from what its thread did not know before.
Relation HappensBefore::steps() const {
  Relation steps = sbSteps(execution_);
  std::vector<Clock> latest(countThreads(execution_));
  llvm::SmallVector<uint32_t> sources;
  for (const auto& [id, event] : llvm::enumerate(execution_.events)) {
    const Clock before = std::exchange(latest[event.thread], clocks_[id]);
    if (before == clocks_[id]) continue;
    sources.clear();
    for (const auto& [thread, bound] : llvm::enumerate(*clocks_[id])) {
      if (bound > boundOf(before, thread)) sources.push_back(bound - 1);
    }
    addSteps(sources, id, steps);
  }
  return steps;
}

// An access needs a step only from each thread's latest access of the location that happens before it.
Relation HappensBefore::sameLocationSteps() const {
  using ByThread = llvm::SmallMapVector<uint32_t, llvm::SmallVector<uint32_t, 4>, 4>;
  Relation steps;
  std::vector<ByThread> accesses(countLocations(execution_));
  llvm::SmallVector<uint32_t> sources;
  for (uint32_t id = 0; id < execution_.events.size(); ++id) {
    const Event& event = execution_.events[id];
    if (!event.isAccess()) continue;
    sources.clear();
    for (const auto& [thread, earlier] : accesses[event.location]) {
      const uint32_t bound = thread == event.thread ? id : boundOf(clocks_[id], thread);
      const auto* end = earlier.back() < bound ? earlier.end() : llvm::lower_bound(earlier, bound);
      if (end != earlier.begin()) sources.push_back(end[-1]);
    }
    addSteps(sources, id, steps);
    accesses[event.location][event.thread].push_back(id);
  }
  return steps;
}

// A source that happens before the latest one reaches the target through that. Mostly all do.
void HappensBefore::addSteps(llvm::ArrayRef<uint32_t> sources, uint32_t target, Relation& steps) const {
  if (sources.empty()) return;
  const uint32_t latest = std::ranges::max(sources);
  for (const uint32_t source : sources) {
    if (!(*this)(source, latest)) steps.emplace_back(source, target);
  }
}

uint32_t HappensBefore::boundOf(const Clock& clock, uint32_t thread) {
  return clock && thread < clock->size() ? (*clock)[thread] : 0;
}

HappensBefore::Clock HappensBefore::unite(const Clock& first, const Clock& second) {
  if (!first || !second) return first ? first : second;
  Bounds bounds = *first;
  bounds.resize(std::max(first->size(), second->size()));
  for (const auto& [thread, bound] : llvm::enumerate(*second))
    bounds[thread] = std::max(bounds[thread], bound);
  if (bounds == *first) return first;
  return bounds == *second ? second : std::make_shared<const Bounds>(std::move(bounds));
}

HappensBefore::Clock HappensBefore::through(uint32_t id) const {
  const uint32_t thread = execution_.events[id].thread;
  Bounds bounds = clocks_[id] ? *clocks_[id] : Bounds();
  if (bounds.size() <= thread) bounds.resize(thread + 1);
  bounds[thread] = id + 1;
  return std::make_shared<const Bounds>(std::move(bounds));
}

}  // namespace druba::axioms
