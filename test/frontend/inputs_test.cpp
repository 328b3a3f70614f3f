#include <filesystem>

#include "loading.h"

namespace druba {
namespace {

using Inputs = Loading;
using testing::HasSubstr;

constexpr const char* kCaller = "int answer(void);\nint main(void) { return answer(); }\n";

TEST_F(Inputs, LinksSourceWithBitcodeAndAssembly) {
  options.files.push_back(write("main.c", kCaller));
  options.files.push_back(
      write("answer.bc", llvm::cantFail(compileToBitcode(
                             write("answer.c", "int half(void); int answer(void) { return 2 * half(); }")))));
  const Program program =
      load("define i32 @half() {\n %named = add i32 20, 1\n ret i32 %named\n}", "half.ll");
  EXPECT_EQ(named(program.objects, "answer").storage, Storage::Function);
  EXPECT_EQ(named(program.objects, "half").storage, Storage::Function);
}

TEST_F(Inputs, KeepsWhatHasNoDefinitionAsExternal) {
  EXPECT_EQ(named(load(kCaller).objects, "answer").storage, Storage::External);
}

TEST_F(Inputs, RefusesEachTruncationOfBitcode) {
  const std::string whole = llvm::cantFail(compileToBitcode(write("main.c", kCaller)));
  ASSERT_EQ(errorOf(whole, "whole.bc"), "");
  for (size_t size = 0; size + 100 < whole.size(); size += 31) {
    ASSERT_THAT(errorOf(whole.substr(0, size), "cut.bc"), HasSubstr("'cut.bc' is truncated")) << size;
  }
}

TEST_F(Inputs, NamesTheCauseOfARefusal) {
  using namespace std::string_literals;
  EXPECT_THAT(errorOf("int main(void) { return x; }"), HasSubstr("main.c:1:25: error: use of undeclared"));
  EXPECT_THAT(errorOf("int f(void) { return 0; }"), HasSubstr("no 'main'"));
  EXPECT_THAT(errorOf("\xff\xfei\0n\0t\0"s), HasSubstr("UTF-16"));
  EXPECT_THAT(errorOf("\0i\0n\0t"s), HasSubstr("UTF-16"));
  EXPECT_THAT(errorOf("int main() {}", "main.cpp"), HasSubstr("is C++"));
  EXPECT_THAT(errorOf("\177ELF", "main.o"), HasSubstr("is machine code"));
  EXPECT_THAT(errorOf("define i32 @main() { ret", "main.ll"), HasSubstr("main.ll:1:"));
  EXPECT_THAT(errorOf("define i32 @main() { %a = add i32 %a, 1\n ret i32 %a }", "main.ll"),
              HasSubstr("not valid LLVM IR"));
  EXPECT_THAT(errorOf("target triple = \"aarch64-linux-gnu\"", "main.ll"), HasSubstr("compiled for aarch64"));
  EXPECT_THAT(errorOf("char vast[1L << 33]; int main(void) { return *vast; }"),
              HasSubstr("'vast' takes 8589934592 bytes"));
  EXPECT_THAT(errorOf("int main(void) { return late(); }\ndouble late(void) { return 1; }"),
              HasSubstr("main.c:2:8: error: conflicting types for 'late'"));
  options.files.push_back(write("twin.c", "int main(void) {}"));
  EXPECT_THAT(errorOf("int main(void) {}"), HasSubstr("'main': symbol multiply defined"));
  options.files = {{.path = "absent.c", .directory = folder}};
  EXPECT_THAT(errorOf(""), HasSubstr("cannot read 'absent.c'"));
}

TEST_F(Inputs, TakesWhatGccHasPreprocessed) {
  EXPECT_EQ(
      errorOf("# 0 \"old.c\"\nvoid free(void*); _Float128 quad; int linux;\n"
              "void* make(void) __attribute__((__malloc__(free, 1)));\nint main(void) { return linux; }"),
      "");
}

TEST_F(Inputs, FingerprintFollowsTheCodeAlone) {
  const std::string text = "#include <assert.h>\nint x;\nint main(void) { assert(x == VALUE); }\n";
  flags = {"-DVALUE=1"};
  const std::string first = load(text).fingerprint;
  std::filesystem::create_directory(folder + "/other");
  options.predicates = {"x > 0"};
  flags = {"-DVALUE=1", "-O2"};
  EXPECT_EQ(load("\xef\xbb\xbf" + text + "// caf\xe9\r\n", "other/main.c").fingerprint, first);
  flags = {"-DVALUE=2"};
  EXPECT_NE(load(text).fingerprint, first);
}

TEST_F(Inputs, OwnDefinitionsReplaceModelsButNotTheVerifiersCalls) {
  const Program program = load(
      "int rand(void) { return 4; }\nvoid reach_error(void) {}\n"
      "int main(void) { if (rand()) reach_error(); }");
  EXPECT_FALSE(named(program.functions, "rand").library);
  EXPECT_TRUE(named(program.functions, "reach_error").library);
}

TEST_F(Inputs, TakesAStaticFunctionAsEntryPoint) {
  options.entry = {.function = "worker", .threads = 2};
  EXPECT_FALSE(named(load("static void worker(void) {}").functions, "worker").library);
  EXPECT_THAT(errorOf("int worker;"), HasSubstr("no function 'worker'"));
}

}  // namespace
}  // namespace druba
