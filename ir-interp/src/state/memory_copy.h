#pragma once

#include "interp/state/memory.h"

namespace druba {

// The root in `to` of the memory that is at `root` in `from`.
Memory::Root copyMemory(const InternTable& from, Memory::Root root, InternTable& to);

}  // namespace druba
