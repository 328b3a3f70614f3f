#include "logic/solver.h"

#include <absl/strings/str_cat.h>
#include <z3++.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <future>
#include <thread>

#include "logic/integer_encoding.h"
#include "logic/offsets.h"
#include "logic/smtlib.h"

namespace druba {
namespace {

// The first limits on one query, in Z3's units. Each is some tenths of a second.
constexpr unsigned kIntegerEffort = 400'000;
constexpr unsigned kBitVectorEffort = 1'000'000;
constexpr unsigned kSimplexEngine = 2;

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

// The model in terms of the original formula, if it really satisfies that.
Answer confirmed(const Terms& terms, TermId formula, const Offsets& offsets, const Answer& found) {
  Answer answer{Answer::Kind::Possible};
  std::vector<uint64_t> values;
  terms.forEachVariable(formula, [&](uint32_t number) {
    answer.model.emplace_back(number, 0);
    values.resize(std::max<size_t>(values.size(), number + 1));
  });
  for (const auto& [number, value] : found.model) values[number] = value;
  offsets.restore(values);
  for (auto& [number, value] : answer.model) value = values[number];
  return terms.evaluate(formula, values) != 0 ? answer : Answer{};
}

}  // namespace

class Solver::Backend {
 public:
  Backend(const Terms& terms, Budget& budget, unsigned patience)
      : terms_(terms),
        patience_(patience),
        integers_(context_, z3::solver::simple()),
        watchdog_(context_, budget) {
    configure(integers_, kIntegerEffort);
    // The default engine for arithmetic can run for seconds without counting that against the limit.
    z3::params params(context_);
    params.set("arith.solver", kSimplexEngine);
    integers_.set(params);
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
    params.set("rlimit", effort * patience_);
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
    forEachVariable(formula, [&](TermId id) {
      answer.model.emplace_back(static_cast<uint32_t>(terms_[id].value), valueOf(model, id));
    });
    return answer;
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
  unsigned patience_;
  z3::context context_;
  z3::solver integers_;
  Watchdog watchdog_;
  unsigned lastTotal_ = 0;
  uint64_t effort_ = 0;
};

Solver::Solver(Terms& terms, Budget& budget, Theory theory)
    : terms_(terms), budget_(budget), theory_(theory) {
  answers_[TermId::False] = {Answer::Kind::Impossible};
  answers_[TermId::True] = {Answer::Kind::Possible};
}
Solver::~Solver() = default;

const Answer& Solver::check(TermId formula) {
  if (const auto known = answers_.find(formula); known != answers_.end()) return known->second;
  prepare({formula}, 1);
  Prepared prepared = std::move(prepared_.extract(formula).mapped());
  const bool impossible = prepared.answer.kind == Answer::Kind::Impossible;
  ++queries_;
  effort_ += prepared.effort;
  streak_ = impossible ? streak_ + 1 : 0;
  streakEffort_ = impossible ? streakEffort_ + prepared.effort : 0;
  return answers_[formula] = std::move(prepared.answer);
}

void Solver::tryHarder() {
  constexpr unsigned kMostPatience = 64;
  const auto undecided = [](const auto& entry) { return entry.second.kind == Answer::Kind::Undecided; };
  if (patience_ == kMostPatience || std::ranges::none_of(answers_, undecided)) return;
  patience_ *= 4;
  backends_.clear();
  prepared_.clear();
  absl::erase_if(answers_, undecided);
}

void Solver::prepare(std::vector<TermId> formulas, unsigned jobs) {
  std::ranges::sort(formulas);
  formulas.erase(std::unique(formulas.begin(), formulas.end()), formulas.end());
  std::erase_if(formulas, [&](TermId formula) { return knows(formula); });
  if (formulas.empty()) return;
  // Only this makes terms. From here on they are only read.
  std::vector<Offsets> offsets;
  offsets.reserve(formulas.size());
  for (const TermId formula : formulas) offsets.emplace_back(terms_, formula);

  const size_t threads = std::min<size_t>(jobs, formulas.size());
  backends_.resize(std::max(backends_.size(), threads));
  std::vector<Prepared> results(formulas.size());
  const auto work = [&](size_t job) {
    for (size_t at = job; at < formulas.size(); at += threads) {
      results[at].answer = decide(formulas[at], offsets[at], backends_[job]);
      results[at].effort = backends_[job] ? backends_[job]->takeEffort() : 0;
    }
  };
  {
    std::vector<std::future<void>> helpers;
    // If the host has no more threads, a job runs when it is waited for.
    for (size_t job = 1; job < threads; ++job)
      helpers.push_back(std::async(std::launch::async | std::launch::deferred, work, job));
    work(0);
    for (std::future<void>& helper : helpers) helper.get();
  }
  for (size_t at = 0; at < formulas.size(); ++at) prepared_.emplace(formulas[at], std::move(results[at]));
}

Answer Solver::decide(TermId formula, const Offsets& offsets, std::unique_ptr<Backend>& backend) const {
  if (budget_.exceeded() != Budget::Limit::None) return {};
  try {
    if (!backend) backend = std::make_unique<Backend>(terms_, budget_, patience_);
    Answer answer = theory_ == Theory::Best ? backend->asIntegers(offsets.formula()) : Answer{};
    if (answer.kind == Answer::Kind::Undecided) answer = backend->asBitVectors(offsets.formula());
    if (answer.kind == Answer::Kind::Possible) answer = confirmed(terms_, formula, offsets, answer);
    // An interrupt may land between two calls, where Z3 makes no promise about the answer.
    return budget_.exceeded() == Budget::Limit::None ? answer : Answer{};
  } catch (const std::exception&) {
    backend.reset();  // It may hold half a query.
    return {};
  }
}

}  // namespace druba
