#include "interp/system/program_system.h"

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

StepRunner::StepRunner(ProgramSystem& system, Shard shard)
    : codec_(system.program_, system.parts_.threads),
      domain_(system.samples_, system.encounters_),
      machine_(system.program_, system.rules_, system.parts_, domain_, shard) {}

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

std::optional<Trouble> ProgramSystem::unsupported() const {
  const std::scoped_lock lock(mutex_);
  return unsupported_;
}

void ProgramSystem::addEncountersOf(const ProgramSystem& other) {
  const auto add = [](std::atomic<bool>& flag, bool seen) {
    if (seen) flag = true;
  };
  if (other.unsupported_) noteUnsupported(*other.unsupported_);
  add(encounters_.sampledInput, other.encounters_.sampledInput);
  add(encounters_.sampledSmallInput, other.encounters_.sampledSmallInput);
  add(encounters_.passedHang, other.encounters_.passedHang);
  for (const Landmark landmark : other.encounters_.landmarks.list()) encounters_.landmarks.add(landmark);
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
  symmetry_.onBirth(codec, state);
}

}  // namespace druba
