// From pcs, sites and bits to the terms of the source.
#pragma once

#include <string>

#include "frontend/program.h"
#include "interp/findings.h"
#include "interp/state/memory.h"

namespace druba {

Place placeOf(const Program& program, SourceLocation location);
inline Place placeOf(const Program& program, Pc pc) { return placeOf(program, program.locations[pc]); }

// A variable or a part of one, such as `queue.items[2]`.
struct NamedPart {
  std::string name;
  TypeId type = TypeId::Unknown;
};

// The static or stack variable that a site makes. The name is empty for the heap and for temporaries.
NamedPart variableOf(const Program& program, Site site);

// The part of `whole` at `offset` that has `size` bytes. A size of zero asks for a synchronisation object.
NamedPart partOf(const Program& program, NamedPart whole, uint64_t offset, uint64_t size);

// A value that is no pointer. An unknown type counts as signed.
std::string formatValue(const Program& program, TypeId type, unsigned bytes, Word value);

}  // namespace druba
