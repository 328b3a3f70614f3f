#pragma once

#include "interp/replay/replay.h"

namespace druba {

// Hides each cell that keeps taking new values, such as a count of spins, until the continuations are few.
HangProver makeHangProver();

}  // namespace druba
