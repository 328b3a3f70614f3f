#pragma once

#include <clang/Parse/Parser.h>

#include "compile/predicate_names.h"
#include "predicate_mark.h"

namespace druba {

// Compiles predicates as functions at the end of a translation unit, with the parser that has just read it.
// So the file's macros, types and static variables are all there, and no header is read twice.
class PredicateCompiler {
 public:
  struct Source {
    std::string text;
    std::string origin;  // Stands in place of a file's name in diagnostics.
  };

  // The parser is at the end of the file. `diagnostics` is where Clang's messages arrive.
  PredicateCompiler(clang::Parser& parser, std::string& diagnostics)
      : parser_(parser), sema_(parser.getActions()), diagnostics_(diagnostics) {}

  // The uses of DRUBA_PRED.
  std::vector<Source> findInSource() const;
  // Returns the diagnostics if no reading of the predicate compiles, and else nothing.
  std::string compile(const Source& source);
  // Gives the functions their final form, once Clang has generated them.
  void finish(llvm::Module& module) const;

 private:
  // A function's static variable has no name at file scope, so an external one stands in for it at first.
  struct StandIn {
    std::string name;
    ir::PredicateMark::Local local;
  };
  struct Compiled {
    std::string name;
    ir::PredicateMark mark;
    std::vector<StandIn> standIns;
    unsigned width = 1;
  };
  class Tokens;

  std::vector<clang::Token> expand(const Source& source, clang::SourceRange& range);
  void compileReading(Compiled compiled, llvm::ArrayRef<clang::Token> tokens, clang::SourceRange range,
                      const Reading& reading);
  void substitute(const NameUse& use, Compiled& compiled, Tokens& head, Tokens& body);
  clang::IdentifierInfo* declare(clang::QualType type, const clang::VarDecl* standInFor);
  clang::FunctionDecl* parse(llvm::ArrayRef<clang::Token> tokens);
  std::string takeErrors();

  clang::Parser& parser_;
  clang::Sema& sema_;
  std::string& diagnostics_;
  std::vector<Compiled> compiled_;
  unsigned names_ = 0;
};

}  // namespace druba
