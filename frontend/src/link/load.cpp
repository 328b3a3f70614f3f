#include "frontend/load.h"

#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/Support/Path.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "compile/skipped_assertions.h"
#include "link/fingerprint.h"
#include "link/linker.h"
#include "link/missing_models.h"
#include "link/read_input.h"
#include "lower/lower.h"
#include "passes/crowds/tables.h"
#include "passes/passes.h"
#include "predicate_mark.h"

namespace druba {
namespace {

// A predicate must fit at least one file.
llvm::Error checkPredicates(const std::vector<CompiledFile>& files, const LoadOptions& options) {
  for (size_t index = 0; index < options.predicates.size(); ++index) {
    std::vector<llvm::StringRef> errors;
    for (const CompiledFile& file : files) {
      if (!file.predicateErrors.empty()) errors.emplace_back(file.predicateErrors[index]);
    }
    if (errors.empty()) {
      return llvm::createStringError("the predicate '" + options.predicates[index] +
                                     "' needs a C file to take its names from; for code that is already "
                                     "compiled, put it in the source with DRUBA_PRED from druba.h");
    }
    // The file with the least to complain of is most likely the one that was meant.
    const llvm::StringRef least =
        *llvm::min_element(errors, [](auto a, auto b) { return a.size() < b.size(); });
    if (!least.empty()) return llvm::createStringError(least.rtrim());
  }
  return llvm::Error::success();
}

llvm::Expected<std::vector<std::unique_ptr<llvm::Module>>> readInputs(const LoadOptions& options,
                                                                      llvm::LLVMContext& context) {
  if (options.files.empty()) return llvm::createStringError("no input files");
  std::vector<CompiledFile> files;
  for (const InputFile& file : options.files) {
    auto compiled = readInput(file, options, context);
    if (!compiled) return compiled.takeError();
    files.push_back(std::move(*compiled));
  }
  if (llvm::Error error = checkPredicates(files, options)) return error;
  std::vector<std::unique_ptr<llvm::Module>> modules;
  modules.reserve(files.size());
  for (CompiledFile& file : files) modules.push_back(std::move(file.module));
  return modules;
}

std::vector<llvm::Function*> definitions(llvm::Module& module) {
  std::vector<llvm::Function*> functions;
  for (llvm::Function& function : module) {
    if (!function.isDeclaration()) functions.push_back(&function);
  }
  return functions;
}

void keepReachable(llvm::Function& start, std::vector<llvm::GlobalValue*> roots = {}) {
  roots.push_back(&start);
  for (llvm::Function* function : definitions(*start.getParent())) {
    if (ir::predicateMarkOf(*function)) roots.push_back(function);
  }
  ir::removeUnreachable(*start.getParent(), roots);
}

// Returns the function that the first thread runs.
llvm::Expected<llvm::Function*> prepareUserCode(llvm::Module& module, const LoadOptions& options) {
  for (llvm::Function* function : definitions(module)) {
    ir::dropFinalLifetimeEnds(*function);
    ir::dropPrinting(*function);
    ir::wrapAtomicFunction(*function);
    if (options.competition) ir::haltOnAbort(*function);
  }
  ir::StartOptions start{.arguments = options.arguments};
  if (options.entry) {
    if (options.entry->threads == 0U)
      return llvm::createStringError("the number of threads must be at least 1");
    start.threadFunction = options.entry->function;
    start.threads = options.entry->threads.value_or(0);
  }
  return ir::addStart(module, start);
}

// Each pass may add what a later one removes.
void prepareForLowering(llvm::Module& module, const LoadOptions& options) {
  ir::packVarargs(module);
  for (llvm::Function* function : definitions(module)) {
    llvm::EliminateUnreachableBlocks(*function, nullptr, /*KeepOneInputPHIs=*/true);
    ir::copyByValueParameters(*function);
    ir::expandAssembly(*function);
    ir::expandMemoryIntrinsics(*function);
    ir::expandAtomics(*function);
    ir::expandIntrinsics(*function);
    ir::expandVectorIndices(*function);
    ir::matchSignatures(*function);
    ir::inlineAccessors(*function);
    if (!ir::pinLocalsForJumps(*function)) {
      ir::scopeLocals(*function);
      ir::promoteLocals(*function, options.competition && !ir::isLibrary(*function));
    }
    ir::expandWideConversions(*function);
    ir::expandWideArithmetic(*function);
    ir::simplifyValues(*function);
    if (!ir::isLibrary(*function)) ir::markSimplifications(*function);
  }
  ir::inlineAtomicWrappers(module);
}

enum class Form : uint8_t { AsWritten, ForCrowds };

llvm::Expected<Program> load(const LoadOptions& options, Form form) {
  llvm::LLVMContext context;
  auto files = readInputs(options, context);
  if (!files) return files.takeError();
  auto runtime = ir::openRuntime(*files->front());
  if (!runtime) return runtime.takeError();
  auto module = ir::linkFiles(std::move(*files), **runtime);
  if (!module) return module.takeError();
  auto start = prepareUserCode(**module, options);
  if (!start) return start.takeError();
  const std::string fingerprint = ir::fingerprintOf(**start);
  std::vector<const llvm::DILocation*> assertions;
  for (llvm::Function* function : definitions(**module)) {
    ir::goOnPastPoison(*function);
    ir::markAssertions(*function, assertions);
  }

  const auto helpers = [&] {
    std::vector<llvm::GlobalValue*> roots = ir::lateHelpers(**module);
    if (form == Form::ForCrowds) llvm::append_range(roots, ir::tableHelpers(**module));
    return roots;
  };
  helpers();  // Their declarations bring them in.
  if (llvm::Error error = ir::linkRuntime(**module, std::move(*runtime))) return error;
  keepReachable(**start, helpers());
  ir::answerUsageQueries(**module);
  keepReachable(**start, helpers());
  prepareForLowering(**module, options);
  keepReachable(**start, helpers());
  std::vector<ir::Table> tables = ir::findTables(**module);
  const bool hasCrowdForm = form == Form::AsWritten && !tables.empty();
  if (form == Form::ForCrowds) ir::replaceTables(std::move(tables));
  keepReachable(**start);
  auto program = lowerProgram(**start, assertions);
  if (!program) return program;
  program->fingerprint = fingerprint;
  program->missingModels = ir::missingModelsOf(**module);
  program->skipsAssertions = hasSkippedAssertions(**module);
  if (!hasCrowdForm) return program;
  // Few runs need it, so the files are read again. They may have changed since.
  program->makeCrowdForm = [options, fingerprint]() -> std::optional<Program> {
    std::optional<Program> standIn = llvm::expectedToStdOptional(load(options, Form::ForCrowds));
    return standIn && standIn->fingerprint == fingerprint ? standIn : std::nullopt;
  };
  return program;
}

}  // namespace

llvm::Expected<Program> loadProgram(const LoadOptions& options) { return load(options, Form::AsWritten); }

llvm::Expected<CheckedSource> compileForBuild(const InputFile& file) {
  llvm::LLVMContext context;
  auto compiled = readInput(file, {}, context);
  if (!compiled) return compiled.takeError();
  if (file.mapsPaths) compiled->module->setSourceFileName(llvm::sys::path::filename(file.path));
  CheckedSource source{"", compiled->testsCheckingMacro, std::move(compiled->files)};
  llvm::raw_string_ostream stream(source.bitcode);
  llvm::WriteBitcodeToFile(*compiled->module, stream);
  return source;
}

llvm::Expected<std::string> compileToBitcode(const InputFile& file) {
  auto source = compileForBuild(file);
  if (!source) return source.takeError();
  return std::move(source->bitcode);
}

}  // namespace druba
