// C that GCC 12 compiles, with a warning at most, and that Clang refuses whatever its warning flags.
#pragma once

#include <clang/Frontend/CompilerInstance.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <clang/Sema/Sema.h>

namespace druba {

// A file that GCC has preprocessed uses types and attributes that glibc's headers hide from Clang.
void acceptPreprocessedFile(llvm::StringRef path, llvm::StringRef text, clang::PreprocessorOptions& options);

// GCC takes its builtins on _Atomic objects, <stdatomic.h> on plain ones, and a variable with the name of a
// library function. This makes Clang take those that it has complained of, and tells whether there were any.
// It is for a second try, because it clutters diagnostics.
bool acceptOnSecondTry(llvm::StringRef diagnostics, clang::CompilerInvocation& invocation);

// Lets `main` have any parameters, and a function that was declared implicitly turn out to return void.
class LooseDeclarations {
 public:
  // The preprocessor is set up, and parsing has not begun.
  explicit LooseDeclarations(clang::CompilerInstance& compiler);

  // For each function at file scope, once it is parsed.
  void accept(clang::FunctionDecl& function);

 private:
  clang::Sema& sema_;
  llvm::DenseMap<clang::DeclarationName, const clang::FunctionDecl*> implicit_;
};

}  // namespace druba
