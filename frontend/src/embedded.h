// The files that are built into the program, so that it needs none installed beside it.
#pragma once

#include <array>
#include <string_view>

namespace druba {

// The runtime library as bitcode. Empty if the build machine had no headers for that pointer size.
std::string_view runtimeBitcode(unsigned pointerBits);

struct EmbeddedHeader {
  const char* name;
  std::string_view text;
};
// Those that users include. pthread.h wraps the system's.
std::array<EmbeddedHeader, 4> embeddedHeaders();

}  // namespace druba
