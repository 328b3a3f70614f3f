// The rewrites that bring Clang's output down to the IR that lowering takes.
//
// None moves, merges or drops a shared access, or an operation that can fault.
#pragma once

#include <llvm/Support/Error.h>

#include <optional>
#include <string>

#include "frontend/simplification.h"
#include "ir.h"

namespace druba::ir {

// On one file, fresh from Clang.

// Makes an arithmetic fault of what is undefined in C but only poison in the IR, such as `1 / (x = 0)`.
void reportPoison(Function& function);

// Takes Clang's shared clean-up blocks apart, so that each way out of a scope has its own lifetime markers.
void threadCleanups(Function& function);
// Adds the lifetime markers that Clang leaves out: for compound literals, and for variables that follow a
// label.
void markBlockLifetimes(Function& function);

// On the user's code, before the runtime joins it.

// Removes the ends of lifetimes that a return is about to end anyway.
void dropFinalLifetimeEnds(Function& function);
// Reduces a call that only prints to the reads of its strings, so that nothing depends on its numbers.
void dropPrinting(Function& function);
// Runs the body of a __VERIFIER_atomic_ function as an atomic block.
void wrapAtomicFunction(Function& function);
// Makes `abort` the end of a run, not a failure.
void haltOnAbort(Function& function);

struct StartOptions {
  std::vector<std::string> arguments;
  std::string threadFunction;  // To run in place of `main`, unless empty.
  unsigned threads = 0;        // Of threadFunction. Zero for no end.
};
// Adds the function that the first thread runs.
llvm::Expected<Function*> addStart(Module& module, const StartOptions& options);

// On the user's code, once its fingerprint is taken: traces must fit whatever these do.

// Lets a run go on past the faults of reportPoison where they are not checked.
void goOnPastPoison(Function& function);
// Marks where each assertion is evaluated, with its index in `places`, to which it is added.
void markAssertions(Function& function, std::vector<const llvm::DILocation*>& places);
// Marks the simplifications of the language that the function meets. Locals must have been promoted.
void markSimplifications(Function& function);

// On the whole program.

// Removes each function and variable that `roots` do not lead to.
void removeUnreachable(Module& module, ArrayRef<GlobalValue*> roots);
// Before linking, answers those of the runtime's questions that are about models which the program cannot
// lead to. The code that they guard is then neither read nor linked.
llvm::Error denyUnusedModels(Module& runtime, const Module& program);
// Answers the runtime's questions about what the program uses, and removes the code that this rules out.
void answerUsageQueries(Module& module);
// Gives each variadic function, and each call of one, a last parameter that points to the other arguments.
void packVarargs(Module& module);
// Makes each direct call agree with the type of the function that it calls.
void matchSignatures(Function& function);
// Inlines runtime functions that only return an address, such as __errno_location.
void inlineAccessors(Function& function);
// Inlines the user's functions that only wrap an atomic, at the line of the call. Locals must have been
// promoted.
void inlineAtomicWrappers(Module& module);
// Makes the callee's copy of each struct that is passed by value.
void copyByValueParameters(Function& function);
// Turns the x86 assembly for atomics and fences into plain instructions, and leaves any other.
void expandAssembly(Function& function);
// Turns memcpy, memmove and memset into plain accesses or calls of the runtime.
void expandMemoryIntrinsics(Function& function);
// Turns the atomic operations that the bytecode lacks into indivisible sections.
void expandAtomics(Function& function);
// Leaves only the operations on integers of over 64 bits that cannot fault and need no loop.
void expandWideArithmetic(Function& function);
// Turns conversions between floating point and integers of over 64 bits into those of 64.
void expandWideConversions(Function& function);
// Leaves only constant indices into vectors, all in range.
void expandVectorIndices(Function& function);
// Turns arithmetic intrinsics and hints into plain instructions.
void expandIntrinsics(Function& function);
// Makes the variables of a function that a longjmp may return to live until its end, and tells whether it is
// one. They must then stay in memory.
bool pinLocalsForJumps(Function& function);
// Moves each variable that stays in memory to the start of its scope. Afterwards an alloca makes an object
// and a lifetime end ends it, and no other marker is left on such a variable.
void scopeLocals(Function& function);
// Puts locals whose address is not taken into registers. They start uninitialised, or as inputs.
void promoteLocals(Function& function, bool startAsInputs);
// Removes the detours of unoptimised code, such as a truth value that is widened and then tested.
void simplifyValues(Function& function);
// Removes computations that nothing depends on and that cannot fault.
void removeDeadValues(Function& function);

// Has a SAFE verdict name the simplification if a run gets here.
void meet(Builder& builder, Simplification simplification);
// Whether the variable is only ever loaded and stored whole.
bool isPromotable(const AllocaInst& variable);
// What a with.overflow intrinsic gives: the wrapped result, and whether it overflowed.
std::pair<Value*, Value*> withOverflow(Builder& builder, Instruction::BinaryOps op, bool isSigned, Value* a,
                                       Value* b);

}  // namespace druba::ir
