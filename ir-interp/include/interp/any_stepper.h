// A transition system behind an interface, so that the searches are compiled once.
#pragma once

#include <functional>
#include <memory>

#include "interp/transition_system.h"

namespace druba {

// Any Stepper. It has cache lines of its own, since steppers run side by side.
class alignas(64) AnyStepper {
 public:
  virtual ~AnyStepper() = default;
  virtual void image(StateView state, ThreadId thread, Image& image) = 0;
  virtual bool fails(StateView state) = 0;
};

// Any TransitionSystem, by reference. Both functions are called on the host thread that runs the search.
struct AnySystem {
  template <TransitionSystem S>
  static AnySystem of(S& system) {
    class Adapter final : public AnyStepper {
     public:
      explicit Adapter(S& owner) : stepper_(owner.stepper()) {}
      void image(StateView state, ThreadId thread, Image& image) override {
        stepper_.image(state, thread, image);
      }
      bool fails(StateView state) override { return stepper_.fails(state); }

     private:
      decltype(std::declval<S&>().stepper()) stepper_;
    };
    return {[&system] { return system.initial(); }, [&system] { return std::make_unique<Adapter>(system); }};
  }

  std::function<StateWords()> initial;
  std::function<std::unique_ptr<AnyStepper>()> stepper;
};

}  // namespace druba
