#include "interp/search/hunt.h"

#include <algorithm>
#include <array>
#include <utility>

#include "trial/priority_run.h"

namespace druba {
namespace {

// Nothing tells how deep a bug lies, or whether a run will end. So each of these limits on a run's length
// gets the same number of steps.
class Lengths {
 public:
  struct Class {
    uint64_t mostSteps = 0;
    uint64_t likelySteps = mostSteps;
    uint64_t spent = mostSteps / 32;  // A handicap, so that the short runs go first.
  };

  explicit Lengths(uint64_t leastSteps) {
    for (Class& each : classes_) {
      if (each.mostSteps < leastSteps) each.spent = UINT64_MAX;
    }
  }

  Class& next() { return *std::ranges::min_element(classes_, {}, &Class::spent); }

  void note(Class& used, uint64_t steps, bool ended) {
    used.spent += steps + 1;
    used.likelySteps = (used.likelySteps + steps) / 2;
    // A run that ended by itself tells of all that may be as long.
    for (Class& each : classes_) {
      if (ended && each.likelySteps == each.mostSteps && each.mostSteps > steps) each.likelySteps = steps;
    }
  }

 private:
  std::array<Class, 6> classes_{
      {{1U << 8U}, {1U << 11U}, {1U << 14U}, {1U << 17U}, {1U << 20U}, {1U << 23U}}};
};

Rules huntingRules(Rules rules) {
  rules.naming = Naming::Exact;  // Symmetry saves nothing where no states are kept.
  rules.mostThreads = Rules::kMostPlainThreads;
  return rules;
}

}  // namespace

class Hunt::Runs {
 public:
  Runs(const Program& program, Rules rules, Budget& budget, Settings settings)
      : program_(program),
        budget_(budget),
        hangProver_(std::move(settings.hangProver)),
        seeds_(mixHash(0, settings.seed)),
        stepper_(program, huntingRules(std::move(rules)), budget),
        lengths_(settings.leastSteps) {
    startRun();
  }

  std::optional<Violation> run(uint64_t work) {
    std::optional<Violation> violation;
    const uint64_t start = stepper_.work();
    while (!violation && stepper_.work() - start < work && budget_.exceeded() == Budget::Limit::None) {
      const uint64_t before = stepper_.work();
      while (!violation && stepper_.work() < before + kWorkPerPoll) {
        if (const Status status = run_.advance(before + kWorkPerPoll); status != Status::Running) {
          violation = judge(status);
          if (const std::optional<Withdrawal> withdrawal = stepper_.withdrawal()) stepper_.learn(*withdrawal);
          startRun();
        }
      }
      run_.makeRoom();
      budget_.spend(stepper_.work() - before);
    }
    return violation;
  }

  Figures figures() const { return {runs_, earlierSteps_ + run_.steps(), run_.images()}; }
  const std::optional<Trouble>& unsupported() const { return run_.unsupported(); }

 private:
  using Status = PriorityRun::Status;
  static constexpr uint64_t kWorkPerPoll = 500;

  void startRun() {
    ++runs_;
    earlierSteps_ += run_.steps();
    length_ = &lengths_.next();
    plan_ = {seeds_.any(), length_->mostSteps, length_->likelySteps, run_.mostThreads()};
    run_.start(plan_);
  }

  // Deadlocks and hangs last, so it is enough to look for them where a run ends.
  std::optional<Violation> judge(Status status) {
    constexpr uint64_t kWorthSearchForHang = 1U << 14U;
    if (status == Status::Withdraws) return std::nullopt;
    lengths_.note(*length_, run_.steps(), status == Status::Stuck);
    if (status == Status::Fails || stepper_.isDeadlocked()) return confirm(false);
    if (stepper_.withdrawal()) return std::nullopt;  // The search for a way out trusts the reductions.
    const bool isSuspect = status == Status::Stuck || run_.hasSpun() || run_.steps() >= kWorthSearchForHang;
    return isSuspect && stepper_.mayHang() ? confirm(true) : std::nullopt;
  }

  std::optional<Violation> confirm(bool isHang) {
    std::vector<Stride> strides;
    run_.start(plan_, &strides);
    while (run_.advance(stepper_.work() + kWorkPerPoll) == Status::Running) run_.makeRoom();
    Rules rules = stepper_.rules();
    std::optional<Violation> violation = replayStrides(program_, strides, rules, hangProver_).violation;
    if (violation && (rules.sharedLocks || !strayUnlockCanEnd(program_, *violation, rules.checks)))
      return violation;

    if (violation) {
      rules.learn({Withdrawal::Kind::SharedLocks});
    } else if (stepper_.withdrawal()) {
      return std::nullopt;
    } else if (isHang) {
      rules.learn({Withdrawal::Kind::LongHangs});
    } else {
      // The run may depend on the order of addresses, which merging can change.
      rules.contended = CellSet(program_, true);
      rules.merge = rules.commute = false;
    }
    stepper_.setRules(std::move(rules));
    return std::nullopt;
  }

  const Program& program_;
  Budget& budget_;
  HangProver hangProver_;
  QuickDice seeds_;
  OneWayStepper stepper_;
  PriorityRun run_{stepper_};
  Lengths lengths_;
  Lengths::Class* length_ = nullptr;
  PriorityRun::Plan plan_;
  uint64_t runs_ = 0;
  uint64_t earlierSteps_ = 0;
};

Hunt::Hunt(const Program& program, Rules rules, Budget& budget, Settings settings)
    : runs_(std::make_unique<Runs>(program, std::move(rules), budget, std::move(settings))) {}

Hunt::~Hunt() = default;

std::optional<Violation> Hunt::run(uint64_t work) { return runs_->run(work); }

Hunt::Figures Hunt::figures() const { return runs_->figures(); }

const std::optional<Trouble>& Hunt::unsupported() const { return runs_->unsupported(); }

}  // namespace druba
