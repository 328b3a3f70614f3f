// The frames of recursive calls that α leaves out.
//
// A stack keeps the frames below its first recursive call, then a gap, then the top few. Each frame that goes
// into a gap is recorded with the function that it called. So the content of every gap is a chain of records,
// and a return into the gap that tries each record for the returning function covers the real caller.
// The objects that those frames point to are marked in the thread until the gap is gone, so that they keep
// their names.
#pragma once

#include <map>
#include <vector>

#include "alpha/cells.h"
#include "symbolic/symbolic.h"

namespace druba {

class HiddenFrames {
 public:
  using SymbolicThread = Thread<Symbolic::Value>;

  HiddenFrames(const Program& program, Cells& cells, const Terms& terms, uint32_t kept)
      : program_(program), cells_(cells), terms_(terms), kept_(kept) {}

  // Leaves out what it can. Frames that own objects stay.
  void cut(SymbolicThread& thread, Symbolic& domain);
  // Pops the top frame, which is just above the gap, and puts one of its possible callers in its place.
  void fill(SymbolicThread& thread, Symbolic& domain) const;
  // Rises with each new record. A step that returned into a gap must then be run again.
  uint32_t version() const { return version_; }

  // Called with each cell that stays concrete, and its value.
  std::function<void(CellId, uint64_t)> onKept;

 private:
  struct Caller {
    struct Saved {
      Register reg = 0;
      Word word;
      uint8_t hiddenBits = 0;  // If not zero, it may hold any value of that width.
      bool operator==(const Saved&) const = default;
    };
    Pc pc = 0;
    bool lowest = false;  // The gap has no other frame.
    std::vector<Saved> registers;
    bool operator==(const Caller&) const = default;
  };
  // The thread's kind, the call below the gap, and the function that was called.
  using Key = std::tuple<uint32_t, Pc, FunctionId>;

  CellId savedCell(Pc pc, Register reg, uint8_t bits) const;
  void record(SymbolicThread& thread, uint32_t base, uint32_t depth, Symbolic& domain);

  const Program& program_;
  Cells& cells_;
  const Terms& terms_;
  uint32_t kept_;
  std::map<Key, std::vector<Caller>> callers_;
  uint32_t version_ = 0;
};

}  // namespace druba
