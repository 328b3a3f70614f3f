#include "interp/trial/whole_runs.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include "trial/few_of_many.h"
#include "trial/trial_run.h"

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
constexpr uint32_t kTurnInOpenLoop = 12;
constexpr uint32_t kCreatorsLead = 40;
// A run whose threads are all in open loops is followed for this long before it is taken to be endless.
constexpr uint32_t kOpenRounds = 12;
constexpr uint64_t kOpenSteps = 50'000;
// An open loop may yet count its threads, as a pool does. So it is followed past the usual limits, if that
// takes few steps.
constexpr uint32_t kLargestPool = 1100;
constexpr uint64_t kStepsForPool = 100'000;

// The innermost loop around a thread's calls.
LoopKind loopOf(const Program& program, const ThreadShape& thread) {
  LoopKind found = LoopKind::None;
  for (const Frame& frame : thread.frames) {
    const LoopKind kind = program.loopAt[frame.pc];
    const bool inOpen = found == LoopKind::Open || found == LoopKind::BoundedInOpen;
    if (kind != LoopKind::None) found = kind == LoopKind::Bounded && inOpen ? LoopKind::BoundedInOpen : kind;
  }
  return found;
}

}  // namespace

class WholeRuns::Run {
 public:
  enum class End : uint8_t { None, Stuck, Endless, CreatesForEver, Failure, FalseAssumption, Unsupported };

  Run(const Program& program, Checks checks, unsigned habit, Manner manner, uint64_t many = Probe::kMany)
      : program_(program), trial_(program, checks, habit, many), manner_(manner), turn_(manner.firstTurn) {}

  // One thread's turn.
  void advance() {
    if (waiting_.empty()) startRound();
    if (end_ != End::None) return;
    const uint32_t slot = waiting_.back();
    waiting_.pop_back();
    if (slot < trial_.threads()) takeTurn(slot);
  }

  // Once it has ended, goes back to where it made its last thread.
  void retryAmongFew() {
    if (lastBirth_ && failsAmongFew(trial_, *lastBirth_)) end_ = End::Failure;
  }

  End end() const { return end_; }
  TrialRun& trial() { return trial_; }
  uint32_t mostThreads() const { return mostThreads_; }
  // Whether a whole round has passed since the first burst of births.
  bool hasPaused() const { return mostThreads_ > Probe::kManyThreads && rounds_ > roundOfBirth_ + 1; }
  // Whether so few threads still move that all they can do may be tried.
  bool hasSettled() const {
    constexpr uint32_t kMostMovers = 8;
    return end_ == End::Stuck || (end_ == End::Endless && lastMovers_ <= kMostMovers);
  }

 private:
  void startRound() {
    const size_t rounds = roundEnds_.size();
    const bool heldUp = std::exchange(heldUp_, false);
    if (!std::exchange(allOpen_, true)) {
      openRounds_ = 0;
      openSince_ = trial_.steps();
    }
    lastMovers_ = std::exchange(movers_, 0);
    if (lastMovers_ == 0) {
      end_ = heldUp ? End::FalseAssumption : End::Stuck;
    } else if ((++openRounds_ > kOpenRounds && trial_.steps() > openSince_ + kOpenSteps) ||
               (!trial_.hadChoice() && turn_ == kLongestTurn &&
                roundEnds_.intern(trial_.state()) <= rounds)) {
      end_ = heldUp ? End::FalseAssumption : End::Endless;
    }
    if (++rounds_ > 2) turn_ = std::min(2 * turn_, kLongestTurn);

    waiting_.resize(trial_.threads());
    std::iota(waiting_.begin(), waiting_.end(), 0);
    std::erase_if(waiting_, [&](uint32_t slot) { return (trial_.state()[slot + 1] & kIdle) != 0; });
    if (waiting_.empty()) end_ = End::Stuck;
    if (manner_.order == Manner::Order::Forwards) std::ranges::reverse(waiting_);
    // The same order in each round, so that a queue that formed in one can empty in the next.
    if (manner_.order == Manner::Order::Shuffled)
      std::ranges::sort(waiting_, {}, [](uint32_t slot) { return slot * 0x9E3779B9U; });
  }

  void takeTurn(uint32_t slot) {
    const uint32_t length = isInOpenLoop(trial_.state()[slot + 1]) ? std::min(turn_, kTurnInOpenLoop) : turn_;
    bool changed = false;
    for (uint32_t left = length; left > 0 && end_ == End::None; --left) {
      const uint32_t before = trial_.state()[slot + 1];
      const bool moved = trial_.step(slot);
      if (trial_.failure()) end_ = End::Failure;
      if (trial_.unsupported() && end_ == End::None) end_ = endWithoutModel(slot);
      heldUp_ = heldUp_ || (!moved && trial_.metFalseAssumption());
      if (!moved || trial_.stuttered()) break;
      movers_ += std::exchange(changed, true) ? 0 : 1;
      const Outcome& outcome = trial_.outcome();
      if (outcome.left) {
        allOpen_ = false;
        return closeGap(slot);
      }
      if (outcome.joined != Outcome::kNoSlot) {
        closeGap(outcome.joined);
        slot = outcome.slotAfter(slot);
        left = length + 1;
      }
      if (outcome.born == 0) continue;
      noteBirth(before);
      left = manner_.creatorsLead ? kCreatorsLead : 1;
    }
    if (changed && allOpen_) allOpen_ = isInOpenLoop(trial_.state()[slot + 1]);
  }

  void closeGap(uint32_t gone) {
    for (uint32_t& slot : waiting_) slot -= slot > gone ? 1 : 0;
  }

  LoopKind unpack(uint32_t word) {
    trial_.runner().codec().unpack(word, thread_);
    return loopOf(program_, thread_);
  }

  bool isInOpenLoop(uint32_t word) {
    const LoopKind kind = unpack(word);
    return kind == LoopKind::Open || kind == LoopKind::BoundedInOpen;
  }

  void noteBirth(uint32_t creator) {
    allOpen_ = false;
    roundOfBirth_ = rounds_;
    const bool isRecord = trial_.threads() - 1 > mostThreads_;
    mostThreads_ = std::max(mostThreads_, trial_.threads() - 1);
    const LoopKind loop = unpack(creator);
    if (++births_ <= Probe::kManyThreads || end_ != End::None) return;
    // A longer schedule would cost more to copy than the step.
    if (trial_.schedule().turns.size() <= kOpenRounds) lastBirth_ = trial_.point();
    if (loop == LoopKind::Open && isRecord) {
      if (births_ > kLargestPool || trial_.steps() > kStepsForPool) end_ = End::CreatesForEver;
    } else if ((loop == LoopKind::Open || loop == LoopKind::BoundedInOpen) && startsThirdBatch()) {
      end_ = isRecord ? End::CreatesForEver : End::Endless;
    }
  }

  // Whether the thread that is unpacked has been here twice before with the same small numbers.
  bool startsThirdBatch() {
    std::vector<uint64_t> key;
    for (const Frame& frame : thread_.frames) key.push_back(frame.pc);
    forEachLiveRegister(program_, thread_, [&](uint32_t depth, Register live) {
      const uint64_t value = thread_.registers[thread_.frames[depth].firstRegister + live].bits;
      key.push_back(program_.addresses.objectOf(value) == ObjectId::None ? value : 0);
    });
    return ++creations_[key] > 2 && births_ > 2 * std::min(mostThreads_, Probe::kManyThreads + 1);
  }

  // A chain in which each thread makes one like itself has no loop to tell that it is endless.
  End endWithoutModel(uint32_t slot) {
    const StateView state = trial_.state();
    const ThreadCodec& codec = trial_.runner().codec();
    if (trial_.threads() <= Rules::kMostPlainThreads) return End::Unsupported;
    const bool makesItsLike =
        slot != 0 && codec.header(state[slot + 1]).kind == codec.header(state[slot]).kind;
    return makesItsLike || isInOpenLoop(state[slot + 1]) ? End::CreatesForEver : End::Unsupported;
  }

  const Program& program_;
  TrialRun trial_;
  Manner manner_;
  uint32_t turn_;
  End end_ = End::None;
  Thread<Word> thread_;
  std::vector<uint32_t> waiting_;  // The slots that have yet to take their turn in this round, last first.
  InternTable roundEnds_;
  std::map<std::vector<uint64_t>, unsigned> creations_;
  std::optional<TrialRun::Point> lastBirth_;
  uint32_t rounds_ = 0;
  uint32_t births_ = 0;
  uint32_t mostThreads_ = 0;
  uint32_t roundOfBirth_ = 0;  // The latest.
  uint32_t lastMovers_ = 0;
  // Of this round.
  uint32_t movers_ = 1;
  bool heldUp_ = false;   // A thread could only have failed an assumption.
  bool allOpen_ = false;  // No thread began, and each that moved is in an open loop.
  // Of the latest rounds that were all like that.
  uint32_t openRounds_ = 0;
  uint64_t openSince_ = 0;
};

WholeRuns::WholeRuns(const Program& program, Checks checks, const Probe& probed, Budget& budget,
                     HangProver hangProver)
    : program_(program),
      checks_(checks),
      probed_(probed),
      budget_(budget),
      hangProver_(std::move(hangProver)) {}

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
  const uint32_t fewer = burstOf(smaller);
  countIsOpen_ = fewer > Probe::kManyThreads && fewer + kFewer <= most;
}

void WholeRuns::confirm() {
  const TrialRun& trial = run_->trial();
  if (Replayed replayed = replaySchedule(program_, trial.failure().value_or(trial.schedule()), checks_);
      replayed.violation && !strayUnlockCanEnd(program_, *replayed.violation, checks_)) {
    violation_ = std::move(*replayed.violation);
    status_ = Status::Violation;
  } else {
    trouble_ = {.gap = Gap::Limit,
                .message = "a run with all threads seemed to fail, but that was not confirmed"};
    status_ = Status::Unsupported;
  }
}

void WholeRuns::judge() {
  const Run::End end = run_->end();
  TrialRun& trial = run_->trial();
  countIsOpen_ = countIsOpen_ || (end == Run::End::CreatesForEver && runsPassed_ == 0);
  cutShort_ = cutShort_ || end == Run::End::Endless || end == Run::End::CreatesForEver;
  if (end == Run::End::Unsupported || end == Run::End::FalseAssumption) {
    trouble_ = trial.unsupported().value_or(Trouble{
        .gap = Gap::Limit, .message = "an assumption ends each run that was tried with all the threads"});
    status_ = Status::Unsupported;
    return;
  }
  const bool deadlocks = checks_.has(ViolationKind::Deadlock) && end != Run::End::Failure &&
                         !trial.runner().deadlock(trial.state()).empty();
  if (deadlocks || end == Run::End::Failure) return confirm();
  if (checks_.has(ViolationKind::Hang) && run_->hasSettled() &&
      !hasHalted(trial.runner().codec(), trial.state())) {
    if (Replayed replayed = replaySchedule(program_, trial.schedule(), checks_, false, hangProver_);
        replayed.violation) {
      violation_ = std::move(*replayed.violation);
      status_ = Status::Violation;
      return;
    }
  }
  if (runsPassed_ == 0 && !countIsOpen_) run_->retryAmongFew();
  if (run_->end() == Run::End::Failure) return confirm();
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
    budget_.spend(run_->trial().steps() - before);
    threads_ = std::max(threads_, run_->mostThreads());
    if (run_->end() != Run::End::None) judge();
  }
  return status_;
}

}  // namespace druba
