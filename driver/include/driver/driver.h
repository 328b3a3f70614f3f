// druba-cc as a function.
#pragma once

#include <string>
#include <vector>

namespace druba {

// Runs the command line `words`, which leaves out the program's name, and returns the exit code.
// A thread may be left running, so the caller should leave by _Exit.
int runDriver(const std::vector<std::string>& words);

}  // namespace druba
