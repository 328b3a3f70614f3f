// Memory with a slot for each thread, and the stand-in that does without it.
//
// A view has all the shared memory and all of `main`, so neither may grow with the number of threads. A
// *table* is an array of handles or of arguments, or a block that is allocated for one thread. In the
// stand-in, its owner has only the slot of the next thread. A new thread gets a copy of that as its own
// variable, and the handles are replaced by counts of the threads that were created and that have finished.
//
// That is exact while the owner uses no other slot, joins in the order of creation, and ends the table's life
// only when no thread can use it. The stand-in checks each of these as it runs, and meets something with no
// model if one fails, so its proof covers them too. A thread that reaches past its slot, or lets it outlive
// itself, faults, so the proof must check memory even if the user does not.
#pragma once

#include <optional>
#include <vector>

#include "ir.h"

namespace druba::ir {

struct Table {
  // `operand` is an address in the slot `index`, or `constantIndex` if that is null.
  struct Use {
    llvm::Use* operand = nullptr;
    Value* index = nullptr;
    uint64_t constantIndex = 0;
    uint64_t offset = 0;

    Instruction& user() const { return *cast<Instruction>(operand->getUser()); }
  };

  Value* base = nullptr;  // A global, an alloca or a call of malloc or calloc.
  Function* owner = nullptr;
  uint64_t slotSize = 0;
  Value* count = nullptr;
  bool isZeroed = false;
  bool isRequest = false;  // A block of one slot, which its thread may free.
  std::optional<uint64_t> handleOffset;

  std::vector<Use> accesses;       // Loads and stores.
  std::vector<Use> handles;        // As the first argument of pthread_create.
  std::vector<Use> arguments;      // As the last.
  std::vector<Use> handleLoads;    // Whose results are only joined.
  std::vector<Instruction*> ends;  // Calls of free, and ends of the lifetime.
};

bool isUsedBy(ArrayRef<Table::Use> uses, const Instruction& creation);
bool callsModel(const Value& value, StringRef name);

// Locals must have been promoted.
std::vector<Table> findTables(Module& module);

// The functions of the runtime that the stand-in calls.
std::vector<GlobalValue*> tableHelpers(Module& module);
void replaceTables(std::vector<Table> tables);

}  // namespace druba::ir
