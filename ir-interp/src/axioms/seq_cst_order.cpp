#include "axioms/seq_cst_order.h"

#include <llvm/ADT/STLExtras.h>

#include "axioms/layered_graph.h"

namespace druba::axioms {
namespace {

// The identity on the events that pass the test.
template <class Test>
Relation identityOn(const Execution& execution, Test test) {
  Relation identity;
  for (const auto& [id, event] : llvm::enumerate(execution.events)) {
    if (test(event)) identity.emplace_back(id, id);
  }
  return identity;
}

Relation inverse(Relation relation) {
  for (auto& [source, target] : relation) std::swap(source, target);
  return relation;
}

// From each event to the nearest one along the steps that has not its location. The steps form chains, and
// each is listed after the one that leaves its target.
Relation nearestElsewhere(const Execution& execution, const Relation& steps) {
  Relation relation;
  std::vector<std::optional<uint32_t>> nearest(execution.events.size());
  for (const auto& [from, to] : steps) {
    nearest[from] = shareLocation(execution.events[from], execution.events[to]) ? nearest[to] : to;
    if (nearest[from]) relation.emplace_back(from, *nearest[from]);
  }
  return relation;
}

}  // namespace

// scb      = sb ∪ sb|≠loc ; hb ; sb|≠loc ∪ hb|loc ∪ mo ∪ rb
// psc_base = ([SC] ∪ [F_SC] ; hb?) ; scb ; ([SC] ∪ hb? ; [F_SC])
// psc_F    = [F_SC] ; (hb ∪ hb ; eco ; hb) ; [F_SC]
//
// Each layer's own steps are acyclic, and no way leads back to a layer but through `sc`. So the graph's
// cycles are those of psc.
bool pscIsAcyclic(const Execution& execution, const Coherence& coherence, const HappensBefore& hb,
                  const Relation& hbSameLocationSteps) {
  using Layer = LayeredGraph::Layer;
  const Relation scEvents = identityOn(execution, [](const Event& event) {
    return event.order == MemoryOrder::SeqCst && event.kind != Event::Kind::Other;
  });
  if (scEvents.empty()) return true;
  const Relation scFences = identityOn(execution, [](const Event& event) {
    return event.order == MemoryOrder::SeqCst && event.kind == Event::Kind::Fence;
  });
  const Relation sb = sbSteps(execution);
  const Relation hbSteps = hb.steps();
  const Relation overwrites = coherence.overwriteSteps();
  const Relation mo = coherence.moSteps();

  LayeredGraph graph(execution);
  const Layer sc = graph.addLayer();
  const Layer scbStart = graph.addLayer();
  const Layer scbEnd = graph.addLayer();
  graph.connect(sc, scEvents, scbStart);
  graph.connect(scbEnd, scEvents, sc);

  graph.connect(graph.follow(scbStart, sb, sb), scbEnd);
  graph.connect(graph.follow(scbStart, hbSameLocationSteps, hbSameLocationSteps), scbEnd);
  graph.connect(graph.follow(scbStart, overwrites, mo), scbEnd);
  // As hb includes sb, the nearest event elsewhere stands for all, at both ends. Taking hb? for hb adds only
  // pairs of sb.
  const Relation nextElsewhere = nearestElsewhere(execution, {sb.rbegin(), sb.rend()});
  const Relation lastElsewhere = nearestElsewhere(execution, inverse(sb));
  graph.connect(graph.follow(scbStart, nextElsewhere, hbSteps), inverse(lastElsewhere), scbEnd);
  if (scFences.empty()) return graph.isAcyclic();

  const Layer afterFence = graph.follow(sc, scFences, hbSteps);  // [F_SC] ; hb?
  const Layer beforeFence = graph.addLayer();                    // hb? ; [F_SC]
  graph.connect(beforeFence, hbSteps, beforeFence);
  graph.connect(beforeFence, scFences, sc);
  graph.connect(afterFence, scbStart);
  graph.connect(scbEnd, beforeFence);

  // Of psc_F. Its eco is (mo ∪ rb) ∪ (mo ∪ rb)? ; rf, of which psc_base has the first part. Its hb alone adds
  // nothing: a path that leaves a fence by sb is in psc_base, and one that leaves by sw is sb ; eco ; hb.
  const Layer beforeRead = graph.follow(afterFence, overwrites, mo);
  graph.connect(afterFence, beforeRead);
  graph.connect(beforeRead, readsFrom(execution), beforeFence);
  return graph.isAcyclic();
}

}  // namespace druba::axioms
