#include "axioms/relations.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLExtras.h>

#include <algorithm>

namespace druba::axioms {

uint32_t countThreads(const Execution& execution) {
  uint32_t count = 0;
  for (const Event& event : execution.events) count = std::max(count, event.thread + 1);
  return count;
}

uint32_t countLocations(const Execution& execution) {
  uint32_t count = 0;
  for (const Event& event : execution.events) {
    if (event.isAccess()) count = std::max(count, event.location + 1);
  }
  return count;
}

Relation sbSteps(const Execution& execution) {
  Relation steps;
  steps.reserve(execution.events.size());
  std::vector<std::optional<uint32_t>> latest(countThreads(execution));
  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    if (const std::optional<uint32_t> before = std::exchange(latest[event.thread], id))
      steps.emplace_back(*before, id);
  }
  return steps;
}

Relation sbSameLocationSteps(const Execution& execution) {
  Relation steps;
  llvm::DenseMap<std::pair<uint32_t, uint32_t>, uint32_t> latest;
  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    if (!event.isAccess()) continue;
    const auto [entry, isFirst] = latest.try_emplace({event.thread, event.location}, id);
    if (!isFirst) steps.emplace_back(std::exchange(entry->second, id), id);
  }
  return steps;
}

Relation readsFrom(const Execution& execution) {
  Relation rf;
  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    if (event.reads() && event.readsFrom) rf.emplace_back(*event.readsFrom, id);
  }
  return rf;
}

Coherence::Coherence(const Execution& execution) : execution_(execution), places_(execution.events.size()) {
  for (const std::vector<uint32_t>& order : execution.modificationOrder) {
    for (const auto& [index, write] : llvm::enumerate(order)) places_[write] = index + 1;
  }
}

bool Coherence::updatesAreAtomic() const {
  for (const auto& [id, event] : llvm::enumerate(execution_.events)) {
    if (event.kind == Event::Kind::Update && places_[id] != placeRead(event) + 1) return false;
  }
  return true;
}

Relation Coherence::overwriteSteps() const {
  Relation steps;
  for (const auto& [id, event] : llvm::enumerate(execution_.events)) {
    if (!event.isAccess() || event.location >= execution_.modificationOrder.size()) continue;
    const std::vector<uint32_t>& order = execution_.modificationOrder[event.location];
    const uint32_t place = event.writes() ? places_[id] : placeRead(event);
    if (place < order.size()) steps.emplace_back(id, order[place]);
  }
  return steps;
}

Relation Coherence::moSteps() const {
  Relation steps;
  for (const std::vector<uint32_t>& order : execution_.modificationOrder) {
    for (size_t next = 1; next < order.size(); ++next) steps.emplace_back(order[next - 1], order[next]);
  }
  return steps;
}

uint64_t Coherence::rank(uint32_t access) const {
  const Event& event = execution_.events[access];
  return event.writes() ? uint64_t{2} * places_[access] : (uint64_t{2} * placeRead(event)) + 1;
}

}  // namespace druba::axioms
