// A transition system behind an interface, so that the searches are compiled once.
#pragma once

#include <functional>
#include <memory>

#include "interp/state/transition_system.h"

namespace druba {

// Any Stepper. It has cache lines of its own, since steppers run side by side.
class alignas(64) AnyStepper {
 public:
  virtual ~AnyStepper() = default;
  virtual void image(StateView state, ThreadId thread, Image& image) = 0;
  // The successors under every thread.
  virtual void allImages(StateView state, Image& image) = 0;
  virtual bool fails(StateView state) = 0;
};

// Any TransitionSystem, by reference. One host thread at a time calls these.
struct AnySystem {
  template <TransitionSystem S>
  static AnySystem of(S& system) {
    class Adapter final : public AnyStepper {
     public:
      explicit Adapter(S& owner) : stepper_(owner.stepper()) {}
      void image(StateView state, ThreadId thread, Image& image) override {
        stepper_.image(state, thread, image);
      }
      void allImages(StateView state, Image& image) override {
        if constexpr (requires { stepper_.allImages(state, image); }) {
          stepper_.allImages(state, image);
        } else {
          for (uint32_t slot = 0; slot < threadCount(state); ++slot)
            stepper_.image(state, ThreadId{slot}, image);
        }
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
