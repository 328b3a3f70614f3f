// The stored formats: each reads back what was written, and refuses damage without crashing.
#include <gtest/gtest.h>

#include <random>

#include "host/files.h"
#include "inputs/carried_ir.h"
#include "inputs/competition.h"
#include "report/trace_file.h"
#include "scratch.h"

namespace druba {
namespace {

using llvm::StringRef;

constexpr const char* kProperty = "CHECK( init(main()), LTL(G ! call(reach_error())) )\r\n\r\n";
constexpr const char* kTask = R"(format_version: '2.0'
# A comment
input_files: ['a.c', "b c.i"]
properties:
  - property_file: ../properties/no-overflow.prp
    expected_verdict: true
  - property_file: ../properties/unreach-call.prp
options:
  language: C
  data_model: ILP32
)";

SavedTrace sampleTrace() {
  SavedTrace trace{.subject = {"abc", "-entry=f -threads=2"},
                   .schedule = {{{0, 3, {}}, {2, 1, {UINT64_MAX, 0}}}}};
  trace.subject.checks.set(ViolationKind::Race, true);
  trace.subject.checks.set(ViolationKind::Memory, false);
  return trace;
}

std::string sampleUnits() {
  return encodeUnits({{{"a.c", {"-DA=1:2", ""}, "/w", std::string("BC\0\0", 4)}}, {{"b.c"}, "it failed"}});
}

template <class Value>
std::string errorOf(llvm::Expected<Value> result) {
  return result ? "" : llvm::toString(result.takeError());
}

void expectACause(llvm::Error error) { EXPECT_NE(llvm::toString(std::move(error)), ""); }

std::string replaced(std::string text, StringRef from, StringRef to) {
  return text.replace(text.find(from), from.size(), to);
}

// Calls `check` with seeded mutants of `original`. More of them, under the sanitizers: --gtest_repeat=N
// --gtest_shuffle, which gives each repeat another seed.
void forMutants(const std::string& original, const std::function<void(const std::string&)>& check) {
  constexpr StringRef kTokens = "{}[]:,\"'\\-0919e.&*!|>#? \n\t";
  std::mt19937 random(GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 1);
  for (int round = 0; round < 3000; ++round) {
    std::string text = original;
    for (unsigned edits = 1 + random() % 3; edits > 0 && !text.empty(); --edits) {
      const size_t at = random() % text.size();
      switch (random() % 6) {
        case 0: text[at] = static_cast<char>(random()); break;
        case 1: text[at] = kTokens[random() % kTokens.size()]; break;
        case 2: text.insert(at, 1 + random() % 24, kTokens[random() % kTokens.size()]); break;
        case 3: text.erase(at, 1 + random() % 8); break;
        case 4: text.insert(at, text.substr(random() % text.size(), random() % 30)); break;
        default: text.resize(at); break;
      }
    }
    check(text);
  }
}

TEST(TraceFile, ReadsBackWhatWasWritten) {
  const SavedTrace trace = llvm::cantFail(parseTrace(formatTrace(sampleTrace())));
  ASSERT_EQ(trace.schedule.turns.size(), 2U);
  EXPECT_EQ(trace.schedule.turns[1].choices, (std::vector<uint64_t>{UINT64_MAX, 0}));
  EXPECT_TRUE(trace.subject.checks.has(ViolationKind::Race));
  EXPECT_FALSE(trace.subject.checks.has(ViolationKind::Memory));
  EXPECT_EQ(formatTrace(trace), formatTrace(sampleTrace()));
}

TEST(TraceFile, NamesWhatIsWrong) {
  const std::string good = formatTrace(sampleTrace());
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {replaced(good, "\"version\":1", "\"version\":2"), "not version 1"},
           {replaced(good, "\"steps\":1", "\"steps\":-1"), "turns[1].steps"},
           {replaced(good, "\"thread\":2", "\"thread\":4294967296"), "turns[1].thread"},
           {replaced(good, "\"race", "\"rice"), "checks"},
           {"{}", "not a trace"},
           {"", "not JSON"},
           {std::string(1'000'000, '['), "nests too deeply"}}) {
    const std::string error = errorOf(parseTrace(text));
    EXPECT_TRUE(StringRef(error).contains(cause)) << error;
  }
}

TEST(TraceFile, FitsOnlyTheSameCodeAndStart) {
  const auto misfit = [](const Subject& subject) {
    return llvm::toString(checkTraceFits(sampleTrace(), subject));
  };
  EXPECT_EQ(misfit({"abc", "-entry=f -threads=2"}), "");
  EXPECT_TRUE(StringRef(misfit({"abd", "-entry=f -threads=2"})).contains("have changed"));
  EXPECT_TRUE(StringRef(misfit({"abc", ""})).contains("started with -entry=f"));
}

TEST(TraceFile, AMutantIsRefusedOrReadsBackAsItself) {
  forMutants(formatTrace(sampleTrace()), [](const std::string& text) {
    llvm::Expected<SavedTrace> trace = parseTrace(text);
    if (!trace) return expectACause(trace.takeError());
    const std::string again = formatTrace(*trace);
    ASSERT_EQ(formatTrace(llvm::cantFail(parseTrace(again))), again);
  });
}

TEST(Property, KnowsTwoAndRefusesTheRest) {
  EXPECT_EQ(llvm::cantFail(parseProperty(kProperty)), ViolationKind::Assertion);
  EXPECT_EQ(llvm::cantFail(parseProperty("CHECK( init(main()), LTL(G ! data-race) )")), ViolationKind::Race);
  EXPECT_NE(errorOf(parseProperty("CHECK( init(main()), LTL(F end) )")), "");
  EXPECT_NE(errorOf(parseProperty(kProperty + std::string("CHECK( init(main()), LTL(G valid-free) )"))), "");
}

TEST(Property, AMutantIsAcceptedOnlyIfJustItsSpacingChanged) {
  const auto squeezed = [](std::string text) {
    std::erase_if(text, [](unsigned char letter) { return std::isspace(letter) != 0; });
    return text;
  };
  forMutants(kProperty, [&](const std::string& text) {
    ASSERT_EQ(errorOf(parseProperty(text)).empty(), squeezed(text) == squeezed(kProperty)) << text;
  });
}

TEST(Task, GivesFilesPropertiesAndDataModel) {
  const Task task = llvm::cantFail(parseTask(kTask));
  EXPECT_EQ(task.inputs, (std::vector<std::string>{"a.c", "b c.i"}));
  EXPECT_EQ(task.properties.size(), 2U);
  EXPECT_TRUE(task.ilp32);
  EXPECT_EQ(errorOf(parseTask(replaced(kTask, ": C\n", ": Java\n"))), "the task's language is Java, not C");
  EXPECT_EQ(errorOf(parseTask(std::string(100'000, '['))), "it nests too deeply");
  EXPECT_NE(errorOf(parseTask("")), "");
}

TEST(Task, AMutantIsRefusedOrHasInputs) {
  forMutants(kTask, [](const std::string& text) {
    llvm::Expected<Task> task = parseTask(text);
    ASSERT_FALSE(task ? task->inputs.empty() : llvm::toString(task.takeError()).empty()) << text;
  });
}

TEST(CarriedIr, ReadsBackSectionsThatALinkerJoined) {
  const std::vector<CarriedUnit> units =
      llvm::cantFail(decodeUnits(sampleUnits() + std::string(3, '\0') + sampleUnits()));
  ASSERT_EQ(units.size(), 4U);
  EXPECT_EQ(encodeUnits({units[2], units[3]}), sampleUnits());
  EXPECT_EQ(units[0].file.bitcode.size(), 4U);
  EXPECT_EQ(units[1].failure, "it failed");
  EXPECT_TRUE(
      StringRef(errorOf(decodeUnits(replaced(sampleUnits(), "ir1:1", "ir1:7")))).contains("format 7"));
}

TEST(CarriedIr, AMutantIsRefusedOrHoldsNoMoreThanItsBytes) {
  forMutants(sampleUnits(), [](const std::string& text) {
    llvm::Expected<std::vector<CarriedUnit>> units = decodeUnits(text);
    if (!units) return expectACause(units.takeError());
    ASSERT_LE(encodeUnits(*units).size(), text.size());
  });
}

TEST(Files, TextIsDecodedByItsMarkAndLimited) {
  const Scratch scratch;
  EXPECT_EQ(llvm::cantFail(readText(scratch.write("8", "\xEF\xBB\xBFok"), 1)), "ok");
  EXPECT_EQ(llvm::cantFail(readText(scratch.write("16", std::string("\xFF\xFEo\0k\0", 6)), 1)), "ok");
  EXPECT_EQ(errorOf(readText("/dev/zero", 1)), "'/dev/zero' is larger than the limit of 1 MB");
}

TEST(Files, AreReplacedThroughLinks) {
  const Scratch scratch;
  const std::string target = scratch.write("100%", "old");
  ASSERT_FALSE(llvm::sys::fs::create_link(target, scratch.path("link")));
  llvm::cantFail(checkWritable(scratch.path("link")));
  EXPECT_EQ(llvm::cantFail(readText(target, 1)), "old");
  llvm::cantFail(writeFile(scratch.path("link"), "new"));
  EXPECT_EQ(llvm::cantFail(readText(target, 1)), "new");
  EXPECT_TRUE(StringRef(llvm::toString(checkWritable(scratch.path("no/such")))).contains("No such file"));
  EXPECT_TRUE(StringRef(llvm::toString(checkWritable(scratch.path(".")))).contains("Is a directory"));
}

}  // namespace
}  // namespace druba
