// A report together with what it takes to present it.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Error.h>

#include <optional>
#include <string>
#include <vector>

#include "abstraction/report.h"
#include "frontend/program.h"

namespace druba {

// What a schedule is a schedule of.
struct Subject {
  std::string fingerprint;  // Of the code.
  std::string setup;        // The options that change how it starts, such as -entry.
  Checks checks;
};

struct RunOutcome {
  Report report;
  std::vector<SourceFile> sources;
  Subject subject;
  bool pushdown = false;     // Of a model, which has no `main`.
  bool interrupted = false;  // By the user.

  // A verdict of unknown or error.
  static RunOutcome without(Verdict verdict, std::string reason);
  static RunOutcome of(llvm::Error error);
};

// The lines of an outcome's sources, which must outlive it.
class SourceLines {
 public:
  explicit SourceLines(const RunOutcome& outcome);

  // Without their ends; none if the file is not known.
  llvm::ArrayRef<llvm::StringRef> of(llvm::StringRef file) const;
  std::optional<llvm::StringRef> at(const Place& place) const;

 private:
  std::vector<std::pair<llvm::StringRef, std::vector<llvm::StringRef>>> files_;
};

}  // namespace druba
