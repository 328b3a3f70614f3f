#include "symbolic/counters.h"

#include <llvm/ADT/SetVector.h>

#include <algorithm>

#include "interp/state/words.h"

namespace druba {

void Counters::addTo(Form& form, TermId id, Wide factor, CellOf cellOf) const {
  const Term& term = terms_[id];
  const auto addRange = [&](Wide low, Wide high) {
    form.rest.low += std::min(factor * low, factor * high);
    form.rest.high += std::max(factor * low, factor * high);
  };
  // A larger factor could overflow the arithmetic here, and leaves no room anyway.
  const auto isSmall = [&](const Term::Operand& part) {
    const Wide product = factor * asSigned(part.coefficient, term.width);
    return product >= -kLargestStep && product <= kLargestStep;
  };
  const std::optional<CellId> cell =
      term.kind == Term::Kind::Variable ? cellOf(static_cast<uint32_t>(term.value)) : std::nullopt;
  if (cell) {
    form.cells[*cell] += factor;
    // Two threads' copies of one cell do not cancel.
    if (factor != 1 || form.cells[*cell] != 1) form.cells[*cell] = 2;
  } else if (term.kind == Term::Kind::Sum && std::ranges::all_of(term.operands, isSmall)) {
    addRange(asSigned(term.value, term.width), asSigned(term.value, term.width));
    for (const auto& [part, coefficient] : term.operands)
      addTo(form, part, factor * asSigned(coefficient, term.width), cellOf);
  } else if (term.kind == Term::Kind::Cast && term.op == Op::Trunc) {
    addTo(form, term[0], factor, cellOf);
  } else {
    const Interval bounds = terms_.bounds(id);
    const Wide low = asSigned(bounds.low, term.width);
    addRange(low, low + bounds.span);
    terms_.forEachVariable(id, [&](uint32_t variable) {
      if (const std::optional<CellId> source = cellOf(variable)) {
        form.cellsOfRest.insert(*source);
      } else {
        form.hasInput = true;
      }
    });
  }
}

Counters::Form Counters::formOf(TermId term, CellOf cellOf) const {
  Form form;
  addTo(form, term, 1, cellOf);
  return form;
}

Counters::Pace Counters::paceOf(CellId cell) const {
  const auto found = paces_.find(cell);
  return found == paces_.end() ? Pace{} : found->second;
}

// As if the form were the value of a cell of its own, that nothing else reads.
Counters::Pace Counters::paceOf(const Form& form) const {
  const auto isForeign = [&](CellId cell) { return paceOf(cell).fromInput || paceOf(cell).unbounded; };
  const bool fromInput = form.hasInput || std::ranges::any_of(form.cellsOfRest, isForeign);
  if (form.cells.empty()) return {form.rest, 0, 0, fromInput};
  const auto [source, factor] = *form.cells.begin();
  if (form.cells.size() > 1 || factor != 1) return {.unbounded = true};
  Pace pace = paceOf(source);
  if (pace.starts) pace.starts = {pace.starts->low + form.rest.low, pace.starts->high + form.rest.high};
  pace.fromInput = pace.fromInput || form.rest.low != form.rest.high;
  return pace;
}

// Whether the cell's pace has changed.
bool Counters::widen(CellId cell, const Form& value) {
  Pace more = paceOf(value);
  if (!value.cells.empty() && !more.unbounded) {
    // The cell may be its own source, so the rest counts as a step that is taken again and again.
    more.starts = paceOf(value.cells.begin()->first).starts;
    more.up = std::max(more.up, value.rest.high);
    more.down = std::max(more.down, -value.rest.low);
  }
  Pace& pace = paces_[cell];
  const Pace before = pace;
  if (more.starts && !more.unbounded) {
    const Range old = pace.starts.value_or(*more.starts);
    pace.starts = {std::min(old.low, more.starts->low), std::max(old.high, more.starts->high)};
  }
  pace.up = std::max(pace.up, more.up);
  pace.down = std::max(pace.down, more.down);
  pace.fromInput = pace.fromInput || more.fromInput;
  pace.unbounded = pace.unbounded || more.unbounded;
  return pace != before;
}

void Counters::noteValue(CellId cell, TermId value, CellOf cellOf) {
  Form form = formOf(value, cellOf);
  const bool changed = widen(cell, form);
  if (!form.cells.empty() || !form.cellsOfRest.empty()) values_.emplace(cell, std::move(form));
  if (!changed) return;
  for (bool again = true; std::exchange(again, false);) {
    for (const auto& [target, each] : values_) again = widen(target, each) || again;
  }
  hold_ = hold_ && std::ranges::all_of(assumptions_, [&](const Operation& each) { return fits(each); });
}

bool Counters::fits(const Operation& operation) const {
  const Pace a = paceOf(operation.a);
  const Pace b = paceOf(operation.b);
  if (a.unbounded || b.unbounded) return false;
  const auto moves = [](const Pace& pace) { return pace.up != 0 || pace.down != 0; };
  const auto isIrregular = [](const Pace& pace, const Form& form) {
    return pace.fromInput || form.rest.low != form.rest.high ||
           std::max({pace.up, pace.down, form.rest.high, -form.rest.low}) > kLargestStep;
  };
  if (moves(a) || moves(b)) {
    // What moves is a counter, and what meets it a step. But two counters that move the same way are no
    // further apart than one is from its start.
    const bool isDistance = operation.op == Op::Sub && moves(a) && moves(b) &&
                            ((a.up == 0 && b.up == 0) || (a.down == 0 && b.down == 0));
    const bool isStep = operation.op != Op::Mul && (operation.a.cells.empty() || operation.b.cells.empty());
    if (!isStep && !isDistance) return false;
  }

  const Wide modulus = Wide{1} << operation.width;
  const Wide least = operation.isSigned ? -modulus / 2 : 0;
  const auto isInRange = [&](const Range& range) {
    return range.low >= least && range.high < least + modulus;
  };
  const Wide steps = isIrregular(a, operation.a) || isIrregular(b, operation.b) ? kImpossibleRun : kLongRun;
  const auto rangeOf = [&](const Pace& pace) {
    const Range starts = pace.starts.value_or(Range{});
    const Range range{starts.low - steps * pace.down, starts.high + steps * pace.up};
    return range.high < least ? Range{range.low + modulus, range.high + modulus} : range;
  };
  const Range left = rangeOf(a);
  const Range right = rangeOf(b);
  if (!isInRange(left) || !isInRange(right)) return false;
  if (operation.op == Op::Add) return isInRange({left.low + right.low, left.high + right.high});
  if (operation.op == Op::Sub) return isInRange({left.low - right.high, left.high - right.low});
  const auto [low, high] = std::minmax(
      {left.low * right.low, left.low * right.high, left.high * right.low, left.high * right.high});
  return operation.isSigned && isInRange({low, high});
}

bool Counters::assumeFits(Op op, bool isSigned, TermId a, TermId b, bool wrapsInC, CellOf cellOf) {
  Operation operation{op, terms_.width(a), isSigned, wrapsInC, formOf(a, cellOf), formOf(b, cellOf)};
  if ((op == Op::Mul && !isSigned) || !fits(operation)) return false;
  assumptions_.insert(std::move(operation));
  return true;
}

void Counters::forgetAssumptions() {
  assumptions_.clear();
  hold_ = true;
}

std::set<Counters::Assumed> Counters::assumed() const {
  std::set<Assumed> found;
  for (const Operation& operation : assumptions_) {
    for (const Form* form : {&operation.a, &operation.b}) {
      for (const auto& [cell, factor] : form->cells) {
        if (paceOf(cell).up != 0 || paceOf(cell).down != 0)
          found.insert({cell, operation.wrapsInC, operation.isSigned});
      }
    }
  }
  return found;
}

std::vector<CellId> Counters::sourcesOf(CellId cell) const {
  llvm::SetVector<CellId> sources;
  sources.insert(cell);
  for (size_t next = 0; next < sources.size(); ++next) {
    for (const auto& [target, value] : values_) {
      if (target == sources[next] && !value.cells.empty()) sources.insert(value.cells.begin()->first);
    }
  }
  return {sources.begin(), sources.end()};
}

}  // namespace druba
