// The memory models as axioms on execution graphs. They are evidence for the machines, so they share no code
// with them.
#pragma once

#include <optional>
#include <string_view>

#include "interp/axioms/execution.h"

namespace druba {

// Each of these names the first axiom that the execution breaks. All begin with the same three:
//   "well-formedness"  a read is from a write of its location, and each write has one place in its order;
//   "no-thin-air"      each event comes after the one that it reads from or synchronises with;
//   "atomicity"        an update directly follows, in modification order, the write that it reads.

// Then "sequential consistency". Takes linear time.
std::optional<std::string_view> brokenScAxiom(const Execution& execution);

// x86-TSO, with atomics mapped as Clang maps them: then "coherence" and "total store order". Updates, seq_cst
// stores, seq_cst fences and `Other` events are full fences, and weaker fences are nothing. A failed
// compare-and-swap must be given a seq_cst fence before it. Takes linear time.
std::optional<std::string_view> brokenTsoAxiom(const Execution& execution);

// RC11 (Lahav et al., PLDI 2017) with C++20's release sequences: then "coherence" and "seq_cst order". Takes
// linear time if the execution is sequentially consistent, and else about events times threads.
std::optional<std::string_view> brokenRc11Axiom(const Execution& execution);

// Whether RC11's happens-before leaves two accesses of a location unordered, of which one writes and one is
// plain. The execution must keep the first two axioms.
bool isRacy(const Execution& execution);

}  // namespace druba
