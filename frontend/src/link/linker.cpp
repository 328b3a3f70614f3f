#include "link/linker.h"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/DiagnosticPrinter.h>
#include <llvm/Linker/Linker.h>

#include <array>

#include "embedded.h"
#include "passes/passes.h"

namespace druba::ir {
namespace {

constexpr std::array kLateHelpers{"__druba_copy", "__druba_move", "__druba_fill", "__druba_wide_divide"};

// LLVM's default is to print an error and end the process.
class ErrorCollector : public llvm::DiagnosticHandler {
 public:
  explicit ErrorCollector(std::string& errors) : stream_(errors) {}

  bool handleDiagnostics(const llvm::DiagnosticInfo& info) override {
    llvm::DiagnosticPrinterRawOStream printer(stream_);
    if (info.getSeverity() == llvm::DS_Error) info.print(printer);
    return true;
  }

 private:
  llvm::raw_string_ostream stream_;
};

llvm::Error linkInto(Module& target, std::unique_ptr<Module> source, unsigned flags) {
  // The flags say how to generate machine code, and could only clash.
  if (llvm::NamedMDNode* moduleFlags = source->getModuleFlagsMetadata()) moduleFlags->clearOperands();
  const std::string name = source->getModuleIdentifier();
  std::string errors;
  target.getContext().setDiagnosticHandler(std::make_unique<ErrorCollector>(errors));
  const bool failed = llvm::Linker::linkModules(target, std::move(source), flags);
  target.getContext().setDiagnosticHandler(std::make_unique<llvm::DiagnosticHandler>());
  return failed ? llvm::createStringError("cannot link '" + name + "': " + errors) : llvm::Error::success();
}

bool provides(const Module& runtime, StringRef name) {
  const GlobalValue* value = runtime.getNamedValue(name);
  return value != nullptr && !value->isDeclaration() && !value->hasLocalLinkage();
}

// Benchmarks define these as dummies, so that they compile natively.
bool isAlwaysTheRuntimes(StringRef name) {
  return name == "reach_error" || name == "__VERIFIER_error" || name == "__VERIFIER_atomic_begin" ||
         name == "__VERIFIER_atomic_end" || name.starts_with("__VERIFIER_nondet_");
}

// An inline body from a system header gives way to the model, which the header's own helpers may lack.
void yieldToRuntime(Module& file, const Module& runtime) {
  for (Function& function : file) {
    if ((isAlwaysTheRuntimes(function.getName()) || function.hasAvailableExternallyLinkage()) &&
        !function.isDeclaration() && provides(runtime, function.getName())) {
      function.deleteBody();
    }
  }
}

// glibc's headers redirect some functions to a versioned name, depending on the feature macros.
void resolveRedirections(Module& program, const Module& runtime) {
  for (Function& function : llvm::make_early_inc_range(program)) {
    if (!function.isDeclaration() || provides(runtime, function.getName())) continue;
    StringRef plain = GlobalValue::dropLLVMManglingEscape(function.getName());
    if (!plain.consume_front("__isoc99_")) plain.consume_front("__isoc23_");
    for (const std::string& name : {plain.str(), "__isoc99_" + plain.str(), "__isoc23_" + plain.str()}) {
      if (!provides(runtime, name)) continue;
      function.replaceAllUsesWith(program.getOrInsertFunction(name, function.getFunctionType()).getCallee());
      function.eraseFromParent();
      break;
    }
  }
}

}  // namespace

llvm::Expected<std::unique_ptr<Module>> openRuntime(const Module& user) {
  const StringRef bitcode = runtimeBitcode(user.getDataLayout().getPointerSizeInBits());
  if (bitcode.empty()) {
    return llvm::createStringError(
        "this druba-cc cannot check 32-bit programs; install gcc-multilib and build it again");
  }
  auto runtime = llvm::getLazyBitcodeModule({bitcode, "the runtime library"}, user.getContext());
  if (!runtime) return runtime;
  if (llvm::Error error = (*runtime)->materializeMetadata()) return error;
  for (GlobalValue& value : (*runtime)->global_objects()) {
    if (!value.isDeclaration()) markLibrary(value);
  }
  return runtime;
}

llvm::Expected<std::unique_ptr<Module>> linkFiles(std::vector<std::unique_ptr<Module>> files,
                                                  const Module& runtime) {
  std::unique_ptr<Module> program;
  for (std::unique_ptr<Module>& file : files) {
    yieldToRuntime(*file, runtime);
    if (program == nullptr) {
      program = std::move(file);
    } else if (file->getDataLayout().getPointerSize() != program->getDataLayout().getPointerSize()) {
      return llvm::createStringError("'" + file->getModuleIdentifier() + "' and '" +
                                     program->getModuleIdentifier() +
                                     "' differ in pointer size; give -m32 for all files or for none");
    } else if (llvm::Error error = linkInto(*program, std::move(file), llvm::Linker::None)) {
      return error;
    }
  }
  return program;
}

std::vector<GlobalValue*> lateHelpers(Module& program) {
  std::vector<GlobalValue*> helpers;
  for (const char* name : kLateHelpers) {
    helpers.push_back(cast<GlobalValue>(
        program.getOrInsertFunction(name, Type::getVoidTy(program.getContext())).getCallee()));
  }
  return helpers;
}

llvm::Error linkRuntime(Module& program, std::unique_ptr<Module> runtime) {
  resolveRedirections(program, *runtime);
  lateHelpers(program);
  if (llvm::Error error = denyUnusedModels(*runtime, program)) return error;
  return linkInto(program, std::move(runtime), llvm::Linker::LinkOnlyNeeded);
}

}  // namespace druba::ir
