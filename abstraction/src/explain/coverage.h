// What a SAFE verdict says beside the proof: what was checked, left out, assumed and never reached.
#pragma once

#include <span>

#include "abstraction/verify.h"
#include "interp/machine/landmarks.h"

namespace druba {

// `landmarks` are those of all the runs that the proof covers.
void noteLandmarks(const Program& program, const VerifyOptions& options, std::span<const Landmark> landmarks,
                   Proof& proof);
// Whether some run fails an assumption, and none ends the process in another way.
bool mayBeVacuous(std::span<const Landmark> landmarks);
// Once the bounded checks are known.
void noteChecks(const Program& program, const VerifyOptions& options, Proof& proof);

bool uses(const Program& program, Primitive primitive);

}  // namespace druba
