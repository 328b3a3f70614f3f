#include "interp/trial/random_search.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

#include "interp/state/word_hash.h"
#include "trial/dice.h"

namespace druba {
namespace {

using WalkDice = Dice<std::mt19937_64>;

// How one run is scheduled. Unless it is a uniform walk, the thread of highest priority runs, and at a change
// point drops below all others, as in PCT (Burckhardt et al., ASPLOS 2010).
struct Policy {
  enum class Order : uint8_t { Random, NewestFirst, OldestFirst };

  static Policy draw(WalkDice& dice, uint64_t usualLength, uint64_t threads) {
    Policy policy;
    policy.uniform = dice.oneIn(5);
    policy.order = static_cast<Order>(dice.below(3));
    policy.firstThreadLeads = dice.oneIn(2);
    policy.preempts = dice.oneIn(2 + threads);  // It may ask every thread before each step.
    policy.changeOdds = policy.uniform ? dice.scale(3) : dice.below(2) * (1 + usualLength / dice.scale(3));
    policy.stopOdds = dice.oneIn(3) ? 2 * dice.scale(4) : 0;
    policy.salt = dice.any();
    policy.bursts = dice.below(4);
    policy.slice = 16 * dice.scale(8);
    policy.length = 1024 * dice.scale(dice.oneIn(16) ? 7 : 2);
    return policy;
  }

  bool uniform = false;           // At a change point any thread may come next.
  Order order = Order::Random;    // Of priorities at birth.
  bool firstThreadLeads = false;  // So that it creates all others before any starts.
  bool preempts = false;          // A thread of higher priority runs as soon as it can.
  uint64_t changeOdds = 0;        // Of a change point after a step.
  uint64_t stopOdds = 0;          // Of a thread part being a change point for all threads that come to it.
  uint64_t salt = 0;              // Picks those parts.
  uint64_t bursts = 0;            // How often a random thread runs a few steps out of turn, and then drops.
  uint64_t slice = 0;             // A thread drops after this many steps in a row: it may be spinning.
  uint64_t length = 0;
};

constexpr uint32_t kNobody = UINT32_MAX;

// For each thread of `after`, its position in `before`, or kNobody if it is new. The system may have sorted
// the threads, so they are known by their parts. A wrong guess only makes for another schedule.
void matchThreads(StateView before, StateView after, uint32_t mover, std::vector<uint32_t>& origins) {
  origins.assign(threadCount(after), kNobody);
  std::vector<uint32_t> left;
  for (uint32_t thread = 0; thread < threadCount(before); ++thread) {
    if (thread == mover) continue;
    if (thread < origins.size() && before[thread + 1] == after[thread + 1]) {
      origins[thread] = thread;
    } else {
      left.push_back(thread);
    }
  }
  for (size_t offset = 1; offset <= origins.size() && !left.empty(); ++offset) {
    const size_t thread = (mover + offset) % origins.size();  // The mover most likely kept its place.
    if (origins[thread] != kNobody) continue;
    const auto same =
        std::ranges::find(left, after[thread + 1], [&](uint32_t old) { return before[old + 1]; });
    if (same == left.end()) continue;
    origins[thread] = *same;
    left.erase(same);
  }
  left.insert(left.begin(), mover);
  std::erase_if(left, [&](uint32_t old) {
    if (old >= origins.size() || origins[old] != kNobody) return false;
    origins[old] = old;
    return true;
  });
  auto next = left.begin();
  for (uint32_t& origin : origins) {
    if (origin == kNobody && next != left.end()) origin = *next++;
  }
}

}  // namespace

// The current run, and the priorities of its threads.
class RandomRuns::Walker {
 public:
  Walker(AnySystem system, Budget& budget, uint64_t seed)
      : system_(std::move(system)), stepper_(system_.stepper()), budget_(budget), dice_(seed) {}

  std::optional<FailingRun> run(uint64_t images) {
    const uint64_t start = images_;
    for (uint64_t nextPoll = images_; images_ - start < images;) {
      if (images_ >= nextPoll) {
        if (budget_.exceeded() != Budget::Limit::None) break;
        nextPoll = images_ + kImagesPerPoll;
      }
      const bool tooLong = run_.size() > policy_.length || words_ > kMaxRunWords;
      if (run_.size() != 0 && !tooLong && chooseMover()) {
        if (image_.failed()) return takeRun(true);
        step();
      } else {
        restart();
      }
      if (stepper_->fails(state())) return takeRun(false);
    }
    return std::nullopt;
  }

  uint64_t images() const { return images_; }

 private:
  static constexpr uint64_t kImagesPerPoll = 128;
  static constexpr uint64_t kMaxRunWords = uint64_t{1} << 22U;
  static constexpr size_t kFewThreads = 8;
  static constexpr int64_t kTopPriority = int64_t{1} << 40U;

  StateView state() const { return run_[run_.size() - 1]; }

  void restart() {
    ++images_;  // A system that cannot move must use up the allowance too.
    usualLength_ = (3 * usualLength_ + run_.size()) / 4;
    policy_ = Policy::draw(dice_, usualLength_, priorities_.size());
    run_.clear();
    words_ = run_.add(system_.initial()).size();
    births_ = lowest_ = 0;
    priorities_.resize(threadCount(state()));
    std::ranges::generate(priorities_, [&] { return priorityAtBirth(); });
    current_ = kNobody;
    burstLeft_ = 0;
  }

  int64_t priorityAtBirth() {
    if (births_++ == 0 && policy_.firstThreadLeads) return kTopPriority;
    if (policy_.order == Policy::Order::Random) return static_cast<int64_t>(dice_.below(kTopPriority));
    return policy_.order == Policy::Order::NewestFirst ? births_ : kTopPriority - births_;
  }

  // Leaves the thread's image in `image_`.
  bool canMove(uint32_t thread) {
    image_.clear();
    stepper_->image(state(), ThreadId{thread}, image_);
    ++images_;
    return image_.failed() || image_.size() > 1 ||
           (image_.size() == 1 && !std::ranges::equal(image_[0], state()));
  }

  // False if no thread can move.
  bool chooseMover() {
    const bool goesOn = current_ != kNobody && (burstLeft_ != 0 || !policy_.preempts || policy_.uniform);
    if (goesOn && canMove(current_)) return true;
    const bool startsBurst = policy_.bursts != 0 && run_.size() > 1 && dice_.oneIn(goesOn ? 2 : 8);
    burstLeft_ = startsBurst ? 1 + dice_.below(dice_.scale(4)) : 0;
    if (startsBurst) --policy_.bursts;

    candidates_.resize(priorities_.size());
    std::iota(candidates_.begin(), candidates_.end(), 0U);
    const auto lower = [&](uint32_t left, uint32_t right) {
      return std::pair(priorities_[left], left) < std::pair(priorities_[right], right);
    };
    const bool atRandom = policy_.uniform || startsBurst;
    if (!atRandom) std::ranges::make_heap(candidates_, lower);
    for (; !candidates_.empty(); candidates_.pop_back()) {
      if (atRandom) {
        std::swap(candidates_[dice_.below(candidates_.size())], candidates_.back());
      } else {
        std::ranges::pop_heap(candidates_, lower);
      }
      if (!canMove(candidates_.back())) {
        // With many threads, asking the finished ones again and again would be most of the work.
        if (!policy_.preempts && priorities_.size() > kFewThreads)
          priorities_[candidates_.back()] = --lowest_;
        continue;
      }
      if (current_ != candidates_.back()) streak_ = 0;
      current_ = candidates_.back();
      return true;
    }
    return false;
  }

  void step() {
    const StateView next = image_[dice_.below(image_.size())];
    matchThreads(state(), next, current_, origins_);
    words_ += run_.add(next).size();

    std::swap(priorities_, oldPriorities_);
    priorities_.clear();
    const uint32_t mover = std::exchange(current_, kNobody);
    for (const uint32_t origin : origins_) {
      if (origin == mover) current_ = static_cast<uint32_t>(priorities_.size());
      priorities_.push_back(origin == kNobody ? priorityAtBirth() : oldPriorities_[origin]);
    }
    if (current_ != kNobody && atChangePoint()) priorities_[std::exchange(current_, kNobody)] = --lowest_;
  }

  bool atChangePoint() {
    if (burstLeft_ != 0) return --burstLeft_ == 0;
    if (++streak_ >= policy_.slice || dice_.oneIn(policy_.changeOdds)) return true;
    return policy_.stopOdds != 0 && priorities_[current_] != kTopPriority &&
           mixHash(policy_.salt, state()[current_ + 1]) % policy_.stopOdds == 0;
  }

  FailingRun takeRun(bool inStep) {
    FailingRun failing{{}, inStep};
    for (size_t index = 0; index < run_.size(); ++index) {
      failing.states.emplace_back(run_[index].begin(), run_[index].end());
    }
    run_.clear();
    return failing;
  }

  AnySystem system_;
  std::unique_ptr<AnyStepper> stepper_;
  Budget& budget_;
  WalkDice dice_;
  uint64_t images_ = 0;
  uint64_t usualLength_ = 32;

  Policy policy_;
  Image run_;  // Its states, in order.
  uint64_t words_ = 0;
  std::vector<int64_t> priorities_;  // By position. Negative once a thread has dropped.
  int64_t births_ = 0;
  int64_t lowest_ = 0;
  uint32_t current_ = kNobody;
  uint64_t streak_ = 0;
  uint64_t burstLeft_ = 0;

  Image image_;
  std::vector<uint32_t> candidates_;
  std::vector<uint32_t> origins_;
  std::vector<int64_t> oldPriorities_;
};

RandomRuns::RandomRuns(AnySystem system, Budget& budget, uint64_t seed)
    : walker_(std::make_unique<Walker>(std::move(system), budget, seed)) {}

RandomRuns::~RandomRuns() = default;

std::optional<FailingRun> RandomRuns::run(uint64_t images) { return walker_->run(images); }

uint64_t RandomRuns::images() const { return walker_->images(); }

}  // namespace druba
