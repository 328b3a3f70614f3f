#include "replay/plain_run.h"

#include <algorithm>

namespace druba {
namespace {

Rules plainRules(const Program& program, Checks checks) {
  Rules rules(program, false);
  rules.checks = checks;
  rules.cutLongLoops = true;
  return rules;
}

}  // namespace

std::optional<uint32_t> SlotLabels::slotOf(uint32_t label) const {
  const auto found = std::ranges::find(labels_, label);
  if (found == labels_.end()) return std::nullopt;
  return static_cast<uint32_t>(found - labels_.begin());
}

void SlotLabels::update(uint32_t slot, const Outcome& outcome) {
  if (outcome.left) labels_[slot] = Outcome::kNoSlot;
  if (outcome.joined != Outcome::kNoSlot) labels_[outcome.joined] = Outcome::kNoSlot;
  std::erase(labels_, Outcome::kNoSlot);
  for (uint32_t child = 0; child < outcome.born; ++child) labels_.push_back(created_++);
}

PlainRun::PlainRun(const Program& program, Checks checks)
    : system_(program, plainRules(program, checks), {}, false), runner_(system_), state_(system_.initial()) {}

std::optional<Outcome> PlainRun::step(uint32_t thread, std::deque<uint64_t>& script,
                                      std::vector<Event>* events) {
  const std::optional<uint32_t> slot = labels_.slotOf(thread);
  if (!slot || !mayMove(runner_.codec(), state_, *slot)) return std::nullopt;
  runner_.domain().taken().clear();
  runner_.domain().follow(&script);
  runner_.machine().record(events);
  const Outcome outcome = runner_.machine().step(state_, *slot, next_);
  runner_.machine().record(nullptr);
  runner_.domain().follow(nullptr);
  race_.reset();
  if (outcome.kind == Outcome::Kind::Moved) {
    race_ = findConflict(system_.parts(), runner_.codec(), outcome, *slot, next_);
    state_.swap(next_);
    labels_.update(*slot, outcome);
  }
  return outcome;
}

}  // namespace druba
