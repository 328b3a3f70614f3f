#include "trial/one_way_stepper.h"

#include <algorithm>
#include <utility>

#include "state/memory_copy.h"

namespace druba {
namespace {

// 8 MB. Larger tables would miss the processor's caches more often than they spare a step.
constexpr uint64_t kWordsOfTables = uint64_t{1} << 21U;

}  // namespace

OneWayStepper::Tables::Tables(const Program& program, const Rules& rules, Budget& budget)
    : system(program, rules, {}, true, &budget),
      codec(program, system.parts().threads),
      memory(program, system.parts().memory) {}

uint64_t OneWayStepper::Tables::countWords() {
  constexpr uint64_t kWordsOfIndex = 6;
  const auto count = [&](const InternTable& table, uint32_t& last) {
    for (const size_t size = table.size(); last < size;) words += kWordsOfIndex + table[++last].size();
  };
  count(system.parts().memory, counted[0]);
  count(system.parts().threads, counted[1]);
  count(system.parts().footprints, counted[2]);
  return words;
}

OneWayStepper::OneWayStepper(const Program& program, Rules rules, Budget& budget)
    : program_(program), rules_(program, false), budget_(budget) {
  setRules(std::move(rules));
}

void OneWayStepper::learn(const Withdrawal& withdrawal) {
  Rules rules = rules_;
  rules.learn(withdrawal);
  setRules(std::move(rules));
}

void OneWayStepper::setRules(Rules rules) {
  constexpr uint64_t kWorkOfTables = 200;
  rules_ = std::move(rules);
  tables_.reset();
  tables_ = std::make_unique<Tables>(program_, rules_, budget_);
  recent_ = tables_->recent.as<Recent>();
  mostWords_ = kWordsOfTables;
  ticks_ += kWorkOfTables * kTicksOfStep;
  restart();
}

void OneWayStepper::restart(std::vector<Stride>* strides) {
  ticks_ += kTicksOfStep / 4;
  state_ = tables_->initial;
  mayBeExclusive_ = isPatient_ = false;
  withdrawal_.reset();
  strides_ = strides;
  if (strides != nullptr) labels_ = {};
}

auto OneWayStepper::stepSlowly(uint32_t slot, Recent& recent, QuickDice& dice, uint64_t odds) -> Result {
  const uint32_t word = state_[slot + 1];
  const uint64_t key = uint64_t{word} << 32U | state_[0];
  if ((word & kMayBlock) != 0 && joinMayWait(tables_->codec, state_, slot)) return {};
  if (recent.key != key) {
    if (const auto entry = tables_->memo.find(word, state_[0])) {
      const StepMemo::Effect& effect = entry->effects.front();
      recent = {key, {effect.thread, tables_->memo.apply(effect, state_[0]), effect.touched, effect.traits}};
      ticks_ += kTicksOfStep / 4;
      if (!isStill(recent.move, slot)) memoCredit_ = std::min(memoCredit_ + 2, kMostMemoCredit);
    }
  }
  if (recent.key == key) {
    if (strays(recent.move, isStill(recent.move, slot), dice, odds)) {
      if (const std::optional<Result> result = stepOddly(slot, dice)) return *result;
    }
    if (const std::optional<Result> result = follow(recent.move, slot)) return *result;
    run(slot);
    return accept(slot);
  }

  run(slot);
  const bool moved = outcome_.kind == Outcome::Kind::Moved;
  if (!moved && outcome_.kind != Outcome::Kind::Blocked && outcome_.kind != Outcome::Kind::Unsupported)
    return accept(slot);
  Move move{word, state_[0], FootprintId::Empty, outcome_.traits};
  if (tables_->runner.domain().choices().advance()) move.traits |= kHasOtherWays;
  if (!outcome_.readOthers && !outcome_.left && outcome_.kind != Outcome::Kind::Unsupported) {
    if (moved) move = {next_[slot + 1], next_[0], outcome_.touched, move.traits};
    recent = {key, move};
    remember(move, slot);
  }
  if (strays(move, isStill(), dice, odds)) {
    if (const std::optional<Result> result = stepOddly(slot, dice)) return *result;
    run(slot);
  }
  return accept(slot);
}

// None if the way that was drawn leads nowhere.
auto OneWayStepper::stepOddly(uint32_t slot, QuickDice& dice) -> std::optional<Result> {
  constexpr size_t kChoicesOfStep = 3;
  script_.clear();
  while (script_.size() < kChoicesOfStep) script_.push_back(oddValue(dice));
  runScript(slot, false);
  return isStill() ? std::nullopt : std::optional(accept(slot));
}

// It may stand for an input, or be taken modulo the number of ways.
uint64_t OneWayStepper::oddValue(QuickDice& dice) const {
  switch (dice.below(8)) {
    case 0: return dice.any();
    case 1: return (uint64_t{1} << (8 * dice.scale(3) - 1)) - dice.below(2);  // The ends of a signed type.
    case 2: return ~dice.below(2);
    case 3:
      if (program_.constants.empty()) break;
      return program_.constants[dice.below(program_.constants.size())].bits + dice.below(3) - 1;
    case 4:
    case 5: return 1 + dice.below(2 * dice.scale(6));
    default: break;
  }
  return 1;
}

auto OneWayStepper::drain(uint32_t slot) -> Result {
  if ((state_[slot + 1] & kIdle) != 0) return {};
  script_.clear();
  runScript(slot, true);
  return accept(slot);
}

auto OneWayStepper::stepSomehow(uint32_t slot, QuickDice& dice) -> Result {
  if ((state_[slot + 1] & kIdle) != 0) return {};
  StepRunner& runner = tables_->runner;
  uint64_t ways = 0;
  bool drains = false;
  runner.forEachWay(state_, slot, [&](const Outcome& outcome, StateView next) {
    ticks_ += kTicksOfStep;
    const bool isStill = outcome.kind == Outcome::Kind::Blocked ||
                         (outcome.kind == Outcome::Kind::Moved && std::ranges::equal(next, state_));
    if (!isStill && !outcome.spurious && dice.oneIn(++ways)) {
      script_.assign(runner.domain().taken().begin(), runner.domain().taken().end());
      drains = outcome.drained;
    }
    return true;
  });
  if (ways == 0) return {};
  runScript(slot, drains);
  return accept(slot);
}

bool OneWayStepper::isStill() const {
  return outcome_.kind == Outcome::Kind::Blocked ||
         (outcome_.kind == Outcome::Kind::Moved && next_ == state_);
}

void OneWayStepper::run(uint32_t slot) {
  StepRunner& runner = tables_->runner;
  runner.domain().choices().reset();
  runner.domain().taken().clear();
  outcome_ = runner.machine().step(state_, slot, next_);
  const uint64_t weight = rules_.checks.consistency() == Consistency::C11 ? 3 : 1;
  ticks_ +=
      weight * kTicksOfStep + outcome_.instructions + state_.size() + runner.machine().mover().frames.size();
}

void OneWayStepper::runScript(uint32_t slot, bool drains) {
  tables_->runner.domain().follow(&script_, drains);
  run(slot);
  tables_->runner.domain().follow(nullptr);
}

void OneWayStepper::remember(const Move& move, uint32_t slot) {
  // Under C11 nearly every step reads the whole of the model's state.
  if (rules_.checks.consistency() == Consistency::C11) return;
  // Nor does it pay in a long run that never comes back to a step. A few are still kept, in case that
  // changes.
  constexpr uint64_t kTicksBetweenSamples = 16 * kTicksOfStep;
  if (!isStill(move, slot) && memoCredit_ == 0 && ticks_ < lastRemembered_ + kTicksBetweenSamples) return;
  memoCredit_ -= std::min<uint64_t>(memoCredit_, 1);
  lastRemembered_ = ticks_;
  draft_.keys.clear();
  draft_.writes.clear();
  const Memory& memory = tables_->memory;
  tables_->runner.machine().sharedMemory().forEachUsedKey([&](uint64_t key) {
    if (draft_.keys.size() > StepMemo::kMostKeys) return;
    draft_.keys.push_back(key);
    if (move.shared == state_[0]) return;
    const Memory::Root leaf = memory.leafAt(move.shared, key);
    if (leaf != memory.leafAt(state_[0], key)) draft_.writes.push_back({key, leaf});
  });
  if (draft_.keys.size() > StepMemo::kMostKeys) return;
  draft_.effects = {{move.thread, move.touched, 0, static_cast<uint16_t>(draft_.writes.size()),
                     static_cast<uint8_t>(move.traits)}};
  tables_->memo.remember(state_[slot + 1], state_[0], draft_);
}

// Takes the way that the machine has just run.
auto OneWayStepper::accept(uint32_t slot) -> Result {
  const bool passesBuffer = (outcome_.traits & kPassesBuffer) != 0;
  if (outcome_.kind == Outcome::Kind::Blocked) return {Result::Kind::Still, passesBuffer};
  if (outcome_.kind == Outcome::Kind::Faulted) {
    ++outcome_.instructions;
    record(slot);
    return {Result::Kind::Fails};
  }
  if (outcome_.kind != Outcome::Kind::Moved) {
    trouble_ = tables_->runner.machine().trouble();
    if (outcome_.kind == Outcome::Kind::Unsupported) return {Result::Kind::Unsupported};
    withdrawal_ = trouble_.withdrawal;
    return {Result::Kind::Withdraws};
  }
  const bool reshapes = outcome_.left || outcome_.joined != Outcome::kNoSlot || outcome_.born != 0;
  if (outcome_.touched != FootprintId::Empty && (reshapes || meetsFootprint(outcome_.touched, slot))) {
    if (const auto conflict = findConflict(tables_->system.parts(), tables_->codec, outcome_, slot, next_)) {
      if (conflict->isRace()) {
        record(slot);
        if (strides_ != nullptr) stopAtRace(*strides_, labels_[conflict->slot]);
        return {Result::Kind::Fails};
      }
      if (!withdrawal_) withdrawal_ = conflict->withdrawal();
      if (!isPatient_) return {Result::Kind::Withdraws};
    }
  }
  if (next_ == state_) return {Result::Kind::Still, passesBuffer};
  record(slot);
  const bool isSeen =
      outcome_.readOthers || reshapes || next_[0] != state_[0] || (next_[slot + 1] & kIdle) != 0;
  state_.swap(next_);
  mayBeExclusive_ =
      std::ranges::any_of(state().subspan(1), [](uint32_t word) { return (word & kExclusive) != 0; });
  return {Result::Kind::Moved, passesBuffer, isSeen, reshapes};
}

// The steps of a turn make one stride, all but the last, which a race may cut short.
void OneWayStepper::record(uint32_t slot) {
  if (strides_ == nullptr) return;
  std::vector<Stride>& strides = *strides_;
  const auto isOwn = [&](const Stride& stride) { return stride.thread == labels_[slot] && !stride.drains; };
  if (!outcome_.drained && strides.size() >= 2 && std::all_of(strides.end() - 2, strides.end(), isOwn)) {
    Stride& turn = strides[strides.size() - 2];
    turn.instructions += strides.back().instructions;
    llvm::append_range(turn.choices, strides.back().choices);
    strides.pop_back();
  }
  strides.push_back(
      {labels_[slot], outcome_.instructions, tables_->runner.domain().taken(), outcome_.drained});
  if (outcome_.kind == Outcome::Kind::Moved) labels_.update(slot, outcome_);
}

uint64_t OneWayStepper::objectsOf(FootprintId footprint) const {
  uint64_t objects = 0;
  forEachAccess(tables_->system.parts().footprints, footprint, [&](const Access& access) {
    objects |= uint64_t{1} << (mixHash(0, static_cast<uint32_t>(access.object)) >> 58U);
  });
  return objects;
}

bool OneWayStepper::meetsFootprint(FootprintId touched, uint32_t slot) {
  constexpr uint32_t kWorthSifting = 8;
  const uint32_t threads = threadCount(state_);
  const bool sifts = threads > kWorthSifting;
  const uint64_t objects = sifts ? objectsOf(touched) : UINT64_MAX;
  if (tables_->sieves.size() < threads) tables_->sieves.resize(threads);
  ticks_ += threads / 4;
  for (uint32_t other = 0; other < threads; ++other) {
    const uint32_t word = state_[other + 1];
    if (other == slot || (word & kHasFootprint) == 0) continue;
    Sieve& sieve = tables_->sieves[other];
    if (sieve.thread != word) {
      const FootprintId footprint = tables_->codec.header(word).footprint;
      sieve = {word, footprint, sifts ? objectsOf(footprint) : UINT64_MAX};
    }
    if ((sieve.objects & objects) == 0) continue;
    const uint64_t pair =
        uint64_t{static_cast<uint32_t>(sieve.footprint)} << 32U | static_cast<uint32_t>(touched);
    uint64_t& known = tables_->harmless[mixHash(0, pair) >> (64 - kHarmlessBits)];
    if (known == pair) continue;
    if (findConflict(tables_->system.parts().footprints, touched, sieve.footprint)) return true;
    known = pair;
  }
  return false;
}

std::optional<uint32_t> OneWayStepper::findExclusive() {
  std::optional<uint32_t> found;
  for (uint32_t slot = 0; slot < threadCount(state_); ++slot) {
    if ((state_[slot + 1] & kExclusive) != 0 && (!found || mayMove(tables_->codec, state_, slot)))
      found = slot;
  }
  mayBeExclusive_ = found.has_value();
  return found;
}

uint64_t OneWayStepper::placeOf(uint32_t slot) {
  const auto [known, isNew] = tables_->places.try_emplace(state_[slot + 1]);
  if (isNew) {
    tables_->codec.unpack(state_[slot + 1], thread_);
    for (const Frame& frame : thread_.frames) known->second = mixHash(known->second, frame.pc + 1);
  }
  return known->second;
}

ProgramStepper& OneWayStepper::stepper() {
  return tables_->stepper ? *tables_->stepper : tables_->stepper.emplace(tables_->system);
}

bool OneWayStepper::isDeadlocked() { return stepper().fails(state_, false); }

bool OneWayStepper::mayHang() {
  constexpr uint64_t kWordsOfLiveStates = 1024;  // The system keeps those, and does not tell how many.
  if (!rules_.checks.has(ViolationKind::Hang) || rules_.reportedHangs == Rules::Hangs::None) return false;
  tables_->words += kWordsOfLiveStates;
  return stepper().hangs(state_);
}

void OneWayStepper::makeRoom(StateWords& kept) {
  if (tables_->countWords() < mostWords_) return;
  auto fresh = std::make_unique<Tables>(program_, rules_, budget_);
  carryOver(*fresh, state_);
  carryOver(*fresh, kept);
  tables_ = std::move(fresh);
  recent_ = tables_->recent.as<Recent>();
  // One state may be large, and copying it must not become most of the work.
  mostWords_ = kWordsOfTables + 4 * tables_->countWords();
}

void OneWayStepper::carryOver(Tables& to, StateWords& state) {
  const StateParts& from = tables_->system.parts();
  state[0] = copyMemory(from.memory, state[0], to.system.parts().memory);
  for (uint32_t& word : std::span(state).subspan(1)) {
    tables_->codec.unpack(word, thread_);
    ThreadHeader& header = thread_.header;
    header.memory = copyMemory(from.memory, header.memory, to.system.parts().memory);
    if (header.footprint != FootprintId::Empty) {
      header.footprint = FootprintId{
          to.system.parts().footprints.intern(from.footprints[static_cast<uint32_t>(header.footprint)])};
    }
    word = to.codec.pack(thread_);
  }
}

}  // namespace druba
