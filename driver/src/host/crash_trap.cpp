#include "host/crash_trap.h"

#include <llvm/Support/Compiler.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstring>

namespace druba {
namespace {

constexpr bool kSanitized = LLVM_ADDRESS_SANITIZER_BUILD || LLVM_THREAD_SANITIZER_BUILD;
constexpr unsigned kSecondsToReport = 5;
constexpr size_t kHandlerStackBytes = size_t{64} << 10U;

// A signal handler can reach nothing but a global.
std::atomic<int> caughtSignal = 0;

// The thread may hold a lock that the report needs. Then the alarm ends the process.
void onCrash(int number) {
  alarm(kSecondsToReport);
  caughtSignal = number;
  for (;;) pause();
}

}  // namespace

CrashTrap::CrashTrap() {
  if (kSanitized) return;
  struct sigaction action{};
  action.sa_handler = onCrash;
  action.sa_flags = SA_ONSTACK;
  for (const int number : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP}) {
    sigaction(number, &action, &before_.emplace_back(number, action).second);
  }
}

CrashTrap::~CrashTrap() {
  for (const auto& [number, action] : before_) sigaction(number, &action, nullptr);
}

void CrashTrap::coverStackOverflow() {
  if (kSanitized) return;
  static std::array<char, kHandlerStackBytes> memory;  // Only one job runs at a time.
  const stack_t stack{.ss_sp = memory.data(), .ss_size = memory.size()};
  sigaltstack(&stack, nullptr);
}

std::optional<std::string> CrashTrap::sprung() {
  const int number = caughtSignal;
  return number == 0 ? std::nullopt : std::optional<std::string>(strsignal(number));
}

}  // namespace druba
