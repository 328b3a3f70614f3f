#include "symbolic/symbolic_deadlock.h"

#include <algorithm>

namespace druba {

// A condition that names an input says nothing certain about the state, so the thread is then taken to wait.
void SymbolicDeadlock::add(uint32_t slot, const Outcome& outcome, const Path& way) {
  const bool plain = way.inputs.empty() && !way.usedGap;
  if (outcome.kind != Outcome::Kind::Blocked) {
    if (!outcome.spurious && !way.usedGap && (plain || way.decisions == TermId::True))
      threads_[slot].moving.push_back(way.decisions);
  } else if (outcome.wait.reason != WaitReason::Harmless && !outcome.unseen) {
    threads_[slot].blocked.push_back({outcome.wait, plain ? way.decisions : TermId::True, way.pc});
  }
}

std::vector<SymbolicDeadlock::Blocked> SymbolicDeadlock::waitsOf(const Ways& ways) const {
  std::vector<Blocked> waits;
  for (Blocked blocked : ways.blocked) {
    blocked.decisions = terms_.both(blocked.decisions, terms_.negation(terms_.any(ways.moving)));
    if (blocked.decisions != TermId::False) waits.push_back(blocked);
  }
  return waits;
}

std::vector<Path> SymbolicDeadlock::paths(const ThreadCodec& codec, StateView state,
                                          SkeletonId source) const {
  std::vector<std::vector<Blocked>> waits;
  waits.reserve(threads_.size());
  for (const Ways& ways : threads_) waits.push_back(waitsOf(ways));

  std::vector<Path> found;
  Choices choices;
  constexpr unsigned kMostCombinations = 1U << 10U;
  for (unsigned tried = 0; tried < kMostCombinations; ++tried) {
    Path path{.source = source, .end = Path::End::Faults};
    std::vector<const Blocked*> chosen;
    for (const std::vector<Blocked>& options : waits) {
      const bool sure = options.size() == 1 && options[0].decisions == TermId::True;
      const unsigned choice = choices.choose(static_cast<unsigned>(options.size()) + (sure ? 0 : 1));
      chosen.push_back(choice < options.size() ? &options[choice] : nullptr);
      if (chosen.back() == nullptr) continue;
      path.decisions = terms_.both(path.decisions, chosen.back()->decisions);
      path.pc = chosen.back()->pc;
    }
    const auto waitOf = [&](uint32_t slot) {
      return chosen[slot] != nullptr ? std::optional(chosen[slot]->wait) : std::nullopt;
    };
    if (!findDeadlock(codec, state, waitOf).empty()) {
      path.condition = path.decisions;
      path.trouble = {path.pc, {ViolationKind::Deadlock, Fault::Cause::Deadlock}};
      found.push_back(std::move(path));
    }
    if (!choices.advance()) return found;
  }
  found.push_back({.source = source,
                   .end = Path::End::Unsupported,
                   .trouble = {.message = "too many threads wait on unbounded values"}});
  return found;
}

}  // namespace druba
