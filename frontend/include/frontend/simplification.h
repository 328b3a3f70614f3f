#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace druba {

enum class Simplification : uint8_t {
#define DRUBA_SIMPLIFICATION(name, text) name,
#include "frontend/simplifications.def"
#undef DRUBA_SIMPLIFICATION
};

// By Simplification.
inline constexpr std::array kSimplificationTexts = std::to_array<std::string_view>({
#define DRUBA_SIMPLIFICATION(name, text) text,
#include "frontend/simplifications.def"
#undef DRUBA_SIMPLIFICATION
});

}  // namespace druba
