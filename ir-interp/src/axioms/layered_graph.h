#pragma once

#include <cstdint>

#include "axioms/relations.h"

namespace druba::axioms {

// Decides whether a regular expression over relations is acyclic, without computing its pairs. A layer has a
// node for each event, and is a state of the expression's automaton. The paths from the start layer back to
// it are then the expression's pairs, and the graph is only as large as the relations given.
class LayeredGraph {
 public:
  enum class Layer : uint32_t {};

  explicit LayeredGraph(const Execution& execution) : events_(execution.events.size()) {}

  Layer addLayer() { return static_cast<Layer>(layers_++); }
  void connect(Layer from, const Relation& relation, Layer to);
  // By the identity.
  void connect(Layer from, Layer to);
  // A new layer, for what `first ; steps*` reaches. The steps must have no cycle of their own.
  Layer follow(Layer from, const Relation& first, const Relation& steps);

  bool isAcyclic() const;

 private:
  uint32_t node(Layer layer, uint32_t event) const {
    return (static_cast<uint32_t>(layer) * events_) + event;
  }

  uint32_t events_;
  uint32_t layers_ = 0;
  Relation edges_;
};

}  // namespace druba::axioms
