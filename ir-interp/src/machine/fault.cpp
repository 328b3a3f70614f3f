#include "interp/machine/fault.h"

#include "interp/state/words.h"

namespace druba {
namespace {

using Action = Fault::Action;

std::string nounOf(Action action) {
  constexpr std::array kNouns{"read", "write", "call", "free", "realloc", "join", "detach"};
  return kNouns.at(static_cast<size_t>(action));
}

std::string describeDeath(const Fault& fault, const FaultyObject& object) {
  if (object.end == FaultyObject::End::Unknown)
    return nounOf(fault.action) + " of " + object.name + " after the end of its life";
  const std::string use =
      nounOf(fault.action) + (fault.action == Action::Write ? " to " : " of ") + object.name;
  if (object.end == FaultyObject::End::OutOfScope) return use + " after it went out of scope";
  return fault.action == Action::Free ? "double " + use : use + " after it was freed";
}

std::string describeBounds(const Fault& fault, const FaultyObject& object) {
  return "out-of-bounds " + nounOf(fault.action) + " of " + std::to_string(fault.bytes) +
         (fault.bytes == 1 ? " byte " : " bytes ") +
         (fault.offset ? "at offset " + std::to_string(*fault.offset) + " of " : "far outside ") +
         object.name + ", whose size is " + std::to_string(fault.objectSize);
}

std::string describeOverflow(const Fault& fault) {
  if (!fault.operands) return "signed integer overflow";
  const auto [a, b] = *fault.operands;
  return "signed integer overflow: " + signedOperationText(fault.op, fault.width, a, b) +
         " does not fit in " + std::to_string(fault.width) + " bits";
}

}  // namespace

std::string describe(const Fault& fault, const FaultyObject& object) {
  using Cause = Fault::Cause;
  constexpr std::array kUses{"a branch",    "an address",      "a divisor",          "the size of an object",
                             "an argument", "a thread handle", "a thread's function"};
  const std::string action = nounOf(fault.action);
  const char* by = fault.action == Action::Free || fault.action == Action::Realloc ? " of " : " through ";
  switch (fault.cause) {
    case Cause::Reported: break;
    case Cause::Unreachable: return "reached code that is marked unreachable";
    case Cause::Uninitialised:
      return kUses.at(static_cast<size_t>(fault.use)) + std::string(" depends on uninitialised memory");
    case Cause::Race: return "data race";
    case Cause::Deadlock: return "deadlock";
    case Cause::NullPointer: return action + by + "a null pointer";
    case Cause::InvalidPointer: return action + by + "an invalid pointer";
    case Cause::BadHandle:
      return action + " of a thread that is detached, already joined or was never created";
    case Cause::Function: return action + " of the function " + object.name;
    case Cause::NotAFunction: return "call through a pointer to " + object.name + ", which is not a function";
    case Cause::ReadOnly: return "write to " + object.name + ", which is read-only";
    case Cause::DeadObject: return describeDeath(fault, object);
    case Cause::NotOnHeap: return action + " of " + object.name + ", which is not on the heap";
    case Cause::InsideBlock: return action + " of a pointer into the middle of " + object.name;
    case Cause::OutOfBounds: return describeBounds(fault, object);
    case Cause::Overflow: return describeOverflow(fault);
    case Cause::BadShift:
      return "shift of a " + std::to_string(fault.width) + "-bit value by " +
             (fault.operands ? std::to_string(asSigned(fault.operands->back(), fault.width))
                             : "a negative amount or by its width or more");
    case Cause::DivisionByZero: return "division by zero";
    case Cause::BadConversion: return "a floating-point value does not fit the integer type";
    case Cause::StrayAtomicEnd: return "end of an atomic block that has not begun";
    case Cause::JoinsItself: return "a thread joins itself";
  }
  return fault.text;
}

}  // namespace druba
