// The register bytecode that C is lowered to.
//
// A register holds an integer of 1 to 64 bits, zero-extended. Pointers and floats are integers of their
// size. Wider values and aggregates take several registers.
#pragma once

#include <cstdint>

namespace druba {

using Pc = uint32_t;        // An index into Program::code.
using Register = uint32_t;  // An index into a frame.

// A register (zero or more), or the complement of an index into Program::constants (negative).
using Operand = int32_t;
constexpr bool isRegister(Operand operand) { return operand >= 0; }

// Up to 64 bits, each of which may be uninitialised. Such a bit is set in `undefined` and clear in `bits`.
struct Word {
  uint64_t bits = 0;
  uint64_t undefined = 0;
  bool operator==(const Word&) const = default;
};

enum class Op : uint8_t {
  Move,  // dst = a

  // dst = a op b at `width` bits. Division by zero and a shift by `width` or more are faults.
  Add,
  Sub,
  Mul,
  UDiv,
  SDiv,
  URem,
  SRem,
  Shl,
  LShr,
  AShr,
  And,
  Or,
  Xor,

  // dst (one bit) = a op b at `width` bits.
  Eq,
  Ne,
  Ult,
  Ule,
  Slt,
  Sle,

  // dst (`width` bits) = a (`detail` bits).
  Trunc,
  ZExt,
  SExt,

  Select,  // dst (`width` bits) = a ? b : c
  PtrAdd,  // dst = a + b * c. The index b is signed, of `width` bits; c is a constant operand.
  Float,   // dst = FloatOp(detail) of the operands in list b, of length c. See FloatOp.

  Load,     // dst = the `width` bits at address a. Widths in memory are whole bytes.
  Store,    // The `width` bits at address a = b.
  Rmw,      // dst = the `width` bits at a, which become RmwOp(detail)(dst, b), indivisibly.
  CmpXchg,  // dst = the `width` bits at a; if they equal b they become c. dst + 1 = whether they did.
  Fence,    // Between threads. One that only binds the compiler is left out.

  Alloca,        // dst = a new uninitialised object of a bytes for Program::variables[c]. It dies on return.
  Release,       // Ends the life of the object at a, which an Alloca of this frame made.
  StackSave,     // dst = a token for the objects that this thread has made so far.
  StackRestore,  // Ends the life of the objects made since token a.
  ThreadLocal,   // dst = this thread's copy of the Storage::ThreadShared object at address a.

  Jump,    // Go to pc b.
  Branch,  // Go to pc b if a (one bit) is set, else to pc c.

  // Does nothing, but a step may end here. Every cycle in a function passes one. A function that may be
  // recursive has one at its entry and one after each call that may lead back to it.
  Loop,

  // Calls the function at address a with the operands in list b, of length c. `detail` results go to dst
  // and up. Parameters with no argument, and results that are not returned, are uninitialised.
  Call,
  Return,     // Returns the operands in list b, of length c.
  Primitive,  // dst = Primitive(detail) of the operands in list b, of length c.

  Unsupported,  // A construct with no model. Program::messages[c] names it.
  Unreachable,  // Undefined behaviour if reached.
};

// As in C11, where `consume` counts as `acquire`.
enum class MemoryOrder : uint8_t { NotAtomic, Relaxed, Acquire, Release, AcquireRelease, SeqCst };

// As in C, after memory_order_.
constexpr const char* nameOf(MemoryOrder order) {
  constexpr const char* kNames[] = {"plain", "relaxed", "acquire", "release", "acq_rel", "seq_cst"};
  return kNames[static_cast<unsigned>(order)];
}

enum class RmwOp : uint8_t { Exchange, Add, Sub, And, Nand, Or, Xor, SMax, SMin, UMax, UMin };

// IEEE 754 arithmetic, rounding to nearest. `width` is the format: 16, 32, 64, 80 or 128. A value of more
// than 64 bits is two operands, low half first, and two results.
enum class FloatOp : uint8_t {
  Add,
  Sub,
  Mul,
  Div,
  Rem,
  Compare,       // Gives 1 if equal, 2 if greater, 4 if less, 8 if unordered: the bits of LLVM's predicates.
  Convert,       // From the format in field a.
  FromSigned,    // From a 64-bit integer.
  FromUnsigned,  // From a 64-bit integer.
  ToSigned,      // To an integer of as many bits as field a says. A value out of range is a fault.
  ToUnsigned,    // Likewise.
  Floor,
  Ceil,
  RoundToZero,
  RoundToEven,
  RoundAway,
};

// The functions of runtime/primitives.h, which documents them.
enum class Primitive : uint8_t {
  SyncBegin,
  LockBegin,
  UnlockBegin,
  ReadBegin,
  QueueBegin,
  SyncEnd,
  Release,
  Acquire,
  Ordered,
  Exclusive,
  AtomicBegin,
  AtomicEnd,
  WaitUntil,
  Mark,
  SetMark,
  OthersMarked,
  WakeOne,
  WakeAll,
  Spurious,
  Choose,
  Input,
  Assume,
  Defined,
  Borrow,
  Checks,
  Simplified,
  ReplaysFirstRevision,
  Fail,
  Unsupported,
  Halt,
  Allocate,
  Free,
  ObjectSize,
  NewHandle,
  Spawn,
  Join,
  JoinError,
  Detach,
  Self,
  Finish,
  IsThread,
  Injects,
  Inject,
  Remark,
  AllocateAt,
  AllowInterrupts,
  Decline,
  Rest,
  IsPrivate,
  SaveFrame,
  Unwind,
  // The front end alone calls these two.
  Asserts,          // The run has evaluated Program::assertions[the argument].
  OrdersAddresses,  // It is about to ask which of two addresses is the lower.
};

enum Flag : uint8_t {
  kNoSignedWrap = 1U << 0U,  // Add, Sub, Mul, Shl: signed overflow is a fault.
  kWeak = 1U << 1U,          // CmpXchg: may fail spuriously.
  kSigned = 1U << 2U,        // Rmw: the C type is known to be signed.
  kUnsigned = 1U << 3U,      // Rmw: the C type is known to be unsigned.
  kPrivate = 1U << 4U,       // Alloca: no pointer to the object leaves the thread or outlives the object.
  kCounted = 1U << 5U,       // Loop: it counts up to a limit that looks fixed. Only a hint.
  kVolatile = 1U << 6U,      // Load, Store, Rmw, CmpXchg.
  kEndless = 1U << 7U,       // Loop: it has no way out but a failure, and so is meant to run for ever.
};

// A "list" is a run of Program::operands. Fields that name a pc, a list, a length or a table entry are
// plain numbers, not operands.
struct Instruction {
  Op op = Op::Unreachable;
  uint8_t width = 0;
  uint8_t detail = 0;
  uint8_t flags = 0;
  MemoryOrder order = MemoryOrder::NotAtomic;         // Of an access or a fence.
  MemoryOrder failureOrder = MemoryOrder::NotAtomic;  // Of a CmpXchg that does not write.
  Register dst = 0;
  Operand a = 0;
  Operand b = 0;
  Operand c = 0;

  bool isAtomic() const { return order != MemoryOrder::NotAtomic; }
  // Whether it is an atomic access that the source orders more weakly than seq_cst.
  bool isWeakAccess() const {
    return isAtomic() && op != Op::Fence &&
           (order != MemoryOrder::SeqCst || (op == Op::CmpXchg && failureOrder != MemoryOrder::SeqCst));
  }
};

}  // namespace druba
