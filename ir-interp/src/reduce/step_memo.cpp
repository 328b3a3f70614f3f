#include "reduce/step_memo.h"

namespace druba {

void StepMemo::remember(uint32_t thread, Memory::Root shared, const Draft& draft) {
  constexpr size_t kMostNodes = 400'000;
  if (nodes_.size() > kMostNodes || effects_.size() > kMostNodes) {
    nodes_.clear();
    effects_.clear();
    writes_.clear();
    waits_.clear();
  }
  // A step is deterministic, so the chunks seen so far decide which one it uses next.
  uint64_t edge = thread;
  for (const uint64_t key : draft.keys) {
    const Node& node =
        nodes_.try_emplace(edge, Node{key, static_cast<uint32_t>(nodes_.size()) + 1}).first->second;
    edge = uint64_t{node.id} << 32U | memory_.leafAt(shared, key);
  }
  if (draft.wait) waits_.push_back(*draft.wait);
  nodes_[edge] = {draft.wait ? waits_.size() : 0, 0, static_cast<uint32_t>(effects_.size()),
                  static_cast<uint32_t>(draft.effects.size()), draft.dependencies};
  for (Effect effect : draft.effects) {
    effect.firstWrite += static_cast<uint32_t>(writes_.size());
    effects_.push_back(effect);
  }
  writes_.insert(writes_.end(), draft.writes.begin(), draft.writes.end());
}

}  // namespace druba
