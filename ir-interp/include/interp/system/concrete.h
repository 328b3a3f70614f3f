// The value domain of the search: machine words.
#pragma once

#include <atomic>
#include <deque>
#include <vector>

#include "interp/machine/choices.h"
#include "interp/reduce/reducer.h"
#include "interp/system/inputs.h"

namespace druba {

// What the steps of a search have met so far. Any host thread may add to it.
struct Encounters {
  explicit Encounters(const Program& program) : landmarks(program) {}

  std::atomic<bool> sampledInput = false;
  std::atomic<bool> sampledSmallInput = false;
  std::atomic<bool> passedHang = false;  // A state that may be one was let pass.
  Landmarks landmarks;
};

class Concrete {
 public:
  using Value = Word;

  Concrete(const InputSamples& samples, Encounters& encounters)
      : samples_(samples), encounters_(encounters) {}

  Choices& choices() { return choices_; }
  // The choices since the caller last cleared this, as a schedule records them.
  std::vector<uint64_t>& taken() { return taken_; }
  // While there is a script, choices come from its front, and are zero once it is empty.
  void follow(std::deque<uint64_t>* script, bool drains = false) {
    script_ = script;
    drainsNext_ = drains;
  }

  static bool isKnown(const Word& /*value*/) { return true; }
  [[gnu::always_inline]] static Word binary(Op op, unsigned width, Word a, Word b) {
    return {foldBinary(op, width, a.bits, b.bits)};
  }
  static Word cast(Op op, unsigned from, unsigned to, Word a) { return {foldCast(op, from, to, a.bits)}; }
  static Word select(unsigned /*width*/, Word condition, Word a, Word b) {
    return condition.bits != 0 ? a : b;
  }
  static Word anyValue(unsigned /*width*/) { return {}; }
  static bool signedOverflow(Op op, unsigned width, Word a, Word b) {
    return overflows(op, width, true, a.bits, b.bits);
  }
  static void mayWrap(Op /*op*/, unsigned /*width*/, bool /*isSigned*/, bool /*atomic*/, Word /*a*/,
                      Word /*b*/) {}
  void meet(Landmark landmark) { encounters_.landmarks.add(landmark); }
  static bool decide(Word condition) { return condition.bits != 0; }
  static uint64_t pin(Word value, unsigned /*width*/, uint64_t /*likelyLimit*/) { return value.bits; }
  unsigned choose(unsigned count, bool recorded);
  Word input(Pc pc, unsigned bits, bool isSigned);
  bool drains() { return script_ != nullptr ? drainsNext_ : choices_.choose(2) == 1; }
  static bool forksOften() { return false; }
  static Word loaded(const Target& /*target*/, unsigned /*bytes*/, Word word) { return word; }
  static void stored(const Target& /*target*/, unsigned /*bytes*/, Word /*value*/) {}
  static void destroyed(ObjectId /*object*/) {}
  static void unpacked(Thread<Word>& /*thread*/) {}
  [[noreturn]] static void fillGap(Thread<Word>& /*thread*/) {
    throw BeyondDomain{"a stack with frames left out"};
  }

 private:
  static void note(std::atomic<bool>& flag) {
    if (!flag.load(std::memory_order_relaxed)) flag.store(true, std::memory_order_relaxed);
  }
  uint64_t scripted();

  const InputSamples& samples_;
  Encounters& encounters_;
  Choices choices_;
  std::vector<uint64_t> taken_;
  std::deque<uint64_t>* script_ = nullptr;
  bool drainsNext_ = false;
};

extern template class Machine<Concrete, Reducer>;

}  // namespace druba
