#include <gtest/gtest.h>

#include "abstraction/random_terms.h"
#include "logic/premise.h"
#include "logic/smtlib.h"
#include "logic/solver.h"

namespace druba {
namespace {

Budget unlimitedBudget() { return {std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr}; }

TEST(Terms, TheNormalFormKeepsTheMeaning) {
  Terms terms;
  RandomTerms random(terms, 1, false);
  for (unsigned count = 0; count < 6000; ++count) {
    const RandomTerms::Made made =
        count % 2 == 0 ? random.truth(count % 3) : random.number(count % 3, 1 + count % 3);
    const Interval bounds = terms.bounds(made.term);
    for (int point = 0; point < 12; ++point) {
      const RandomTerms::Values values = random.values();
      ASSERT_EQ(terms.evaluate(made.term, values), made.meaning(values)) << toSmtLibValue(terms, made.term);
      ASSERT_TRUE(bounds.contains(made.meaning(values), terms.width(made.term)))
          << toSmtLibValue(terms, made.term);
    }
  }
}

TEST(Solver, AnswersPreparedOnSeveralJobsAreRightAndCountOnlyOnceAskedFor) {
  Terms terms;
  RandomTerms random(terms, 3, false);
  std::vector<TermId> formulas(40);
  for (TermId& formula : formulas) formula = random.truth(1).term;
  Budget budget = unlimitedBudget();
  Solver together(terms, budget);
  together.prepare(formulas, 3);
  EXPECT_EQ(together.queries() + together.effort(), 0U);
  Solver alone(terms, budget);
  for (const TermId formula : formulas) {
    ASSERT_TRUE(together.knows(formula));
    EXPECT_EQ(together.check(formula).kind, alone.check(formula).kind);
  }
  EXPECT_EQ(together.queries(), alone.queries());
  EXPECT_GT(together.effort(), 0U);
}

TEST(Terms, SubstitutionComposes) {
  Terms terms;
  RandomTerms random(terms, 2, false);
  for (int count = 0; count < 1500; ++count) {
    const RandomTerms::Made outer = random.truth(2);
    const RandomTerms::Values values = random.values();
    std::vector<TermId> inner;
    RandomTerms::Values between;
    for (size_t number = 0; number < values.size(); ++number) {
      const RandomTerms::Made made = random.number(number / RandomTerms::kVariablesPerWidth, 1);
      inner.push_back(made.term);
      between.push_back(made.meaning(values));
    }
    ASSERT_EQ(terms.evaluate(terms.substitute(outer.term, inner), values), outer.meaning(between));
  }
}

TEST(Premise, SimplifiesWithoutChangingTruthWhereItHolds) {
  Terms terms;
  RandomTerms random(terms, 3, true);
  int decided = 0;
  for (int count = 0; count < 1500; ++count) {
    const RandomTerms::Values values = random.values();
    Premise premise(terms);
    for (int facts = 0; facts < 4; ++facts) {
      const RandomTerms::Made number = random.number(facts % 3, 1);
      const RandomTerms::Made truth = random.truth(facts % 2);
      premise.assume(truth.meaning(values) != 0 ? truth.term : terms.negation(truth.term));
      if (facts < count % 4) premise.assume(terms.equals(number.term, number.meaning(values)));
    }
    ASSERT_FALSE(premise.isFalse());
    for (int questions = 0; questions < 6; ++questions) {
      const RandomTerms::Made question = random.truth(questions % 2);
      const TermId simple = premise.simplify(question.term);
      decided += terms.isConstant(simple) && !terms.isConstant(question.term) ? 1 : 0;
      ASSERT_EQ(terms.evaluate(simple, values), question.meaning(values));
    }
  }
  EXPECT_GT(decided, 500);
}

TEST(Premise, KnowsTheRemaindersOfNeighbours) {
  Terms terms;
  const auto remainder = [&](uint64_t offset, uint64_t modulus) {
    return terms.binary(Op::URem, terms.sum(offset, {{terms.variable(0, 32)}}, 32),
                        terms.constant(modulus, 32));
  };
  Premise premise(terms);
  premise.assume(terms.both(terms.equals(remainder(3, 8), 1), terms.equals(remainder(0, 3), 0)));
  EXPECT_EQ(premise.simplify(terms.equals(remainder(0, 8), 6)), TermId::True);
  EXPECT_EQ(premise.simplify(terms.equals(remainder(UINT32_MAX, 8), 6)), TermId::False);
  // One more than 2^32 - 1 is zero.
  EXPECT_FALSE(terms.isConstant(premise.simplify(terms.equals(remainder(1, 3), 1))));
}

class SolverTheory : public testing::TestWithParam<Solver::Theory> {};

// The variables are held by ranges of one value, which the normal form does not fold into the formula.
TEST_P(SolverTheory, AgreesWithEvaluation) {
  Terms terms;
  Budget budget = unlimitedBudget();
  Solver solver(terms, budget, GetParam());
  RandomTerms random(terms, 4, GetParam() == Solver::Theory::Best);
  for (int count = 0; count < (GetParam() == Solver::Theory::Best ? 400 : 120); ++count) {
    const RandomTerms::Made made = random.truth(1 + count % 2);
    const RandomTerms::Values values = random.values();
    std::vector<TermId> parts{made.term};
    for (uint32_t number = 0; number < values.size(); ++number) {
      parts.push_back(terms.equals(
          terms.variable(number, RandomTerms::kWidths.at(number / RandomTerms::kVariablesPerWidth)),
          values[number]));
    }
    ASSERT_EQ(solver.check(terms.all(parts)).kind,
              made.meaning(values) != 0 ? Answer::Kind::Possible : Answer::Kind::Impossible)
        << toSmtLib(terms, terms.all(parts));
  }
}

INSTANTIATE_TEST_SUITE_P(Both, SolverTheory,
                         testing::Values(Solver::Theory::Best, Solver::Theory::BitVectors));

TEST(Solver, KnowsThatSumsWrap) {
  Terms terms;
  Budget budget = unlimitedBudget();
  Solver solver(terms, budget);
  const TermId x = terms.variable(0, 32);
  const TermId y = terms.variable(1, 32);
  const TermId wraps = terms.binary(Op::Ult, terms.binary(Op::Add, x, y), x);
  EXPECT_EQ(solver.check(wraps).kind, Answer::Kind::Possible);
  EXPECT_EQ(solver.check(terms.both(wraps, terms.fits(Op::Add, false, x, y))).kind, Answer::Kind::Impossible);
}

// Three of four counters are within two steps of the first, so they can all differ, but four cannot.
TEST(Solver, ComparesCountersThatKeepClose) {
  Terms terms;
  Budget budget = unlimitedBudget();
  Solver solver(terms, budget);
  const auto counter = [&](uint32_t number) { return terms.variable(number, 32); };
  TermId formula = terms.equals(counter(0), UINT32_MAX);
  for (uint32_t number = 1; number <= 4; ++number) {
    formula = terms.both(formula, terms.within(terms.binary(Op::Sub, counter(number), counter(0)), {0, 2}));
    for (uint32_t other = 1; other < number; ++other)
      formula = terms.both(formula, terms.binary(Op::Ne, counter(number), counter(other)));
    EXPECT_EQ(solver.check(formula).kind, number < 4 ? Answer::Kind::Possible : Answer::Kind::Impossible);
  }
}

TEST(Solver, DecidesNothingOnceInterrupted) {
  Terms terms;
  const std::atomic<bool> interrupted = true;
  Budget budget(std::chrono::steady_clock::time_point::max(), UINT64_MAX, &interrupted);
  const TermId x = terms.variable(0, 32);
  const TermId y = terms.variable(1, 32);
  const TermId never = terms.both(terms.binary(Op::Ult, x, y), terms.binary(Op::Ult, y, x));
  EXPECT_EQ(Solver(terms, budget).check(never).kind, Answer::Kind::Undecided);
}

TEST(Solver, GivesUpOnAHardQuery) {
  Terms terms;
  Budget budget(std::chrono::steady_clock::now() + std::chrono::milliseconds(200), UINT64_MAX, nullptr);
  const auto factor = [&](uint32_t number) { return terms.resize(terms.variable(number, 32), 64); };
  constexpr uint64_t kPrime = (uint64_t{1} << 61U) - 1;
  const TermId factors = terms.equals(terms.binary(Op::Mul, factor(0), factor(1)), kPrime);
  EXPECT_NE(Solver(terms, budget).check(factors).kind, Answer::Kind::Possible);
}

}  // namespace
}  // namespace druba
