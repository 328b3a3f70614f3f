#include "memory_model/sc_order.h"

namespace druba::c11 {

void passEvent(const State& state, Agent& agent, uint64_t address) {
  if (!state.features.seqCst) return;
  agent.own |= agent.current.fenced;
  if (address == 0 || address != agent.lastAddress) agent.current.far = agent.own |= agent.current.far;
  if (state.features.seqCstFences) agent.current.followed |= agent.own;
  agent.lastAddress = address;
}

bool orderAccess(State& state, Agent& agent, const PlacedAccess& access) {
  const bool hasFences = state.features.seqCstFences;
  if (!state.features.seqCst || (!access.isSeqCst && !hasFences)) return true;
  // This may move the bits of the locations.
  const Origin origin = state.now(agent);
  const Location* location = access.location;
  const uint32_t position = location != nullptr ? location->positionOf(access.index) : 0;
  const Bits itself = location != nullptr ? location->upTo(position) : 0;
  const bool isNewest = location == nullptr || position == location->newestPosition();
  const Bits next = isNewest ? 0 : location->upTo(position + 1) & ~itself;
  // Within a summary nothing is known to come first. With no history, a store comes after all there is.
  const bool inSummary = location != nullptr && access.index < location->summarised;
  const uint32_t rank = inSummary ? 1 : 2 * position + (access.writes ? 0 : 1);
  const bool isLast = location == nullptr && access.writes;

  Past asStore{itself, hasFences ? itself : 0};
  Past known;
  Past afterFences{0, itself};
  for (Imprint& imprint : state.imprints) {
    if (imprint.address != access.address) continue;
    const bool isEarlier = isLast || (imprint.rank < rank && !inSummary);
    if (isEarlier) asStore |= imprint.past;
    if (isEarlier && imprint.ofFence) afterFences |= imprint.past;
    if (state.knows(agent, imprint.origin)) known |= imprint.past;
    if (isLast) imprint.rank = 0;
  }
  if (access.writes) known |= asStore;
  if (access.isSeqCst) agent.own |= known;
  if (hasFences) (agent.current.followed |= known) |= afterFences;

  const Past fenced = agent.current.fenced;
  if ((fenced.ofFence & next) != 0) return false;
  if (next != 0 && fenced != Past{}) {
    state.forEachPast([&](Past& past) {
      if ((past.ofFence & next) != 0) past |= fenced;
    });
  }
  if (fenced != Past{}) state.imprints.push_back({access.address, rank, true, origin, fenced});
  if (!access.isSeqCst) return true;
  const Past own = agent.own;
  if ((own.ofAccess & next) != 0) return false;
  if (next != 0) {
    state.forEachPast([&](Past& past) {
      if ((past.ofAccess & next) != 0) past |= own;
    });
  }
  if (own != Past{}) state.imprints.push_back({access.address, rank, false, origin, own});
  return true;
}

void orderFence(Agent& agent) {
  View& view = agent.current;
  agent.own = view.far = view.fenced = view.followed |= view.fenced;
}

}  // namespace druba::c11
