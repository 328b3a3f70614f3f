#include "compile/skipped_assertions.h"

#include <clang/Lex/Preprocessor.h>

namespace druba {
namespace {

constexpr llvm::StringLiteral kSkippedAssertions = "druba.ndebug";

class AssertionWatcher : public clang::PPCallbacks {
 public:
  AssertionWatcher(clang::Preprocessor& preprocessor, bool& skipped)
      : preprocessor_(preprocessor), skipped_(skipped) {}

  void MacroExpands(const clang::Token& name, const clang::MacroDefinition& /*definition*/,
                    clang::SourceRange /*range*/, const clang::MacroArgs* /*arguments*/) override {
    if (name.getIdentifierInfo()->isStr("assert") && preprocessor_.isMacroDefined("NDEBUG")) skipped_ = true;
  }

 private:
  clang::Preprocessor& preprocessor_;
  bool& skipped_;
};

}  // namespace

void watchAssertions(clang::Preprocessor& preprocessor, bool& skipped) {
  preprocessor.addPPCallbacks(std::make_unique<AssertionWatcher>(preprocessor, skipped));
}

void markSkippedAssertions(llvm::Module& module) { module.getOrInsertNamedMetadata(kSkippedAssertions); }

bool hasSkippedAssertions(const llvm::Module& module) {
  return module.getNamedMetadata(kSkippedAssertions) != nullptr;
}

}  // namespace druba
