#include "closure/escape_finder.h"

namespace druba {

EscapeFinder::Escape EscapeFinder::find(TermId state, TermId condition, TermId covered, Point witness) {
  ++work_;
  if (covered == TermId::True || refuted_.contains({state, condition, covered}))
    return {Answer::Kind::Impossible};
  const auto escapes = [&] {
    return terms_.evaluate(condition, witness) != 0 && terms_.evaluate(covered, witness) == 0 &&
           terms_.evaluate(state, witness) != 0;
  };
  if (escapes())
    return ahead_ != nullptr ? Escape{Answer::Kind::Impossible}
                             : Escape{Answer::Kind::Possible, std::move(witness)};

  work_ += 2 + (covered == TermId::False ? 0 : 10 + witness.size()) +
           (premiseOf_ == state ? 0 : 10 + 2 * witness.size());
  const TermId query = queryFor(state, condition, covered);
  if (ahead_ != nullptr && query != TermId::False) {
    if (!solver_.knows(query) && !llvm::is_contained(*ahead_, query)) ahead_->push_back(query);
    return {Answer::Kind::Impossible};
  }
  const Answer& answer = solver_.check(query);
  if (answer.kind == Answer::Kind::Impossible) refuted_.insert({state, condition, covered});
  if (answer.kind != Answer::Kind::Possible) return {answer.kind};
  for (const auto& [number, value] : answer.model) witness[number] = value;
  premise_.complete(witness);
  return escapes() ? Escape{Answer::Kind::Possible, std::move(witness)} : Escape{};
}

TermId EscapeFinder::queryFor(TermId state, TermId condition, TermId covered) {
  if (premiseOf_ != state) {
    premise_ = Premise(terms_);
    premise_.assume(premiseOf_ = state);
  }
  TermId query = premise_.simplify(condition);
  if (query == TermId::True) {
    query = premise_.simplify(terms_.negation(covered));
  } else if (query != TermId::False) {
    Premise stronger = premise_;
    stronger.assume(query);
    query =
        stronger.isFalse() ? TermId::False : terms_.both(query, stronger.simplify(terms_.negation(covered)));
  }
  return query == TermId::False ? query : premise_.withRelevantFacts(query);
}

void EscapeFinder::lookAhead(llvm::function_ref<void()> ask) {
  std::vector<TermId> queries;
  ahead_ = &queries;
  const uint64_t before = work_;
  ask();
  work_ = before;
  ahead_ = nullptr;
  solver_.prepare(std::move(queries), jobs_);
}

uint64_t EscapeFinder::work() const {
  constexpr uint64_t kPerQuery = 300;
  return work_ + kPerQuery * solver_.queries() + solver_.effort() / 3;
}

}  // namespace druba
