#include "compile/atomic_signs.h"

#include <clang/AST/Expr.h>
#include <clang/Basic/SourceManager.h>

#include <map>
#include <set>

#include "ir.h"

namespace druba {
namespace {

// By line and column. All that one macro expands to has one place, so a place may have several marks.
using SignsByPlace = std::map<std::pair<unsigned, unsigned>, std::set<llvm::StringRef>>;

// The type of the object, if the expression may update one atomically.
clang::QualType updatedType(const clang::Stmt& statement) {
  if (const auto* builtin = llvm::dyn_cast<clang::AtomicExpr>(&statement)) {
    return builtin->getNumSubExprs() > 2 ? builtin->getValueType() : clang::QualType();
  }
  if (const auto* call = llvm::dyn_cast<clang::CallExpr>(&statement)) {
    const clang::FunctionDecl* callee = call->getDirectCallee();
    const bool updates =
        callee != nullptr && callee->getName().starts_with("__sync_") && call->getNumArgs() > 1;
    return updates ? call->getArg(0)->getType()->getPointeeType() : clang::QualType();
  }
  clang::QualType target;
  if (const auto* assignment = llvm::dyn_cast<clang::CompoundAssignOperator>(&statement)) {
    target = assignment->getLHS()->getType();
  } else if (const auto* step = llvm::dyn_cast<clang::UnaryOperator>(&statement)) {
    if (step->isIncrementDecrementOp()) target = step->getSubExpr()->getType();
  }
  return !target.isNull() && target->isAtomicType() ? target : clang::QualType();
}

SignsByPlace findSigns(const clang::Stmt& body, const clang::SourceManager& sources) {
  SignsByPlace signs;
  for (llvm::SmallVector<const clang::Stmt*> pending{&body}; !pending.empty();) {
    const clang::Stmt* statement = pending.pop_back_val();
    if (statement == nullptr) continue;
    llvm::append_range(pending, statement->children());
    clang::QualType type = updatedType(*statement);
    if (type.isNull()) continue;
    type = type.getAtomicUnqualifiedType();
    llvm::StringRef mark;
    if (type->isSignedIntegerOrEnumerationType()) mark = ir::kSignedMark;
    if (type->isUnsignedIntegerOrEnumerationType()) mark = ir::kUnsignedMark;
    const clang::PresumedLoc place = sources.getPresumedLoc(llvm::cast<clang::Expr>(statement)->getExprLoc());
    if (place.isValid()) signs[{place.getLine(), place.getColumn()}].insert(mark);
  }
  return signs;
}

}  // namespace

void markAtomicSigns(const clang::ASTContext& ast, llvm::Module& module) {
  for (const clang::Decl* declaration : ast.getTranslationUnitDecl()->decls()) {
    const auto* source = llvm::dyn_cast<clang::FunctionDecl>(declaration);
    if (source == nullptr || !source->doesThisDeclarationHaveABody()) continue;
    llvm::Function* function = module.getFunction(source->getName());
    if (function == nullptr) continue;
    const auto updates = ir::instructionsOf<llvm::AtomicRMWInst>(*function);
    if (updates.empty()) continue;
    SignsByPlace signs = findSigns(*source->getBody(), ast.getSourceManager());
    for (llvm::AtomicRMWInst* update : updates) {
      const llvm::DebugLoc& place = update->getDebugLoc();
      if (!place) continue;
      const std::set<llvm::StringRef>& marks = signs[{place.getLine(), place.getCol()}];
      if (marks.size() == 1 && !marks.begin()->empty()) ir::mark(*update, *marks.begin());
    }
  }
}

}  // namespace druba
