#include "logic/smtlib.h"

#include <absl/strings/str_cat.h>

#include "interp/state/words.h"

namespace druba {
namespace {

using absl::StrCat;
using Kind = Term::Kind;

const char* nameOf(Op op) {
  switch (op) {
    case Op::Add: return "bvadd";
    case Op::Sub: return "bvsub";
    case Op::Mul: return "bvmul";
    case Op::UDiv: return "bvudiv";
    case Op::SDiv: return "bvsdiv";
    case Op::URem: return "bvurem";
    case Op::SRem: return "bvsrem";
    case Op::Shl: return "bvshl";
    case Op::LShr: return "bvlshr";
    case Op::AShr: return "bvashr";
    case Op::And: return "bvand";
    case Op::Or: return "bvor";
    case Op::Ult: return "bvult";
    case Op::Slt: return "bvslt";
    default: return "bvxor";
  }
}

std::string literal(uint64_t value, unsigned width) { return StrCat("(_ bv", value, " ", width, ")"); }

std::string extended(bool isSigned, unsigned by, const std::string& text) {
  return StrCat("((_ ", isSigned ? "sign" : "zero", "_extend ", by, ") ", text, ")");
}

// Long subterms get a name, so that the text grows with the graph and not with the tree.
class Printer {
 public:
  explicit Printer(const Terms& terms) : terms_(terms) {}

  std::string print(TermId root, bool asFormula) {
    constexpr size_t kLongest = 120;
    std::string lets;
    size_t depth = 0;
    terms_.forEachSubterm(root, [&](TermId id) {
      std::string text = node(terms_[id]);
      if (text.size() > kLongest && id != root) {
        std::string name = StrCat("t", ++depth);
        absl::StrAppend(&lets, "(let ((", name, " ", text, ")) ");
        text = std::move(name);
      }
      texts_[id] = std::move(text);
    });
    return StrCat(lets, asFormula ? formula(root) : value(root), std::string(depth, ')'));
  }

 private:
  static bool isFormula(const Term& term) {
    return term.kind >= Kind::Within || (term.kind == Kind::Binary && isComparison(term.op));
  }
  std::string value(TermId id) const {
    return isFormula(terms_[id]) ? StrCat("(ite ", texts_.at(id), " #b1 #b0)") : texts_.at(id);
  }
  std::string formula(TermId id) const {
    if (terms_.isConstant(id)) return id == TermId::True ? "true" : "false";
    return isFormula(terms_[id]) ? texts_.at(id) : StrCat("(= ", texts_.at(id), " #b1)");
  }

  std::string node(const Term& term) const {
    const unsigned inner = term.operands.empty() ? 0 : terms_.width(term[0]);
    switch (term.kind) {
      case Kind::Constant: return literal(term.value, term.width);
      case Kind::Variable: return StrCat("x", term.value);
      case Kind::Sum: return sum(term);
      case Kind::Binary: return StrCat("(", nameOf(term.op), " ", value(term[0]), " ", value(term[1]), ")");
      case Kind::Cast:
        if (term.op == Op::Trunc) return StrCat("((_ extract ", term.width - 1, " 0) ", value(term[0]), ")");
        return extended(term.op == Op::SExt, term.width - inner, value(term[0]));
      case Kind::IfElse:
        return StrCat("(ite ", formula(term[0]), " ", value(term[1]), " ", value(term[2]), ")");
      case Kind::Within: return within(value(term[0]), {term.value, term.span}, inner);
      case Kind::Not: return StrCat("(not ", formula(term[0]), ")");
      case Kind::Fits: return fits(term, inner);
      case Kind::All: break;
    }
    std::string text = "(and";
    for (const Term::Operand& each : term.operands) absl::StrAppend(&text, " ", formula(each.term));
    return text + ")";
  }

  std::string sum(const Term& term) const {
    std::string text = term.value == 0 ? "" : literal(term.value, term.width);
    for (const auto& [id, coefficient] : term.operands) {
      const bool negative = asSigned(coefficient, term.width) < 0;
      const uint64_t factor = (negative ? -coefficient : coefficient) & maskOf(term.width);
      const std::string part =
          factor == 1 ? value(id) : StrCat("(bvmul ", literal(factor, term.width), " ", value(id), ")");
      if (text.empty()) {
        text = negative ? StrCat("(bvneg ", part, ")") : part;
      } else {
        text = StrCat(negative ? "(bvsub " : "(bvadd ", text, " ", part, ")");
      }
    }
    return text;
  }

  static std::string within(const std::string& text, Interval interval, unsigned width) {
    if (interval.span == 0) return StrCat("(= ", text, " ", literal(interval.low, width), ")");
    const Interval rest = interval.complement(width);
    if (rest.span == 0) return StrCat("(distinct ", text, " ", literal(rest.low, width), ")");
    const uint64_t high = (interval.low + interval.span) & maskOf(width);
    return StrCat(interval.low <= high ? "(and" : "(or", " (bvuge ", text, " ", literal(interval.low, width),
                  ") (bvule ", text, " ", literal(high, width), "))");
  }

  std::string fits(const Term& term, unsigned width) const {
    const bool isSigned = term.value != 0;
    const unsigned by = term.op == Op::Mul ? width : 1;
    const std::string a = value(term[0]);
    const std::string b = value(term[1]);
    return StrCat("(= (", nameOf(term.op), " ", extended(isSigned, by, a), " ", extended(isSigned, by, b),
                  ") ", extended(isSigned, by, StrCat("(", nameOf(term.op), " ", a, " ", b, ")")), ")");
  }

  const Terms& terms_;
  absl::flat_hash_map<TermId, std::string> texts_;
};

}  // namespace

std::string toSmtLib(const Terms& terms, TermId formula) { return Printer(terms).print(formula, true); }
std::string toSmtLibValue(const Terms& terms, TermId term) { return Printer(terms).print(term, false); }
std::string smtLibSort(unsigned width) { return StrCat("(_ BitVec ", width, ")"); }

}  // namespace druba
