// The old values of a counter that a proof hides.
//
// A history holds words, and a hidden value is none. So each store has its distance below the newest value,
// which is a small constant as long as the counter only rises by such. Each store checks that: it must come
// last, and be a little above the one before with no wrap-around. A summary keeps the least distance of its
// stores, and a load from it may return any value at least that far below.
#pragma once

#include <optional>

#include "interp/machine/step.h"

namespace druba {

template <class S>
class RelativeValues {
 public:
  explicit RelativeValues(S& step) : step_(step) {}

  // Puts in memory a value that the store may have. False if the counter cannot have got that far.
  bool show(const Operation& operation, Age age, uint64_t distance);
  // How far the value in memory is above the newest, if that is a small constant.
  std::optional<uint64_t> rise(const Operation& operation);
  void showNewest(const Operation& operation) { store(operation, newest_); }

 private:
  using Value = typename S::Value;

  Value load(const Operation& operation);
  void store(const Operation& operation, const Value& value);
  bool holds(Op op, const Operation& operation, const Value& a, const Value& b) {
    return step_.domain.decide(step_.domain.binary(op, 8 * operation.bytes, a, b));
  }

  S& step_;
  Value newest_;
};

template <class S>
bool RelativeValues<S>::show(const Operation& operation, Age age, uint64_t distance) {
  newest_ = load(operation);
  if (age == Age::Newest) return true;
  const unsigned width = 8 * operation.bytes;
  if (distance > maskOf(width) || !holds(Op::Ule, operation, S::known(distance), newest_)) return false;
  const Value nearest = step_.domain.binary(Op::Sub, width, newest_, S::known(distance));
  const Value value = age == Age::Summarised ? step_.domain.anyValue(width) : nearest;
  store(operation, value);
  return age != Age::Summarised || holds(Op::Ule, operation, value, nearest);
}

template <class S>
std::optional<uint64_t> RelativeValues<S>::rise(const Operation& operation) {
  constexpr std::array<uint64_t, 9> kLikeliestFirst{1, 2, 0, 3, 4, 5, 6, 7, 8};
  const Value written = load(operation);
  if (!holds(Op::Ule, operation, newest_, written)) return std::nullopt;
  const Value difference = step_.domain.binary(Op::Sub, 8 * operation.bytes, written, newest_);
  if (step_.domain.isKnown(difference)) return difference.bits;
  for (const uint64_t amount : kLikeliestFirst) {
    if (holds(Op::Eq, operation, difference, S::known(amount))) return amount;
  }
  return std::nullopt;
}

template <class S>
auto RelativeValues<S>::load(const Operation& operation) -> Value {
  const Target& target = operation.target;
  const Value value = step_.domain.loaded(target, operation.bytes,
                                          step_.shared.read(target.object, target.offset, operation.bytes));
  if (value.undefined != 0) step_.unsupported(Gap::Abstraction, "a shared counter is not initialised");
  return value;
}

template <class S>
void RelativeValues<S>::store(const Operation& operation, const Value& value) {
  step_.shared.write(operation.target.object, operation.target.offset, operation.bytes, value);
  step_.domain.stored(operation.target, operation.bytes, value);
}

}  // namespace druba
