#pragma once

#include <vector>

#include "frontend/program.h"

namespace druba {

// A value of `width` bits that is the extension of one of `bits` bits.
struct RegisterShape {
  uint8_t bits = 64;
  uint8_t width = 64;
  Op extension = Op::ZExt;
  auto operator<=>(const RegisterShape&) const = default;
};

// By function and register, from how each is set and used. Only a guess: check that a value fits.
std::vector<std::vector<RegisterShape>> inferRegisterShapes(const Program& program);

}  // namespace druba
