#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "frontend/bytecode.h"

namespace druba {

// The width of the result of an Op::Float instruction.
unsigned floatResultWidth(const Instruction& instruction);

// Its result, low half first, or none if a conversion to an integer is out of range.
std::optional<std::array<uint64_t, 2>> foldFloat(const Instruction& instruction,
                                                 std::span<const uint64_t> operands);

// What x86 gives for a conversion to an integer for which foldFloat gives nothing.
uint64_t convertOutOfRange(const Instruction& instruction, std::span<const uint64_t> operands);

}  // namespace druba
