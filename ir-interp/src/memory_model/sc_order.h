// The order of seq_cst accesses and fences: RC11's relation psc, which must have no cycle.
//
// It is not the order in which the machine runs them. An event gets its incoming edges when it runs. It gets
// an edge to an earlier event only by being placed before some store m, as a stale read is. That leads to the
// seq_cst stores from m on, and to the fences that those happen before; from a fence before the access, also
// to the fences that a read of those happens before. So all that matters of an event is its *past*: the
// stores m from which such an edge would reach it. A new edge closes a cycle exactly if m is in the past of
// its own source. If it does not, each past that has m takes in that of the source.
//
// The incoming edges are those of scb = sb ∪ sb|≠loc;hb;sb|≠loc ∪ hb|loc ∪ mo ∪ rb, with the fences before
// and after, and of hb;eco;hb between fences. Those along happens-before travel in views, and those that keep
// to one location in imprints.
#pragma once

#include "memory_model/c11_state.h"

namespace druba::c11 {

// Before each event of the thread. Zero stands for no location.
void passEvent(const State& state, Agent& agent, uint64_t address);

struct PlacedAccess {
  uint64_t address = 0;
  const Location* location = nullptr;  // Null if the cell has no history.
  uint32_t index = 0;                  // Of the store that it wrote, or else read.
  bool writes = false;
  bool isSeqCst = false;
};
// After it has acquired, and before it releases. False if it closes a cycle.
bool orderAccess(State& state, Agent& agent, const PlacedAccess& access);

// Likewise.
void orderFence(Agent& agent);

}  // namespace druba::c11
