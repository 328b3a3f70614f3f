// Measuring a piece of work in a process of its own, so that its peak memory is its own too.
#pragma once

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <optional>
#include <type_traits>

namespace druba {

template <class T>
struct Measured {
  T value;
  double seconds;
  double megabytes;
};

// Nothing if the work crashed.
template <class Work, class T = std::invoke_result_t<Work>>
  requires std::is_trivially_copyable_v<T>
std::optional<Measured<T>> measureIsolated(Work work) {
  void* page = mmap(nullptr, sizeof(Measured<T>), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return std::nullopt;
  auto* shared = static_cast<Measured<T>*>(page);
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    const auto start = std::chrono::steady_clock::now();
    shared->value = work();
    shared->seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    _exit(0);
  }
  int status = 1;
  rusage usage{};
  if (child > 0) wait4(child, &status, 0, &usage);
  Measured<T> measured = *shared;
  measured.megabytes = static_cast<double>(usage.ru_maxrss) / 1024;
  munmap(page, sizeof(Measured<T>));
  return status == 0 ? std::optional(measured) : std::nullopt;
}

}  // namespace druba
