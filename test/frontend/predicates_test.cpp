#include "loading.h"

namespace druba {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

class Predicates : public Loading {
 protected:
  static constexpr const char* kProgram = R"(
    #define LIMIT 3
    #define MINE ticket
    struct pair { int first, second; };
    unsigned serving;
    int take(void) { static int calls; unsigned ticket = serving; struct pair pair = {0}; return ticket + pair.first + calls++; }
    int give(void) { unsigned ticket = serving; short rest = 1; return ticket + rest; }
    int main(void) { return take() + give(); }
  )";

  // Each reading as its width and its parameters.
  std::vector<std::string> readings(const std::string& predicate, const std::string& text = kProgram) {
    options.predicates.clear();
    if (!predicate.empty()) options.predicates = {predicate};
    const Program program = load(text);
    std::vector<std::string> found;
    for (const Predicate& each : program.predicates) {
      EXPECT_EQ(program[each.function].parameters, each.parameters.size());
      std::string& line = found.emplace_back(std::to_string(each.width));
      for (const Predicate::Parameter& parameter : each.parameters) {
        const Variable& variable = program[parameter.variable];
        line += std::string(parameter.byAddress ? " &" : " ") + (parameter.other ? "other." : "") +
                program[variable.function].name + "::" + variable.name;
      }
    }
    return found;
  }

  std::string complaint(const std::string& predicate) {
    options.predicates = {predicate};
    return errorOf(kProgram);
  }
};

TEST_F(Predicates, FindTheirVariables) {
  EXPECT_THAT(readings("serving < LIMIT"), ElementsAre("1"));
  EXPECT_THAT(readings("serving % 4"), ElementsAre("32"));
  EXPECT_THAT(readings("calls > 0"), ElementsAre("1"));
  EXPECT_THAT(readings("MINE == serving"), UnorderedElementsAre("1 take::ticket", "1 give::ticket"));
  EXPECT_THAT(readings("ticket + rest"), ElementsAre("32 give::ticket give::rest"));
  EXPECT_THAT(readings("take::ticket != other.give::ticket"),
              ElementsAre("1 take::ticket other.give::ticket"));
  EXPECT_THAT(readings("pair.first < other.pair.second"), ElementsAre("1 &take::pair &other.take::pair"));
}

TEST_F(Predicates, MayStandInTheSource) {
  EXPECT_THAT(
      readings("", "#include <druba.h>\nint x;\nint main(void) { int y = x; DRUBA_PRED(x == y); return y; }"),
      ElementsAre("1 main::y"));
}

TEST_F(Predicates, NeedToFitOnlyOneFile) {
  options.files.push_back(write("more.c", "int more;"));
  EXPECT_THAT(readings("serving == 0"), ElementsAre("1"));
  EXPECT_THAT(complaint("nowhere == 0"), HasSubstr("undeclared identifier 'nowhere'"));
}

TEST_F(Predicates, AreReadInEachFileOnlyIfTheVariableIsStatic) {
  options.files.push_back(write("more.c", "static int own; int common;"));
  const std::string text = "static int own; extern int common; int main(void) {}";
  EXPECT_THAT(readings("own == 0", text), ElementsAre("1", "1"));
  EXPECT_THAT(readings("common == 0", text), ElementsAre("1"));
}

TEST_F(Predicates, AreRefusedWithThePlaceOfTheMistake) {
  EXPECT_THAT(complaint("servng == 1"),
              HasSubstr(":1:1: error: use of undeclared identifier 'servng'; did you mean 'serving'"));
  EXPECT_THAT(complaint("serving = ticket"),
              HasSubstr(":1:9: error: a predicate must not have a side effect"));
  EXPECT_THAT(complaint("0 && serving++"), HasSubstr("side effect"));
  EXPECT_THAT(complaint("__sync_add_and_fetch(&serving, 1)"), HasSubstr("side effect"));
  EXPECT_THAT(complaint("take() > 0"), HasSubstr("must not call a function"));
  EXPECT_THAT(complaint("serving); }"), HasSubstr(":1:8: error: a predicate must be one expression"));
  EXPECT_THAT(complaint("serving =="), HasSubstr("expected expression"));
  EXPECT_THAT(complaint("serving / 2.0"), HasSubstr("not 'double'"));
  EXPECT_THAT(complaint("other.serving"), HasSubstr("'other.' needs a local variable"));
  EXPECT_THAT(complaint("take::rest"), HasSubstr("'take' has no local variable 'rest'"));
  EXPECT_THAT(complaint("rest == pair.first"), HasSubstr("no one function has all these variables"));
}

}  // namespace
}  // namespace druba
