#include "orders/advice.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>

#include "interp/state/source_names.h"

namespace druba {
namespace {

// In units of work. A user who has a violation waits for its fix, and a passing search uses all that it gets.
constexpr uint64_t kWorkOfFix = 4'000'000;
constexpr uint64_t kWorkOfScreening = 100'000;

std::string inC(MemoryOrder order) { return std::string("memory_order_") + nameOf(order); }

const char* nounOf(Op op) {
  switch (op) {
    case Op::Load: return "load";
    case Op::Store: return "store";
    case Op::CmpXchg: return "compare-and-swap";
    case Op::Fence: return "fence";
    default: return "update";
  }
}

std::string textOf(const OrderSite& site, Orders orders) {
  if (site.given.success == MemoryOrder::NotAtomic)
    return std::string("an atomic ") + nounOf(site.op) + " with " + inC(orders.success);
  if (orders.failure == site.given.failure) return inC(orders.success);
  if (orders.success == site.given.success) return inC(orders.failure) + " on failure";
  if (orders.success == orders.failure) return inC(orders.success) + " on success and on failure";
  return inC(orders.success) + " on success and " + inC(orders.failure) + " on failure";
}

bool sharesPlace(const OrderSite& site, const std::vector<OrderSite>& sites) {
  return llvm::any_of(sites, [&](const OrderSite& other) {
    return &other != &site && other.location.file == site.location.file &&
           other.location.line == site.location.line && other.location.column == site.location.column;
  });
}

bool boundsHangs(const Proof& proof) {
  return std::ranges::count(proof.boundedChecks, ViolationKind::Hang, &Proof::BoundedCheck::kind) != 0;
}

std::vector<Note> fixesOf(const Program& program, const Descent& descent) {
  std::vector<Note> fixes;
  for (const auto [site, orders] : llvm::zip_equal(descent.sites(), descent.orders())) {
    if (orders == site.given) continue;
    const std::string where =
        sharesPlace(site, descent.sites()) ? std::string(" for the ") + nounOf(site.op) : "";
    fixes.push_back({placeOf(program, site.location), "with " + textOf(site, orders) + where + " here"});
  }
  for (Note& fix : fixes) {
    if (fixes.size() == 2) fix.text += " and the other change";
    if (fixes.size() > 2) fix.text += " and the other " + std::to_string(fixes.size() - 1) + " changes";
    fix.text += ", the program is SAFE";
    if (!descent.proof().boundedChecks.empty()) fix.text += ", though not every check is proved in full";
  }
  return fixes;
}

// The strongest of each site's choices that is no stronger than `most`, or else the given one.
std::vector<Orders> raisedTo(const Descent& descent, Orders most) {
  std::vector<Orders> orders = descent.given();
  for (const auto [site, raised] : llvm::zip_equal(descent.sites(), orders)) {
    for (const Orders each : site.choices()) {
      if (most.cover(each) && each.cover(raised)) raised = each;
    }
  }
  return orders;
}

}  // namespace

void suggestFixes(const Program& program, const VerifyOptions& options, const VerifyVariant& verify,
                  Report& report) {
  VerifyOptions limited = options;
  limited.maxWork = std::min(options.maxWork, kWorkOfFix + 4 * report.stats.images);
  Descent descent(program, limited, verify);
  const auto tell = [&] {
    if (options.onReport) options.onReport(report);
  };
  const auto offer = [&] {
    report.violation.fixes = fixesOf(program, descent);
    tell();
  };

  const Report sequential = report.violation.schedule.consistency == Consistency::Sequential
                                ? Report{.verdict = Verdict::Violation, .violation = {report.violation.kind}}
                                : descent.underSequentialConsistency();
  const bool failsAnyway = sequential.verdict == Verdict::Violation;
  const std::vector<Orders> given = descent.given();
  // A volatile access may race under any model, until it is made atomic.
  const bool mayHelp = !failsAnyway || (sequential.violation.kind == ViolationKind::Race &&
                                        llvm::is_contained(given, Orders{}));
  for (const Orders most : {Orders{MemoryOrder::AcquireRelease, MemoryOrder::Acquire},
                            Orders{MemoryOrder::SeqCst, MemoryOrder::SeqCst}}) {
    const std::vector<Orders> raised = raisedTo(descent, most);
    if (!mayHelp || raised == given || descent.attempt(raised).verdict != Verdict::Safe) continue;
    offer();
    descent.aimAt(&given);
    return descent.descend(offer);
  }
  if (!failsAnyway) return;
  report.violation.notes.push_back(
      {{}, "the program fails under sequential consistency too, so no memory order will help"});
  tell();
}

void suggestWeakerOrders(const Program& program, const VerifyOptions& options, const VerifyVariant& verify,
                         Report& report) {
  VerifyOptions withHangs = options;
  withHangs.checks.set(ViolationKind::Hang, true);
  Descent descent(program, withHangs, verify);
  Weakening& weakening = report.proof.weakening.emplace();
  const auto tell = [&] {
    if (options.onReport) options.onReport(report);
  };
  const auto list = [&] {
    weakening.orders.clear();
    for (const auto [site, orders] : llvm::zip_equal(descent.sites(), descent.orders())) {
      if (orders == site.given) continue;
      std::string text = textOf(site, orders) + " is enough for this " + nounOf(site.op);
      weakening.orders.push_back({{placeOf(program, site.location), std::move(text)},
                                  site.given.success,
                                  orders.success,
                                  orders.failure});
    }
    weakening.boundsHangs = boundsHangs(descent.proof());
    tell();
  };
  tell();

  const Report asGiven = descent.attempt(descent.given());
  if (asGiven.verdict == Verdict::Violation)
    weakening.hang = {asGiven.violation.place, asGiven.violation.message};
  if (asGiven.verdict != Verdict::Safe) return tell();
  descent.aimAt(nullptr);
  descent.screen(kWorkOfScreening + asGiven.stats.images / 4);
  descent.descend(list);
  weakening.isComplete = descent.isComplete();
  list();
}

}  // namespace druba
