#include "strategy/shares.h"

#include <algorithm>
#include <cmath>

namespace druba::shares {
namespace {

double fullShare(uint64_t states) {
  return states < tuning::kManyStates ? tuning::kEarlyShare : tuning::kLateShare;
}

double promiseOf(std::optional<double> yield) {
  return std::min(std::pow(yield.value_or(0) / tuning::kFairYield, 8), 1.0);
}

double ofReducedSearch(const Prospects& prospects) {
  return std::max(tuning::kLeastReducedShare,
                  promiseOf(prospects.yield) * fullShare(2 * prospects.reducedStates) / 2);
}

// While most stored states are yet to be expanded, their number is still growing fast.
double ofSweep(const Prospects& prospects) {
  return std::pow(1 - prospects.backlog, 3) * fullShare(prospects.sweptStates) *
         (1 - promiseOf(prospects.yield));
}

}  // namespace

uint64_t nextStates(uint64_t states, bool likelyFinite) {
  const double growth = likelyFinite ? tuning::kFiniteGrowth : tuning::kEndlessGrowth;
  return states + static_cast<uint64_t>(static_cast<double>(states) * growth);
}

uint64_t statesAfterNewInputs(uint64_t states) {
  return std::max(tuning::kFirstStates, states / tuning::kInputsSetBack);
}

uint64_t ofRandomSearch(uint64_t searched) { return searched / tuning::kRandomDivisor; }

uint64_t ofFirstExhaustion(uint64_t searched) { return searched / tuning::kFirstTurnDivisor; }

uint64_t ofHunt(uint64_t searched, uint64_t hunted, bool likelyFinite) {
  if (likelyFinite) return searched / tuning::kRandomDivisor;
  return std::max(searched / tuning::kHuntDivisor, tuning::kLeastHunt - std::min(tuning::kLeastHunt, hunted));
}

ExhaustionShares ofExhaustion() { return {ofReducedSearch, ofSweep, tuning::kUnboundedShare}; }

uint64_t ofProof(const ProofStanding& proof, uint64_t searched) {
  const bool isFirst = proof.failedGenerations == 0;
  if (proof.isOnlyHope) return tuning::kLeastProofWork + proof.work;
  if (proof.isNeeded)
    return isFirst ? tuning::kLeastProofWork + tuning::kFirstProofFactor * searched : searched;
  if (isFirst && proof.searchStates > tuning::kLongSearch) return tuning::kLongSearchFactor * searched;
  return searched / tuning::kFiniteProofDivisor;
}

uint64_t ofHopefulProof(uint64_t granted, unsigned failedGenerations, uint64_t work) {
  return failedGenerations > 0 || work > tuning::kPatience ? granted / tuning::kHopefulDivisor : 0;
}

uint64_t ofGeneration(uint64_t amount, unsigned generation) {
  return amount << 2 * std::min(generation, tuning::kLastGrowth);
}

// A set that splits each skeleton many ways is far from closed, and each failure makes success less likely.
uint64_t costOf(const ChoiceStanding& choice) {
  return (choice.work + tuning::kSlice) * (4 + choice.observations / 8 + choice.statesPerSkeleton / 4 +
                                           size_t{choice.refinements} * choice.refinements);
}

uint64_t nextOfCounts(uint64_t share) { return share + share / 2; }

uint64_t ofViews(uint64_t ofCounts) { return tuning::kViewFactor * ofCounts; }

// Among large counts, neighbours seldom differ.
uint32_t countAfter(uint32_t threads) { return threads + 1 + threads / 32; }

bool opensCount(uint32_t threads, size_t open, uint64_t work) {
  const bool lagsBehind = work > (tuning::kFirstShare << std::min<size_t>(open, 30) / 2);
  return threads <= tuning::kMostCounts &&
         (open < tuning::kOpenCounts || threads <= tuning::kLeastCounts || lagsBehind);
}

}  // namespace druba::shares
