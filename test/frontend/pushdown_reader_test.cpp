#include <gtest/gtest.h>

#include <array>
#include <random>
#include <regex>

#include "frontend/pushdown.h"

namespace druba {
namespace {

const std::string kRules =
    "# two threads\n3\nPDA 0 2\n0 0 -> 1 1 7 # a call\n1 1 -> 2 -\n\nPDA 0 1\n2 0 -> 0 1\n";

llvm::Expected<PushdownModel> parse(const std::string& rules, const std::string& initial = "0|0,0\n",
                                    const std::string& target = "2|7,-\n") {
  return parsePushdown({"m.pds", rules}, {"m.init", initial}, PushdownText{"m.spec", target});
}

std::string errorOf(llvm::Expected<PushdownModel> model) { return llvm::toString(model.takeError()); }

TEST(PushdownReader, ReadsRulesInitialStateAndTarget) {
  const PushdownModel model = llvm::cantFail(parse(kRules, "1|4,5"));
  ASSERT_EQ(model.threads.size(), 2U);
  EXPECT_EQ(model.threads[0].rules.at(0).replacement, (std::vector<uint32_t>{1, 7}));
  EXPECT_TRUE(model.threads[0].rules.at(1).replacement.empty());
  EXPECT_EQ(model.threads[1].rules.at(0).line, 8U);
  EXPECT_EQ(model.initialShared, 1U);
  EXPECT_EQ(model.threads[1].initialSymbol, 5U);
  EXPECT_EQ(model.target.value().tops, (std::vector<std::optional<uint32_t>>{7, std::nullopt}));
}

TEST(PushdownReader, LayoutMakesNoDifference) {
  const auto replaced = [](const char* from, const char* to) {
    return std::regex_replace(kRules, std::regex(from), to);
  };
  const std::string fingerprint = llvm::cantFail(parse(kRules)).fingerprint;
  for (const std::string& rules :
       {replaced("\n", "\r\n"), replaced("\n", "\r"), replaced(" ", "\t"), replaced(" -> ", "->"),
        replaced("call", "\xE9"), "\xEF\xBB\xBF" + kRules, kRules.substr(0, kRules.size() - 1)}) {
    const PushdownModel model = llvm::cantFail(parse(rules, "\xEF\xBB\xBF 0 | 0 ,\t0\r\n", "# bad\n2|7,-"));
    EXPECT_EQ(model.fingerprint, fingerprint);
    EXPECT_EQ(model.threads[1].rules.at(0).line, 8U);
  }
  EXPECT_NE(llvm::cantFail(parse(kRules + "0 0 -> 0 -")).fingerprint, fingerprint);
  EXPECT_NE(llvm::cantFail(parse(kRules, "0|0,1")).fingerprint, fingerprint);
  EXPECT_NE(llvm::cantFail(parse(kRules, "0|0,0", "2|7,0")).fingerprint, fingerprint);
}

TEST(PushdownReader, AnErrorGivesFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "1: error: expected the number of shared states, found nothing"},
      {"0", "1: error: a model needs at least one shared state"},
      {"2 2", "1: error: expected the end of the line, found '2'"},
      {"2\n", "1: error: the model has no thread; 'PDA lo hi' starts one"},
      {"2\n0 0 -> 0 0", "2: error: expected 'PDA' to start a thread, found '0'"},
      {"\xFF\xFE", "1: error: the file is in UTF-16; save it as UTF-8"},
      {kRules + "3 0 -> 0 0", "9: error: there is no shared state 3: the model has 0 to 2"},
      {kRules + "0 0 => 0 0", "9: error: expected '->', found '=>'"},
      {kRules + "0 0 -> 0", "9: error: expected a stack symbol or '-', found nothing"},
      {kRules + "0 0 -> 0 -1", "9: error: expected the end of the line, found '1'"},
      {kRules + "0 \x1B -> 0 0", "9: error: expected a stack symbol, found '\\1B'"},
      {kRules + "0 0 -> 0 1 2 3",
       "9: error: expected the end of the rule after two stack symbols, found '3'"},
      {kRules + "0 4294967296",
       "9: error: '4294967296' is too large for a stack symbol; the limit is 2147483647"}};
  for (const auto& [rules, message] : cases) EXPECT_EQ(errorOf(parse(rules)), "m.pds:" + message);
  EXPECT_EQ(errorOf(parse(kRules, "0|0")),
            "m.init:1: error: expected one stack for each of the model's threads (2), found 1");
  EXPECT_EQ(errorOf(parse(kRules, "0|0,-")), "m.init:1: error: expected a stack symbol, found '-'");
  EXPECT_EQ(errorOf(parse(kRules, "0|0,0", "0|0,0\n1|0,0")),
            "m.spec:2: error: expected the end of the file after one state, found '1'");
  EXPECT_EQ(errorOf(loadPushdown("no/such.pds", std::nullopt)),
            "no/such.pds: error: cannot read the model: No such file or directory");
}

TEST(PushdownReader, AMutatedFileGivesAnErrorOrASoundModel) {
  const std::array<std::string, 12> pieces{"",  "-", "->", "PDA",         "\n",   "#",
                                           "|", ",", " 2", "99999999999", {'\0'}, "\xFF"};
  const std::regex form("m\\.(pds|init|spec):[1-9][0-9]*: error: [ -~]+");
  std::mt19937 dice(1);
  int accepted = 0;
  for (int run = 0; run < 3000; ++run) {
    std::array<std::string, 3> files{kRules, "0|0,0\n", "2|7,-\n"};
    for (auto edits = 1 + dice() % 3; edits != 0; --edits) {
      std::string& file = files[dice() % 5 % 3];
      const size_t position = dice() % (file.size() + 1);
      const size_t length = dice() % 3;
      file.replace(position, length, pieces[dice() % pieces.size()]);
    }
    llvm::Expected<PushdownModel> model = parse(files[0], files[1], files[2]);
    if (!model) {
      ASSERT_TRUE(std::regex_match(errorOf(std::move(model)), form)) << run;
      continue;
    }
    ++accepted;
    ASSERT_LT(model->initialShared, model->sharedStates);
    ASSERT_EQ(model->target.value().tops.size(), model->threads.size());
    for (const PushdownThread& thread : model->threads) {
      for (const PushdownRule& rule : thread.rules) {
        ASSERT_LT(std::max(rule.shared, rule.nextShared), model->sharedStates);
        ASSERT_LE(rule.replacement.size(), 2U);
      }
    }
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace druba
