#include "explain/coverage.h"

#include <llvm/ADT/STLExtras.h>

#include <set>

#include "interp/state/source_names.h"

namespace druba {
namespace {

std::string describe(const Program& program, Landmark landmark) {
  if (landmark.kind == Landmark::Kind::Simplification)
    return std::string(kSimplificationTexts.at(landmark.index));
  const Place place = placeOf(program, landmark.index);
  const std::string where =
      place.line == 0 ? "in the C library" : "at " + place.file + ":" + std::to_string(place.line);
  return landmark.kind == Landmark::Kind::WildRead
             ? "nothing depends on the value of the unchecked bad read " + where
             : "a run ends with the unchecked fault " + where;
}

bool mattersUnder(Consistency memory, Landmark landmark) {
  if (landmark == Landmark::of(Simplification::NEWEST_STATE) ||
      landmark == Landmark::of(Simplification::FUTEX_ACQUIRES))
    return memory == Consistency::C11;
  return landmark != Landmark::of(Simplification::DRAINING_CALLS) || memory == Consistency::Tso;
}

const char* modelOf(const Proof& proof) {
  if (proof.memory == Consistency::Tso) return "x86-TSO, and a compiler that reorders no accesses";
  if (proof.memory == Consistency::C11) return "the C11 memory model, with no load buffering (RC11)";
  return proof.weakAtomics != 0
             ? "sequential consistency (atomics weaker than seq_cst were checked as seq_cst)"
             : "sequential consistency";
}

// One assertion in a header may be compiled many times.
std::vector<Place> unreachedAssertions(const Program& program, std::span<const Landmark> landmarks) {
  const auto keyOf = [](const SourceLocation& at) { return std::tuple(at.file, at.line, at.column); };
  std::set<std::tuple<uint32_t, uint32_t, uint32_t>> unreached;
  for (const SourceLocation& assertion : program.assertions) unreached.insert(keyOf(assertion));
  for (const Landmark landmark : landmarks) {
    if (landmark.kind == Landmark::Kind::Assertion)
      unreached.erase(keyOf(program.assertions[landmark.index]));
  }
  std::vector<Place> places;
  for (const auto& [file, line, column] : unreached) {
    if (line != 0) places.push_back(placeOf(program, SourceLocation{file, line, column}));
  }
  return places;
}

}  // namespace

void noteLandmarks(const Program& program, const VerifyOptions& options, std::span<const Landmark> landmarks,
                   Proof& proof) {
  for (const Landmark::Kind kind :
       {Landmark::Kind::UncheckedFault, Landmark::Kind::WildRead, Landmark::Kind::Simplification}) {
    for (const Landmark landmark : landmarks) {
      if (landmark.kind != kind) continue;
      if (!mattersUnder(options.checks.consistency(), landmark)) continue;
      if (std::string text = describe(program, landmark); !llvm::is_contained(proof.assumptions, text))
        proof.assumptions.push_back(std::move(text));
    }
  }
  if (llvm::is_contained(landmarks, Landmark{Landmark::Kind::Summary}))
    proof.hidden.emplace_back("(the order of older stores)");
  if (options.checks.has(ViolationKind::Assertion)) proof.unreached = unreachedAssertions(program, landmarks);
}

bool uses(const Program& program, Primitive primitive) {
  return std::ranges::any_of(program.code, [&](const Instruction& instruction) {
    return instruction.op == Op::Primitive && static_cast<Primitive>(instruction.detail) == primitive;
  });
}

bool mayBeVacuous(std::span<const Landmark> landmarks) {
  const auto has = [&](Landmark::Kind kind) {
    return std::ranges::count(landmarks, kind, &Landmark::kind) != 0;
  };
  return has(Landmark::Kind::FailedAssumption) && !has(Landmark::Kind::Exit) &&
         !has(Landmark::Kind::UncheckedFault);
}

void noteChecks(const Program& program, const VerifyOptions& options, Proof& proof) {
  for (const ViolationKind kind :
       {ViolationKind::Assertion, ViolationKind::Deadlock, ViolationKind::Memory, ViolationKind::Arithmetic,
        ViolationKind::Misuse, ViolationKind::Race, ViolationKind::Hang, ViolationKind::Exit}) {
    if (!options.checks.has(kind)) {
      proof.notChecked.push_back(kind);
    } else if (std::ranges::count(proof.boundedChecks, kind, &Proof::BoundedCheck::kind) == 0) {
      proof.checks.push_back(kind);
    }
  }
  for (Pc pc = 0; pc < program.code.size(); ++pc)
    proof.weakAtomics += program.code[pc].isWeakAccess() && !program[program.functionAt[pc]].library ? 1 : 0;
  proof.memory = options.checks.consistency();
  std::vector<std::string> first{modelOf(proof)};
  if (options.checks.volatileIsAtomic())
    first.emplace_back("volatile accesses are relaxed atomics (-volatile=relaxed)");
  if (!options.checks.triesSpurious())
    first.emplace_back("no spurious wake-ups or failures of a weak compare-and-swap (-no-spurious)");
  proof.assumptions.insert(proof.assumptions.begin(), first.begin(), first.end());
  // The check takes such a thread's join for a wait that is meant to last.
  if (options.checks.has(ViolationKind::Hang) && uses(program, Primitive::AllowInterrupts) &&
      uses(program, Primitive::Join))
    proof.assumptions.emplace_back(
        "no thread that a signal or a cancellation can interrupt hangs in a loop that joins threads");
  if (program.skipsAssertions)
    proof.assumptions.emplace_back("the assertions that NDEBUG removes need no check");
}

}  // namespace druba
