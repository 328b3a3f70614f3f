#include "interp/axioms/axioms.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/STLExtras.h>

#include <initializer_list>

#include "axioms/happens_before.h"
#include "axioms/layered_graph.h"
#include "axioms/relations.h"
#include "axioms/seq_cst_order.h"

namespace druba {
namespace axioms {
namespace {

bool isWellFormed(const Execution& execution) {
  const std::vector<Event>& events = execution.events;
  const auto isWriteOf = [&](uint32_t id, uint32_t location) {
    return id < events.size() && events[id].writes() && events[id].location == location;
  };
  const auto isOther = [&](uint32_t id) {
    return id < events.size() && events[id].kind == Event::Kind::Other;
  };
  std::vector<uint32_t> places(events.size());
  for (const auto& [location, order] : llvm::enumerate(execution.modificationOrder)) {
    for (const uint32_t write : order) {
      if (!isWriteOf(write, location)) return false;
      ++places[write];
    }
  }
  for (const auto& [id, event] : llvm::enumerate(events)) {
    if (event.writes() && places[id] != 1) return false;
    if (event.reads() && event.readsFrom && !isWriteOf(*event.readsFrom, event.location)) return false;
  }
  return llvm::all_of(execution.synchronisations,
                      [&](const auto& edge) { return isOther(edge.first) && isOther(edge.second); });
}

bool leadsForward(const Relation& relation) {
  return llvm::all_of(relation, [](const auto& edge) { return edge.first < edge.second; });
}

std::optional<std::string_view> brokenCommonAxiom(const Execution& execution) {
  if (!isWellFormed(execution)) return "well-formedness";
  // The order of the events is the witness that sb ∪ rf has no cycle.
  if (!leadsForward(readsFrom(execution)) || !leadsForward(execution.synchronisations)) return "no-thin-air";
  if (!Coherence(execution).updatesAreAtomic()) return "atomicity";
  return std::nullopt;
}

bool unionIsAcyclic(const Execution& execution, std::initializer_list<Relation> relations) {
  if (llvm::all_of(relations, leadsForward)) return true;
  LayeredGraph graph(execution);
  const LayeredGraph::Layer layer = graph.addLayer();
  for (const Relation& relation : relations) graph.connect(layer, relation, layer);
  return graph.isAcyclic();
}

bool isSequentiallyConsistent(const Execution& execution) {
  return unionIsAcyclic(execution, {sbSteps(execution), execution.synchronisations, readsFrom(execution),
                                    Coherence(execution).overwriteSteps()});
}

// Whether `order` ; eco is irreflexive. Steps are enough, as eco compares ranks.
bool isCoherentWith(const Relation& sameLocationSteps, const Coherence& coherence) {
  return llvm::none_of(sameLocationSteps,
                       [&](const auto& step) { return coherence.eco(step.second, step.first); });
}

bool isFullFenceOnX86(const Event& event) {
  return event.kind == Event::Kind::Update || event.kind == Event::Kind::Other ||
         (event.kind != Event::Kind::Read && event.order == MemoryOrder::SeqCst);
}

// All of program order but from a store to a load. A full fence counts as both, and so orders those too.
Relation preservedOnX86Steps(const Execution& execution) {
  struct Latest {
    std::optional<uint32_t> load;
    std::optional<uint32_t> store;
  };
  Relation steps;
  std::vector<Latest> threads(countThreads(execution));
  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    const bool loads = event.reads() || isFullFenceOnX86(event);
    const bool stores = event.writes() || isFullFenceOnX86(event);
    Latest& latest = threads[event.thread];
    if (latest.load && (loads || stores)) steps.emplace_back(*latest.load, id);
    if (latest.store && stores) steps.emplace_back(*latest.store, id);
    if (loads) latest.load = id;
    if (stores) latest.store = id;
  }
  return steps;
}

// A thread can read its own store from its buffer, before the others see it.
Relation readsFromOtherThreads(const Execution& execution) {
  Relation rf = readsFrom(execution);
  std::erase_if(rf, [&](const auto& edge) {
    return execution.events[edge.first].thread == execution.events[edge.second].thread;
  });
  return rf;
}

bool conflict(const Event& first, const Event& second) {
  return (first.writes() || second.writes()) &&
         (first.order == MemoryOrder::NotAtomic || second.order == MemoryOrder::NotAtomic);
}

// Equal for the accesses of one thread that conflict with the same others.
uint32_t conflictClass(const Event& event) {
  return (4 * event.thread) + (event.writes() ? 2 : 0) + (event.order == MemoryOrder::NotAtomic ? 1 : 0);
}

}  // namespace
}  // namespace axioms

std::optional<std::string_view> brokenScAxiom(const Execution& execution) {
  if (const auto broken = axioms::brokenCommonAxiom(execution)) return broken;
  if (!axioms::isSequentiallyConsistent(execution)) return "sequential consistency";
  return std::nullopt;
}

std::optional<std::string_view> brokenTsoAxiom(const Execution& execution) {
  using namespace axioms;
  if (const auto broken = brokenCommonAxiom(execution)) return broken;
  const Coherence coherence(execution);
  if (!isCoherentWith(sbSameLocationSteps(execution), coherence)) return "coherence";
  if (!unionIsAcyclic(execution, {preservedOnX86Steps(execution), execution.synchronisations,
                                  readsFromOtherThreads(execution), coherence.overwriteSteps()}))
    return "total store order";
  return std::nullopt;
}

std::optional<std::string_view> brokenRc11Axiom(const Execution& execution) {
  using namespace axioms;
  if (const auto broken = brokenCommonAxiom(execution)) return broken;
  // Both axioms below forbid only cycles of sb, synchronisations, rf, mo and rb.
  if (isSequentiallyConsistent(execution)) return std::nullopt;
  const Coherence coherence(execution);
  const HappensBefore hb(execution);
  const Relation hbSameLocationSteps = hb.sameLocationSteps();
  if (!isCoherentWith(hbSameLocationSteps, coherence)) return "coherence";
  if (!pscIsAcyclic(execution, coherence, hb, hbSameLocationSteps)) return "seq_cst order";
  return std::nullopt;
}

// If the latest access of a class happens before an event, all of that class do.
bool isRacy(const Execution& execution) {
  using namespace axioms;
  const HappensBefore hb(execution);
  std::vector<llvm::SmallMapVector<uint32_t, uint32_t, 4>> latest(countLocations(execution));
  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    if (!event.isAccess()) continue;
    for (const uint32_t earlier : llvm::make_second_range(latest[event.location])) {
      if (conflict(execution.events[earlier], event) && !hb(earlier, id)) return true;
    }
    latest[event.location][conflictClass(event)] = id;
  }
  return false;
}

}  // namespace druba
