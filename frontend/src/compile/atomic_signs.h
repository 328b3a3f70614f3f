#pragma once

#include <clang/AST/ASTContext.h>
#include <llvm/IR/Module.h>

namespace druba {

// Marks each atomic update with the signedness of its C type, which the IR does not have.
void markAtomicSigns(const clang::ASTContext& ast, llvm::Module& module);

}  // namespace druba
