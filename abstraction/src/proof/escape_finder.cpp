#include "proof/escape_finder.h"

namespace druba {

EscapeFinder::Escape EscapeFinder::find(TermId state, TermId condition, TermId covered, Point witness) {
  ++work_;
  if (covered == TermId::True || refuted_.contains({state, condition, covered}))
    return {Answer::Kind::Impossible};
  const auto escapes = [&] {
    return terms_.evaluate(state, witness) != 0 && terms_.evaluate(condition, witness) != 0 &&
           terms_.evaluate(covered, witness) == 0;
  };
  if (escapes()) return {Answer::Kind::Possible, std::move(witness)};

  work_ += 20 + 2 * witness.size();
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
  const Answer& answer = solver_.check(query == TermId::False ? query : premise_.withRelevantFacts(query));
  if (answer.kind == Answer::Kind::Impossible) refuted_.insert({state, condition, covered});
  if (answer.kind != Answer::Kind::Possible) return {answer.kind};
  for (const auto& [number, value] : answer.model) witness[number] = value;
  premise_.complete(witness);
  return escapes() ? Escape{Answer::Kind::Possible, std::move(witness)} : Escape{};
}

uint64_t EscapeFinder::work() const {
  constexpr uint64_t kPerQuery = 300;
  return work_ + kPerQuery * solver_.queries() + solver_.effort() / 2;
}

}  // namespace druba
