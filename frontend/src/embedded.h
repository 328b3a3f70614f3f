// The files that are built into the program, so that it needs none installed beside it.
#pragma once

#include <string_view>

namespace druba {

// The runtime library as bitcode. Empty if the build machine had no headers for that pointer size.
std::string_view runtimeBitcode(unsigned pointerBits);
// The text of druba.h.
std::string_view userHeader();
// The text of the wrapper around the system's pthread.h.
std::string_view threadHeader();

}  // namespace druba
