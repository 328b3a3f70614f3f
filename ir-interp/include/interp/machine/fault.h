// What went wrong in a run, as a value.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "frontend/bytecode.h"
#include "interp/findings.h"

namespace druba {

struct Fault {
  enum class Cause : uint8_t {
    Reported,  // By a model, in `text`.
    Unreachable,
    Uninitialised,  // With a `use`.
    Race,           // Under C11 with an `action`, an `address`, `bytes` and the `other` thread's identity.
    Deadlock,
    // These have an `action`.
    NullPointer,
    InvalidPointer,
    BadHandle,
    // These have an `address` too.
    Function,
    NotAFunction,
    ReadOnly,
    DeadObject,
    NotOnHeap,
    InsideBlock,
    OutOfBounds,  // With `bytes`, `objectSize` and, unless it is far outside, `offset`.
    // These have an `op`, a `width` and, if they are known, the `operands`.
    Overflow,
    BadShift,

    DivisionByZero,
    BadConversion,
    StrayAtomicEnd,
    JoinsItself,
  };
  enum class Action : uint8_t { Read, Write, Call, Free, Realloc, Join, Detach };
  // What a value was needed for.
  enum class Use : uint8_t { Branch, Address, Divisor, Size, Argument, Handle, ThreadFunction };

  ViolationKind kind = ViolationKind::Assertion;
  Cause cause = Cause::Reported;
  Action action = Action::Read;
  uint64_t address = 0;
  uint32_t bytes = 0;
  uint32_t objectSize = 0;
  uint32_t other = 0;
  std::optional<int64_t> offset;
  Use use = Use::Branch;
  Op op = Op::Move;
  uint8_t width = 0;
  std::optional<std::array<uint64_t, 2>> operands;
  std::string text;
};

// What an onlooker knows of the object at a fault's address.
struct FaultyObject {
  enum class End : uint8_t { Unknown, Freed, OutOfScope };
  std::string name = "an object";
  End end = End::Unknown;
};

std::string describe(const Fault& fault, const FaultyObject& object = {});

}  // namespace druba
