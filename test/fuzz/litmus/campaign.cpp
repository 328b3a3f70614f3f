// druba-litmus: compares the outcomes that the verifier finds in generated programs with those that the
// axioms of a memory model allow.
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/FileUtilities.h>
#include <llvm/Support/FormatVariadic.h>
#include <llvm/Support/PrettyStackTrace.h>
#include <llvm/Support/raw_ostream.h>

#include <chrono>
#include <cinttypes>
#include <fstream>

#include "comparison.h"
#include "frontend/load.h"

namespace druba::litmus {
namespace {

namespace cl = llvm::cl;

struct Flags {
  cl::OptionCategory category{"Options"};
  cl::opt<uint64_t> first{"first", cl::desc("The first seed"), cl::init(1), cl::cat(category)};
  cl::opt<uint64_t> programs{"programs", cl::desc("How many programs to compare"), cl::init(1000),
                             cl::cat(category)};
  cl::opt<Model> memory{
      "memory", cl::desc("The memory model"), cl::init(Model::Sc), cl::cat(category),
      cl::values(clEnumValN(Model::Sc, "sc", "Sequential consistency"),
                 clEnumValN(Model::Tso, "tso", "x86-TSO"), clEnumValN(Model::C11, "c11", "RC11"))};
  cl::opt<uint64_t> batch{"batch", cl::desc("How many programs to compile as one"), cl::init(200),
                          cl::cat(category)};
  cl::opt<uint64_t> verifyEvery{
      "verify-every", cl::desc("Ask the whole verifier too at the multiples of this seed; 0 never does"),
      cl::init(4), cl::cat(category)};
  cl::opt<unsigned> failures{"failures", cl::desc("Stop after this many disagreements"), cl::init(1),
                             cl::cat(category)};
  cl::opt<bool> print{"print", cl::desc("Only print the first seed's program and what is allowed"),
                      cl::cat(category)};
};

Program compile(llvm::ArrayRef<Litmus> batch) {
  llvm::SmallString<128> path;
  if (llvm::sys::fs::createTemporaryFile("druba-litmus", "c", path))
    llvm::report_fatal_error("cannot get scratch space", false);
  const llvm::FileRemover remover(path);
  std::ofstream(path.c_str()) << render(batch);
  return llvm::ExitOnError("a litmus program does not compile: ")(
      loadProgram({.files = {{.path = path.c_str(), .flags = {"-w"}}}}));
}

class Campaign {
 public:
  explicit Campaign(const Flags& flags) : flags_(flags) {}

  bool agrees() {
    while (programs_ < flags_.programs && !hasFailed()) {
      std::vector<Litmus> batch;
      do batch.push_back(generate(flags_.first + programs_ + batch.size()));
      while (batch.size() < flags_.batch && programs_ + batch.size() < flags_.programs);
      Program program = timed(compiling_, [&] { return compile(batch); });
      for (size_t index = 0; index < batch.size() && !hasFailed(); ++index)
        compare(program, index, batch[index]);
    }
    llvm::outs() << llvm::formatv(
        "{0} programs from seed {1} ({2} racy; of the others, {3} with more outcomes than under sc), {4} "
        "outcomes, "
        "{5} disagreements\n  compiling {6:f1} s, oracle {7:f1} s, search {8:f1} s, whole verifier {9:f1} "
        "s\n",
        programs_, flags_.first.getValue(), racy_, weak_, outcomes_, disagreements_, compiling_.count(),
        enumerating_.count(), searching_.count(), verifying_.count());
    return disagreements_ == 0;
  }

 private:
  using Seconds = std::chrono::duration<double>;

  template <class Work>
  static std::invoke_result_t<Work> timed(Seconds& total, Work work) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    total += std::chrono::steady_clock::now() - start;
    return result;
  }

  bool hasFailed() const { return disagreements_ > 0 && disagreements_ >= flags_.failures; }

  void compare(Program& program, size_t index, const Litmus& litmus) {
    const llvm::PrettyStackTraceFormat onCrash("seed %" PRIu64, litmus.seed);
    const Allowed allowed = timed(enumerating_, [&] { return enumerateExecutions(litmus, flags_.memory); });
    count(litmus, allowed);
    const Subject subject{program, index, litmus, flags_.memory, allowed};
    std::optional<Difference> difference = timed(searching_, [&] { return compareOutcomes(subject); });
    if (!difference && flags_.verifyEvery != 0 && litmus.seed % flags_.verifyEvery == 0)
      difference = timed(verifying_, [&] { return compareVerdicts(subject); });
    if (!difference) return;
    ++disagreements_;
    llvm::outs() << render(litmus, difference->forbidden) << "\n/* seed " << litmus.seed << ": "
                 << difference->what << "\n*/\n";
    llvm::outs().flush();
  }

  void count(const Litmus& litmus, const Allowed& allowed) {
    ++programs_;
    racy_ += allowed.racy ? 1 : 0;
    if (allowed.racy) return;
    outcomes_ += allowed.outcomes.size();
    if (flags_.memory != Model::Sc && allowed.outcomes != enumerateExecutions(litmus, Model::Sc).outcomes)
      ++weak_;
  }

  const Flags& flags_;
  uint64_t programs_ = 0;
  uint64_t racy_ = 0;
  uint64_t weak_ = 0;
  uint64_t outcomes_ = 0;
  unsigned disagreements_ = 0;
  Seconds compiling_{};
  Seconds enumerating_{};
  Seconds searching_{};
  Seconds verifying_{};
};

void print(const Litmus& litmus, Model model) {
  llvm::outs() << render(litmus) << "\n";
  const Allowed allowed = enumerateExecutions(litmus, model);
  if (allowed.racy) {
    llvm::outs() << "// It has a race.\n";
    return;
  }
  for (const PackedOutcome outcome : allowed.outcomes)
    llvm::outs() << "// " << describe(litmus, outcome) << "\n";
}

}  // namespace
}  // namespace druba::litmus

int main(int argc, char** argv) {
  using namespace druba::litmus;
  Flags flags;
  llvm::cl::HideUnrelatedOptions(flags.category);
  llvm::cl::ParseCommandLineOptions(
      argc, argv,
      "Compares the outcomes that druba-cc finds in litmus programs with those that the axioms allow\n");
  llvm::EnablePrettyStackTrace();
  if (!flags.print) return Campaign(flags).agrees() ? 0 : 1;
  print(generate(flags.first), flags.memory);
  return 0;
}
