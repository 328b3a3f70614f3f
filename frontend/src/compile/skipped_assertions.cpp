#include "compile/skipped_assertions.h"

#include <clang/Lex/Preprocessor.h>

namespace druba {
namespace {

constexpr llvm::StringLiteral kSkippedAssertions = "druba.ndebug";

class AssertionWatcher : public clang::PPCallbacks {
 public:
  explicit AssertionWatcher(bool& skipped) : skipped_(skipped) {}

  void MacroExpands(const clang::Token& name, const clang::MacroDefinition& definition,
                    clang::SourceRange /*range*/, const clang::MacroArgs* /*arguments*/) override {
    if (!name.getIdentifierInfo()->isStr("assert")) return;
    const clang::MacroInfo& macro = *definition.getMacroInfo();
    const auto isArgument = [&](const clang::Token& token) {
      return token.is(clang::tok::identifier) && macro.getParameterNum(token.getIdentifierInfo()) >= 0;
    };
    if (macro.getNumParams() != 0 && llvm::none_of(macro.tokens(), isArgument)) skipped_ = true;
  }

 private:
  bool& skipped_;
};

}  // namespace

void watchAssertions(clang::Preprocessor& preprocessor, bool& skipped) {
  preprocessor.addPPCallbacks(std::make_unique<AssertionWatcher>(skipped));
}

void markSkippedAssertions(llvm::Module& module) { module.getOrInsertNamedMetadata(kSkippedAssertions); }

bool hasSkippedAssertions(const llvm::Module& module) {
  return module.getNamedMetadata(kSkippedAssertions) != nullptr;
}

}  // namespace druba
