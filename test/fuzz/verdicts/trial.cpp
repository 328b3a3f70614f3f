#include "trial.h"

#include "examiner.h"
#include "truth.h"

namespace druba::fuzz {
namespace {

constexpr unsigned kLargestCrowd = 4;
constexpr Kinds kAssertion = only(ViolationKind::Assertion);
constexpr Kinds kDeadlock = only(ViolationKind::Deadlock);
constexpr Kinds kRace = only(ViolationKind::Race);

// Each limit and check at which the answer changes. No run ends at a race, so the truth also holds without
// that check. Without the check for deadlock, it holds at least in part.
std::vector<Question> questionsFor(const Truth& truth, Kinds checks) {
  const Kinds faults = truth.faults & checks;
  const Kinds apart = faults & (kDeadlock | kRace);
  const Kinds rest = checks & ~apart;
  if (faults != apart) return {{truth.peak, rest, faults & ~apart}};
  std::vector<Question> questions{{truth.peak, rest}};
  if (has(checks, ViolationKind::Assertion) && truth.peak >= 0)
    questions.push_back({truth.peak - 1, rest, kAssertion});
  for (const Kinds kind : {kDeadlock, kRace}) {
    if ((apart & kind).any()) questions.push_back({truth.peak, rest | kind, kind});
  }
  return questions;
}

class Trial {
 public:
  Trial(const Recipe& recipe, uint64_t seed, const TrialOptions& options, Tally& tally)
      : recipe_(recipe), draws_(~seed), options_(options), tally_(tally) {}

  std::optional<Disagreement> run() {
    try {
      if (recipe_.plant) {
        runPlanted(*recipe_.plant);
      } else if (!(recipe_.crowd ? runCrowd() : runFixed())) {
        ++tally_.tooLarge;
      }
    } catch (Disagreement& disagreement) {
      return std::move(disagreement);
    }
    return std::nullopt;
  }

 private:
  // A run goes on past some deadlocks if they are not checked, as glibc then returns an error. So the
  // questions without that check need a truth of their own.
  std::vector<Question> exactQuestions(Program& program, const Truth& truth, Kinds checks) const {
    std::vector<Question> questions = questionsFor(truth, checks);
    if ((truth.faults & checks & kDeadlock).none()) return questions;
    std::erase_if(questions, [](const Question& question) { return (question.checks & kDeadlock).none(); });
    const int least = has(checks, ViolationKind::Assertion) ? -1 : truth.peak;
    if (const std::optional<Truth> past = findTruth(program, checks & ~kDeadlock, least, options_.mostStates))
      llvm::append_range(questions, questionsFor(*past, checks & ~kDeadlock));
    return questions;
  }

  bool runFixed() {
    const Kinds checks = drawChecks();
    Examiner examiner(recipe_, {}, options_, tally_);
    const std::optional<Truth> truth =
        findTruth(examiner.program(), checks, drawLimit(checks), options_.mostStates);
    if (!truth) return false;
    count(*truth, checks);
    const std::optional<double> seconds = searchSeconds();
    const bool plain = draws_.oneIn(3);
    const Method search = plain ? Method{} : drawMethod(ProofMode::SearchOnly, draws_);
    const Method reduced = drawMethod(ProofMode::Reduced, draws_);
    const Method sweep = drawMethod(ProofMode::Sweep, draws_);
    const Method closure = drawMethod(ProofMode::ClosureOnly, draws_);
    Method plateau = closure;
    plateau.proof = ProofMode::Plateau;
    for (const Question& question : exactQuestions(examiner.program(), *truth, checks)) {
      examiner.ask(question, plain ? Mode::Default : Mode::Search, search, seconds);
      examiner.ask(question, Mode::Reduced, reduced, seconds);
      examiner.ask(question, Mode::Sweep, sweep, seconds);
      if (options_.proofSeconds > 0) {
        examiner.ask(question, Mode::Closure, closure, options_.proofSeconds);
        examiner.ask(question, Mode::Plateau, plateau, options_.proofSeconds);
      }
      if (!truth->cycles && truth->faults.none() && checks == ~kRace) examiner.askPeers(question);
    }
    return true;
  }

  // No proof for any count may allow less than some fixed count reaches.
  bool runCrowd() {
    const Kinds checks = drawChecks();
    const int limit = drawLimit(checks);
    const Method closure = drawMethod(ProofMode::ClosureOnly, draws_);
    const std::optional<double> seconds = searchSeconds();
    std::optional<Truth> largest;
    for (unsigned copies = 2; copies <= kLargestCrowd; ++copies) {
      Examiner examiner(recipe_, copies, options_, tally_);
      const std::optional<Truth> truth = findTruth(examiner.program(), checks, limit, options_.mostStates);
      if (!truth) break;
      largest = truth;
      const bool plain = copies % 2 == 0;
      for (const Question& question : exactQuestions(examiner.program(), *truth, checks)) {
        examiner.ask(question, plain ? Mode::Default : Mode::Reduced,
                     {plain ? ProofMode::Automatic : ProofMode::Reduced}, seconds);
      }
    }
    if (!largest) return false;
    count(*largest, checks);
    if (options_.proofSeconds == 0) return true;
    Examiner examiner(recipe_, 0, options_, tally_);
    for (Question& question : questionsFor(*largest, checks & ~kDeadlock)) {
      question.partial = true;
      question.enoughThreads = largest->threads;
      examiner.ask(question, Mode::AnyCount, closure, options_.proofSeconds);
    }
    return true;
  }

  // The twins differ only in the planted fault, so both are asked in the same way.
  void runPlanted(const Plant& plant) {
    ++tally_.programs;
    ++tally_.planted;
    const Kinds checks = drawChecksFor(plant);
    const ProofMode search = draws_.pick({ProofMode::SearchOnly, ProofMode::Reduced, ProofMode::Sweep});
    const ProofMode proof = draws_.pick({ProofMode::Automatic, ProofMode::ClosureOnly,
                                         plant.enoughThreads ? ProofMode::Automatic : ProofMode::Plateau});
    const Method method = drawMethod(draws_.oneIn(10) ? search : proof, draws_);
    Question question{.checks = checks, .enoughThreads = plant.enoughThreads};

    // A proof by views takes longer.
    const double seconds = options_.plantSeconds * (plant.enoughThreads ? 2 : 1);
    question.faults = (plant.faults | plant.standing) & checks;
    Examiner(recipe_, {}, options_, tally_).ask(question, Mode::Planted, method, seconds);

    // A false alarm takes a concrete run, which is mostly a short one.
    constexpr double kShareOfTwin = 0.3;
    Recipe twin = recipe_;
    twin.plant->repaired = true;
    question.faults = plant.standing & checks;
    Examiner(std::move(twin), {}, options_, tally_)
        .ask(question, Mode::Repaired, method, kShareOfTwin * options_.plantSeconds);
  }

  // A search cannot try every value of a wide input, so it need not decide.
  std::optional<double> searchSeconds() const {
    return recipe_.wideInputs ? std::optional(options_.plantSeconds) : std::nullopt;
  }

  // Often the usual ones, but any subset may come.
  Kinds drawChecks() {
    Kinds checks = draws_.oneIn(4) ? ~Kinds() : ~kRace;
    if (draws_.oneIn(2)) return checks;
    for (size_t kind = 0; kind < checks.size(); ++kind) {
      if (draws_.oneIn(kAssertion[kind] ? 6 : 2)) checks.reset(kind);
    }
    return checks;
  }

  // Mostly one of the plant's faults is looked for, and the others are in its way.
  Kinds drawChecksFor(const Plant& plant) {
    Kinds checks = drawChecks();
    if (!draws_.oneIn(8)) {
      size_t sought = 0;
      do sought = draws_.below(checks.size());
      while (!plant.faults[sought]);
      checks = (checks & ~plant.faults & ~plant.standing).set(sought);
    }
    return checks & ~plant.open;
  }

  // An assertion that is not checked still ends a run, so its limit matters.
  int drawLimit(Kinds checks) {
    const int limit = draws_.pick({0, 1, 2, 127, 255});
    return has(checks, ViolationKind::Assertion) ? -1 : limit;
  }

  void count(const Truth& truth, Kinds checks) {
    const bool faults = (truth.faults & ~kDeadlock & ~kRace).any();
    ++tally_.programs;
    tally_.endless += truth.cycles ? 1 : 0;
    tally_.tight += has(checks, ViolationKind::Assertion) && truth.peak >= 0 && !faults ? 1 : 0;
  }

  const Recipe& recipe_;
  Draws draws_;
  const TrialOptions& options_;
  Tally& tally_;
};

}  // namespace

std::optional<Disagreement> trial(const Recipe& recipe, uint64_t seed, const TrialOptions& options,
                                  Tally& tally) {
  return Trial(recipe, seed, options, tally).run();
}

}  // namespace druba::fuzz
