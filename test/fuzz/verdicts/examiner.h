// Puts questions about one program to the verifier, and judges its answers.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/StringRef.h>

#include <chrono>

#include "frontend/program.h"
#include "method.h"
#include "trial.h"

namespace druba::fuzz {

// A question with its answer.
struct Question {
  int limit = 0;
  Kinds checks;
  Kinds faults;          // If there are any, some run fails. Each run that does fails in one of these ways,
  bool partial = false;  // unless they are only those of the runs with few threads.
  // Only if the count of threads has no bound: so many beside `main` are enough for the faults.
  std::optional<uint64_t> enoughThreads;
};

// Throws a Disagreement at the first one.
class Examiner {
 public:
  Examiner(Recipe recipe, std::optional<unsigned> copies, const TrialOptions& options, Tally& tally);

  Program& program() { return program_; }

  // With no time given, there must be a verdict. Otherwise UNKNOWN is right too, so that a slow machine
  // brings no disagreement.
  void ask(const Question& question, Mode mode, const Method& method, std::optional<double> seconds = {});

  void askPeers(const Question& question);

 private:
  using Clock = std::chrono::steady_clock;

  void askPeer(const Question& question, llvm::ArrayRef<llvm::StringRef> command);
  Tally::Runs& record(Mode mode, Verdict verdict, Clock::time_point start);
  [[noreturn]] void disagree(const Question& question, Mode mode, const Method& method,
                             const std::string& what) const;

  Recipe recipe_;
  std::optional<unsigned> copies_;
  const TrialOptions& options_;
  Tally& tally_;
  std::string path_;
  Program program_;
};

}  // namespace druba::fuzz
