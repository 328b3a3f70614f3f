#include "families.h"

namespace druba::fuzz {

Recipe generatePlanted(uint64_t seed) {
  constexpr std::array kFamilies{
      std::pair{"input overflow", &plantInputOverflow},
      std::pair{"cell overflow", &plantCellOverflow},
      std::pair{"dangling pointer", &plantDanglingPointer},
      std::pair{"dangling frame", &plantDanglingFrame},
      std::pair{"last access", &plantLastAccess},
      std::pair{"deep return", &plantDeepReturn},
      std::pair{"handle", &plantHandle},
      std::pair{"join result", &plantJoinResult},
      std::pair{"relay", &plantRelay},
      std::pair{"large count", &plantLargeCount},
      std::pair{"race", &plantRace},
  };
  // In turn, so that a short campaign has each of them.
  const auto [name, plant] = kFamilies.at(seed % kFamilies.size());
  Bed bed(seed, name);
  return plant(bed);
}

}  // namespace druba::fuzz
