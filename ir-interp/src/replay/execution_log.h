// Builds the execution graph of a run under a weak memory model, from what the machine says of each access.
// It keeps every store, so it can tell which one a read took, and have the axioms judge the run.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>
#include <optional>
#include <string_view>

#include "interp/axioms/execution.h"
#include "interp/machine/outcome.h"

namespace druba {

class ExecutionLog {
 public:
  struct Store {
    std::optional<uint32_t> thread;  // None for the initial value.
    Pc pc = 0;
  };
  // Of an access that was not at the newest store.
  struct Lag {
    std::optional<Store> read;
    Store newer;
  };

  explicit ExecutionLog(Consistency consistency) : consistency_(consistency) {}

  // For an Event::Kind::Order. `life` tells apart the objects that had the address.
  std::optional<Lag> hear(uint32_t thread, const Event& event, uint32_t life);
  // The store that the thread's next drain is of.
  Store nextDrain(uint32_t thread) const { return storeOf(buffers_.at(thread).front()); }
  void spawn(uint32_t thread, uint32_t child);
  void finish(uint32_t thread);
  void join(uint32_t thread, uint32_t other);

  std::optional<std::string_view> brokenAxiom() const;

 private:
  using Kind = Execution::Event::Kind;

  uint32_t add(Execution::Event event, Pc pc = 0);
  uint32_t addOther(uint32_t thread) { return add({Kind::Other, MemoryOrder::NotAtomic, thread}); }
  Store storeOf(std::optional<uint32_t> event) const;
  std::optional<Lag> accessUnderC11(Execution::Event access, const Event& event);
  std::optional<Lag> accessUnderTso(Execution::Event access, const Event& event);

  Consistency consistency_;
  Execution execution_;
  std::vector<Pc> pcs_;  // By event.
  absl::flat_hash_map<std::tuple<uint32_t, uint64_t, uint32_t>, uint32_t> locations_;
  absl::flat_hash_map<std::pair<uint32_t, uint64_t>, std::map<uint32_t, uint32_t>>
      releases_;  // Each thread's last.
  absl::flat_hash_map<uint32_t, uint32_t> ends_;
  std::map<uint32_t, std::deque<uint32_t>> buffers_;
};

}  // namespace druba
