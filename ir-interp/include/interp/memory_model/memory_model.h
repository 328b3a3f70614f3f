// The seam between what an instruction does and what its accesses to shared memory may see.
//
// Memory always holds each cell's newest value that all threads can see. Under sequential consistency that is
// all, and there is no model. A weak model hears of each access, and may have it read or write elsewhere.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "interp/findings.h"
#include "interp/state/thread.h"

namespace druba {

// Where a load or store goes.
struct Target {
  ObjectId object = ObjectId::None;
  uint32_t offset = 0;
  Site site{};
  bool isPrivate = false;
  bool constant = false;
};

constexpr bool acquires(MemoryOrder order) {
  return order >= MemoryOrder::Acquire && order != MemoryOrder::Release;
}
constexpr bool releases(MemoryOrder order) { return order >= MemoryOrder::Release; }

// One access to shared memory.
struct Operation {
  enum class Kind : uint8_t { Load, Store, Update, CompareAndSwap };
  Target target;
  uint32_t bytes = 0;
  Kind kind = Kind::Load;
  MemoryOrder order = MemoryOrder::NotAtomic;
  MemoryOrder failureOrder = MemoryOrder::NotAtomic;
  bool inSection = false;  // With no order, it is the library's access to a synchronisation object.
  bool inBlock = false;    // In the user's atomic block, so it acts on the newest value.
  bool startsStep = false;
  bool isExclusive = false;  // In a section that makes or destroys its object, so what it writes can race.
  bool isRelative = false;   // Its values are distances from the newest one; see machine/relative_values.h.
};

// The value of a cell, eight bytes to a word.
using CellValue = std::array<Word, 4>;
constexpr uint32_t kWidestCell = 8 * std::tuple_size_v<CellValue>;

// What a model does for a cell only once a run has shown that it must. Learning so restarts the search.
enum class CellNeed : uint8_t {
  Buffering,     // Threads meet there.
  History,       // A thread may use a store that is not the newest.
  Readers,       // A plain access may race with an earlier read, or with a store of the history.
  PlainReaders,  // It is written atomically, which may race with an earlier plain read.
  Distances,     // A proof hides its value, so its history cannot hold values.
};

enum class Age : uint8_t { Newest, Older, Summarised };

// What a model may ask of the step under way.
class ModelHost {
 public:
  virtual unsigned choose(unsigned count) = 0;
  // Whether some of the bytes have that need, or all of them.
  virtual bool has(CellNeed need, const Target& target, uint32_t bytes) const = 0;
  virtual bool hasThroughout(CellNeed need, const Target& target, uint32_t bytes) const = 0;
  virtual void noteLongHistory() = 0;
  virtual void noteSummary() = 0;
  [[noreturn]] virtual void learn(CellNeed need, const Target& target, uint32_t bytes) = 0;
  // With an earlier access by the thread of that identity.
  [[noreturn]] virtual void race(uint64_t address, uint32_t bytes, bool writes, uint32_t other) = 0;
  [[noreturn]] virtual void giveUp(std::string reason, bool atLimit) = 0;

 protected:
  ~ModelHost() = default;
};

class MemoryModel {
 public:
  // What became of an operation.
  struct Placement {
    bool isPossible = true;  // If not, the model rules out the choices that the step has made.
    bool isNewest = true;    // What it wrote goes to memory.
    // Under C11, how many stores follow the one that it read or wrote. Under TSO, one if it used the buffer.
    uint32_t distance = 0;
  };

  virtual ~MemoryModel() = default;

  // Around a step. `awaited` is the thread that the mover now waits to join, if any.
  virtual void open() {}
  virtual void close(uint32_t /*awaited*/, bool /*hasLeft*/) {}
  // Whether the step has only read, or written back what it read.
  virtual bool wasIdle() const { return false; }

  // Whether the model needs the values of this operation. If not, it acts on memory.
  virtual bool keepsValues(const Operation& operation) const = 0;
  // Before it: may replace the newest value by the one that it is to read.
  virtual Age pick(const Operation& operation, CellValue& value) = 0;
  // After it, with what it wrote, if it did.
  virtual Placement place(const Operation& operation, const CellValue& newest, const CellValue* written) = 0;

  // The step ends before a load of a cell with relative values.
  virtual void awaitLoad(const Target& /*target*/) {}
  virtual void fence(MemoryOrder /*order*/) {}
  virtual void release(uint64_t /*channel*/) {}
  virtual void acquire(uint64_t /*channel*/) {}
  // These two take the other thread's identity.
  virtual void spawn(uint32_t /*child*/) {}
  virtual void join(uint32_t /*other*/) {}
  // At the start of a section, or the end of a thread.
  virtual void passBarrier() {}
  virtual void create(const Target& /*object*/, uint32_t /*size*/) {}
  virtual void destroy(const Target& /*object*/, uint32_t /*size*/) {}
};

struct ModelParts {
  const Program& program;
  const Checks& checks;
  uint32_t keptStores;  // If not zero, the stores of a cell before its last so many are only summarised.
  ThreadShape& thread;
  Memory& shared;
  ModelHost& host;
};

// Null for sequential consistency.
std::unique_ptr<MemoryModel> makeMemoryModel(const ModelParts& parts);

// Whether the program has the same runs under C11 as under sequential consistency, up to its first race.
bool isSequentialUnderC11(const Program& program, const Checks& checks);

}  // namespace druba
