#include "comparison.h"

#include <algorithm>
#include <cstring>
#include <iterator>

#include "abstraction/verify.h"
#include "interp/search/program_search.h"
#include "verdicts/draws.h"

namespace druba::litmus {
namespace {

Checks checksFor(Model model) {
  Checks checks;
  checks.set(ViolationKind::Race, model == Model::C11);
  if (model != Model::Sc) checks.setConsistency(model == Model::Tso ? Consistency::Tso : Consistency::C11);
  return checks;
}

// Only so that a search with no end is reported.
std::chrono::steady_clock::time_point farDeadline() {
  return std::chrono::steady_clock::now() + std::chrono::minutes(2);
}

size_t indexOfGlobal(const Program& program, const char* name) {
  return std::ranges::find(program.objects, name, &StaticObject::name) - program.objects.begin();
}

void setGlobal(Program& program, const char* name, uint64_t value) {
  std::vector<uint8_t>& bytes = program.objects.at(indexOfGlobal(program, name)).bytes;
  bytes.resize(sizeof value);
  std::memcpy(bytes.data(), &value, sizeof value);
}

void select(const Subject& subject, PackedOutcome forbidden) {
  setGlobal(subject.program, kChosenName, subject.index);
  setGlobal(subject.program, kForbiddenName, forbidden);
}

Reductions drawReductions(fuzz::Draws& draws) {
  if (draws.oneIn(3)) return {};
  return {
      .merge = draws.oneIn(2), .symmetry = draws.oneIn(2), .commute = draws.oneIn(2), .memo = draws.oneIn(2)};
}

std::string flagsOf(const Reductions& reductions) {
  return fuzz::join(
      {reductions.merge ? "" : " -no-reduce=merge", reductions.symmetry ? "" : " -no-reduce=symmetry",
       reductions.commute ? "" : " -no-reduce=commute", reductions.memo ? "" : " -no-reduce=memo"});
}

// Of the states in which main has ended the process.
Outcomes outcomesOf(const Program& program, const ProgramSearch& search) {
  const ThreadCodec codec(program, search.parts().threads);
  const auto global = static_cast<ObjectId>(indexOfGlobal(program, kOutcomeName));
  const auto hasHalted = [&](uint32_t thread) { return codec.header(thread).status == ThreadStatus::Halted; };
  Memory memory(program, search.parts().memory);
  Outcomes outcomes;
  StateWords state;
  for (uint32_t id = 0; id < search.explorer().size(); ++id) {
    search.explorer().state(static_cast<StateId>(id), state);
    if (llvm::none_of(llvm::drop_begin(state), hasHalted)) continue;
    memory.open(state[0]);
    outcomes.insert(memory.read(global, 0, sizeof(PackedOutcome)).bits);
  }
  return outcomes;
}

std::optional<Difference> differenceOf(const Subject& subject, const Outcomes& found,
                                       const std::string& how) {
  std::vector<PackedOutcome> differing;
  std::ranges::set_symmetric_difference(subject.allowed.outcomes, found, std::back_inserter(differing));
  if (differing.empty()) return std::nullopt;
  std::string what = how + "the outcomes differ";
  for (const PackedOutcome outcome : differing) {
    what += found.contains(outcome) ? "\n  not allowed " : "\n  not found   ";
    what += describe(subject.litmus, outcome);
  }
  return Difference{what, differing.front()};
}

PackedOutcome drawAllowed(const Outcomes& outcomes, fuzz::Draws& draws) {
  return *std::next(outcomes.begin(), draws.below(outcomes.size()));
}

// A near miss: each of its fields is that of some allowed outcome.
PackedOutcome drawNotAllowed(const Subject& subject, fuzz::Draws& draws) {
  constexpr unsigned kTries = 100;
  const Outcomes& outcomes = subject.allowed.outcomes;
  PackedOutcome outcome = drawAllowed(outcomes, draws);
  for (unsigned tries = 0; tries < kTries; ++tries) {
    const uint32_t field = draws.below(subject.litmus.fields);
    outcome = withField(outcome, field, fieldOf(drawAllowed(outcomes, draws), field));
    if (!outcomes.contains(outcome)) return outcome;
  }
  return kNoOutcome;
}

// No violation stands for SAFE.
std::optional<Difference> expectVerdict(const Subject& subject, PackedOutcome forbidden,
                                        std::optional<ViolationKind> expected, fuzz::Draws& draws) {
  const auto [mode, name] = draws.pick<std::pair<ProofMode, const char*>>(
      {{ProofMode::Automatic, "auto"}, {ProofMode::Reduced, "reduced"}, {ProofMode::Sweep, "sweep"}});
  const VerifyOptions options{.checks = checksFor(subject.model),
                              .reductions = drawReductions(draws),
                              .proofMode = mode,
                              .deadline = farDeadline(),
                              .suggestsOrders = false};
  select(subject, forbidden);
  const Report report = verify(subject.program, options);
  const bool violates = report.verdict == Verdict::Violation;
  if (expected ? violates && report.violation.kind == *expected : report.verdict == Verdict::Safe)
    return std::nullopt;

  std::string what = fuzz::join({"-proof=", name, flagsOf(options.reductions), ": "});
  if (violates) {
    what += "a false alarm: " + report.violation.message;
  } else {
    what += report.verdict == Verdict::Safe ? "a wrong SAFE" : "no verdict: " + report.doubt.reason;
  }
  if (subject.allowed.racy) return Difference{what + "\n  the program has a race"};
  return Difference{
      what + (expected ? "\n  allowed " : "\n  not allowed ") + describe(subject.litmus, forbidden),
      forbidden};
}

}  // namespace

std::optional<Difference> compareOutcomes(const Subject& subject) {
  constexpr uint64_t kMemoryBytes = uint64_t{4} << 30U;
  fuzz::Draws draws(~subject.litmus.seed);
  const Reductions reductions = drawReductions(draws);
  Rules rules(subject.program, reductions.merge);
  rules.checks = checksFor(subject.model);
  rules.commute = reductions.commute;
  rules.naming = reductions.symmetry && subject.model != Model::C11 ? Naming::Anonymous : Naming::Exact;
  select(subject, kNoOutcome);
  Budget budget(farDeadline(), kMemoryBytes, nullptr);
  ProgramSearch search(subject.program, std::move(rules), {}, budget, {.memo = reductions.memo});
  const ProgramSearch::Result result = search.widen(Search::kNoLimit);

  const std::string how = "-proof=search" + flagsOf(reductions) + ": ";
  if (result == ProgramSearch::Result::Violation) {
    if (subject.allowed.racy && search.violation().kind == ViolationKind::Race) return std::nullopt;
    return Difference{how + "a false alarm: " + search.violation().message};
  }
  if (result == ProgramSearch::Result::Unconfirmed) return Difference{how + "a failing run does not replay"};
  if (result != ProgramSearch::Result::Exhausted) return Difference{how + "the search does not end"};
  if (search.system().unsupported()) return Difference{how + "a step has no model"};
  if (subject.allowed.racy) return Difference{how + "a race is missed"};
  return differenceOf(subject, outcomesOf(subject.program, search), how);
}

std::optional<Difference> compareVerdicts(const Subject& subject) {
  fuzz::Draws draws(-subject.litmus.seed << 1U);
  if (subject.allowed.racy) return expectVerdict(subject, kNoOutcome, ViolationKind::Race, draws);
  const PackedOutcome allowed = drawAllowed(subject.allowed.outcomes, draws);
  if (auto difference = expectVerdict(subject, allowed, ViolationKind::Assertion, draws)) return difference;
  const PackedOutcome notAllowed = drawNotAllowed(subject, draws);
  return expectVerdict(subject, notAllowed, std::nullopt, draws);
}

}  // namespace druba::litmus
