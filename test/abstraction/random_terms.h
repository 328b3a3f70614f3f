#pragma once

#include <array>
#include <functional>
#include <random>

#include "interp/state/words.h"
#include "logic/term.h"

namespace druba {

// A word of `width` bits, often at an edge of its signed or unsigned range.
inline uint64_t edgyWord(std::mt19937_64& random, unsigned width) {
  const std::array<uint64_t, 5> centres{0, 0, signBitOf(width), uint64_t{1} << random() % width, random()};
  return (centres.at(random() % centres.size()) + random() % 7 - 3) & maskOf(width);
}

// Makes terms together with their meaning, which is worked out without the normal form.
class RandomTerms {
 public:
  using Values = std::vector<uint64_t>;
  struct Made {
    TermId term;
    std::function<uint64_t(const Values&)> meaning;
  };
  static constexpr std::array<unsigned, 3> kWidths{8, 32, 64};
  static constexpr unsigned kVariablesPerWidth = 2;

  RandomTerms(Terms& terms, uint64_t seed, bool linear) : terms_(terms), random_(seed), linear_(linear) {}

  Values values() {
    Values all;
    for (const unsigned width : kWidths) {
      for (unsigned count = 0; count < kVariablesPerWidth; ++count) all.push_back(edgyWord(random_, width));
    }
    return all;
  }

  Made number(size_t kind, unsigned depth) {
    const unsigned width = kWidths.at(kind);
    const uint64_t pick = depth == 0 ? random_() % 3 : 2 + random_() % 9;
    if (pick == 0) return constant(width);
    if (pick <= 2) {
      const auto index = static_cast<uint32_t>(kind * kVariablesPerWidth + random_() % kVariablesPerWidth);
      return {terms_.variable(index, width), [=](const Values& at) { return at[index]; }};
    }
    if (pick == 3) return cast(kind, depth);
    const Made a = number(kind, depth - 1);
    if (pick == 4) {
      const Made condition = truth(depth - 1);
      const Made b = number(kind, depth - 1);
      return {terms_.ifElse(condition.term, a.term, b.term),
              [=](const Values& at) { return (condition.meaning(at) != 0 ? a : b).meaning(at); }};
    }
    const Op op = pick < 8 ? between(Op::Add, Op::Sub) : between(Op::Mul, Op::Xor);
    return binary(
        op, width, a,
        op > Op::Sub && (linear_ || random_() % 2 == 0) ? constant(width) : number(kind, depth - 1));
  }

  Made truth(unsigned depth) {
    const uint64_t pick = random_() % 8;
    if (depth > 0 && pick < 2) {
      const Made a = truth(depth - 1);
      return binary(between(Op::And, Op::Xor), 1, a, truth(depth - 1));
    }
    const size_t kind = random_() % kWidths.size();
    const unsigned width = kWidths.at(kind);
    const Made a = number(kind, depth);
    const Made b = number(kind, random_() % (depth + 1));
    if (pick != 2) return binary(between(Op::Eq, Op::Sle), width, a, b);
    const Op op = between(Op::Add, linear_ ? Op::Sub : Op::Mul);
    const bool isSigned = random_() % 2 == 0;
    return {terms_.fits(op, isSigned, a.term, b.term), [=](const Values& at) -> uint64_t {
              return overflows(op, width, isSigned, a.meaning(at), b.meaning(at)) ? 0 : 1;
            }};
  }

 private:
  Op between(Op first, Op last) {
    return static_cast<Op>(static_cast<unsigned>(first) +
                           random_() % (static_cast<unsigned>(last) - static_cast<unsigned>(first) + 1));
  }

  Made constant(unsigned width) {
    const uint64_t value = edgyWord(random_, width);
    return {terms_.constant(value, width), [=](const Values&) { return value; }};
  }

  Made binary(Op op, unsigned width, const Made& a, const Made& b) {
    return {terms_.binary(op, a.term, b.term),
            [=](const Values& at) { return foldBinary(op, width, a.meaning(at), b.meaning(at)); }};
  }

  Made cast(size_t kind, unsigned depth) {
    const size_t source = (kind + 1 + random_() % 2) % kWidths.size();
    const Op op = source > kind ? Op::Trunc : between(Op::ZExt, Op::SExt);
    const Made a = number(source, depth - 1);
    return {terms_.cast(op, a.term, kWidths.at(kind)), [=](const Values& at) {
              return foldCast(op, kWidths.at(source), kWidths.at(kind), a.meaning(at));
            }};
  }

  Terms& terms_;
  std::mt19937_64 random_;
  bool linear_;
};

}  // namespace druba
