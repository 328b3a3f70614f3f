// Who gets how much work. The searches and proofs ask here, and keep no figures of their own.
#pragma once

#include <cstdint>

#include "interp/exhaust/exhaustion.h"
#include "strategy/tuning.h"

namespace druba::shares {

// How many states the round/delay search may have by the end of its next turn.
uint64_t nextStates(uint64_t states, bool likelyFinite);
uint64_t statesAfterNewInputs(uint64_t states);
// These two are in images, for so many of the round/delay search.
uint64_t ofRandomSearch(uint64_t searched);
uint64_t ofFirstExhaustion(uint64_t searched);
// In work, like what it has `hunted` before.
uint64_t ofHunt(uint64_t searched, uint64_t hunted, bool likelyFinite);
ExhaustionShares ofExhaustion();

struct ProofStanding {
  bool isOnlyHope = false;  // The search has no more to do, or must not decide.
  bool isNeeded = false;    // The states seem to have no end, or inputs were sampled.
  unsigned failedGenerations = 0;
  uint64_t work = 0;
  uint64_t searchStates = 0;
};
uint64_t ofProof(const ProofStanding& proof, uint64_t searched);
// Of a second proof that assumes no wrap-around. Zero while the first may still do without.
uint64_t ofHopefulProof(uint64_t granted, unsigned failedGenerations, uint64_t work);
// What a generation gets of something of which the first gets `amount`.
uint64_t ofGeneration(uint64_t amount, unsigned generation);

// The choice of observations with the lowest goes next.
struct ChoiceStanding {
  uint64_t work = 0;
  size_t observations = 0;
  size_t statesPerSkeleton = 0;
  unsigned refinements = 0;
};
uint64_t costOf(const ChoiceStanding& choice);

// For any number of threads: the share of the fixed counts in the next round, and that of the views beside
// it.
uint64_t nextOfCounts(uint64_t share);
uint64_t ofViews(uint64_t ofCounts);
uint32_t countAfter(uint32_t threads);
// Whether to open a further count. One that will not settle must not hide a bug that takes a few more
// threads.
bool opensCount(uint32_t threads, size_t open, uint64_t work);

}  // namespace druba::shares
