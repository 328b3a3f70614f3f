#include "infer/value_profile.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace druba {
namespace {

constexpr size_t kSeveralValues = 12;
constexpr size_t kMostValues = 1U << 14U;
constexpr uint64_t kWorkPerStep = 24;  // A walk stops early if its steps are much longer than usual.

}  // namespace

class ValueProfile::Walker {
 public:
  Walker(ValueProfile& profile, ProgramSystem& system, uint64_t seed)
      : profile_(profile), system_(system), runner_(system), random_(seed) {
    runner_.machine().record(&events_);
  }

  // Each walk keeps to one thread for a time of its own.
  // False if it ends as no thread can move.
  bool walk(StateWords state, uint32_t length, llvm::function_ref<bool()> done) {
    const uint64_t limit = profile_.work_ + kWorkPerStep * length;
    const uint64_t patience = uint64_t{2} << random_() % 4;
    uint32_t slot = random_() % threadCount(state);
    uint32_t stuck = 0;
    for (uint32_t taken = 0;
         taken < length && stuck <= threadCount(state) && profile_.work_ < limit && !done();) {
      if (stuck == 0 && random_() % patience == 0) slot = random_() % threadCount(state);
      slot %= threadCount(state);
      if (step(state, slot)) {
        ++taken;
        stuck = 0;
      } else {
        ++slot;
        ++stuck;
      }
    }
    ++profile_.work_;
    return stuck <= threadCount(state);
  }

  std::vector<StateWords> passed;

 private:
  bool step(StateWords& state, uint32_t slot) {
    if (!mayMove(runner_.codec(), state, slot)) return false;
    StateWords chosen;
    uint64_t ways = 0;
    runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      profile_.work_ += 2 + outcome.instructions / 32 + events_.size() / 4;
      const bool moved = outcome.kind == Outcome::Kind::Moved && !outcome.unseen &&
                         !findConflict(system_.parts(), runner_.codec(), outcome, slot, next);
      if (moved) {
        profile_.seeStep(runner_.machine().mover(), events_, next);
        // A halted thread makes the rest of the walk dull.
        const bool halts = runner_.machine().mover().header.status == ThreadStatus::Halted;
        if (halts ? chosen.empty() : random_() % ++ways == 0) chosen.assign(next.begin(), next.end());
      }
      events_.clear();
      return outcome.kind != Outcome::Kind::Withdraws;
    });
    if (chosen.empty() || chosen == state) return false;
    state = passed.emplace_back(std::move(chosen));
    return true;
  }

  ValueProfile& profile_;
  ProgramSystem& system_;
  StepRunner runner_;
  std::vector<Event> events_;
  std::mt19937_64 random_;
};

std::vector<StateWords> ValueProfile::take(ProgramSystem& system, uint32_t steps, uint64_t seed) {
  Walker walker(*this, system, seed);
  for (const uint32_t divisor : {32U, 32U, 32U, 32U, 16U, 16U, 8U, 4U, 2U, 1U}) {
    walker.walk(system.initial(), steps / divisor, [] { return false; });
  }
  // The busiest first, and a cell that another drags along is then done too.
  std::vector<size_t> order(tallies_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(),
                    [&](size_t index) { return std::pair(tallies_[index].values.size(), index); });
  const uint64_t limit = work_ + 2 * kWorkPerStep * steps;
  for (const size_t index : order) climb(walker, index, limit);
  return std::move(walker.passed);
}

bool ValueProfile::runsOn(ProgramSystem& system) {
  constexpr uint32_t kLongWalk = 5000;
  const StateWords start =
      std::ranges::max(tallies_, {}, [](const Tally& tally) { return tally.values.size(); }).frontier;
  if (start.empty()) return false;
  // A profile of its own, so that this one's counts stay as they are.
  Cells cells(program_);
  ValueProfile other(program_, cells, many_);
  return Walker(other, system, 1).walk(start, kLongWalk, [] { return false; });
}

void ValueProfile::climb(Walker& walker, size_t index, uint64_t workLimit) {
  constexpr unsigned kTries = 14;
  constexpr uint32_t kShortWalk = 8;
  const size_t enough = index == 0 ? 2 * kSeveralValues : many_;
  const size_t first = walker.passed.size();
  unsigned tries = 0;
  while (!tallies_[index].frontier.empty() && tallies_[index].values.size() > 1 &&
         tallies_[index].values.size() < enough && work_ < workLimit) {
    const size_t before = tallies_[index].values.size();
    const auto grew = [&] { return tallies_[index].values.size() > before; };
    walker.walk(tallies_[index].frontier, kShortWalk * (1 + tries / 2), grew);
    tries = grew() ? 0 : tries + 1;
    // A flag is soon given up.
    if (tries < (before < 3 ? kTries / 2 : kTries)) continue;
    tallies_[index].stalled = true;
    break;
  }
  constexpr size_t kMostKept = 200;
  walker.passed.resize(std::min(walker.passed.size(), first + kMostKept));
}

void ValueProfile::seeStep(const Thread<Word>& mover, const std::vector<Event>& events, StateView next) {
  const auto note = [&](Tally* tally) {
    if (tally != nullptr) tally->frontier.assign(next.begin(), next.end());
  };
  for (const Event& event : events) {
    if (event.kind != Event::Kind::Write || event.value.undefined != 0) continue;
    const auto offset = static_cast<uint32_t>(program_.addresses.offsetOf(event.address));
    note(count(cells_.ofMemory(event.site, offset, event.size), event.value.bits));
  }
  if (mover.frames.empty()) return;
  forEachLiveRegister(program_, mover, [&](uint32_t depth, Register live) {
    const Frame& frame = mover.frames[depth];
    const Word& value = mover.registers[frame.firstRegister + live];
    if (value.undefined == 0) note(count(cells_.ofRegister(program_.functionAt[frame.pc], live), value.bits));
  });
  const auto depth = static_cast<uint32_t>(std::ranges::count_if(
      mover.frames, [&](const Frame& frame) { return program_[program_.functionAt[frame.pc]].recursive; }));
  if (tallies_[0].values.insert(depth).second && depth >= deepestRecursion_) note(tallies_.data());
  deepestRecursion_ = std::max(deepestRecursion_, depth);
  work_ += mover.frames.size() / 4;
}

ValueProfile::Tally* ValueProfile::count(CellId cell, uint64_t value) {
  if (cells_.isHidden(cell) || cells_.looksLikePointer(value, cells_[cell].shape.width)) return nullptr;
  tallies_.resize(cells_.size() + 1);
  Tally& tally = tallies_[static_cast<uint32_t>(cell) + 1];
  return tally.values.size() < kMostValues && tally.values.insert(value).second ? &tally : nullptr;
}

void ValueProfile::hideGrowing() {
  // A word that is also written in parts is hidden in parts of that size.
  std::vector<uint32_t> order(tallies_.size() - 1);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](uint32_t cell) { return std::pair(cells_[static_cast<CellId>(cell)].bits(), cell); });
  for (const uint32_t index : order) {
    const auto cell = static_cast<CellId>(index);
    Tally& tally = tallies_[index + 1];
    tally.settled = tally.values.size();
    if (tally.settled < many_ && (tally.stalled || tally.settled < kSeveralValues)) continue;
    if (!cells_.hide(cell)) hideInParts(cell);
    seemsUnbounded_ = seemsUnbounded_ || cells_[cell].bits() > 8;
  }
}

void ValueProfile::hideInParts(CellId id) {
  const Cell& whole = cells_[id];
  for (unsigned bytes = whole.bytes() / 2; whole.inMemory && bytes > 0; bytes /= 2) {
    for (unsigned at = 0; at + bytes <= whole.bytes(); at += bytes)
      cells_.hide(cells_.ofMemory(static_cast<Site>(whole.home), whole.place + at, bytes));
  }
}

std::vector<CellId> ValueProfile::changingMemory() const {
  std::vector<CellId> found;
  for (uint32_t index = 0; index + 1 < tallies_.size(); ++index) {
    const auto cell = static_cast<CellId>(index);
    if (cells_[cell].inMemory && tallies_[index + 1].values.size() > 1) found.push_back(cell);
  }
  return found;
}

bool ValueProfile::hideCrowded(size_t more) {
  bool any = false;
  for (uint32_t index = 0; index + 1 < tallies_.size(); ++index) {
    const Tally& tally = tallies_[index + 1];
    if (tally.values.size() >= tally.settled + more) any = cells_.hide(static_cast<CellId>(index)) || any;
  }
  return any;
}

}  // namespace druba
