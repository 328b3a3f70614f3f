// The general registers of x86-64.
#pragma once

#include <llvm/ADT/StringRef.h>

#include <cstdint>
#include <optional>

namespace druba::ir::x86 {

// The rest, up to kRegisterCount, are r8 to r15.
enum class Register : uint8_t { A, C, D, B, Sp, Bp, Si, Di };
inline constexpr unsigned kRegisterCount = 16;

// The low `bits` of a register.
struct RegisterPart {
  Register whole = Register::A;
  unsigned bits = 0;
};

// In either case. There is none for `ah` and its like.
std::optional<RegisterPart> registerNamed(llvm::StringRef name);
// Empty if no part has that size.
llvm::StringRef nameOf(RegisterPart part);

}  // namespace druba::ir::x86
