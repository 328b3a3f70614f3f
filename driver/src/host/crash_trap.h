// Turns a crash on one thread into news for another.
#pragma once

#include <csignal>
#include <optional>
#include <string>
#include <vector>

namespace druba {

// While one exists, a thread that crashes, in our code or in Clang or Z3, stops for good, and the process
// lives on for a few seconds to report that. Under a sanitizer it does nothing, to leave that one its report.
class CrashTrap {
 public:
  CrashTrap();
  CrashTrap(const CrashTrap&) = delete;
  CrashTrap& operator=(const CrashTrap&) = delete;
  ~CrashTrap();

  // Lets the trap catch an overflow of the calling thread's stack too.
  static void coverStackOverflow();

  // The name of the signal, after a crash.
  static std::optional<std::string> sprung();

 private:
  std::vector<std::pair<int, struct sigaction>> before_;
};

}  // namespace druba
