#include "interp/program_system.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>

namespace druba {

std::optional<Conflict> findConflict(const StateParts& parts, const ThreadCodec& codec,
                                     const Outcome& outcome, uint32_t slot, StateView next) {
  if (outcome.touched == FootprintId::Empty) return std::nullopt;
  const uint32_t mover = outcome.slotAfter(slot);
  std::optional<Conflict> found;
  for (uint32_t other = 0; other < threadCount(next); ++other) {
    if (other == mover || (next[other + 1] & kHasFootprint) == 0) continue;
    const auto access =
        findConflict(parts.footprints, outcome.touched, codec.header(next[other + 1]).footprint);
    if (access && (!found || access->mode > found->access.mode)) found = {other, *access};
  }
  return found;
}

StepRunner::StepRunner(ProgramSystem& system, Lane lane)
    : codec_(system.program_, system.parts_.threads),
      domain_(system.samples_, system.sightings_),
      machine_(system.program_, system.rules_, system.parts_, domain_, lane) {}

void StepRunner::forEachWay(StateView state, uint32_t slot,
                            llvm::function_ref<bool(const Outcome&, StateView)> visit) {
  domain_.choices().reset();
  do {
    domain_.taken().clear();
    const Outcome outcome = machine_.step(state, slot, next_);
    if (!visit(outcome, next_)) return;
  } while (domain_.choices().advance());
}

std::optional<Wait> StepRunner::waitOf(StateView state, uint32_t slot) {
  WaitSummary summary;
  forEachWay(state, slot, [&](const Outcome& outcome, StateView) {
    summary.add(outcome);
    return true;
  });
  return summary.wait();
}

std::vector<StuckThread> StepRunner::deadlock(StateView state) {
  return findDeadlock(codec_, state, [&](uint32_t slot) { return waitOf(state, slot); });
}

// An insertion sort within each kind, since one step leaves the threads almost in order.
void ProgramSystem::canonicalise(const ThreadCodec& codec, std::span<uint32_t> state) const {
  if (!hasTwins_.load(std::memory_order_relaxed)) return;
  llvm::SmallVector<uint32_t, 32> kinds(state.size());
  for (size_t at = 2; at < state.size(); ++at) {
    kinds[at] = codec.header(state[at]).kind;
    for (size_t hole = at, before = at - 1; before >= 2; --before) {
      if (kinds[before] != kinds[at]) continue;
      if (state[before] <= state[hole]) break;
      std::swap(state[before], state[hole]);
      hole = before;
    }
  }
}

void ProgramSystem::canonicalise(const ThreadCodec& codec, std::span<uint32_t> state, uint32_t slot) const {
  if (slot == 0 || !hasTwins_.load(std::memory_order_relaxed)) return;
  size_t hole = slot + 1;
  const uint32_t word = state[hole];
  const uint32_t kind = codec.header(word).kind;
  const auto passes = [&](size_t at) {
    if (codec.header(state[at]).kind == kind) std::swap(state[at], state[std::exchange(hole, at)]);
  };
  for (size_t at = slot; at >= 2; --at) {
    if (state[at] > word) passes(at);
  }
  for (size_t at = slot + 2; at < state.size(); ++at) {
    if (state[at] < word) passes(at);
  }
}

std::optional<Trouble> ProgramSystem::unsupported() const {
  const std::scoped_lock lock(mutex_);
  return unsupported_;
}

void ProgramSystem::addSightingsOf(const ProgramSystem& other) {
  const auto add = [](std::atomic<bool>& flag, bool seen) {
    if (seen) flag = true;
  };
  if (other.unsupported_) noteUnsupported(*other.unsupported_);
  add(sightings_.sampledInput, other.sightings_.sampledInput);
  add(sightings_.sampledSmallInput, other.sightings_.sampledSmallInput);
  for (const Landmark landmark : other.sightings_.landmarks.list()) sightings_.landmarks.add(landmark);
  add(metThreadLimit_, other.metThreadLimit_);
  mostThreads_ = std::max(mostThreads(), other.mostThreads());
}

void ProgramSystem::noteUnsupported(const Trouble& trouble) {
  const std::scoped_lock lock(mutex_);
  if (!unsupported_ || trouble.pc < unsupported_->pc) unsupported_ = trouble;
}

void ProgramSystem::noteBirth(const ThreadCodec& codec, StateView state) {
  for (uint32_t most = mostThreads_; most < threadCount(state);) {
    mostThreads_.compare_exchange_weak(most, threadCount(state));
  }
  if (rules_.naming == Naming::Exact || hasTwins_) return;
  const uint32_t kind = codec.header(state.back()).kind;
  const StateView older = state.subspan(1, state.size() - 2);
  if (std::ranges::any_of(older, [&](uint32_t word) { return codec.header(word).kind == kind; }))
    hasTwins_ = true;
}

}  // namespace druba
