#include "interp/whole_runs.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "interp/replay.h"
#include "search/trial_run.h"

namespace druba {
namespace {

struct Manner {
  bool creatorsLead = true;  // A thread that has just created another keeps its turn.
  enum class Order : uint8_t { Forwards, Backwards, Shuffled } order = Order::Forwards;
  uint32_t firstTurn = 1;  // In steps. Later turns are longer, or a lock would cost a round for each step.
};
constexpr std::array kManners{Manner{}, Manner{true, Manner::Order::Backwards, 256},
                              Manner{true, Manner::Order::Shuffled, 2},
                              Manner{false, Manner::Order::Backwards, 256}};
constexpr uint32_t kLongestTurn = 256;
constexpr uint32_t kCreatorsLead = 40;
constexpr uint32_t kOpenRounds = 12;

}  // namespace

class WholeRuns::Run {
 public:
  enum class End : uint8_t { None, Stuck, Endless, CreatesForEver, Failure, Unsupported };

  Run(const Program& program, Checks checks, unsigned habit, Manner manner, uint64_t many = Probe::kMany)
      : trial_(program, checks, habit, many), manner_(manner), turn_(manner.firstTurn) {}

  // One thread's turn.
  void advance() {
    if (waiting_.empty()) startRound();
    if (end_ != End::None) return;
    const uint32_t slot = waiting_.back();
    waiting_.pop_back();
    if (slot < trial_.threads()) takeTurn(slot);
  }

  End end() const { return end_; }
  TrialRun& trial() { return trial_; }
  uint32_t mostThreads() const { return mostThreads_; }
  // Whether a whole round has passed since the first burst of births.
  bool hasPaused() const { return mostThreads_ > Probe::kManyThreads && rounds_ > roundOfBirth_ + 1; }

 private:
  void startRound() {
    const size_t rounds = roundEnds_.size();
    if (!std::exchange(moved_, false)) {
      end_ = End::Stuck;
    } else if (!trial_.hadChoice() && turn_ == kLongestTurn && roundEnds_.intern(trial_.state()) <= rounds) {
      end_ = End::Endless;
    }
    openRounds_ = std::exchange(allOpen_, true) ? openRounds_ + 1 : 0;
    if (openRounds_ > kOpenRounds) end_ = End::Endless;
    if (++rounds_ > 2) turn_ = std::min(2 * turn_, kLongestTurn);

    waiting_.resize(trial_.threads());
    std::iota(waiting_.begin(), waiting_.end(), 0);
    if (manner_.order == Manner::Order::Forwards) std::ranges::reverse(waiting_);
    // The same order in each round, so that a queue that formed in one can empty in the next.
    if (manner_.order == Manner::Order::Shuffled)
      std::ranges::sort(waiting_, {}, [](uint32_t slot) { return slot * 0x9E3779B9U; });
  }

  void takeTurn(uint32_t slot) {
    const uint32_t length = openRounds_ > 0 ? std::min(turn_, kOpenRounds) : turn_;
    bool changed = false;
    for (uint32_t left = length; left > 0 && end_ == End::None; --left) {
      const bool moved = trial_.step(slot);
      if (trial_.failure()) end_ = End::Failure;
      if (trial_.unsupported() && end_ == End::None) end_ = endWithoutModel(slot);
      if (!moved || trial_.stuttered()) break;
      changed = moved_ = true;
      const Outcome& outcome = trial_.outcome();
      if (outcome.left) {
        allOpen_ = false;
        closeGap(slot);
        return;
      }
      if (outcome.joined != Outcome::kNoSlot) {
        closeGap(outcome.joined);
        slot = outcome.slotAfter(slot);
        left = length + 1;
      }
      if (outcome.born == 0) continue;
      noteBirth(slot);
      left = manner_.creatorsLead ? kCreatorsLead : 1;
    }
    if (changed) allOpen_ = allOpen_ && trial_.isInOpenLoop(slot);
  }

  void closeGap(uint32_t gone) {
    for (uint32_t& slot : waiting_) slot -= slot > gone ? 1 : 0;
  }

  void noteBirth(uint32_t creator) {
    allOpen_ = false;
    roundOfBirth_ = rounds_;
    mostThreads_ = std::max(mostThreads_, trial_.threads() - 1);
    if (++births_ > Probe::kManyThreads && trial_.isInOpenLoop(creator) && end_ == End::None)
      end_ = End::CreatesForEver;
  }

  // A chain in which each thread makes one like itself has no loop to tell that it is endless.
  End endWithoutModel(uint32_t slot) {
    const ThreadCodec& codec = trial_.runner().codec();
    const bool makesItsLike =
        trial_.threads() > Rules::kMostPlainThreads &&
        codec.header(trial_.state()[slot + 1]).kind == codec.header(trial_.state()[slot]).kind;
    return makesItsLike ? End::CreatesForEver : End::Unsupported;
  }

  TrialRun trial_;
  Manner manner_;
  uint32_t turn_;
  End end_ = End::None;
  std::vector<uint32_t> waiting_;  // The slots that have yet to take their turn in this round, last first.
  InternTable roundEnds_;
  uint32_t rounds_ = 0;
  uint32_t births_ = 0;
  uint32_t mostThreads_ = 0;
  uint32_t roundOfBirth_ = 0;  // The latest.
  bool moved_ = true;          // In this round.
  bool allOpen_ = false;       // In this round no thread began, and each that moved is in an open loop.
  uint32_t openRounds_ = 0;    // How many in a row were like that.
};

WholeRuns::WholeRuns(const Program& program, Checks checks, const Probe& probed, Budget& budget)
    : program_(program), checks_(checks), probed_(probed), budget_(budget) {}

WholeRuns::~WholeRuns() = default;

// The count follows an input if a run with a smaller one makes that many threads fewer.
void WholeRuns::startRun() {
  run_ = std::make_unique<Run>(program_, checks_, probed_.habit, kManners.at(runsPassed_));
  if (runsPassed_ != 0) return;
  const auto burstOf = [&](Run& run) {
    constexpr uint64_t kMostSteps = 200'000;
    while (run.end() == Run::End::None && !run.hasPaused() && run.trial().steps() < kMostSteps &&
           budget_.exceeded() == Budget::Limit::None) {
      run.advance();
    }
    return run.mostThreads();
  };
  const uint32_t most = burstOf(*run_);
  if (!run_->trial().hadChoice() || run_->end() == Run::End::CreatesForEver) return;
  constexpr uint64_t kFewer = Probe::kMany - Probe::kManyThreads - 1;
  Run smaller(program_, checks_, probed_.habit, kManners.front(), Probe::kMany - kFewer);
  countIsOpen_ = burstOf(smaller) + kFewer <= most;
}

void WholeRuns::judge() {
  const Run::End end = run_->end();
  TrialRun& trial = run_->trial();
  countIsOpen_ = countIsOpen_ || (end == Run::End::CreatesForEver && runsPassed_ == 0);
  if (end == Run::End::Unsupported) {
    trouble_ = trial.unsupported().value_or(Trouble{});
    status_ = Status::Unsupported;
    return;
  }
  const bool deadlocks = checks_.has(ViolationKind::Deadlock) && end != Run::End::Failure &&
                         !trial.runner().deadlock(trial.state()).empty();
  if (deadlocks || end == Run::End::Failure) {
    if (Replayed replayed = replaySchedule(program_, trial.failure().value_or(trial.schedule()), checks_);
        replayed.violation && !strayUnlockCanEnd(program_, *replayed.violation, checks_)) {
      violation_ = std::move(*replayed.violation);
      status_ = Status::Violation;
    } else {
      trouble_ = {.message = "a run with all threads seemed to fail, but that was not confirmed", .gap = Gap::Limit};
      status_ = Status::Unsupported;
    }
    return;
  }
  run_.reset();
  if (++runsPassed_ == kManners.size() || countIsOpen_) status_ = Status::Passed;
}

WholeRuns::Status WholeRuns::advance(uint64_t steps) {
  for (uint64_t done = 0;
       status_ == Status::Running && done < steps && budget_.exceeded() == Budget::Limit::None;) {
    if (!run_) startRun();
    const uint64_t before = run_->trial().steps();
    if (run_->end() == Run::End::None) run_->advance();
    done += run_->trial().steps() - before;
    threads_ = std::max(threads_, run_->mostThreads());
    if (run_->end() != Run::End::None) judge();
  }
  return status_;
}

}  // namespace druba
