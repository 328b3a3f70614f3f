#include "alpha/census.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace druba {
namespace {

constexpr size_t kSeveralValues = 12;
constexpr size_t kMostValues = 1U << 14U;
constexpr uint64_t kWorkPerStep = 40;  // A walk stops early if its steps are much longer than usual.

}  // namespace

std::vector<StateWords> Census::walk(ProgramSystem& system, uint32_t steps, uint64_t seed) {
  StepRunner runner(system);
  std::vector<Event> events;
  runner.machine().record(&events);
  std::mt19937_64 random(seed);
  std::vector<StateWords> passed;

  const auto step = [&](StateWords& state, uint32_t slot) {
    if (!mayMove(runner.codec(), state, slot)) return false;
    StateWords chosen;
    uint64_t ways = 0;
    runner.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      work_ += 2 + outcome.instructions / 32 + events.size() / 4;
      if (outcome.kind == Outcome::Kind::Moved && !outcome.unseen &&
          !findConflict(system.parts(), runner.codec(), outcome, slot, next)) {
        seeStep(runner.machine().mover(), events);
        // A halted thread makes the rest of the walk dull.
        const bool halts = runner.machine().mover().header.status == ThreadStatus::Halted;
        if (halts ? chosen.empty() : random() % ++ways == 0) chosen.assign(next.begin(), next.end());
      }
      events.clear();
      return true;
    });
    if (chosen.empty() || chosen == state) return false;
    state = passed.emplace_back(std::move(chosen));
    return true;
  };
  const auto oneWalk = [&](uint32_t length) {
    StateWords state = system.initial();
    const uint64_t limit = work_ + kWorkPerStep * length;
    uint32_t slot = 0;
    for (uint32_t taken = 0, stuck = 0; taken < length && stuck <= 2 * threadCount(state) && work_ < limit;) {
      if (stuck == 0 && random() % 3 == 0) slot = random() % threadCount(state);
      slot %= threadCount(state);
      if (step(state, slot)) {
        ++taken;
        stuck = 0;
      } else {
        ++slot;
        ++stuck;
      }
    }
  };

  for (const uint32_t divisor : {32U, 32U, 32U, 32U, 16U, 16U, 8U, 4U, 4U}) oneWalk(steps / divisor);
  mark();
  for (const uint32_t divisor : {2U, 1U}) oneWalk(steps / divisor);
  return passed;
}

void Census::seeStep(const Thread<Word>& mover, const std::vector<Event>& events) {
  for (const Event& event : events) {
    if (event.kind != Event::Kind::Write || event.value.undefined != 0) continue;
    const auto offset = static_cast<uint32_t>(program_.addresses.offsetOf(event.address));
    see(cells_.ofMemory(event.site, offset, event.size), event.value.bits);
  }
  if (mover.frames.empty()) return;
  forEachLiveRegister(program_, mover, [&](uint32_t depth, Register live) {
    const Frame& frame = mover.frames[depth];
    const Word& value = mover.registers[frame.firstRegister + live];
    if (value.undefined == 0) see(cells_.ofRegister(program_.functionAt[frame.pc], live), value.bits);
  });
  const auto depth = std::ranges::count_if(
      mover.frames, [&](const Frame& frame) { return program_[program_.functionAt[frame.pc]].recursive; });
  deepestRecursion_ = std::max(deepestRecursion_, static_cast<uint32_t>(depth));
  work_ += mover.frames.size() / 4;
}

void Census::see(CellId cell, uint64_t value) {
  if (cells_.isHidden(cell) || cells_.looksLikePointer(value, cells_[cell].shape.width)) return;
  tallies_.resize(cells_.size());
  auto& values = tallies_[static_cast<uint32_t>(cell)].values;
  if (values.size() < kMostValues) values.insert(value);
}

void Census::mark() {
  for (Tally& tally : tallies_) tally.settled = tally.values.size();
}

void Census::hideGrowing(size_t many) {
  // Of two cells that overlap, the busier one has the right shape.
  std::vector<uint32_t> order(tallies_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(),
                    [&](uint32_t cell) { return std::pair(tallies_[cell].values.size(), cell); });
  for (const uint32_t index : order) {
    const auto cell = static_cast<CellId>(index);
    const size_t count = tallies_[index].values.size();
    const bool grows = count >= kSeveralValues && count > tallies_[index].settled;
    if (grows || count >= many) cells_.hide(cell);
    seemsUnbounded_ = seemsUnbounded_ || (grows && cells_[cell].bits() > 8);
  }
  mark();
}

bool Census::hideCrowded(size_t more) {
  bool any = false;
  for (uint32_t index = 0; index < tallies_.size(); ++index) {
    if (tallies_[index].values.size() >= tallies_[index].settled + more)
      any = cells_.hide(static_cast<CellId>(index)) || any;
  }
  return any;
}

}  // namespace druba
