#include "compile/compile.h"

#include <clang/AST/Attr.h>
#include <clang/CodeGen/ModuleBuilder.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendAction.h>
#include <clang/Frontend/TextDiagnosticPrinter.h>
#include <clang/Frontend/Utils.h>

#include "compile/atomic_signs.h"
#include "compile/constant_faults.h"
#include "compile/gcc_dialect.h"
#include "compile/invocation.h"
#include "compile/predicate_compiler.h"
#include "compile/skipped_assertions.h"
#include "passes/passes.h"

namespace druba {
namespace {

// Parses a file and then its predicates, and generates IR for both, with no optimiser behind it.
class GenerateIr : public clang::ASTFrontendAction {
 public:
  GenerateIr(const LoadOptions& options, llvm::LLVMContext& context, std::string& diagnostics)
      : options_(options), context_(context), diagnostics_(diagnostics) {}

  // The module is null after an error.
  CompiledFile takeResult() { return std::move(result_); }

 private:
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance& compiler,
                                                        llvm::StringRef path) override {
    generator_ = clang::CreateLLVMCodeGen(compiler.getDiagnostics(), path, &compiler.getVirtualFileSystem(),
                                          compiler.getHeaderSearchOpts(), compiler.getPreprocessorOpts(),
                                          compiler.getCodeGenOpts(), context_);
    return std::unique_ptr<clang::ASTConsumer>(generator_);
  }

  // As clang::ParseAST, but with a stop at the end of the file.
  void ExecuteAction() override {
    clang::CompilerInstance& compiler = getCompilerInstance();
    compiler.createSema(clang::TU_Complete, nullptr);
    clang::Sema& sema = compiler.getSema();
    clang::Parser parser(compiler.getPreprocessor(), sema, /*SkipFunctionBodies=*/false);
    files_.attachToPreprocessor(compiler.getPreprocessor());
    watchAssertions(compiler.getPreprocessor(), skipsAssertions_);
    const std::vector<clang::DeclGroupRef> groups = parseFile(parser);
    if (compiler.getDiagnostics().hasErrorOccurred()) return;
    for (const clang::DeclGroupRef group : groups) generator_->HandleTopLevelDecl(group);
    PredicateCompiler predicates(parser, diagnostics_);
    if (compiler.getDiagnostics().hasErrorOccurred() || !compilePredicates(predicates)) return;

    sema.ActOnEndOfTranslationUnit();
    for (clang::Decl* weak : sema.WeakTopLevelDecls())
      generator_->HandleTopLevelDecl(clang::DeclGroupRef(weak));
    generator_->HandleTranslationUnit(compiler.getASTContext());
    if (compiler.getDiagnostics().hasErrorOccurred()) return;
    result_.module.reset(generator_->ReleaseModule());
    predicates.finish(*result_.module);
    markAtomicSigns(compiler.getASTContext(), *result_.module);
    if (skipsAssertions_) markSkippedAssertions(*result_.module);
    clang::Preprocessor& preprocessor = compiler.getPreprocessor();
    const clang::MacroInfo* macro = preprocessor.getMacroInfo(preprocessor.getIdentifierInfo(kCheckingMacro));
    result_.testsCheckingMacro = macro == nullptr || macro->isUsed();
    if (result_.testsCheckingMacro) result_.files = files_.getDependencies().vec();
  }

  // No code is generated yet, because a function's definition can change what earlier calls of it mean.
  std::vector<clang::DeclGroupRef> parseFile(clang::Parser& parser) {
    parser.getPreprocessor().EnterMainSourceFile();
    parser.Initialize();
    LooseDeclarations loose(getCompilerInstance());
    std::vector<clang::DeclGroupRef> groups;
    while (!parser.getCurToken().is(clang::tok::eof)) {
      clang::Parser::DeclGroupPtrTy group;
      auto imports = clang::Sema::ModuleImportState::NotACXX20Module;
      parser.ParseTopLevelDecl(group, imports);
      if (!group) continue;
      for (clang::Decl* declaration : groups.emplace_back(group.get())) {
        auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration);
        if (function == nullptr) continue;
        loose.accept(*function);
        if (function->doesThisDeclarationHaveABody()) prepareDefinition(*function);
      }
    }
    return groups;
  }

  void prepareDefinition(clang::FunctionDecl& function) {
    clang::ASTContext& ast = function.getASTContext();
    if (ast.getDiagnostics().hasErrorOccurred()) return;
    // Clang would leave out the body of an inline function with this attribute.
    function.dropAttr<clang::NoInlineAttr>();
    // It would also leave out a static function that nothing uses, but the entry point may be one.
    if (options_.entry && function.getName() == options_.entry->function) {
      function.addAttr(clang::UsedAttr::CreateImplicit(ast));
    }
    if (ast.getSourceManager().isInSystemHeader(function.getLocation())) return;
    // A program's own `memcpy` or `abs` is to be called, whatever Clang knows of the library's.
    for (clang::FunctionDecl* declaration : function.redecls()) declaration->dropAttr<clang::BuiltinAttr>();
    keepConstantFaults(function);
  }

  // A predicate of the command line may fit another file, but one in the source must fit this one.
  bool compilePredicates(PredicateCompiler& predicates) {
    for (const std::string& text : options_.predicates) {
      result_.predicateErrors.push_back(predicates.compile({text, "<predicate>"}));
    }
    return llvm::all_of(predicates.findInSource(), [&](const PredicateCompiler::Source& source) {
      diagnostics_ = predicates.compile(source);
      return diagnostics_.empty();
    });
  }

  const LoadOptions& options_;
  llvm::LLVMContext& context_;
  std::string& diagnostics_;
  clang::CodeGenerator* generator_ = nullptr;
  clang::DependencyCollector files_;
  bool skipsAssertions_ = false;
  CompiledFile result_;
};

}  // namespace

llvm::Expected<CompiledFile> compileSource(const InputFile& file, llvm::StringRef text,
                                           const LoadOptions& options, llvm::LLVMContext& context) {
  std::string messages;
  llvm::raw_string_ostream stream(messages);
  stream.enable_colors(options.colour);
  const auto style = llvm::makeIntrusiveRefCnt<clang::DiagnosticOptions>();
  style->ShowColors = options.colour ? 1 : 0;
  style->ShowPresumedLoc = 1;
  style->IgnoreWarnings = 1;
  clang::TextDiagnosticPrinter printer(stream, style.get());
  const auto failure = [&] {
    return llvm::createStringError(messages.empty()
                                       ? "Clang cannot compile '" + file.path + "' with these flags"
                                       : llvm::StringRef(messages).rtrim().str());
  };

  const auto files = makeFileSystem(file.directory);
  if (files == nullptr) return llvm::createStringError("cannot enter the directory '" + file.directory + "'");
  const auto diagnostics =
      clang::CompilerInstance::createDiagnostics(style.get(), &printer, /*ShouldOwnClient=*/false);
  const auto attempt = [&](bool second) -> CompiledFile {
    auto invocation = makeInvocation(file, text, files, diagnostics);
    if (invocation == nullptr || (second && !acceptOnSecondTry(messages, *invocation))) return {};
    messages.clear();
    // The preprocessor takes the copy over.
    const llvm::StringRef path = invocation->getFrontendOpts().Inputs.front().getFile();
    invocation->getPreprocessorOpts().addRemappedFile(
        path, llvm::MemoryBuffer::getMemBufferCopy(text, path).release());
    clang::CompilerInstance compiler;
    compiler.setInvocation(std::move(invocation));
    compiler.createDiagnostics(&printer, /*ShouldOwnClient=*/false);
    compiler.createFileManager(files);
    compiler.setVerboseOutputStream(llvm::nulls());
    GenerateIr action(options, context, messages);
    compiler.ExecuteAction(action);
    return action.takeResult();
  };
  CompiledFile result = attempt(false);
  if (result.module == nullptr && !diagnostics->hasErrorOccurred()) result = attempt(true);
  if (result.module == nullptr) return failure();
  for (llvm::Function& function : *result.module) {
    if (function.isDeclaration()) continue;
    ir::threadCleanups(function);
    ir::markBlockLifetimes(function);
    ir::reportPoison(function);
  }
  return result;
}

}  // namespace druba
