// The value domain of the proof: words, or terms over the holes of an abstract state and the step's inputs.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "alpha/cells.h"
#include "alpha/overlay.h"
#include "alpha/skeletons.h"
#include "interp/machine/choices.h"
#include "interp/reduce/reducer.h"
#include "logic/premise.h"
#include "symbolic/counters.h"

namespace druba {

// Which counters a proof takes not to overflow, beside those whose signed overflow is checked.
struct OverflowAssumptions {
  bool signedArithmetic = false;
  bool counters = false;  // All of them.
};

struct SymbolicInput {
  Pc pc = 0;
  uint8_t bits = 0;
  bool isSigned = false;
  bool isValue = true;         // False for the stand-in of something that the domain does not follow.
  std::optional<CellId> cell;  // Of a hidden frame, if it stands for that.
};

class Symbolic {
 public:
  // If there is a term, `bits` is zero, and so are the term's uninitialised bits.
  struct Value : Word {
    Value() = default;
    explicit Value(Word word, TermId symbolic = TermId::None) : Word(word), term(symbolic) {}
    TermId term = TermId::None;
  };

  // What one way through a step has met.
  struct Way {
    std::vector<TermId> decisions;
    std::vector<TermId> assumptions;
    std::vector<SymbolicInput> inputs;
    std::vector<Landmark> landmarks;
    bool stored = false;
    bool usedGap = false;
  };

  Symbolic(const Program& program, Terms& terms, Counters& counters, const OverflowAssumptions& overflow)
      : program_(program),
        terms_(terms),
        counters_(counters),
        overflow_(overflow),
        premise_(terms),
        overlay_(terms) {}

  // Starts a way. Its variables are these holes, which must outlive it, and then its inputs.
  void begin(std::span<const Role> holes);
  // The same for what is no step of the program. All arithmetic then wraps.
  void beginObservation(std::span<const Role> holes) {
    begin(holes);
    observes_ = true;
  }
  const Way& way() const { return way_; }
  Choices& choices() { return choices_; }
  Overlay& overlay() { return overlay_; }
  Value valueOf(TermId term) const;
  TermId termOf(const Value& value, unsigned width) const;
  // Forks over the values of a term that can take only a few.
  std::optional<uint64_t> pinIfFew(TermId term);
  // Every value that goes into a hidden cell must be noted, or the cell could pass for a counter.
  void noteHidden(CellId cell, TermId value);
  // Any value that was noted for the cell.
  Value anyValueOf(CellId cell, unsigned width) {
    return fresh({0, static_cast<uint8_t>(width), false, false, cell});
  }

  std::function<void(Thread<Value>&)> onUnpacked;
  std::function<void(Thread<Value>&)> onGap;
  std::function<void(const Target&, unsigned bytes, uint64_t value)> onKnownStore;

  static bool isKnown(const Value& value) { return value.term == TermId::None; }
  Value binary(Op op, unsigned width, const Value& a, const Value& b);
  Value cast(Op op, unsigned from, unsigned to, const Value& a);
  Value select(unsigned width, const Value& condition, const Value& a, const Value& b);
  Value anyValue(unsigned width) { return fresh({0, static_cast<uint8_t>(width), false, false}); }
  bool signedOverflow(Op op, unsigned width, const Value& a, const Value& b);
  void mayWrap(Op op, unsigned width, bool isSigned, bool atomic, const Value& a, const Value& b);
  void meet(Landmark landmark) {
    if (!llvm::is_contained(way_.landmarks, landmark)) way_.landmarks.push_back(landmark);
  }
  bool decide(const Value& condition) {
    return isKnown(condition) ? condition.bits != 0 : decideTerm(termOf(condition, 1));
  }
  uint64_t pin(const Value& value, unsigned width, uint64_t likelyLimit);
  unsigned choose(unsigned count, bool /*recorded*/) { return choices_.choose(count); }
  Value input(Pc pc, unsigned bits, bool isSigned);
  bool drains() { return choices_.choose(2) == 1; }
  bool forksOften() const { return forks_ > kManyForks; }
  Value loaded(const Target& target, unsigned bytes, Word word);
  void stored(const Target& target, unsigned bytes, const Value& value);
  void destroyed(ObjectId object);
  void unpacked(Thread<Value>& thread) const { onUnpacked(thread); }
  void fillGap(Thread<Value>& thread);

 private:
  static constexpr unsigned kManyForks = 6;

  std::optional<CellId> cellOf(uint32_t variable) const;
  bool assumeFits(Op op, bool isSigned, TermId a, TermId b, bool wrapsInC);
  bool decideTerm(TermId condition);
  std::optional<uint64_t> pinWithin(TermId term, Interval candidates);
  Value fresh(const SymbolicInput& input);

  const Program& program_;
  Terms& terms_;
  Counters& counters_;
  const OverflowAssumptions& overflow_;
  Choices choices_;
  Premise premise_;  // The decisions so far.
  Overlay overlay_;
  Way way_;
  std::span<const Role> holes_;
  bool observes_ = false;
  unsigned forks_ = 0;
};

extern template class Machine<Symbolic, Reducer>;

}  // namespace druba
