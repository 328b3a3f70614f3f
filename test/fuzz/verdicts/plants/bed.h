// The program around a planted fault.
#pragma once

#include <string>

#include "../draws.h"
#include "../recipe.h"

namespace druba::fuzz {

// A family writes its fault with these parts, and each part is drawn by itself: where a variable lies, how
// the failure shows, what comes before it, which thread meets it, and what else goes on. So any two features
// meet in some program.
//
// The truth rests on this: no part keeps a run from what it surrounds, and none has a fault or a race other
// than those that it records. Texts say `TWIN(faulty, repaired)` where the twins differ.
class Bed : public Draws {
 public:
  Bed(uint64_t seed, std::string family);

  Plant& plant() { return *recipe_.plant; }

  void declare(std::string text);
  void define(const std::string& name, const std::string& text);
  void define(const std::string& name, uint64_t value) { define(name, std::to_string(value)); }
  void defineFunction(const std::string& head, Block body);
  void defineThread(const std::string& name, Block body, const std::string& result = "0");
  // `name` becomes a macro for a shared variable, which holds the constant `initial` before any thread
  // starts.
  void defineCell(const std::string& name, const std::string& type, const std::string& initial);

  // Fails in some way if the condition holds. That must be so in some run of the faulty twin, and in none of
  // the repaired one.
  Statement failureIf(const std::string& condition);
  // No two threads are in such blocks at one time.
  Statement exclusive(Block inner);
  // A count of steps or threads, which a search may or may not reach.
  uint64_t lateness();

  // Each of these three completes the program.
  // Some thread may run `core`, and it is run at most once. It starts up to two threads of its own.
  Recipe runOnce(Block core);
  // Any number of threads run `body`, and `enough` of them can fail.
  Recipe runInCrowd(Block body, uint64_t enough);
  Recipe runInMain(Block body);

 private:
  Block behindFault(Block core);
  Block behindDelay(Block core);
  Block asArrival(uint64_t number, Block core);
  Statement endlessCreation(const std::string& thread);
  Statement filler();
  Block withFiller(Block block);

  Recipe recipe_;
  unsigned lock_;
};

// How many threads a large constant count has: so many that a trial run takes them for any number.
constexpr uint64_t kLeastLargeCount = 310;
constexpr uint64_t kMostLargeCount = 500;

// The deepest recursion that a fault takes. A native stack holds it.
constexpr uint64_t kMostFrames = 30'000;

}  // namespace druba::fuzz
