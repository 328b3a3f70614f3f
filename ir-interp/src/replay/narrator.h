// A run's schedule in source terms.
#pragma once

#include <string>
#include <vector>

#include "interp/findings.h"
#include "replay/history.h"

namespace druba {

// If the last step `failed`, a synchronisation that it began is told as an attempt.
std::vector<TraceEvent> narrate(const History& history, bool failed);

TraceEvent tell(const History& history, const History::Line& line, bool failed = false);

// Such as "worker#1 and worker#2".
std::string threadNames(const History& history, const std::vector<uint32_t>& threads, const char* separator);

// The library function that the user's code called; empty if there is none.
std::string libraryCall(const Event& event);

}  // namespace druba
