// A generated program as a tree, which stays valid C when any part of it that no plant needs is taken out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kinds.h"

namespace druba::fuzz {

// A statement, or a pair of texts that belong together around others, such as a lock and its unlock.
struct Statement {
  std::string open;
  std::string close;
  std::vector<Statement> inner;
  bool filler = false;  // No planted fault depends on it.
};
using Block = std::vector<Statement>;

// A thread function, and how `main` starts it.
struct Role {
  Block body;
  unsigned copies = 1;
  bool numbered = false;  // Each copy gets its own argument, so they are not alike.
  enum class End : uint8_t { Left, Joined, JoinedForResult, Detached } end = End::Left;
};

// What is known of a program by its construction.
struct Plant {
  std::string family;
  // With any one of these checked, some run fails, whatever else is checked. No run fails in another way.
  Kinds faults;    // Those of the faulty twin alone.
  Kinds standing;  // Those of both twins.
  Kinds open;      // The exception: nothing is known of these, so they are never checked.
  // Only if the count of threads has no bound: so many beside `main` are enough for the faults.
  std::optional<uint64_t> enoughThreads;
  bool repaired = false;  // Which twin this is.
};

struct Recipe {
  unsigned stride = 1;  // What counters add. A large one makes them wrap soon, which keeps the states few.
  unsigned offset = 1;  // Of the pointer in a packed struct.
  Block definitions;
  std::vector<Role> roles;
  Block before;        // What `main` does before it starts the threads,
  Block beside;        // while they run,
  Block after;         // and after its joins.
  bool crowd = false;  // The first role makes sense for any number of copies.
  bool wideInputs = false;
  std::optional<Plant> plant;
};

// Every assertion of a program with no plant says that some value is at most `limit`.
constexpr const char* kLimitName = "limit";

// `copies` replaces the count of the first role; zero makes it endless.
std::string render(const Recipe& recipe, int limit, std::optional<unsigned> copies = {});

// A program with few states, whose truth a search can find.
Recipe generateFinite(uint64_t seed);

// The faulty twin of a program with a planted fault.
Recipe generatePlanted(uint64_t seed);

// The recipes that are one cut smaller, the largest cuts first.
std::vector<Recipe> cutsOf(const Recipe& recipe);

}  // namespace druba::fuzz
