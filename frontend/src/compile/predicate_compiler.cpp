#include "compile/predicate_compiler.h"

#include <clang/AST/ASTConsumer.h>
#include <clang/AST/Attr.h>
#include <llvm/IR/DebugInfoMetadata.h>

namespace druba {
namespace {

namespace tok = clang::tok;

bool hasOwnEffect(const clang::Stmt& statement) {
  if (const auto* op = llvm::dyn_cast<clang::BinaryOperator>(&statement)) return op->isAssignmentOp();
  if (const auto* op = llvm::dyn_cast<clang::UnaryOperator>(&statement)) return op->isIncrementDecrementOp();
  if (const auto* builtin = llvm::dyn_cast<clang::AtomicExpr>(&statement)) {
    return builtin->getOp() != clang::AtomicExpr::AO__c11_atomic_load &&
           builtin->getOp() != clang::AtomicExpr::AO__atomic_load_n;
  }
  if (const auto* call = llvm::dyn_cast<clang::CallExpr>(&statement)) {
    const clang::FunctionDecl* callee = call->getDirectCallee();
    return callee == nullptr || !callee->hasAttr<clang::ConstAttr>() || callee->hasBody();
  }
  return llvm::isa<clang::StmtExpr, clang::VAArgExpr>(statement);
}

const clang::Expr* findEffect(const clang::Stmt* statement) {
  if (statement == nullptr) return nullptr;
  if (hasOwnEffect(*statement)) return llvm::cast<clang::Expr>(statement);
  for (const clang::Stmt* child : statement->children()) {
    if (const clang::Expr* effect = findEffect(child)) return effect;
  }
  return nullptr;
}

bool isTruthValue(const clang::Expr& expression) {
  if (const auto* op = llvm::dyn_cast<clang::BinaryOperator>(&expression)) {
    if (op->isComparisonOp() || op->isLogicalOp()) return true;
  }
  const auto* op = llvm::dyn_cast<clang::UnaryOperator>(&expression);
  const clang::QualType type = expression.getType().getAtomicUnqualifiedType();
  return (op != nullptr && op->getOpcode() == clang::UO_LNot) || type->isBooleanType() ||
         type->isPointerType();
}

// The width of what the function returns, or zero after an error.
unsigned checkPredicate(const clang::FunctionDecl& function, clang::Sema& sema) {
  const auto* exit =
      llvm::cast<clang::ReturnStmt>(llvm::cast<clang::CompoundStmt>(function.getBody())->body_front());
  const clang::Expr* expression = exit->getRetValue()->IgnoreParenImpCasts();
  if (const clang::Expr* effect = findEffect(expression)) {
    reportError(sema, effect->getExprLoc(),
                llvm::isa<clang::CallExpr>(effect)
                    ? "a predicate must not call a function, which may have a side effect"
                    : "a predicate must not have a side effect");
    return 0;
  }
  if (isTruthValue(*expression)) return 1;
  const clang::QualType type = expression->getType().getAtomicUnqualifiedType();
  if (type->isIntegerType() && sema.getASTContext().getIntWidth(type) <= 64)
    return sema.getASTContext().getIntWidth(type);
  reportError(
      sema, expression->getExprLoc(),
      "a predicate must be a condition or an integer of up to 64 bits, not '" + type.getAsString() + "'");
  return 0;
}

// So that the tokens stay inside the `return (...)` that they are put in.
void checkIsOneExpression(llvm::ArrayRef<clang::Token> tokens, clang::Sema& sema) {
  int depth = 0;
  for (const clang::Token& token : tokens) {
    depth += static_cast<int>(token.is(tok::l_paren)) - static_cast<int>(token.is(tok::r_paren));
    if (depth >= 0 && !token.is(tok::semi) && !token.isAnnotation()) continue;
    reportError(sema, token.getLocation(), "a predicate must be one expression");
    return;
  }
}

llvm::GlobalVariable* findStaticLocal(llvm::Module& module, const ir::PredicateMark::Local& local) {
  for (llvm::GlobalVariable& variable : module.globals()) {
    llvm::SmallVector<llvm::DIGlobalVariableExpression*, 1> described;
    variable.getDebugInfo(described);
    const llvm::DIGlobalVariable* source = described.empty() ? nullptr : described.front()->getVariable();
    if (source != nullptr && source->getName() == local.name && source->getLine() == local.line)
      return &variable;
  }
  return nullptr;
}

// Whether it means something else in each file that has such a variable.
bool readsStaticVariable(llvm::Function& function) {
  return llvm::any_of(llvm::instructions(function), [](const llvm::Instruction& instruction) {
    return llvm::any_of(instruction.operand_values(), [](const llvm::Value* operand) {
      const auto* variable = llvm::dyn_cast<llvm::GlobalVariable>(operand->stripInBoundsOffsets());
      return variable != nullptr && variable->hasLocalLinkage();
    });
  });
}

// A difference such as `t - s` is of use even where it wraps.
llvm::Function* narrowResult(llvm::Function& function, unsigned width) {
  for (llvm::Instruction& instruction : llvm::instructions(function)) instruction.dropPoisonGeneratingFlags();
  llvm::Type* result = llvm::Type::getIntNTy(function.getContext(), width);
  for (llvm::ReturnInst* exit : ir::instructionsOf<llvm::ReturnInst>(function)) {
    ir::Builder builder(exit);
    llvm::Value* value = exit->getReturnValue();
    exit->setOperand(0, width == 1 ? builder.CreateIsNotNull(value) : builder.CreateTrunc(value, result));
  }
  return ir::changeType(function,
                        llvm::FunctionType::get(result, function.getFunctionType()->params(), false));
}

}  // namespace

// Tokens of our own making, which diagnostics place at a chosen point of the predicate.
class PredicateCompiler::Tokens : public std::vector<clang::Token> {
 public:
  clang::SourceLocation place;

  void add(tok::TokenKind kind, clang::IdentifierInfo* name = nullptr) {
    clang::Token& token = emplace_back();
    token.startToken();
    token.setKind(kind);
    token.setLocation(place);
    token.setIdentifierInfo(name);
  }
  void add(clang::IdentifierInfo* word) { add(word->getTokenID(), word); }
};

std::vector<PredicateCompiler::Source> PredicateCompiler::findInSource() const {
  const clang::ASTContext& ast = sema_.getASTContext();
  std::vector<const clang::Decl*> declarations;
  llvm::append_range(declarations, ast.getTranslationUnitDecl()->decls());
  for (const clang::FunctionDecl* function : userFunctions(ast))
    llvm::append_range(declarations, function->decls());

  std::vector<Source> sources;
  for (const clang::Decl* declaration : declarations) {
    const auto* variable = llvm::dyn_cast<clang::VarDecl>(declaration);
    const auto* section = variable != nullptr ? variable->getAttr<clang::SectionAttr>() : nullptr;
    if (section == nullptr || section->getName() != "druba_predicates" || !variable->hasInit()) continue;
    const auto* text = llvm::dyn_cast<clang::StringLiteral>(variable->getInit()->IgnoreParenImpCasts());
    if (text == nullptr) continue;
    const clang::PresumedLoc place = ast.getSourceManager().getPresumedLoc(variable->getLocation());
    sources.push_back({text->getBytes().str(), "<DRUBA_PRED at " + std::string(place.getFilename()) + ":" +
                                                   std::to_string(place.getLine()) + ">"});
  }
  return sources;
}

std::string PredicateCompiler::compile(const Source& source) {
  clang::SourceRange range;
  const std::vector<clang::Token> tokens = expand(source, range);
  checkIsOneExpression(tokens, sema_);
  if (sema_.getDiagnostics().hasErrorOccurred()) return takeErrors();

  const size_t before = compiled_.size();
  const std::vector<Reading> readings = findReadings(tokens, sema_);
  std::string firstErrors = takeErrors();
  for (const Reading& reading : readings) {
    compileReading({.mark = {.text = source.text}}, tokens, range, reading);
    std::string errors = takeErrors();
    if (firstErrors.empty()) firstErrors = std::move(errors);
  }
  return compiled_.size() > before ? "" : firstErrors;
}

// Macros come first, since they may name local variables.
std::vector<clang::Token> PredicateCompiler::expand(const Source& source, clang::SourceRange& range) {
  clang::SourceManager& sources = sema_.getSourceManager();
  const clang::FileID file =
      sources.createFileID(llvm::MemoryBuffer::getMemBufferCopy(source.text, source.origin));
  range = {sources.getLocForStartOfFile(file), sources.getLocForEndOfFile(file)};
  clang::Preprocessor& preprocessor = sema_.getPreprocessor();
  // This keeps a lexer after the end of a file. It must be off for the program itself, because in C it also
  // lets names outlive their scopes.
  preprocessor.enableIncrementalProcessing();
  preprocessor.EnterSourceFile(file, nullptr, {});
  std::vector<clang::Token> tokens;
  preprocessor.LexTokensUntilEOF(&tokens);
  return tokens;
}

// Parses `long long name(parameters) { return (expression); }`.
void PredicateCompiler::compileReading(Compiled compiled, llvm::ArrayRef<clang::Token> tokens,
                                       clang::SourceRange range, const Reading& reading) {
  clang::IdentifierTable& words = sema_.getPreprocessor().getIdentifierTable();
  compiled.name = "__druba_predicate_" + std::to_string(names_++);
  Tokens all;
  all.place = range.getBegin();
  for (const char* word : {"long", "long", compiled.name.c_str()}) all.add(&words.get(word));
  all.add(tok::l_paren);

  Tokens body;
  size_t next = 0;
  for (const NameUse& use : reading) {
    if (use.local == nullptr) continue;
    llvm::append_range(body, tokens.slice(next, use.first - next));
    body.place = tokens[use.last].getLocation();
    substitute(use, compiled, all, body);
    next = use.last + 1;
  }
  llvm::append_range(body, tokens.drop_front(next));

  if (compiled.mark.parameters.empty()) all.add(&words.get("void"));
  for (const tok::TokenKind kind : {tok::r_paren, tok::l_brace}) all.add(kind);
  all.add(&words.get("return"));
  all.add(tok::l_paren);
  llvm::append_range(all, body);
  all.place = range.getEnd();
  for (const tok::TokenKind kind : {tok::r_paren, tok::semi, tok::r_brace}) all.add(kind);

  clang::FunctionDecl* function = parse(all);
  compiled.width = function != nullptr ? checkPredicate(*function, sema_) : 0;
  if (compiled.width == 0) return;
  function->addAttr(clang::NoDebugAttr::CreateImplicit(sema_.getASTContext()));
  sema_.getASTConsumer().HandleTopLevelDecl(clang::DeclGroupRef(function));
  compiled_.push_back(std::move(compiled));
}

// Adds the local to the parameters in `head` if it is new, and its use to `body`.
void PredicateCompiler::substitute(const NameUse& use, Compiled& compiled, Tokens& head, Tokens& body) {
  clang::ASTContext& ast = sema_.getASTContext();
  clang::QualType type = use.local->getType();
  if (const clang::VariableArrayType* array = ast.getAsVariableArrayType(type)) {
    type = ast.getIncompleteArrayType(array->getElementType(), clang::ArraySizeModifier::Normal, 0);
  }
  if (type->isVariablyModifiedType()) {
    reportError(sema_, body.place, "a predicate cannot use a variable whose type has a variable size");
    return;
  }
  const clang::QualType value = type.getAtomicUnqualifiedType();
  const ir::PredicateMark::Local local{
      .function = llvm::cast<clang::FunctionDecl>(use.local->getDeclContext())->getName().str(),
      .name = use.local->getName().str(),
      .line = ast.getSourceManager().getPresumedLineNumber(use.local->getLocation()),
      .other = use.other,
      .byAddress = !value->isScalarType() || value->isAnyComplexType() || ast.getTypeSize(value) > 64};
  if (use.local->isStaticLocal()) {
    if (use.other) reportError(sema_, body.place, "'other.' needs a local variable that is not static");
    clang::IdentifierInfo* name = declare(type, use.local);
    compiled.standIns.push_back({name->getName().str(), local});
    body.add(name);
    return;
  }

  auto& parameters = compiled.mark.parameters;
  const size_t index = llvm::find(parameters, local) - parameters.begin();
  clang::IdentifierInfo* name = &ast.Idents.get("__druba_local_" + std::to_string(index));
  if (index == parameters.size()) {
    if (index > 0) head.add(tok::comma);
    head.add(declare(local.byAddress ? ast.getPointerType(type) : value, nullptr));
    head.add(name);
    parameters.push_back(local);
  }
  body.add(tok::l_paren);
  if (local.byAddress) body.add(tok::star);
  body.add(name);
  body.add(tok::r_paren);
}

// A name at file scope for a type, which may be local to a function, or for a stand-in of that type.
clang::IdentifierInfo* PredicateCompiler::declare(clang::QualType type, const clang::VarDecl* standInFor) {
  clang::ASTContext& ast = sema_.getASTContext();
  clang::IdentifierInfo* name = &ast.Idents.get("__druba_name_" + std::to_string(names_++));
  clang::TypeSourceInfo* info = ast.getTrivialTypeSourceInfo(type);
  clang::DeclContext* unit = ast.getTranslationUnitDecl();
  if (standInFor == nullptr) {
    sema_.PushOnScopeChains(clang::TypedefDecl::Create(ast, unit, {}, {}, name, info), sema_.TUScope);
  } else {
    clang::VarDecl* standIn = clang::VarDecl::Create(ast, unit, {}, {}, name, type, info, clang::SC_Extern);
    standIn->setTSCSpec(standInFor->getTSCSpec());
    sema_.PushOnScopeChains(standIn, sema_.TUScope);
  }
  return name;
}

// Null after an error.
clang::FunctionDecl* PredicateCompiler::parse(llvm::ArrayRef<clang::Token> tokens) {
  if (sema_.getDiagnostics().hasErrorOccurred()) return nullptr;
  sema_.getPreprocessor().EnterTokenStream(tokens, /*DisableMacroExpansion=*/true, /*IsReinject=*/false);
  parser_.ConsumeToken();
  clang::Parser::DeclGroupPtrTy group;
  auto imports = clang::Sema::ModuleImportState::NotACXX20Module;
  parser_.ParseTopLevelDecl(group, imports);
  parser_.SkipUntil(tok::eof, clang::Parser::StopBeforeMatch);
  if (sema_.getDiagnostics().hasErrorOccurred()) return nullptr;
  return llvm::cast<clang::FunctionDecl>(group.get().getSingleDecl());
}

// Clang must forget them, or it would drop the whole module.
std::string PredicateCompiler::takeErrors() {
  sema_.getDiagnostics().Reset(/*soft=*/true);
  return std::exchange(diagnostics_, "");
}

void PredicateCompiler::finish(llvm::Module& module) const {
  for (const Compiled& compiled : compiled_) {
    llvm::Function* function = narrowResult(*module.getFunction(compiled.name), compiled.width);
    bool complete = true;
    std::string name = "predicate " + compiled.mark.text;
    for (const StandIn& standIn : compiled.standIns) {
      llvm::GlobalVariable* variable = findStaticLocal(module, standIn.local);
      llvm::GlobalVariable* placeholder = module.getNamedGlobal(standIn.name);
      if (variable != nullptr && placeholder != nullptr) placeholder->replaceAllUsesWith(variable);
      complete = complete && variable != nullptr;
      name += " " + standIn.local.function + ":" + std::to_string(standIn.local.line);
    }
    for (const auto& local : compiled.mark.parameters)
      name += " " + local.function + ":" + std::to_string(local.line);
    if (readsStaticVariable(*function)) name += " in " + module.getSourceFileName();
    if (!complete || module.getFunction(name) != nullptr) {
      function->eraseFromParent();
      continue;
    }
    // Weak and named by its meaning, so that the linker keeps one of the copies that several files may make.
    function->setName(name);
    function->setLinkage(llvm::GlobalValue::WeakAnyLinkage);
    ir::markPredicate(*function, compiled.mark);
  }
}

}  // namespace druba
