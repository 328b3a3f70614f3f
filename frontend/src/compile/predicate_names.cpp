#include "compile/predicate_names.h"

#include <clang/AST/ASTContext.h>
#include <clang/Basic/SourceManager.h>

namespace druba {
namespace {

namespace tok = clang::tok;
using Locals = llvm::SmallVector<const clang::VarDecl*, 1>;

// A function may have many variables of one name, each in its own block.
constexpr size_t kMaxReadingsPerFunction = 16;

Locals localsNamed(const clang::FunctionDecl& function, const clang::IdentifierInfo* name) {
  Locals locals;
  for (const clang::Decl* declaration : function.decls()) {
    const auto* variable = llvm::dyn_cast<clang::VarDecl>(declaration);
    if (variable != nullptr && variable->getIdentifier() == name && !variable->hasExternalStorage()) {
      locals.push_back(variable);
    }
  }
  return locals;
}

// The search for the readings of one predicate.
class ReadingFinder {
 public:
  ReadingFinder(llvm::ArrayRef<clang::Token> tokens, clang::Sema& sema)
      : tokens_(tokens), sema_(sema), functions_(userFunctions(sema.getASTContext())) {
    for (size_t index = 0; index < tokens.size(); ++index) {
      const bool isMember = index > 0 && tokens[index - 1].isOneOf(tok::period, tok::arrow, tok::kw_struct,
                                                                   tok::kw_union, tok::kw_enum);
      if (!tokens[index].is(tok::identifier) || isMember) continue;
      uses_.push_back(parseUse(index));
      index = uses_.back().last;
    }
  }

  std::vector<Reading> run() {
    if (!llvm::all_of(uses_, [&](const NameUse& use) { return checkQualifier(use); })) return {};
    std::vector<Reading> readings;
    const clang::FunctionDecl* closest = nullptr;
    if (countMissing(nullptr) == 0) readings = readingsIn(nullptr);
    for (const clang::FunctionDecl* function : functions_) {
      const auto isOwn = [&](const NameUse& use) {
        return !isQualified(use) && !candidates(use, function).empty();
      };
      if (llvm::none_of(uses_, isOwn)) continue;
      if (countMissing(function) == 0) llvm::append_range(readings, readingsIn(function));
      if (countMissing(function) < countMissing(closest)) closest = function;
    }
    if (!readings.empty()) return readings;
    const auto explained = [&](const NameUse& use) { return isMissing(use, closest) && explainMissing(use); };
    return llvm::any_of(uses_, explained) ? std::vector<Reading>{} : readingsIn(closest);
  }

 private:
  bool isFollowedBy(size_t index, tok::TokenKind separator) const {
    return index + 2 < tokens_.size() && tokens_[index + 1].is(separator) &&
           tokens_[index + 2].is(tok::identifier);
  }

  NameUse parseUse(size_t first) const {
    NameUse use{.first = first, .last = first};
    const clang::IdentifierInfo* name = tokens_[first].getIdentifierInfo();
    if (name->getName() == "other" && isFollowedBy(first, tok::period) && !namesRecord(name)) {
      use.other = true;
      use.last += 2;
    }
    if (isFollowedBy(use.last, tok::coloncolon)) use.last += 2;
    return use;
  }

  // The program's own struct called `other` takes precedence.
  bool namesRecord(const clang::IdentifierInfo* name) const {
    const auto isRecord = [](const clang::VarDecl* variable) {
      return variable != nullptr && variable->getType()->isRecordType();
    };
    return isRecord(llvm::dyn_cast_or_null<clang::VarDecl>(atFileScope(name))) ||
           llvm::any_of(functions_, [&](const auto* function) {
             return llvm::any_of(localsNamed(*function, name), isRecord);
           });
  }

  const clang::NamedDecl* atFileScope(const clang::IdentifierInfo* name) const {
    return sema_.LookupSingleName(sema_.TUScope, name, {}, clang::Sema::LookupOrdinaryName);
  }

  const clang::IdentifierInfo* nameOf(const NameUse& use) const {
    return tokens_[use.last].getIdentifierInfo();
  }
  static bool isQualified(const NameUse& use) { return use.last - use.first > (use.other ? 2 : 0); }

  const clang::FunctionDecl* qualifierOf(const NameUse& use) const {
    const auto found = llvm::find_if(functions_, [&](const clang::FunctionDecl* function) {
      return function->getIdentifier() == tokens_[use.last - 2].getIdentifierInfo();
    });
    return found == functions_.end() ? nullptr : *found;
  }

  Locals candidates(const NameUse& use, const clang::FunctionDecl* function) const {
    if (isQualified(use)) function = qualifierOf(use);
    return function != nullptr ? localsNamed(*function, nameOf(use)) : Locals{};
  }

  bool isMissing(const NameUse& use, const clang::FunctionDecl* function) const {
    return candidates(use, function).empty() && (use.other || atFileScope(nameOf(use)) == nullptr);
  }

  ptrdiff_t countMissing(const clang::FunctionDecl* function) const {
    return llvm::count_if(uses_, [&](const NameUse& use) { return isMissing(use, function); });
  }

  bool checkQualifier(const NameUse& use) const {
    if (!isQualified(use) || !candidates(use, nullptr).empty()) return true;
    const clang::Token& qualifier = tokens_[use.last - 2];
    const llvm::StringRef function = qualifier.getIdentifierInfo()->getName();
    if (qualifierOf(use) == nullptr) {
      reportError(sema_, qualifier.getLocation(), "no function '" + function + "' is defined");
    } else {
      reportError(sema_, tokens_[use.last].getLocation(),
                  "'" + function + "' has no local variable '" + nameOf(use)->getName() + "'");
    }
    return false;
  }

  // False if Clang's own "undeclared identifier" says it best.
  bool explainMissing(const NameUse& use) const {
    const llvm::StringRef name = nameOf(use)->getName();
    const clang::SourceLocation place = tokens_[use.last].getLocation();
    for (const clang::FunctionDecl* function : functions_) {
      if (candidates(use, function).empty()) continue;
      reportError(sema_, place,
                  "no one function has all these variables; write '" + function->getName() + "::" + name +
                      "' for the one in '" + function->getName() + "'");
      return true;
    }
    if (use.other)
      reportError(sema_, place,
                  "'other.' needs a local variable, and no function has one named '" + name + "'");
    return use.other;
  }

  // Each name that is written alike stands for the same variable, in this thread and in the other.
  std::vector<Reading> readingsIn(const clang::FunctionDecl* function) const {
    std::vector<Reading> readings{uses_};
    for (size_t index = 0; index < uses_.size(); ++index) {
      const Locals locals = candidates(uses_[index], function);
      if (locals.empty()) continue;
      std::vector<Reading> extended;
      for (const Reading& reading : readings) {
        const auto earlier =
            llvm::find_if(reading, [&](const NameUse& use) { return llvm::is_contained(locals, use.local); });
        for (const clang::VarDecl* local : earlier != reading.end() ? Locals{earlier->local} : locals) {
          if (extended.size() < kMaxReadingsPerFunction) extended.emplace_back(reading)[index].local = local;
        }
      }
      readings = std::move(extended);
    }
    return readings;
  }

  llvm::ArrayRef<clang::Token> tokens_;
  clang::Sema& sema_;
  std::vector<const clang::FunctionDecl*> functions_;
  Reading uses_;
};

}  // namespace

std::vector<const clang::FunctionDecl*> userFunctions(const clang::ASTContext& ast) {
  std::vector<const clang::FunctionDecl*> functions;
  for (const clang::Decl* declaration : ast.getTranslationUnitDecl()->decls()) {
    const auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration);
    if (function != nullptr && function->doesThisDeclarationHaveABody() && !function->isImplicit() &&
        !function->getName().starts_with("__druba_") &&
        !ast.getSourceManager().isInSystemHeader(function->getLocation())) {
      functions.push_back(function);
    }
  }
  return functions;
}

std::vector<Reading> findReadings(llvm::ArrayRef<clang::Token> tokens, clang::Sema& sema) {
  return ReadingFinder(tokens, sema).run();
}

void reportError(clang::Sema& sema, clang::SourceLocation place, const llvm::Twine& message) {
  clang::DiagnosticsEngine& diagnostics = sema.getDiagnostics();
  diagnostics.Report(place, diagnostics.getCustomDiagID(clang::DiagnosticsEngine::Error, "%0"))
      << message.str();
}

}  // namespace druba
