#include "explore/frontier.h"

#include <llvm/ADT/STLExtras.h>

namespace druba {

void Level::bound(uint32_t rounds) {
  rounds_ = rounds;
  if (setAside_.empty() || firstSetAside_ > rounds) return;
  firstSetAside_ = kUnbounded;
  for (; !setAside_.empty(); setAside_.pop_front()) stepped_.push_back(setAside_.front());
}

void Level::take(size_t count, uint32_t lastRound, std::vector<Turn>& out) {
  while (out.size() < count) {
    std::deque<Turn>& queue = firstRound(stepped_) <= firstRound(delayed_) ? stepped_ : delayed_;
    if (queue.empty()) return;
    const Turn turn = queue.front();
    if (turn.round > rounds_) {
      setAside_.push_back(turn);
      firstSetAside_ = std::min(firstSetAside_, turn.round);
    } else if (turn.round > lastRound) {
      return;
    } else {
      out.push_back(turn);
    }
    queue.pop_front();
  }
}

bool Visits::add(Turn turn, uint32_t delays) {
  const uint64_t key = static_cast<uint64_t>(turn.state) << 32U | turn.thread;
  auto& costs = costs_[key % costs_.size()][key];
  if (llvm::any_of(costs, [&](Cost old) { return old.rounds <= turn.round && old.delays <= delays; })) {
    return false;
  }
  llvm::erase_if(costs, [&](Cost old) { return old.rounds >= turn.round && old.delays >= delays; });
  costs.push_back({turn.round, delays});
  return true;
}

}  // namespace druba
