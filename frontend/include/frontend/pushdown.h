// Concurrent pushdown systems, and the reader of their files.
#pragma once

#include <llvm/Support/Error.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace druba {

// In shared state `shared` with `top` on its stack, a thread may go to `nextShared` and replace that symbol.
struct PushdownRule {
  uint32_t shared = 0;
  uint32_t top = 0;
  uint32_t nextShared = 0;
  std::vector<uint32_t> replacement;  // Top first: none for a pop, two for a push.
  uint32_t line = 0;
};

struct PushdownThread {
  std::vector<PushdownRule> rules;
  uint32_t initialSymbol = 0;
  uint32_t line = 0;
};

// The states whose reachability is a violation.
struct PushdownTarget {
  uint32_t shared = 0;
  std::vector<std::optional<uint32_t>> tops;  // For each thread; none for an empty stack.
  std::string path;
  uint32_t line = 0;
};

struct PushdownModel {
  std::string path;
  uint32_t sharedStates = 0;
  uint32_t initialShared = 0;
  std::vector<PushdownThread> threads;
  std::optional<PushdownTarget> target;
  std::string fingerprint;  // Of all that decides what a schedule does; not of comments, layout or paths.
};

// Reads a `.pds` file and the `.init` file beside it. The error's message is ready to print, and gives the
// file, the line and the cause.
llvm::Expected<PushdownModel> loadPushdown(const std::string& path,
                                           const std::optional<std::string>& targetPath);

// A file that is already in memory.
struct PushdownText {
  std::string path;
  std::string content;
};

llvm::Expected<PushdownModel> parsePushdown(const PushdownText& rules, const PushdownText& initial,
                                            const std::optional<PushdownText>& target);

}  // namespace druba
