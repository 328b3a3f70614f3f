// The loop that alternates search and proof, for a program with a bounded number of threads.
#pragma once

#include <memory>
#include <optional>

#include "interp/search/hunt.h"
#include "strategy/proof_effort.h"
#include "strategy/tso_stand_in.h"

namespace druba {

// The reductions and checks that the options ask for.
Rules rulesFor(const Program& program, const VerifyOptions& options);

// Shares are counted in work, not time, so that only the time limit itself makes a verdict depend on timing.
class FixedCount {
 public:
  // `ends` says that runs seem to end, so that the search is likely to do without a proof.
  FixedCount(const Program& program, const VerifyOptions& options, Budget& budget, Rules rules,
             InputSamples samples, bool ends);

  // One round of search, random search and proof. Each is larger than the last.
  std::optional<Report> advance();
  // What to say if a limit cuts it short now.
  Report reportAtLimit() const;
  // With the figures so far.
  Report report(Verdict verdict) const;

  uint64_t work() const {
    // An image of the exhaustion costs about a quarter.
    return (3 * search_.images() + search_.allImages()) / 4 + randomImages_ +
           (effort_ ? effort_->prover().work() : 0);
  }
  const ProgramSearch& search() const { return search_; }
  // Whether the rules' limit on threads may have kept one from being created.
  bool mayExceedThreadLimit() const { return provedByClosure_ || search_.system().metThreadLimit(); }

 private:
  std::optional<Report> takeTurns();
  void shareDoubt();
  bool likelyFinite() const;
  uint64_t expectedImages() const;
  ProgramSearch::Result widen();
  std::optional<Report> hunt(uint64_t searched);
  std::optional<Report> judge(ProgramSearch::Result result, bool ofExhaustion);
  std::optional<Report> prove(uint64_t searched);
  void chooseEffort();
  uint64_t shareOfProof(uint64_t searched) const;
  bool hasLongHistory() const;
  bool outgrewHistory() const;
  bool tryInputs(const std::vector<InputValue>& inputs);
  bool tryEverySmallInput();
  bool isVacuous(std::span<const Landmark> landmarks, uint64_t states);
  std::optional<Report> giveUp();

  const Program& program_;
  const VerifyOptions& options_;
  Budget& budget_;
  bool ends_;
  ProgramSearch search_;
  std::optional<TsoStandIn> standIn_;
  std::unique_ptr<ProofEffort> effort_;
  std::unique_ptr<Hunt> hunt_;
  // Under TSO, the efforts for the program and for its stand-in take a generation each in turn.
  std::unique_ptr<ProofEffort> waitingEffort_;
  bool provesStandIn_ = false;
  bool changesEffort_ = false;

  uint64_t states_;  // How many the search may store by the end of this round.
  uint64_t randomImages_ = 0;
  uint64_t hunted_ = 0;
  int64_t credit_ = 0;                        // The work that the proof has been granted and has not done.
  double lastDoubt_ = budget_.secondsLeft();  // The seconds that were left then.
  std::optional<Report> butForHangs_;         // A proof of all else. The search goes on for a while.
  uint64_t imagesForHangs_ = 0;
  bool exhausted_ = false;
  bool provedByClosure_ = false;
};

}  // namespace druba
