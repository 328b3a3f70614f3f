// The effort to prove a program as the user asked, and if that fails, to tell whether only wrap-around is to
// blame.
#pragma once

#include <memory>

#include "strategy/prover.h"

namespace druba {

class ProofEffort {
 public:
  // The prover's overflow assumptions are filled in from the options.
  ProofEffort(const Program& program, const VerifyOptions& options, Budget& budget, Prover::Task task);

  Prover::Status advance(uint64_t work);
  const Program& program() const { return program_; }
  Prover& prover() { return prover_; }
  const Prover& prover() const { return prover_; }
  // Whether there is a proof on condition that some counters do not wrap, and a search will never see them
  // wrap.
  bool needsWideCounters() const { return conditional_.has_value(); }

  // After Status::Proved: the proof and its figures, without the checks.
  Report success() const;
  // Adds what is known of why there is no proof.
  void explain(Doubt& doubt) const;

 private:
  void tryWithoutOverflow(uint64_t work);

  const Program& program_;
  const VerifyOptions& options_;
  Budget& budget_;
  Prover::Task task_;
  Prover prover_;
  std::unique_ptr<Prover> hopeful_;
  std::optional<ClosureProof> conditional_;
};

}  // namespace druba
