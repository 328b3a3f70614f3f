// A generated program as a tree, which stays valid C when any part of it is taken out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace druba::fuzz {

// A statement, or a pair of texts that belong together around others, such as a lock and its unlock.
struct Statement {
  std::string open;
  std::string close;
  std::vector<Statement> inner;
};
using Block = std::vector<Statement>;

// A thread function, and how `main` starts it.
struct Role {
  Block body;
  unsigned copies = 1;
  bool numbered = false;  // Each copy gets its own argument, so they are not alike.
  enum class End : uint8_t { Left, Joined, JoinedForResult, Detached } end = End::Left;
};

struct Recipe {
  unsigned stride = 1;  // What counters add. A large one makes them wrap soon, which keeps the states few.
  std::vector<Role> roles;
  Block before;        // What `main` does before it starts the threads,
  Block beside;        // while they run,
  Block after;         // and after its joins.
  bool crowd = false;  // The first role makes sense for any number of copies.
};

// Every assertion of a program says that some value is at most `limit`.
constexpr const char* kLimitName = "limit";

// `copies` replaces the count of the first role; zero makes it endless.
std::string render(const Recipe& recipe, int limit, std::optional<unsigned> copies = {});

Recipe generate(uint64_t seed);

// The recipes that are one cut smaller, the largest cuts first.
std::vector<Recipe> cutsOf(const Recipe& recipe);

}  // namespace druba::fuzz
