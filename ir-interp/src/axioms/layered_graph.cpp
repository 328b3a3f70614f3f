#include "axioms/layered_graph.h"

namespace druba::axioms {

void LayeredGraph::connect(Layer from, const Relation& relation, Layer to) {
  for (const auto& [source, target] : relation) edges_.emplace_back(node(from, source), node(to, target));
}

void LayeredGraph::connect(Layer from, Layer to) {
  for (uint32_t event = 0; event < events_; ++event) edges_.emplace_back(node(from, event), node(to, event));
}

LayeredGraph::Layer LayeredGraph::follow(Layer from, const Relation& first, const Relation& steps) {
  const Layer reached = addLayer();
  connect(from, first, reached);
  connect(reached, steps, reached);
  return reached;
}

// Takes away nodes with no predecessor for as long as there are any.
bool LayeredGraph::isAcyclic() const {
  constexpr uint32_t kNoEdge = UINT32_MAX;
  struct Node {
    uint32_t incoming = 0;
    uint32_t firstEdge = kNoEdge;
  };
  std::vector<Node> nodes(layers_ * events_);
  std::vector<uint32_t> nextEdge(edges_.size());  // With the same source.
  for (uint32_t edge = 0; edge < edges_.size(); ++edge) {
    nextEdge[edge] = std::exchange(nodes[edges_[edge].first].firstEdge, edge);
    ++nodes[edges_[edge].second].incoming;
  }
  std::vector<uint32_t> removed;
  removed.reserve(nodes.size());
  for (uint32_t id = 0; id < nodes.size(); ++id) {
    if (nodes[id].incoming == 0) removed.push_back(id);
  }
  for (size_t at = 0; at < removed.size(); ++at) {
    for (uint32_t edge = nodes[removed[at]].firstEdge; edge != kNoEdge; edge = nextEdge[edge]) {
      if (--nodes[edges_[edge].second].incoming == 0) removed.push_back(edges_[edge].second);
    }
  }
  return removed.size() == nodes.size();
}

}  // namespace druba::axioms
