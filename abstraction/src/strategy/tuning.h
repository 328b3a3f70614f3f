// The constants by which work is shared among searches and proofs. None can change a verdict's truth.
//
// A unit of work is about a microsecond, or one image of the round/delay search, but is counted and not
// timed.
#pragma once

#include <cstddef>
#include <cstdint>

namespace druba::tuning {

// The round/delay search, which sets the pace of the others.
constexpr uint64_t kFirstStates = 8'000;  // Settles most programs before any thread or proof is started.
constexpr double kFiniteGrowth = 0.25;    // Short turns waste less when another search ends first.
constexpr double kEndlessGrowth = 0.75;   // None will, so fewer turns save their overhead.
constexpr uint64_t kInputsSetBack = 4;    // New inputs restart it, and their bug is mostly shallow.
constexpr uint64_t kHopelessImages = 4'000'000;  // Some seconds, once only a violation can settle the matter.
constexpr uint64_t kRandomDivisor = 16;          // Random runs prove nothing, but reach deep bugs early.

// The hunt, once the states seem to have no end.
constexpr uint64_t kLeastHunt = 400'000;                 // A few runs of a test of full size.
constexpr uint64_t kHuntDivisor = 2;                     // The other searches never get far into such a run.
constexpr uint64_t kLongRun = 100'000;                   // In steps. The random search has the shorter ones.
constexpr uint64_t kHuntSlice = 20'000;                  // Between two reports of its progress.
constexpr uint64_t kBytesOfHunt = uint64_t{128} << 20U;  // On each core, at the most.

// The searches that only exhaust, in images for one of the round/delay search.
constexpr uint64_t kFirstTurnDivisor = 5;  // Nothing has told yet whether the states have an end.
constexpr double kEarlyShare = 32;         // They are that much likelier to settle a finite program.
constexpr double kLateShare = 8;  // Past kManyStates, a bug is as likely to settle it as their end is.
constexpr uint64_t kManyStates = 4'000'000;
constexpr double kUnboundedShare = 1.0 / 128;  // In case the guess that there is no end is wrong.
constexpr double kFairYield =
    0.18;  // Below it, what persistent sets leave out on one path is reached on another.
constexpr double kLeastReducedShare = 1.0 / 32;  // Its yield may still rise.

// A proof for a fixed count, against what the search has just done.
constexpr uint64_t kLeastProofWork = 400'000;  // Enough for the usual lock or ring at the first go.
constexpr uint64_t kFirstProofFactor = 3;      // For unbounded data it is the only way to SAFE.
constexpr uint64_t kLongSearch = 1'000'000;  // Runs that end may still have more states than any store holds.
constexpr uint64_t kLongSearchFactor = 2;    // So the proof then gets one good try.
constexpr uint64_t kFiniteProofDivisor = 16;     // Otherwise it must not slow down a search that will finish.
constexpr unsigned kGenerationsAfterSearch = 3;  // With the states exhausted, more seeds seldom help.
constexpr uint64_t kPatience = 1'500'000;  // Then a second proof asks whether only wrap-around is to blame.
constexpr uint64_t kHopefulDivisor = 3;    // That one can only improve the advice.

// One generation of a proof. Each gets four times as much as the one before.
constexpr uint64_t kSeedStates = 1000;  // Enough to withdraw the reductions that do not hold.
constexpr uint64_t kWalkSteps = 600;    // Walks go deeper than a search of their size.
constexpr uint64_t kManyValues = 48;    // More than the flags, indices and phases of a harness take.
constexpr size_t kCrowd = 24;  // So many values that no walk saw show a counter that the walks missed.
constexpr uint64_t kGenerationWork = 6'000'000;  // A set that is not closed by then needs other cells hidden.
constexpr unsigned kLastGrowth = 4;              // Beyond it the seeds alone would fill the time.

// Weak memory.
constexpr uint32_t kKeptStores =
    2;  // Of each cell, before the summary: enough for a flag that is set and cleared.
constexpr uint32_t kKeptDistances = 4;  // The same for a counter: a version that rises twice in each round.
constexpr uint32_t kMostKeptStores =
    32;  // Each generation keeps twice as many, and a state has room for few more.
constexpr uint64_t kWorkOfWeakImage = 3;     // No memo spares the machine's step.
constexpr uint64_t kFirstWeakStates = 1500;  // So the search by persistent sets gets its turn sooner.

// Hangs.
constexpr uint64_t kHangProofWork = 300'000;  // Few threads still move by then.
constexpr uint64_t kFewValues = 6;  // Hiding early keeps that proof small. If it fails, kManyValues is tried.
constexpr uint64_t kImagesForHangs = 1'000'000;  // More for the search, once a proof covers all else.

// The paper's route.
constexpr uint64_t kPlateauWork = 150'000;  // Before saturation: it mostly closes at once, or never.
constexpr uint64_t kPlateauStates = 1000;   // In one slice of its search.
constexpr unsigned kMostPlateaus = 3;       // Under one α. Each takes larger bounds than the last.

// The choices of observations within one attempt.
constexpr uint64_t kSlice = 10'000;        // Short, as the right choice mostly closes at once.
constexpr unsigned kMostRefinements = 30;  // Longer chains only unroll a loop.
constexpr uint64_t kStrain = 100'000;      // Facts alone can be harder on the solver than splits are.
constexpr uint64_t kLeastTrimming =
    150'000;  // For dropping observations from a proof, which only the report gains by.

// Any number of threads.
constexpr uint32_t kLeastCounts =
    3;  // Most bugs need no more, so these are searched before any general proof.
constexpr uint32_t kCheapCounts = 8;       // And up to this, while each is settled at once.
constexpr size_t kOpenCounts = 2;          // More at one time would only share the memory.
constexpr uint32_t kMostCounts = 1000;     // Just under the machine's limit.
constexpr uint64_t kFirstShare = 200'000;  // Enough for the small counts of a lock.
constexpr uint64_t kStartingWork = 1000;   // What it costs to set up a count, however few its states.
constexpr uint64_t kViewFactor = 3;        // Only views can give SAFE.
constexpr size_t kViewWidths = 2;  // Two threads, then three: four would cost more than the time limit.
constexpr unsigned kViewGenerations = 2;       // Seeds with more threads seldom show more.
constexpr uint64_t kHopelessWork = 6'000'000;  // Some seconds, once views have no more to offer.

}  // namespace druba::tuning
