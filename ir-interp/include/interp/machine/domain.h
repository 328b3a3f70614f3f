// The seam between the machine and its values: words for a search, terms for a proof.
#pragma once

#include <concepts>
#include <string>

#include "interp/machine/landmarks.h"
#include "interp/memory_model/memory_model.h"
#include "interp/state/thread.h"

namespace druba {

// A value is a Word, and perhaps more. The operations see only values with no uninitialised bit, except
// that casts, loads and stores carry such bits along.
template <class D>
concept ValueDomain = std::derived_from<typename D::Value, Word> &&
                      requires(D domain, typename D::Value value, Op op, unsigned width, Target target, Pc pc,
                               Thread<typename D::Value>& thread) {
                        { domain.isKnown(value) } -> std::same_as<bool>;
                        { domain.binary(op, width, value, value) } -> std::same_as<typename D::Value>;
                        { domain.cast(op, width, width, value) } -> std::same_as<typename D::Value>;
                        { domain.select(width, value, value, value) } -> std::same_as<typename D::Value>;
                        { domain.anyValue(width) } -> std::same_as<typename D::Value>;
                        // Whether this run has a signed overflow here. It may fork the step.
                        { domain.signedOverflow(op, width, value, value) } -> std::same_as<bool>;
                        // An addition or subtraction that may wrap, and whether it is signed and atomic.
                        domain.mayWrap(op, width, true, true, value, value);
                        domain.meet(Landmark{});
                        // These five may each fork the step.
                        { domain.decide(value) } -> std::same_as<bool>;
                        {
                          domain.pin(value, width, uint64_t{})
                        } -> std::same_as<uint64_t>;  // Likely below the last argument.
                        {
                          domain.choose(width, true)
                        } -> std::same_as<unsigned>;  // And whether a schedule records it.
                        { domain.input(pc, width, true) } -> std::same_as<typename D::Value>;
                        // Whether a step from a full store buffer only drains it.
                        { domain.drains() } -> std::same_as<bool>;
                        { domain.forksOften() } -> std::same_as<bool>;
                        // What the domain knows beyond the words in the state.
                        { domain.loaded(target, width, Word{}) } -> std::same_as<typename D::Value>;
                        domain.stored(target, width, value);
                        domain.destroyed(target.object);
                        domain.unpacked(thread);
                        domain.fillGap(thread);
                      };

// Thrown by a domain that cannot follow the step any further.
struct BeyondDomain {
  std::string reason;
};

}  // namespace druba
