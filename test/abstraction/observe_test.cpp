#include <gtest/gtest.h>

#include <cstring>

#include "abstraction/random_terms.h"
#include "alpha/overlay.h"
#include "observe/equations.h"
#include "observe/observation.h"

namespace druba {
namespace {

std::vector<TermId> firstVariables(Terms& terms, uint32_t count, unsigned width) {
  std::vector<TermId> variables(count);
  for (uint32_t number = 0; number < count; ++number) variables[number] = terms.variable(number, width);
  return variables;
}

TermId formulaOf(Terms& terms, const Equations& equations) {
  std::vector<TermId> facts;
  equations.addTo(terms, facts);
  return terms.all(facts);
}

TEST(Equations, FindASumThatStaysEvenAcrossWrapAround) {
  Terms terms;
  std::mt19937_64 random(1);
  const std::vector<TermId> variables = firstVariables(terms, 4, 32);
  const auto draw = [&] {
    const uint64_t a = edgyWord(random, 32);
    const uint64_t b = edgyWord(random, 32);
    return Point{a, b, (1000 - a - b) & maskOf(32), edgyWord(random, 32)};
  };
  Equations equations(terms, variables, Point{0, 0, 1000, 0});
  for (const Point& near : {Point{1, 0, 999, 0}, Point{0, 1, 999, 0}, Point{0, 0, 1000, 1}})
    EXPECT_TRUE(equations.include(terms, near));
  for (int count = 0; count < 100; ++count) EXPECT_FALSE(equations.include(terms, draw()));
  const TermId total =
      terms.sum(0, {{terms.variable(0, 32)}, {terms.variable(1, 32)}, {terms.variable(2, 32)}}, 32);
  EXPECT_EQ(formulaOf(terms, equations), terms.equals(total, 1000));
}

TEST(Equations, HoldAtEveryPointAndWeakenOnlyOnceForEachVariable) {
  Terms terms;
  std::mt19937_64 random(2);
  const std::vector<TermId> variables = firstVariables(terms, 5, 64);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<Point> points;
    for (int count = 0; count < 8; ++count) {
      Point& point = points.emplace_back();
      for (size_t at = 0; at < variables.size(); ++at)
        point.push_back(trial % 2 == 0 ? random() % 4 : edgyWord(random, 64));
    }
    Equations equations(terms, variables, points[0]);
    size_t changes = 0;
    for (size_t count = 1; count < points.size(); ++count) {
      changes += equations.include(terms, points[count]) ? 1 : 0;
      for (size_t seen = 0; seen <= count; ++seen)
        ASSERT_EQ(terms.evaluate(formulaOf(terms, equations), points[seen]), 1U);
    }
    EXPECT_LE(changes, variables.size());
  }
}

TEST(Patterns, ApplyToEachPairOfThreads) {
  Terms terms;
  const CellId shared{0};
  const CellId local{1};
  const std::vector<Role> roles{{shared, Role::kShared}, {local, 2}, {local, 3}, {local, 4}};
  const auto instances = [&](uint32_t a, uint32_t b) {
    std::vector<TermId> found;
    const TermId less = terms.binary(Op::Ult, terms.variable(a, 32), terms.variable(b, 32));
    instantiate(terms, generalise(terms, less, roles).value_or(Pattern{}), roles, found);
    return found.size();
  };
  EXPECT_EQ(instances(0, 2), 3U);
  EXPECT_EQ(instances(3, 1), 6U);
  EXPECT_FALSE(generalise(terms, terms.variable(4, 32), roles));
}

TEST(Overlay, ActsLikeBytesUnderOverlappingAccesses) {
  Terms terms;
  std::mt19937_64 random(3);
  const ObjectId object{1};
  for (int trial = 0; trial < 300; ++trial) {
    Overlay overlay(terms);
    std::array<uint8_t, 24> expected{};
    std::array<uint8_t, 24> plain{};  // What the machine's memory has.
    std::vector<uint64_t> values;
    const auto wordAt = [](const auto& bytes, uint32_t offset, unsigned size) {
      uint64_t word = 0;
      std::memcpy(&word, &bytes.at(offset), size);
      return word;
    };
    for (int access = 0; access < 12; ++access) {
      const unsigned size = 1U << random() % 4;
      const auto from = static_cast<uint32_t>(random() % 16);
      const auto to = static_cast<uint32_t>(random() % 16);
      uint64_t value = wordAt(expected, from, size);
      TermId term = overlay.read(object, from, size, wordAt(plain, from, size));
      ASSERT_EQ(term == TermId::None ? wordAt(plain, from, size) : terms.evaluate(term, values), value);
      if (const uint64_t pick = random() % 3; pick != 0) {
        value = values.emplace_back(random() & maskOf(8 * size));
        term = pick == 1 ? TermId::None : terms.variable(static_cast<uint32_t>(values.size()) - 1, 8 * size);
      }
      overlay.write(object, to, size, term);
      std::memcpy(&expected.at(to), &value, size);
      value = term == TermId::None ? value : 0;
      std::memcpy(&plain.at(to), &value, size);
    }
  }
}

}  // namespace
}  // namespace druba
