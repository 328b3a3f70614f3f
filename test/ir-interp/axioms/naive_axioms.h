// The axioms as the papers write them, on bit matrices, for executions of at most 32 events.
#pragma once

#include <array>
#include <bit>
#include <optional>
#include <string_view>

#include "interp/axioms/execution.h"

namespace druba {

class BitMatrix {
 public:
  static constexpr uint32_t kSize = 32;

  void add(uint32_t from, uint32_t to) { rows_[from] |= 1U << to; }
  bool isEmpty() const { return rows_ == Rows{}; }
  bool isIrreflexive() const { return (*this & identity()).isEmpty(); }
  bool isAcyclic() const { return plus().isIrreflexive(); }

  BitMatrix operator|(BitMatrix other) const {
    for (uint32_t row = 0; row < kSize; ++row) other.rows_[row] |= rows_[row];
    return other;
  }
  BitMatrix operator-(BitMatrix other) const {
    for (uint32_t row = 0; row < kSize; ++row) other.rows_[row] = rows_[row] & ~other.rows_[row];
    return other;
  }
  BitMatrix operator&(const BitMatrix& other) const { return *this - (*this - other); }
  // Composition.
  BitMatrix operator*(const BitMatrix& other) const {
    BitMatrix product;
    for (uint32_t row = 0; row < kSize; ++row) {
      for (uint32_t rest = rows_[row]; rest != 0; rest &= rest - 1)
        product.rows_[row] |= other.rows_[std::countr_zero(rest)];
    }
    return product;
  }
  BitMatrix inverse() const {
    BitMatrix inverse;
    for (uint32_t row = 0; row < kSize; ++row) {
      for (uint32_t rest = rows_[row]; rest != 0; rest &= rest - 1) inverse.add(std::countr_zero(rest), row);
    }
    return inverse;
  }
  BitMatrix maybe() const { return *this | identity(); }
  BitMatrix plus() const {
    const BitMatrix longer = *this | (*this * *this);
    return longer.rows_ == rows_ ? longer : longer.plus();
  }

  static BitMatrix identity() {
    BitMatrix identity;
    for (uint32_t row = 0; row < kSize; ++row) identity.add(row, row);
    return identity;
  }

 private:
  using Rows = std::array<uint32_t, kSize>;
  Rows rows_{};
};

// The initial values are no events here: nothing leads to them, so they are on no cycle.
class NaiveAxioms {
 public:
  using Broken = std::optional<std::string_view>;

  explicit NaiveAxioms(const Execution& execution) {
    BitMatrix readsInitial;
    for (uint32_t id = 0; id < execution.events.size(); ++id) {
      const Event& event = execution.events[id];
      classify(id, event);
      if (event.reads() && event.readsFrom) rf.add(*event.readsFrom, id);
      if (event.reads() && !event.readsFrom) readsInitial.add(id, id);
      for (uint32_t otherId = 0; otherId < execution.events.size(); ++otherId) {
        const Event& other = execution.events[otherId];
        if (event.thread == other.thread && id < otherId) sb.add(id, otherId);
        if (event.isAccess() && other.isAccess() && event.location == other.location) loc.add(id, otherId);
      }
    }
    for (const auto& [from, to] : execution.synchronisations) extra.add(from, to);
    for (const std::vector<uint32_t>& order : execution.modificationOrder) {
      for (size_t next = 1; next < order.size(); ++next) mo.add(order[next - 1], order[next]);
    }
    mo = mo.plus();
    rb = ((rf.inverse() * mo) | (readsInitial * loc * W)) - BitMatrix::identity();

    const BitMatrix rs = W * atomic * (rf * U).plus().maybe();
    const BitMatrix sw = release * (F * sb).maybe() * rs * rf * R * atomic * (sb * F).maybe() * acquire;
    hb = (sb | sw | extra).plus();
  }

  Broken sc() const {
    if (!isAtomic()) return "atomicity";
    if (!(sb | extra | rf | mo | rb).isAcyclic()) return "sequential consistency";
    return std::nullopt;
  }

  Broken tso() const {
    if (!isAtomic()) return "atomicity";
    if (!((sb & loc) | rf | mo | rb).isAcyclic()) return "coherence";
    const BitMatrix full = U | O | ((W | F) * SC);
    const BitMatrix ppo = ((R | W) * sb * (R | W)) - (W * sb * R);
    if (!(ppo | (sb * full) | (full * sb) | extra | (rf - sb) | mo | rb).isAcyclic())
      return "total store order";
    return std::nullopt;
  }

  Broken rc11() const {
    if (!isAtomic()) return "atomicity";
    const BitMatrix eco = (rf | mo | rb).plus();
    if (!(hb * eco.maybe()).isIrreflexive()) return "coherence";
    const BitMatrix fsc = F * SC;
    const BitMatrix scb = sb | ((sb - loc) * hb * (sb - loc)) | (hb & loc) | mo | rb;
    const BitMatrix pscBase = (SC | (fsc * hb.maybe())) * scb * (SC | (hb.maybe() * fsc));
    const BitMatrix pscF = fsc * (hb | (hb * eco * hb)) * fsc;
    if (!(pscBase | pscF).isAcyclic()) return "seq_cst order";
    return std::nullopt;
  }

  bool racy() const {
    const BitMatrix conflict = ((W * loc) | (loc * W)) - BitMatrix::identity();
    return !(conflict - (atomic * conflict * atomic) - hb - hb.inverse()).isEmpty();
  }

 private:
  using Event = Execution::Event;

  void classify(uint32_t id, const Event& event) {
    using enum MemoryOrder;
    if (event.reads()) R.add(id, id);
    if (event.writes()) W.add(id, id);
    if (event.kind == Event::Kind::Update) U.add(id, id);
    if (event.kind == Event::Kind::Fence) F.add(id, id);
    if (event.kind == Event::Kind::Other) return O.add(id, id);
    if (event.order != NotAtomic) atomic.add(id, id);
    if (event.order == Acquire || event.order >= AcquireRelease) acquire.add(id, id);
    if (event.order >= Release) release.add(id, id);
    if (event.order == SeqCst) SC.add(id, id);
  }

  // With an update as one event, its reading of a later write is a matter of atomicity too.
  bool isAtomic() const { return ((rb | rf) * mo).isIrreflexive(); }

  BitMatrix R, W, U, F, O, SC, atomic, acquire, release;
  BitMatrix sb, loc, extra, rf, mo, rb, hb;
};

}  // namespace druba
