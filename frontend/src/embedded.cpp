#include "embedded.h"

// Defines `name` and `name##End` around the bytes of a file. A zero byte follows, which Clang relies on.
// NOLINTBEGIN(bugprone-macro-parentheses): `name` is a declarator.
#define DRUBA_EMBED(name, path)                                                    \
  asm(".pushsection .rodata\n.balign 16\n" #name ":\n.incbin \"" path "\"\n" #name \
      "End:\n.byte 0\n"                                                            \
      ".popsection");                                                              \
  extern "C" __attribute__((visibility("hidden"))) const char name[], name##End[]
// NOLINTEND(bugprone-macro-parentheses)

DRUBA_EMBED(drubaHeader, DRUBA_HEADERS "/druba.h");
DRUBA_EMBED(drubaThreadHeader, DRUBA_HEADERS "/pthread.h");
DRUBA_EMBED(drubaGenmcHeader, DRUBA_HEADERS "/genmc.h");
DRUBA_EMBED(drubaDat3mHeader, DRUBA_HEADERS "/dat3m.h");
DRUBA_EMBED(drubaRuntime64, DRUBA_RUNTIME_64);
#ifdef DRUBA_RUNTIME_32
DRUBA_EMBED(drubaRuntime32, DRUBA_RUNTIME_32);
#endif

namespace druba {

std::string_view runtimeBitcode(unsigned pointerBits) {
#ifdef DRUBA_RUNTIME_32
  if (pointerBits == 32) return {drubaRuntime32, drubaRuntime32End};
#endif
  return pointerBits == 64 ? std::string_view(drubaRuntime64, drubaRuntime64End) : std::string_view();
}

std::array<EmbeddedHeader, 4> embeddedHeaders() {
  return {{{"druba.h", {drubaHeader, drubaHeaderEnd}},
           {"pthread.h", {drubaThreadHeader, drubaThreadHeaderEnd}},
           {"genmc.h", {drubaGenmcHeader, drubaGenmcHeaderEnd}},
           {"dat3m.h", {drubaDat3mHeader, drubaDat3mHeaderEnd}}}};
}

}  // namespace druba
