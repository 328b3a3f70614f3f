// Which hidden cells are counters, so that a proof may assume that they do not overflow.
//
// A counter starts at constants and moves by small ones. Every value that a path or the initial state puts in
// a hidden cell is noted here, as a start or as a step from another cell. By induction over a run whose steps
// are all among those paths, a cell then lies within its starts, plus the run's length times the greatest
// step that leads to it. An operation is assumed not to overflow only if that keeps it in range for the first
// kLongRun steps. Where the steps are large, or inputs choose them or the starts, it must for more steps than
// any run could take, which leaves only cells of 64 bits. Later paths can widen a range, so each assumption
// is kept, and must still hold at the end.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <map>
#include <optional>
#include <set>

#include "alpha/cells.h"
#include "logic/term.h"

namespace druba {

// The cell whose value a variable is. None for an input.
using CellOf = llvm::function_ref<std::optional<CellId>(uint32_t variable)>;

class Counters {
 public:
  static constexpr int64_t kLongRun = 2'000'000;
  static constexpr int64_t kImpossibleRun = int64_t{1} << 40U;
  static constexpr int64_t kLargestStep = 1 << 16;

  explicit Counters(const Terms& terms) : terms_(terms) {}

  void noteValue(CellId cell, TermId value, CellOf cellOf);
  // Whether `a op b` may be taken to fit. If so, that is recorded as an assumption.
  bool assumeFits(Op op, bool isSigned, TermId a, TermId b, bool wrapsInC, CellOf cellOf);

  bool falls(CellId cell) const { return paceOf(cell).down != 0; }

  // False once a value has voided an assumption: the paths that were made with it must go.
  bool assumptionsHold() const { return hold_; }
  // Keeps what is known of the cells.
  void forgetAssumptions();

  struct Assumed {
    CellId cell{};
    bool wrapsInC = false;  // The operation is unsigned or atomic, so C defines its overflow.
    bool isSigned = false;  // The limit that is not passed is that of the signed type.
    auto operator<=>(const Assumed&) const = default;
  };
  // Leaves out the operations that fit in a run of any length.
  std::set<Assumed> assumed() const;
  // This cell, and all that it takes its value from.
  std::vector<CellId> sourcesOf(CellId cell) const;

 private:
  __extension__ using Wide = __int128;
  // The integers that a value is congruent to.
  struct Range {
    Wide low = 0;
    Wide high = 0;
    auto operator<=>(const Range&) const = default;
  };
  // A sum of cells, and a part that is in range whatever its own cells and inputs are.
  struct Form {
    std::map<CellId, Wide> cells;
    Range rest;
    std::set<CellId> cellsOfRest;
    bool hasInput = false;
    auto operator<=>(const Form&) const = default;
  };
  struct Pace {
    std::optional<Range> starts;
    Wide up = 0;  // The greatest steps.
    Wide down = 0;
    bool fromInput = false;  // Its starts and steps are not all constants.
    bool unbounded = false;
    bool operator==(const Pace&) const = default;
  };
  struct Operation {
    Op op = Op::Add;
    unsigned width = 0;
    bool isSigned = false;
    bool wrapsInC = false;
    Form a;
    Form b;
    auto operator<=>(const Operation&) const = default;
  };

  void addTo(Form& form, TermId term, Wide factor, CellOf cellOf) const;
  Form formOf(TermId term, CellOf cellOf) const;
  Pace paceOf(CellId cell) const;
  Pace paceOf(const Form& form) const;
  bool widen(CellId cell, const Form& value);
  bool fits(const Operation& operation) const;

  const Terms& terms_;
  std::map<CellId, Pace> paces_;
  std::set<std::pair<CellId, Form>> values_;
  std::set<Operation> assumptions_;
  bool hold_ = true;
};

}  // namespace druba
