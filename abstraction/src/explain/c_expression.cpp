#include "explain/c_expression.h"

#include <algorithm>

#include "alpha/cell_names.h"

namespace druba {
namespace {

using Kind = Term::Kind;

class CPrinter {
 public:
  CPrinter(const SymbolicSystem& system, DataFlow& flow, const Pattern& pattern) : terms_(system.terms()) {
    for (const Role& role : pattern.roles) {
      const Cell& cell = system.cells()[role.cell];
      const CellName name = nameOf(system.program(), cell);
      const std::string text = name.function.empty() ? name.text : name.function + "::" + name.text;
      names_.push_back(role.owner > 1 ? "other." + text : text);
      isSigned_ = isSigned_ || flow.isSigned(role.cell);
      inSource_ = inSource_ && name.inSource && role.owner <= 2;
    }
  }

  CExpression print(TermId term) {
    std::string text = expression(term);
    return {std::move(text), inSource_};
  }

 private:
  static std::string typeName(unsigned width, bool isSigned) {
    const char* base = width <= 8 ? "char" : width <= 16 ? "short" : width <= 32 ? "int" : "long long";
    return std::string(isSigned ? (width <= 8 ? "signed " : "") : "unsigned ") + base;
  }

  static std::string number(uint64_t value, unsigned width, bool isSigned) {
    if (isSigned) return std::to_string(asSigned(value, width));
    return std::to_string(value) + (value > INT32_MAX ? "u" : "");
  }

  std::string operand(TermId id) {
    const Term& term = terms_[id];
    const bool plain = term.kind == Kind::Variable || term.kind == Kind::Constant ||
                       term.kind == Kind::Cast || (term.kind == Kind::Sum && term.width < 32);
    return plain ? expression(id) : "(" + expression(id) + ")";
  }

  // The value as a signed or unsigned number.
  std::string as(TermId id, bool isSigned) {
    if (terms_.isConstant(id)) return number(terms_[id].value, terms_.width(id), isSigned);
    if (isSigned == isSigned_) return terms_[id].kind == Kind::Sum ? expression(id) : operand(id);
    return "(" + typeName(terms_.width(id), isSigned) + ")" + operand(id);
  }

  std::string sum(uint64_t constant, const Term::Operands& operands, unsigned width) {
    std::string text;
    const auto append = [&](int64_t factor, const std::string& name) {
      const uint64_t size = factor < 0 ? -static_cast<uint64_t>(factor) : factor;
      text += text.empty() ? (factor < 0 ? "-" : "") : (factor < 0 ? " - " : " + ");
      text += name.empty() ? std::to_string(size) : size == 1 ? name : std::to_string(size) + " * " + name;
    };
    for (const bool negative : {false, true}) {
      for (const auto& [id, coefficient] : operands) {
        if ((asSigned(coefficient, width) < 0) == negative) append(asSigned(coefficient, width), operand(id));
      }
    }
    if (constant != 0 || text.empty()) append(asSigned(constant, width), "");
    // C would do the arithmetic of a narrow type in int.
    const bool plain = operands.size() + (constant != 0 ? 1 : 0) <= 1 && !text.starts_with('-');
    return width < 32 && !plain ? "(" + typeName(width, isSigned_) + ")(" + text + ")" : text;
  }

  std::string equation(TermId id, uint64_t value, const char* relation) {
    const Term& term = terms_[id];
    if (term.kind != Kind::Sum) return operand(id) + relation + number(value, term.width, isSigned_);
    Term::Operands left;
    Term::Operands right;
    for (const auto& [part, coefficient] : term.operands) {
      const bool negative = asSigned(coefficient, term.width) < 0;
      (negative ? right : left).push_back({part, negative ? -coefficient : coefficient});
    }
    return sum(0, left, term.width) + relation + sum(value, right, term.width);
  }

  std::string within(const Term& term) {
    const unsigned width = terms_.width(term[0]);
    const uint64_t mask = maskOf(width);
    if (term.span == 0) return equation(term[0], term.value, " == ");
    if (term.span == mask - 1) return equation(term[0], (term.value - 1) & mask, " != ");
    const uint64_t high = (term.value + term.span) & mask;
    for (const bool isSigned : {isSigned_, !isSigned_}) {
      const uint64_t least = isSigned ? signBitOf(width) : 0;
      if (term.value == least) return as(term[0], isSigned) + " <= " + number(high, width, isSigned);
      if (high == ((least - 1) & mask))
        return as(term[0], isSigned) + " >= " + number(term.value, width, isSigned);
    }
    const TermId shifted = terms_.sum(-term.value, {{term[0]}}, width);
    return "(" + typeName(width, false) + ")" + operand(shifted) + " <= " + number(term.span, width, false);
  }

  std::string binary(const Term& term) {
    static constexpr std::array kSigns{
        " + ", " - ", " * ", " / ",  " / ",  " % ", " % ",  " << ", " >> ", " >> ",
        " & ", " | ", " ^ ", " == ", " != ", " < ", " <= ", " < ",  " <= "};
    const char* sign = kSigns.at(static_cast<size_t>(term.op) - static_cast<size_t>(Op::Add));
    if (isComparison(term.op))
      return as(term[0], term.op == Op::Slt) + sign + as(term[1], term.op == Op::Slt);
    const bool isSigned = term.op == Op::SDiv || term.op == Op::SRem || term.op == Op::AShr;
    const bool isUnsigned = term.op == Op::UDiv || term.op == Op::URem || term.op == Op::LShr;
    const bool converts = isSigned_ ? isUnsigned : isSigned;
    return (converts ? as(term[0], isSigned) : operand(term[0])) + sign + operand(term[1]);
  }

  std::string expression(TermId id) {
    const Term& term = terms_[id];
    switch (term.kind) {
      case Kind::Constant: return number(term.value, term.width, isSigned_ && term.width > 1);
      case Kind::Variable: return names_[term.value];
      case Kind::Sum: return sum(term.value, term.operands, term.width);
      case Kind::Binary: return binary(term);
      case Kind::Cast:
        return "(" + typeName(term.width, term.op == Op::SExt || (term.op == Op::Trunc && isSigned_)) + ")" +
               operand(term[0]);
      case Kind::IfElse: return operand(term[0]) + " ? " + operand(term[1]) + " : " + operand(term[2]);
      case Kind::Within: return within(term);
      case Kind::Not:
        if (const Term& less = terms_[term[0]]; less.kind == Kind::Binary && isComparison(less.op)) {
          return as(less[1], less.op == Op::Slt) + " <= " + as(less[0], less.op == Op::Slt);
        }
        return "!" + operand(term[0]);
      case Kind::All: {
        std::string text;
        for (const Term::Operand& each : term.operands)
          text += (text.empty() ? "" : " && ") + operand(each.term);
        return text;
      }
      case Kind::Fits: break;
    }
    inSource_ = false;
    return "no overflow in " + operand(terms_.binary(term.op, term[0], term[1]));
  }

  Terms& terms_;
  std::vector<std::string> names_;
  bool isSigned_ = false;
  bool inSource_ = true;
};

}  // namespace

CExpression toC(const SymbolicSystem& system, DataFlow& flow, const Pattern& pattern) {
  return CPrinter(system, flow, pattern).print(pattern.term);
}

}  // namespace druba
