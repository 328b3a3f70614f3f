// How a step ends, and what it can tell an onlooker.
#pragma once

#include <cstdint>
#include <string>

#include "interp/findings.h"
#include "interp/machine/fault.h"
#include "interp/state/footprint.h"
#include "interp/state/thread.h"

namespace druba {

struct Wait {
  WaitReason reason = WaitReason::Harmless;
  uint64_t object = 0;  // An address, or for a join the identity.
};

// What the check for hangs needs to know of one way through a step.
enum Trait : uint8_t {
  kLoops = 1U << 0U,   // It goes round some loop.
  kRenews = 1U << 1U,  // It goes round a loop that is meant to run for ever.
  kIsSpurious = 1U << 2U,
  kIsStale = 1U << 3U,       // Under C11, it uses a store that is not the newest.
  kPassesBuffer = 1U << 4U,  // Under TSO, it leaves stores in the buffer.
};

struct Outcome {
  enum class Kind : uint8_t {
    Moved,
    Blocked,
    Faulted,
    Unsupported,  // It met something with no model, or a limit of the machine.
    Withdraws,
  };
  static constexpr uint32_t kNoSlot = ~0U;

  Kind kind = Kind::Moved;
  bool spurious = false;    // It cannot end a deadlock.
  bool readOthers = false;  // It depends on more than the mover and the chunks that it used.
  uint32_t unseen = 0;      // How often it took an open state to have a thread that is not shown.
  bool atThreadLimit = false;
  bool failedAssumption = false;
  uint8_t traits = 0;
  bool isRuledOut = false;    // It is blocked only in that the memory model does not allow its choices.
  bool drained = false;       // It only moved the oldest store of its buffer to memory.
  bool left = false;          // The mover is gone from the state.
  uint32_t joined = kNoSlot;  // The slot, before the step, of a thread that a join removed.
  uint32_t born = 0;          // How many threads it appended.
  FootprintId touched = FootprintId::Empty;
  uint64_t instructions = 0;
  Wait wait;

  // Where the thread that moved from this slot is now.
  uint32_t slotAfter(uint32_t slot) const { return left ? kNoSlot : slot - (joined < slot ? 1 : 0); }
};

// Why the machine cannot follow a step.
enum class Gap : uint8_t {
  Model,          // A construct or a use of the library has none.
  Definition,     // A function or a variable is only declared.
  Limit,          // Of the machine.
  History,        // Of the old stores that a weak memory model keeps.
  Uninitialised,  // The run depends on such memory, and that is not checked.
  Abstraction,    // A value is one that a proof does not follow.
};

// A reduction that a step has shown to be wrong. The search withdraws it and starts again.
struct Withdrawal {
  enum class Kind : uint8_t {
    Contended,    // Threads meet at these bytes of a site.
    CutLoop,      // The loop at this pc may not end.
    LockSite,     // A contended lock of this site is unlocked.
    KeepUnlocks,  // A thread may see a lock held, or what it protects, without waiting for it.
    NeedsNames,   // Threads are told apart by their handles.
    SharedLocks,  // A thread releases a lock that another holds, and that is not checked.
    History,      // See CellNeed, for these bytes of a site.
    Readers,
    PlainReaders,
    Distances,
    LongHangs,    // A thread that takes long to get out of a loop may still do so.
    AllHangs,     // A hang could not be confirmed.
    NoLongHangs,  // The states are finite, so every search for a way out comes to an end.
  };
  Kind kind = Kind::NeedsNames;
  Site site{};
  uint32_t offset = 0;
  uint32_t size = 0;
  Pc pc = 0;
};

// Why a step did not move. Only the members for its kind of outcome are set.
struct Trouble {
  Pc pc = 0;  // In the user's code.
  Fault fault;
  Gap gap = Gap::Abstraction;
  std::string message;  // Of the gap.
  Withdrawal withdrawal;
};

// Something that a step did. Recorded only on request, to explain a run or to survey the cells.
struct Event {
  enum class Kind : uint8_t {
    Read,
    Write,
    Sync,
    Input,
    Spurious,
    Allocate,
    Free,
    Spawn,  // `size` is the identity of the new thread.
    Join,   // `size` is the slot of the other thread.
    Finish,
    Halt,
    Remark,  // The library says the constant text at `address`, and then any at `value`.
    Choice,  // The library chose `value`, which is small.
    Mark,    // The count of a mark has risen to `value`. `size` is its MarkKind.
    Unmark,  // Likewise, it has fallen.
    Wake,    // `size` is the slot of the other thread.
    Order,   // What a weak memory model made of the events before it.
  };
  struct Ordering {
    enum class Kind : uint8_t { Read, Write, Update, FailedSwap, Fence, Release, Acquire, Drain };
    Kind kind = Kind::Read;
    MemoryOrder order = MemoryOrder::NotAtomic;
    uint32_t distance = 0;  // As in MemoryModel::Placement.
  };
  Kind kind = Kind::Read;
  bool shared = false;
  bool inSection = false;
  Pc pc = 0;                           // In the user's code.
  const Function* function = nullptr;  // The library function that the user's code called, if any.
  uint64_t address = 0;
  uint32_t size = 0;  // In bytes; for an input, in bits.
  Site site{};
  Word value;
  bool isSigned = false;  // Of an input, whose value is then sign-extended.
  Ordering ordering;
};

}  // namespace druba
