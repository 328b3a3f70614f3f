// Integer operations on values of one register, or of two: up to 128 bits, low half first.
#pragma once

#include "lower/emitter.h"

namespace druba {

constexpr unsigned kMaxIntegerWidth = 128;

// Over 64 bits: no division and no flags, and the amount of a shift is known to be in range.
Operands emitArithmetic(Emitter& out, Op op, unsigned width, const Operands& a, const Operands& b,
                        uint8_t flags);
Operand emitComparison(Emitter& out, Op op, unsigned width, const Operands& a, const Operands& b);
Operands emitResize(Emitter& out, const Operands& value, unsigned from, unsigned to, bool isSigned);

}  // namespace druba
