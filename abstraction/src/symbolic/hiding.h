// α on the parts of a state: it takes the hidden cells out, and puts terms back in for a symbolic step.
#pragma once

#include "alpha/skeletons.h"
#include "symbolic/hidden_frames.h"
#include "symbolic/symbolic.h"

namespace druba {

class Hiding {
 public:
  using SymbolicThread = Thread<Symbolic::Value>;

  Hiding(const Program& program, StateParts& parts, Cells& cells, Terms& terms, Skeletons& skeletons,
         Symbolic& domain, HiddenFrames& frames);

  // These two take terms from the domain's overlay too, and may fork its way. A term in a cell that is not
  // hidden makes it so.
  FilledPart hideShared(Memory::Root root) { return hideShared(root, true); }
  FilledPart hideThread(SymbolicThread thread, bool useOverlay);

  // A concrete state. The terms are constants.
  std::vector<FilledPart> hideState(StateView state);

  void fillMemory(const FilledPart& part);
  void fillRegisters(const FilledPart& part, SymbolicThread& thread) const;

  // Called with each cell that stays concrete, and its value.
  std::function<void(CellId, uint64_t)> onKept;

 private:
  struct Gathered {
    Part part;
    FilledPart filled;
    void add(Hole hole, TermId term) {
      part.holes.push_back(hole);
      filled.terms.push_back(term);
    }
  };

  FilledPart hideShared(Memory::Root root, bool useOverlay);
  FilledPart finish(uint32_t word, Gathered& gathered);
  bool isPrivate(ObjectId object) const;
  Memory::Root hideMemory(Memory::Root root, bool isPrivate, const Overlay& overlay, Gathered& gathered);
  void settle(ObjectId object, uint32_t offset, TermId term, Overlay& rest);
  void hideRegister(SymbolicThread& thread, uint32_t depth, Register reg, Gathered& gathered);

  const Program& program_;
  Cells& cells_;
  Terms& terms_;
  Skeletons& skeletons_;
  Symbolic& domain_;
  HiddenFrames& frames_;
  ThreadCodec codec_;
  Memory memory_;
  const Overlay noOverlay_;
  std::array<absl::flat_hash_map<uint32_t, FilledPart>, 2> concrete_;  // Shared parts and threads, by word.
};

}  // namespace druba
