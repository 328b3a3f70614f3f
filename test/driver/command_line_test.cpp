#include "cli/command_line.h"

#include <gtest/gtest.h>
#include <llvm/ADT/StringExtras.h>

#include <fstream>
#include <sstream>

#include "cli/documents.h"
#include "scratch.h"

namespace druba {
namespace {

using Words = std::vector<std::string>;

Options parsed(const Words& words, const char* environment = "") {
  CommandLine line = parseCommandLine(words, environment);
  EXPECT_EQ(line.error, "");
  return line.options;
}

std::string errorOf(const Words& words) { return parseCommandLine(words).error; }

Words pathsOf(const Options& options) {
  Words paths;
  for (const Input& input : inputsOf(options)) paths.push_back(input.path);
  return paths;
}

TEST(CommandLine, TakesOneDashOrTwoAndEitherSeparator) {
  const Options options = parsed({"-pred", "s==l", "a.c", "--pred=t>l", "--pred", "-x", "-pred=a=b"});
  EXPECT_EQ(options.predicates, (Words{"s==l", "t>l", "-x", "a=b"}));
  EXPECT_EQ(pathsOf(options), Words{"a.c"});
}

TEST(CommandLine, DefaultsAreFinite) {
  const Options options = parsed({"a.c"});
  EXPECT_EQ(options.timeoutSeconds, 60);
  EXPECT_EQ(options.verify.maxMemoryBytes, uint64_t{4096} << 20U);
  EXPECT_GE(options.verify.jobs, 1U);
  EXPECT_LE(options.verify.jobs, 8U);
}

TEST(CommandLine, ValuesOfClangsFlagsAreNeitherInputsNorOptions) {
  const Options options =
      parsed({"-include", "x.c", "-D", "N=3", "-Xlinker", "-json", "-MF", "a.d", "-lcheck", "-Dseed", "a.c"});
  EXPECT_EQ(pathsOf(options), Words{"a.c"});
  EXPECT_EQ(sourceFlagsOf(options), (Words{"-include", "x.c", "-D", "N=3", "-Dseed"}));
  EXPECT_EQ(options.outputs.json, "");
}

TEST(CommandLine, KeepsFlagsThatChangeMeaningAndDropsThoseThatWriteFiles) {
  const Options options = parsed({"-pthread", "-m32", "-MD", "-Wp,-MMD,a.d", "-flto", "-Wl,-s", "-L.",
                                  "-undef", "-nostdinc", "-std=c99", "-save-temps", "-static"});
  EXPECT_EQ(sourceFlagsOf(options), (Words{"-pthread", "-m32", "-undef", "-nostdinc", "-std=c99"}));
}

TEST(CommandLine, TargetIsClangsUnlessThereIsAModel) {
  EXPECT_EQ(parsed({"-target=t.spec", "m.pds"}).target, "t.spec");
  EXPECT_EQ(sourceFlagsOf(parsed({"-target", "i686-linux-gnu", "a.c"})),
            (Words{"-target", "i686-linux-gnu"}));
}

TEST(CommandLine, JsonTakesOnlyAJsonFileFromTheNextWord) {
  EXPECT_EQ(parsed({"-json", "a.c"}).outputs.json, "-");
  EXPECT_EQ(parsed({"-json", "out.json", "a.c"}).outputs.json, "out.json");
  EXPECT_EQ(parsed({"-json=report", "a.c"}).outputs.json, "report");
}

TEST(CommandLine, ChecksAndReductionsApplyInOrder) {
  const VerifyOptions options =
      parsed({"-no-check=all", "-check=race,memory", "-no-check", "memory", "-no-reduce=merge,random"})
          .verify;
  EXPECT_TRUE(options.checks.has(ViolationKind::Race));
  EXPECT_FALSE(options.checks.has(ViolationKind::Memory));
  EXPECT_FALSE(options.checks.has(ViolationKind::Assertion));
  EXPECT_FALSE(options.reductions.merge);
  EXPECT_FALSE(options.reductions.random);
  EXPECT_TRUE(options.reductions.symmetry);
  EXPECT_FALSE(parsed({"-no-reduce=all"}).verify.reductions.memo);
  EXPECT_EQ(parsed({"-proof=closure"}).verify.proofMode, ProofMode::ClosureOnly);
  EXPECT_EQ(parsed({"-proof=search"}).verify.proofMode, ProofMode::SearchOnly);
}

TEST(CommandLine, TheEnvironmentComesFirst) {
  const Options options = parsed({"-timeout=5"}, "-timeout=9 -pred 's == l'");
  EXPECT_EQ(options.timeoutSeconds, 5);
  EXPECT_EQ(options.predicates, Words{"s == l"});
}

TEST(CommandLine, ReadsResponseFiles) {
  const Scratch scratch;
  const std::string path = scratch.write("words", "\xEF\xBB\xBF-pred \"a < b\"\r\n'my file.c'\r\n");
  const Options options = parsed({"@" + path});
  EXPECT_EQ(options.predicates, Words{"a < b"});
  EXPECT_EQ(pathsOf(options), Words{"my file.c"});
  EXPECT_EQ(errorOf({"@missing"}), "cannot read the response file 'missing'");
  EXPECT_NE(errorOf({"@" + scratch.write("loop", "@" + scratch.path("loop"))}), "");
}

TEST(CommandLine, SuggestsWhatWasMeant) {
  for (const auto& [word, meant] :
       std::vector<std::pair<std::string, std::string>>{{"-timout=3", "-timeout"},
                                                        {"--perd", "-pred"},
                                                        {"-delay=2", "-delays"},
                                                        {"-entyr=f", "-entry"},
                                                        {"-predicate", "-pred"},
                                                        {"-cert=x", "-certificate"},
                                                        {"-max-mem=1", "-max-memory"},
                                                        {"-pthred", "-pthread"}}) {
    EXPECT_EQ(errorOf({word}), "unknown option '" + word + "'; did you mean '" + meant + "'?");
  }
}

TEST(CommandLine, NamesTheCauseOfABadValue) {
  EXPECT_EQ(errorOf({"-jobs=0"}), "bad value '0' for -jobs: expected a whole number from 1 to 1024");
  EXPECT_EQ(errorOf({"-pred"}), "-pred needs a value, as in -pred=EXPR");
  EXPECT_EQ(errorOf({"-no-mine=1"}), "-no-mine takes no value");
  EXPECT_EQ(errorOf({"-I"}), "-I needs a value");
  for (const char* word : {"-timeout=nan", "-timeout=-1", "-timeout=inf", "-timeout=5s", "-rounds=-1",
                           "-rounds=4294967296", "-check=", "-check=races", "-threads=3", "-html="}) {
    EXPECT_NE(errorOf({word}), "") << word;
  }
}

TEST(CommandLine, GoesOnAfterAnErrorToLearnOfJson) {
  EXPECT_EQ(parseCommandLine({"-bogus", "-json"}).options.outputs.json, "-");
}

TEST(CommandLine, LanguageAppliesToTheInputsAfterIt) {
  const std::vector<Input> inputs = inputsOf(parsed({"a.txt", "-x", "c", "b.txt", "-xnone", "c.bc"}));
  ASSERT_EQ(inputs.size(), 3U);
  EXPECT_EQ(inputs[0].kind, Input::Kind::Foreign);
  EXPECT_EQ(inputs[1].kind, Input::Kind::C);
  EXPECT_EQ(inputs[2].kind, Input::Kind::Ir);
}

TEST(Documents, TheReferenceHasEveryOption) {
  std::ostringstream reference;
  reference << std::ifstream(DRUBA_SOURCE_DIR "/docs/reference.md").rdbuf();
  const std::string text = reference.str();
  for (const OptionGroup& group : optionGroups()) {
    for (const OptionSpec& option : group.options) {
      const auto listed = [&](const char* after) {
        return llvm::StringRef(text).contains("| `-" + option.name.str() + after);
      };
      EXPECT_TRUE(listed("`") || listed("=") || listed(" ")) << option.name.str();
    }
  }
}

TEST(Documents, HelpFitsTwoTallScreens) {
  const std::string help = renderDocument(Document::Help);
  EXPECT_LE(llvm::count(help, '\n'), 80);
  for (const llvm::StringRef line : llvm::split(help, '\n')) EXPECT_LE(line.size(), 100U) << line.str();
}

}  // namespace
}  // namespace druba
