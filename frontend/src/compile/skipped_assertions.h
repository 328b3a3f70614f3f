// Notes on a module that NDEBUG took an assertion out of it, so that a proof can say so.
#pragma once

#include <llvm/IR/Module.h>

namespace clang {
class Preprocessor;
}

namespace druba {

// Sets `skipped`, which must outlive the preprocessing, once that happens.
void watchAssertions(clang::Preprocessor& preprocessor, bool& skipped);

// The mark survives bitcode and linking.
void markSkippedAssertions(llvm::Module& module);
bool hasSkippedAssertions(const llvm::Module& module);

}  // namespace druba
