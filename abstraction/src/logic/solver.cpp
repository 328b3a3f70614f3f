#include "logic/solver.h"

#include <absl/strings/str_cat.h>
#include <z3++.h>

#include <chrono>
#include <condition_variable>
#include <thread>

#include "logic/integer_encoding.h"
#include "logic/smtlib.h"

namespace druba {
namespace {

// Limits on one query, in Z3's units: some tenths of a second, and some seconds.
constexpr unsigned kIntegerEffort = 400'000;
constexpr unsigned kBitVectorEffort = 8'000'000;

// Interrupts Z3 for as long as the budget is exceeded.
class Watchdog {
 public:
  Watchdog(z3::context& context, Budget& budget)
      : thread_([&](const std::stop_token& stop) {
          std::mutex mutex;
          std::condition_variable_any wake;
          std::unique_lock lock(mutex);
          while (!wake.wait_for(lock, stop, std::chrono::milliseconds(50),
                                [&] { return stop.stop_requested(); })) {
            if (budget.exceeded() != Budget::Limit::None) Z3_interrupt(context);
          }
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace

class Solver::Backend {
 public:
  Backend(const Terms& terms, Budget& budget)
      : terms_(terms), integers_(context_, z3::solver::simple()), watchdog_(context_, budget) {
    configure(integers_, kIntegerEffort);
  }

  Answer asIntegers(TermId formula) {
    IntegerEncoding encoding(terms_, context_);
    const std::optional<z3::expr> encoded = encoding.encode(formula);
    if (!encoded) return {};
    integers_.push();
    integers_.add(*encoded);
    Answer answer = run(integers_, formula, [&](const z3::model& model, TermId variable) {
      return encoding.valueIn(model, variable);
    });
    integers_.pop();
    return answer;
  }

  // Through the same text as a certificate, so that there is one translation to trust.
  Answer asBitVectors(TermId formula) {
    std::string text;
    forEachVariable(formula, [&](TermId id) {
      absl::StrAppend(&text, "(declare-const x", terms_[id].value, " ", smtLibSort(terms_.width(id)), ")");
    });
    absl::StrAppend(&text, "(assert ", toSmtLib(terms_, formula), ")");
    z3::solver solver(context_, "QF_BV");
    configure(solver, kBitVectorEffort);
    solver.add(context_.parse_string(text.c_str()));
    return run(solver, formula, [&](const z3::model& model, TermId id) {
      const z3::expr variable =
          context_.bv_const(absl::StrCat("x", terms_[id].value).c_str(), terms_.width(id));
      return model.eval(variable, true).get_numeral_uint64();
    });
  }

  uint64_t takeEffort() { return std::exchange(effort_, 0); }

 private:
  void configure(z3::solver& solver, unsigned effort) {
    z3::params params(context_);
    params.set("rlimit", effort);
    params.set("ctrl_c", false);
    solver.set(params);
  }

  void forEachVariable(TermId formula, llvm::function_ref<void(TermId)> visit) const {
    terms_.forEachSubterm(formula, [&](TermId id) {
      if (terms_[id].kind == Term::Kind::Variable) visit(id);
    });
  }

  Answer run(z3::solver& solver, TermId formula,
             llvm::function_ref<uint64_t(const z3::model&, TermId)> valueOf) {
    const z3::check_result result = solver.check();
    countEffort(solver);
    if (result != z3::sat) return {result == z3::unsat ? Answer::Kind::Impossible : Answer::Kind::Undecided};
    const z3::model model = solver.get_model();
    Answer answer{Answer::Kind::Possible};
    std::vector<uint64_t> values;
    forEachVariable(formula, [&](TermId id) {
      const auto number = static_cast<uint32_t>(terms_[id].value);
      values.resize(std::max<size_t>(values.size(), number + 1));
      answer.model.emplace_back(number, values[number] = valueOf(model, id));
    });
    return terms_.evaluate(formula, values) != 0 ? answer : Answer{};
  }

  void countEffort(const z3::solver& solver) {
    const z3::stats statistics = solver.statistics();
    for (unsigned index = 0; index < statistics.size(); ++index) {
      if (statistics.key(index) != "rlimit count" || !statistics.is_uint(index)) continue;
      const unsigned total = statistics.uint_value(index);
      effort_ += total - std::exchange(lastTotal_, total);
    }
  }

  const Terms& terms_;
  z3::context context_;
  z3::solver integers_;
  Watchdog watchdog_;
  unsigned lastTotal_ = 0;
  uint64_t effort_ = 0;
};

Solver::Solver(const Terms& terms, Budget& budget, Theory theory)
    : terms_(terms), budget_(budget), theory_(theory) {}
Solver::~Solver() = default;

const Answer& Solver::check(TermId formula) {
  auto known = answers_.find(formula);
  if (known == answers_.end()) known = answers_.emplace(formula, decide(formula)).first;
  return known->second;
}

Answer Solver::decide(TermId formula) {
  if (terms_.isConstant(formula))
    return {formula == TermId::True ? Answer::Kind::Possible : Answer::Kind::Impossible};
  if (budget_.exceeded() != Budget::Limit::None) return {};
  ++queries_;
  try {
    if (!backend_) backend_ = std::make_unique<Backend>(terms_, budget_);
    Answer answer = theory_ == Theory::Best ? backend_->asIntegers(formula) : Answer{};
    if (answer.kind == Answer::Kind::Undecided) answer = backend_->asBitVectors(formula);
    effort_ += backend_->takeEffort();
    // An interrupt may land between two calls, where Z3 makes no promise about the answer.
    return budget_.exceeded() == Budget::Limit::None ? answer : Answer{};
  } catch (const z3::exception&) {
    backend_.reset();  // It may hold half a query.
    return {};
  }
}

}  // namespace druba
