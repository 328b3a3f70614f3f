// Works out which local variables the names in a predicate can stand for.
#pragma once

#include <clang/AST/Decl.h>
#include <clang/Lex/Token.h>
#include <clang/Sema/Sema.h>

#include <vector>

namespace druba {

// A run of a predicate's tokens that names a variable: `x`, `f::x`, `other.x` or `other.f::x`.
struct NameUse {
  size_t first = 0;
  size_t last = 0;
  bool other = false;
  const clang::VarDecl* local = nullptr;  // Null if the name is left to Clang.
};

// One meaning of a predicate.
using Reading = std::vector<NameUse>;

// The functions that the user wrote, as opposed to those of system headers.
std::vector<const clang::FunctionDecl*> userFunctions(const clang::ASTContext& ast);

// A reading for each function that has the named locals, and one if file scope has all the names. Failing
// that, the closest reading, so that Clang points at the name that is missing; or none, and an error.
std::vector<Reading> findReadings(llvm::ArrayRef<clang::Token> tokens, clang::Sema& sema);

// Reports an error in Clang's style.
void reportError(clang::Sema& sema, clang::SourceLocation place, const llvm::Twine& message);

}  // namespace druba
