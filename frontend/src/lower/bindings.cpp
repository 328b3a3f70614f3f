#include <llvm/ADT/STLExtras.h>

#include <set>

#include "lower/draft.h"

namespace druba {
namespace {

using Bindings = std::vector<Binding>;  // In rising order of variable.

void applyEntry(const DraftEntry& entry, Bindings& bindings) {
  const bool names = entry.kind == DraftEntry::Kind::Bind || entry.kind == DraftEntry::Kind::Unbind;
  std::erase_if(bindings, [&](const Binding& binding) {
    return (names && binding.variable == entry.binding.variable) ||
           (isRegister(binding.operand) && entry.sets(binding.operand));
  });
  if (entry.kind != DraftEntry::Kind::Bind) return;
  const auto place = llvm::partition_point(
      bindings, [&](const Binding& binding) { return binding.variable < entry.binding.variable; });
  bindings.insert(place, entry.binding);
}

}  // namespace

// A forward analysis: a binding holds where every path agrees on it, and its register has stayed live.
std::vector<Bindings> findBindings(const Draft& draft, const Liveness& live) {
  std::vector<Bindings> before(draft.entries.size());
  std::vector<bool> reached(draft.entries.size());
  reached[0] = true;
  for (std::set<uint32_t> pending{0}; !pending.empty();) {
    const uint32_t index = pending.extract(pending.begin()).value();
    Bindings after = before[index];
    applyEntry(draft.entries[index], after);
    for (const uint32_t next : draft.successors(index)) {
      const bool first = !reached[next];
      reached[next] = true;
      if (first) before[next] = after;
      const size_t dropped = std::erase_if(before[next], [&](const Binding& binding) {
        return (isRegister(binding.operand) &&
                !llvm::binary_search(live[next], static_cast<Register>(binding.operand))) ||
               (!first && !llvm::is_contained(after, binding));
      });
      if (first || dropped > 0) pending.insert(next);
    }
  }
  return before;
}

}  // namespace druba
