#include "compile/constant_faults.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Expr.h>

namespace druba {
namespace {

// `(volatile T){operand}`
clang::Expr* hidden(clang::Expr* operand, const clang::ASTContext& ast) {
  const clang::QualType type = ast.getVolatileType(operand->getType());
  auto* literal =
      new (ast) clang::CompoundLiteralExpr(operand->getBeginLoc(), ast.getTrivialTypeSourceInfo(type), type,
                                           clang::VK_LValue, operand, /*fileScope=*/false);
  return clang::ImplicitCastExpr::Create(ast, operand->getType(), clang::CK_LValueToRValue, literal, nullptr,
                                         clang::VK_PRValue, {});
}

// Clang's evaluator refuses undefined arithmetic, other than a shift.
bool isDefinedConstant(const clang::Expr& expression, const clang::ASTContext& ast) {
  clang::Expr::EvalResult result;
  return expression.EvaluateAsInt(result, ast);
}

bool foldsToFault(const clang::BinaryOperator& op, const clang::ASTContext& ast) {
  clang::Expr::EvalResult right;
  const bool mayFault = op.isAdditiveOp() || op.isMultiplicativeOp() || op.isShiftOp();
  if (!mayFault || !op.getType()->isIntegerType() || !op.getRHS()->EvaluateAsInt(right, ast)) return false;
  if (!isDefinedConstant(*op.getLHS(), ast)) return false;
  return op.isShiftOp() ? right.Val.getInt().uge(ast.getIntWidth(op.getType())) : !isDefinedConstant(op, ast);
}

void hideOperandOfFault(clang::Stmt& statement, const clang::ASTContext& ast) {
  if (auto* op = llvm::dyn_cast<clang::BinaryOperator>(&statement)) {
    if (foldsToFault(*op, ast)) op->setRHS(hidden(op->getRHS(), ast));
  } else if (auto* negation = llvm::dyn_cast<clang::UnaryOperator>(&statement)) {
    if (negation->getOpcode() == clang::UO_Minus && isDefinedConstant(*negation->getSubExpr(), ast) &&
        !isDefinedConstant(*negation, ast)) {
      negation->setSubExpr(hidden(negation->getSubExpr(), ast));
    }
  } else if (auto* conversion = llvm::dyn_cast<clang::CastExpr>(&statement)) {
    if (conversion->getCastKind() == clang::CK_FloatingToIntegral &&
        conversion->getSubExpr()->isEvaluatable(ast) && !isDefinedConstant(*conversion, ast)) {
      conversion->setSubExpr(hidden(conversion->getSubExpr(), ast));
    }
  }
}

// No run computes a case label or the initial value of a static variable.
bool mustStayConstant(const clang::Stmt& statement) {
  const auto* declarations = llvm::dyn_cast<clang::DeclStmt>(&statement);
  if (declarations == nullptr) return llvm::isa<clang::ConstantExpr>(statement);
  return llvm::any_of(declarations->decls(), [](const clang::Decl* declaration) {
    const auto* variable = llvm::dyn_cast<clang::VarDecl>(declaration);
    return variable != nullptr && variable->hasGlobalStorage();
  });
}

}  // namespace

void keepConstantFaults(clang::FunctionDecl& function) {
  std::vector<clang::Stmt*> statements{function.getBody()};
  for (size_t index = 0; index < statements.size(); ++index) {
    for (clang::Stmt* child : statements[index]->children()) {
      if (child != nullptr && !mustStayConstant(*child)) statements.push_back(child);
    }
  }
  // Operands first: what has a hidden operand is no constant any more. Remembering the operators that are not
  // constant keeps the work on a long sum linear.
  llvm::DenseSet<const clang::Expr*> variable;
  for (clang::Stmt* statement : llvm::reverse(statements)) {
    const auto* op = llvm::dyn_cast<clang::BinaryOperator>(statement);
    if (op != nullptr &&
        (variable.contains(op->getLHS()) || !op->getLHS()->isEvaluatable(function.getASTContext()))) {
      variable.insert(op);
    } else {
      hideOperandOfFault(*statement, function.getASTContext());
    }
  }
}

}  // namespace druba
