#pragma once

#include "axioms/happens_before.h"
#include "axioms/relations.h"

namespace druba::axioms {

// RC11's axiom for seq_cst accesses and fences. The execution's updates must be atomic.
bool pscIsAcyclic(const Execution& execution, const Coherence& coherence, const HappensBefore& hb,
                  const Relation& hbSameLocationSteps);

}  // namespace druba::axioms
