#pragma once

#include <vector>

namespace druba {

// Enumerates the ways through a step by running it again and again, like an odometer.
class Choices {
 public:
  void reset() {
    made_.clear();
    position_ = 0;
  }
  unsigned choose(unsigned count) {
    if (count <= 1) return 0;
    if (position_ == made_.size()) made_.push_back({0, count});
    return made_[position_++].taken;
  }
  // Prepares the next run. False if all have been made.
  bool advance() {
    position_ = 0;
    while (!made_.empty() && ++made_.back().taken == made_.back().count) made_.pop_back();
    return !made_.empty();
  }

 private:
  struct Choice {
    unsigned taken;
    unsigned count;
  };
  std::vector<Choice> made_;
  size_t position_ = 0;
};

}  // namespace druba
