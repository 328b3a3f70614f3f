#include "passes/x86/registers.h"

#include <array>

namespace druba::ir::x86 {
namespace {

struct Names {
  unsigned bits;
  std::array<llvm::StringRef, kRegisterCount> ofRegister;
};

constexpr std::array<Names, 4> kNames{{
    {8,
     {"al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil", "r8b", "r9b", "r10b", "r11b", "r12b", "r13b",
      "r14b", "r15b"}},
    {16,
     {"ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "r8w", "r9w", "r10w", "r11w", "r12w", "r13w", "r14w",
      "r15w"}},
    {32,
     {"eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi", "r8d", "r9d", "r10d", "r11d", "r12d", "r13d",
      "r14d", "r15d"}},
    {64,
     {"rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14",
      "r15"}},
}};

}  // namespace

std::optional<RegisterPart> registerNamed(llvm::StringRef name) {
  for (const Names& names : kNames) {
    for (unsigned index = 0; index < kRegisterCount; ++index) {
      if (name.equals_insensitive(names.ofRegister[index]))
        return RegisterPart{static_cast<Register>(index), names.bits};
    }
  }
  return std::nullopt;
}

llvm::StringRef nameOf(RegisterPart part) {
  for (const Names& names : kNames) {
    if (names.bits == part.bits) return names.ofRegister[static_cast<unsigned>(part.whole)];
  }
  return "";
}

}  // namespace druba::ir::x86
