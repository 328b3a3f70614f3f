#include "method.h"

namespace druba::fuzz {
namespace {

constexpr std::array kReductions{
    std::pair{"merge", &Reductions::merge},     std::pair{"symmetry", &Reductions::symmetry},
    std::pair{"commute", &Reductions::commute}, std::pair{"memo", &Reductions::memo},
    std::pair{"random", &Reductions::random},   std::pair{"reorder", &Reductions::reorder},
    std::pair{"sweep", &Reductions::sweep}};

// By ProofMode, as -proof takes them.
constexpr std::array kProofNames{"auto", "search", "closure", "reduced", "sweep", "plateau"};

// All of them, or one alone or none, or any of them together.
Reductions drawReductions(bool mostlyAll, Draws& draws) {
  Reductions reductions;
  if (mostlyAll && !draws.oneIn(3)) return reductions;
  const bool alone = draws.oneIn(3);
  const size_t chosen = draws.below(kReductions.size() + 1);
  for (size_t index = 0; index < kReductions.size(); ++index)
    reductions.*kReductions.at(index).second = alone ? index == chosen : draws.oneIn(2);
  return reductions;
}

}  // namespace

Method drawMethod(ProofMode proof, Draws& draws) {
  const bool mostlyAll = proof != ProofMode::SearchOnly && proof != ProofMode::Sweep;
  Method method{proof, drawReductions(mostlyAll, draws)};
  if (proof == ProofMode::Reduced) method.reductions.reorder = true;
  if (proof == ProofMode::Sweep) method.reductions.sweep = true;
  if (draws.oneIn(mostlyAll ? 6 : 2)) method.jobs = draws.pick({2U, 2U, 3U});
  if (!seeksClosure(proof)) return method;
  method.assumeNoOverflow = draws.oneIn(2);
  method.mine = !draws.oneIn(10);
  if (draws.oneIn(4)) method.stackTop = 1 + draws.below(3);
  return method;
}

VerifyOptions optionsFor(const Method& method, Kinds checks) {
  VerifyOptions options{.suggestsOrders = false};
  options.checks = checksOf(checks);
  options.proofMode = method.proof;
  options.reductions = method.reductions;
  options.jobs = method.jobs;
  options.assumeNoOverflow = method.assumeNoOverflow;
  options.mine = method.mine;
  options.stackTop = method.stackTop;
  return options;
}

std::string flagsFor(const Method& method, Kinds checks) {
  std::string flags = " -jobs=" + std::to_string(method.jobs) +
                      " -proof=" + kProofNames.at(static_cast<size_t>(method.proof));
  for (size_t kind = 0; kind < checks.size(); ++kind) {
    if (checks[kind] != Checks().has(static_cast<ViolationKind>(kind)))
      flags += join({checks[kind] ? " -check=" : " -no-check=", kKindNames.at(kind)});
  }
  for (const auto& [name, member] : kReductions) {
    if (!(method.reductions.*member)) flags += join({" -no-reduce=", name});
  }
  if (method.assumeNoOverflow) flags += " -assume-no-overflow";
  if (!method.mine) flags += " -no-mine";
  if (method.stackTop) flags += " -stack-top=" + std::to_string(*method.stackTop);
  return flags;
}

}  // namespace druba::fuzz
