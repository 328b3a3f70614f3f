#include "compile/gcc_dialect.h"

#include <clang/AST/DeclContextInternals.h>
#include <clang/Basic/Builtins.h>
#include <clang/Basic/DiagnosticSema.h>
#include <llvm/ADT/StringExtras.h>

namespace druba {
namespace {

void acceptMixedAtomics(clang::PreprocessorOptions& options) {
  const auto castObject = [&](const llvm::Twine& builtin, llvm::StringRef qualifier) {
    options.addMacroDef(
        (builtin + "(p,...)=" + builtin + "((" + qualifier + " __typeof_unqual__(*(p))*)(p),##__VA_ARGS__)")
            .str());
  };
  for (const llvm::StringRef op : {"add", "sub", "and", "or", "xor", "nand"}) {
    castObject("__c11_atomic_fetch_" + op, "_Atomic");
    castObject("__atomic_fetch_" + op, "");
    castObject("__atomic_" + op + "_fetch", "");
    castObject("__sync_fetch_and_" + op, "");
    castObject("__sync_" + op + "_and_fetch", "");
  }
  for (const llvm::StringRef op :
       {"init", "load", "store", "exchange", "compare_exchange_strong", "compare_exchange_weak"}) {
    castObject("__c11_atomic_" + op, "_Atomic");
  }
  for (const llvm::StringRef op : {"load", "store", "exchange", "compare_exchange"}) {
    castObject("__atomic_" + op, "");
    castObject("__atomic_" + op + "_n", "");
  }
  for (const llvm::StringRef op :
       {"bool_compare_and_swap", "val_compare_and_swap", "lock_test_and_set", "lock_release"}) {
    castObject("__sync_" + op, "");
  }
}

// A preprocessor leaves line markers, pragmas and at most definitions, but generators write line markers too.
bool needsPreprocessing(llvm::StringRef text) {
  return llvm::any_of(llvm::split(text, '\n'), [](llvm::StringRef line) {
    line = line.ltrim();
    return line.consume_front("#") && (line.ltrim().starts_with("include") || line.ltrim().starts_with("if"));
  });
}

}  // namespace

void acceptPreprocessedFile(llvm::StringRef path, llvm::StringRef text, clang::PreprocessorOptions& options) {
  if (!path.ends_with(".i") && !text.starts_with("# 0 \"") && !text.starts_with("# 1 \"")) return;
  if (needsPreprocessing(text)) return;
  for (const char* name : {"linux", "unix", "i386"}) options.addMacroUndef(name);
  options.addMacroDef("__malloc__(...)=__malloc__");
  for (const auto& [name, type] : {std::pair<std::string, const char*>{"_Float32", "=float"},
                                   {"_Float64", "=double"},
                                   {"_Float32x", "=double"},
                                   {"_Float64x", "=long double"},
                                   {"_Float128", "=__float128"}}) {
    if (!text.contains(" " + name + ";")) options.addMacroDef(name + type);
  }
}

bool acceptOnSecondTry(llvm::StringRef diagnostics, clang::CompilerInvocation& invocation) {
  bool changed = diagnostics.contains("address argument to atomic");
  if (changed) acceptMixedAtomics(invocation.getPreprocessorOpts());
  for (const llvm::StringRef line : llvm::split(diagnostics, '\n')) {
    const auto [name, rest] = line.split("redefinition of '").second.split('\'');
    if (!rest.starts_with(" as different kind") || !clang::Builtin::Context::isBuiltinFunc(name)) continue;
    invocation.getLangOpts().NoBuiltinFuncs.push_back(name.str());
    changed = true;
  }
  return changed;
}

// Clang checks `main` only in a hosted program. The macros and builtins of one are in place by now.
LooseDeclarations::LooseDeclarations(clang::CompilerInstance& compiler) : sema_(compiler.getSema()) {
  compiler.getLangOpts().Freestanding = 1;
}

void LooseDeclarations::accept(clang::FunctionDecl& function) {
  clang::ASTContext& ast = sema_.getASTContext();
  const clang::QualType result = function.getReturnType();
  const bool returnsInt = ast.hasSameUnqualifiedType(result, ast.IntTy);
  if (function.getName() == "main" && returnsInt) function.setHasImplicitReturnZero(true);

  if (const clang::FunctionDecl* earlier = implicit_.lookup(function.getDeclName());
      earlier != nullptr && !returnsInt && !result->isVoidType()) {
    sema_.Diag(function.getLocation(), clang::diag::err_conflicting_types) << &function;
    sema_.Diag(earlier->getLocation(), clang::diag::note_previous_implicit_declaration);
  }

  // Clang forgets the implicit declarations that the body made, and the check above takes the place of its
  // own.
  clang::StoredDeclsMap* inBlocks = ast.getExternCContextDecl()->getLookupPtr();
  if (inBlocks == nullptr) return;
  for (auto& [name, declarations] : *inBlocks) {
    auto* declared = llvm::dyn_cast_or_null<clang::FunctionDecl>(declarations.getAsDecl());
    if (declared == nullptr || !declared->isImplicit() || declared->getBuiltinID() != 0) continue;
    implicit_.try_emplace(name, declared);
    declarations.remove(declared);
  }
}

}  // namespace druba
