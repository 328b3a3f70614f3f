// A thread's part of a state, unpacked to run and packed to store.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "frontend/program.h"
#include "frontend/runtime_constants.h"
#include "interp/state/footprint.h"
#include "interp/state/intern_table.h"
#include "interp/state/memory.h"

namespace druba {

enum class MarkKind : uint16_t {
  Holds = DRUBA_HOLDS,
  HoldsRead = DRUBA_HOLDS_READ,
  AwaitsSignal = DRUBA_AWAITS_SIGNAL,
  AwaitsBarrier = DRUBA_AWAITS_BARRIER,
  AwaitsShared = DRUBA_AWAITS_SHARED,
  Approaches = DRUBA_APPROACHES,
  // The machine's own, which end with their thread.
  InHiddenFrame = 100,  // A frame that an abstraction left out points there, so the object keeps its name.
  ReadWild = 101,       // With no address: the thread went on past a bad read that is not checked.
  Interruptible = 102,  // The function at the address may be called between two of the thread's steps.
};
enum class WaitReason : uint8_t {
  Lock = DRUBA_FOR_LOCK,
  ReadLock = DRUBA_FOR_READ_LOCK,
  Signal = DRUBA_FOR_SIGNAL,
  Semaphore = DRUBA_FOR_SEMAPHORE,
  Barrier = DRUBA_FOR_BARRIER,
  Futex = DRUBA_FOR_FUTEX,
  Descriptor = DRUBA_FOR_DESCRIPTOR,
  Sender = DRUBA_FOR_SENDER,
  // The machine's own.
  Join = 100,
  Harmless = 101,
};

struct Mark {
  uint64_t address = 0;
  MarkKind kind = MarkKind::Holds;
  uint32_t count = 0;
  auto operator<=>(const Mark&) const = default;
};

enum class ThreadStatus : uint8_t {
  Running,
  Finished,  // It waits to be joined.
  // It ended the process, or an assumption failed. The other threads go on, which stands for the runs in
  // which this one is delayed just before that point.
  Halted,
};

struct ThreadHeader {
  ThreadStatus status = ThreadStatus::Running;
  uint8_t newborn = 0;
  uint8_t detached = 0;
  uint8_t atomicDepth = 0;
  uint32_t kind = 0;      // Equal for threads with the same function and, if it is used, argument.
  uint32_t identity = 0;  // What a join looks for: the handle's object if naming is exact, else the kind.
  uint32_t awaited = 0;   // The identity that its next step joins, or zero.
  Memory::Root memory = 0;
  FootprintId footprint = FootprintId::Empty;
};

struct Frame {
  static constexpr Pc kGap = ~Pc{0};  // Stands for the frames that an abstraction left out.
  Pc pc = 0;                          // Of the next instruction, or of the call that it is in.
  uint32_t firstRegister = 0;
  uint32_t firstObject = 0;
  bool interrupted = false;  // The frame above it is no callee, and the pc is of the next instruction.
};

// Under TSO, a store that the other threads cannot see yet.
struct BufferedStore {
  uint64_t address = 0;
  Site site{};
  uint32_t bytes = 0;
  Word value;
};

// The parts of a thread that are the same in both value domains.
struct ThreadShape {
  ThreadHeader header;
  Word result;
  std::vector<Mark> marks;  // Sorted.
  std::vector<ObjectId> threadLocals;
  std::vector<ObjectId> stackObjects;
  std::vector<Frame> frames;
  std::vector<BufferedStore> buffer;  // Oldest first.

  uint32_t markCount(MarkKind kind, uint64_t address) const;
  void setMark(MarkKind kind, uint64_t address, uint32_t count);
  // The address of its Interruptible mark, or zero.
  uint64_t interruptEntry() const {
    for (const Mark& mark : marks) {
      if (mark.kind == MarkKind::Interruptible) return mark.address;
    }
    return 0;
  }
};

template <class Value>
struct Thread : ThreadShape {
  std::vector<Value> registers;  // Only the live ones mean anything.
};

// A thread's word in a state: its interned id, above flags that spare the search most look-ups.
enum ThreadFlag : uint32_t {
  kExclusive = 1U << 0U,     // While a thread has this, the others cannot move.
  kHasFootprint = 1U << 1U,  //
  kMayBlock = 1U << 2U,      // Its next step starts with a synchronisation.
  kIdle = 1U << 3U,          // It has no next step.
  kObstacle = 1U << 4U,      // It holds a lock or joins a thread, so it can be part of a cycle.
};
constexpr unsigned kThreadFlagBits = 5;

// Calls `visit(depth, register)` for each live register, in the order in which they are packed.
template <class Visit>
void forEachLiveRegister(const Program& program, const ThreadShape& thread, Visit&& visit) {
  const auto top = static_cast<uint32_t>(thread.frames.size()) - 1;
  for (uint32_t depth = 0; depth < thread.frames.size(); ++depth) {
    const Pc pc = thread.frames[depth].pc;
    if (pc == Frame::kGap) continue;
    if (depth == top || thread.frames[depth].interrupted) {
      for (const Register live : program.live[pc]) visit(depth, live);
      continue;
    }
    const Instruction& call = program.code[pc];
    for (const Register live : program.live[pc + 1]) {
      if (live - call.dst >= call.detail) visit(depth, live);
    }
  }
}

// Packs and unpacks threads. One host thread uses a codec at a time.
class ThreadCodec {
 public:
  ThreadCodec(const Program& program, InternTable& threads, Shard shard = {})
      : program_(program), threads_(threads), shard_(shard) {}

  ThreadHeader header(uint32_t word) const {
    ThreadHeader header;
    __builtin_memcpy(static_cast<void*>(&header), threads_[word >> kThreadFlagBits].data(), sizeof header);
    return header;
  }
  uint32_t markCount(uint32_t word, MarkKind kind, uint64_t address) const;

  template <class Value>
  void unpack(uint32_t word, Thread<Value>& thread) const {
    const uint32_t* next = unpackShape(word, thread);
    const uint32_t registers = *next++;
    if (thread.registers.size() < registers) thread.registers.resize(registers);
    const bool wide = *next++ != 0;
    forEachLiveRegister(program_, thread, [&](uint32_t depth, Register live) {
      Word value{take(next)};
      if (wide) value.undefined = take(next);
      thread.registers[thread.frames[depth].firstRegister + live] = Value(value);
    });
  }

  // Dead registers are left out, so that they do not tell states apart.
  template <class Value>
  uint32_t pack(const Thread<Value>& thread) {
    values_.clear();
    forEachLiveRegister(program_, thread, [&](uint32_t depth, Register live) {
      values_.push_back(thread.registers[thread.frames[depth].firstRegister + live]);
    });
    return packValues(thread);
  }

 private:
  static uint64_t take(const uint32_t*& next) {
    next += 2;
    return next[-2] | uint64_t{next[-1]} << 32U;
  }
  const uint32_t* unpackShape(uint32_t word, ThreadShape& thread) const;
  uint32_t packValues(const ThreadShape& thread);
  uint32_t flagsOf(const ThreadShape& thread) const;

  const Program& program_;
  InternTable& threads_;
  Shard shard_;
  std::vector<Word> values_;
  std::vector<uint32_t> words_;
};

// The interned parts that the states of one search are made of.
struct StateParts {
  InternTable memory;
  InternTable threads;
  InternTable footprints;
};

}  // namespace druba
