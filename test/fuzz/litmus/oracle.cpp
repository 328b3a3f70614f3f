#include "oracle.h"

#include <llvm/ADT/STLExtras.h>

#include <array>

#include "interp/axioms/axioms.h"

namespace druba::litmus {
namespace {

// Builds each execution graph once, in the one order that always takes the lowest thread whose next event has
// its source in the graph already. There is such an order, as no model allows a cycle of sb, rf and
// synchronisations. A graph that breaks an axiom is not extended, as more events repair nothing.
class Enumerator {
 public:
  Enumerator(const Litmus& litmus, Model model) : litmus_(litmus), model_(model) {
    graph_.modificationOrder.resize(Litmus::kLocations);
  }

  Allowed run() {
    extend({.threads = llvm::SmallVector<Position, kMostThreads>(litmus_.threads.size())});
    return std::move(allowed_);
  }

 private:
  using Kind = Operation::Kind;
  using Event = Execution::Event;
  using EventId = std::optional<uint32_t>;
  static constexpr size_t kMostThreads = 5;

  struct Position {
    uint32_t next = 0;
    // Once the thread was passed over, its next event must have a source from this event on.
    EventId earliestSource;
    EventId creation;
    EventId finish;
  };
  struct Mutex {
    bool held = false;
    EventId unlock;
  };
  struct Progress {
    llvm::SmallVector<Position, kMostThreads> threads;
    std::array<Mutex, Litmus::kMutexes> mutexes;
    PackedOutcome results = 0;
  };

  void extend(Progress progress) {
    if (allowed_.racy) return;
    bool complete = true;
    for (uint32_t thread = 0; thread < progress.threads.size(); ++thread) {
      const Operation* operation = nextOperation(progress, thread);
      if (operation == nullptr) continue;
      complete = false;
      if (isBlocked(progress, *operation)) continue;
      perform(progress, thread, *operation);
      if (!mayGetLaterSource(progress, thread, *operation)) return;
      progress.threads[thread].earliestSource = graph_.events.size();
    }
    if (complete) record(progress.results);
  }

  const Operation* nextOperation(Progress& progress, uint32_t thread) const {
    const std::vector<Operation>& code = litmus_.threads[thread];
    for (uint32_t& next = progress.threads[thread].next; next < code.size(); ++next) {
      const auto& condition = code[next].condition;
      if (!condition ||
          (fieldOf(progress.results, condition->result) == condition->value) == condition->equal)
        return &code[next];
      if (code[next].reads()) progress.results = withField(progress.results, code[next].result, kSkipped);
    }
    return nullptr;
  }

  static bool isBlocked(const Progress& progress, const Operation& operation) {
    switch (operation.kind) {
      case Kind::Start: return !progress.threads[operation.target].creation;
      case Kind::Join: return !progress.threads[operation.target].finish;
      case Kind::Lock: return progress.mutexes.at(operation.target).held;
      default: return false;
    }
  }

  bool mayGetLaterSource(const Progress& progress, uint32_t thread, const Operation& operation) const {
    const auto isSource = [&](const Operation& other) {
      if (other.target != operation.target) return false;
      return operation.kind == Kind::Lock ? other.kind == Kind::Unlock : operation.reads() && other.writes();
    };
    for (const auto& [other, code] : llvm::enumerate(litmus_.threads)) {
      if (other != thread && llvm::any_of(llvm::drop_begin(code, progress.threads[other].next), isSource))
        return true;
    }
    return false;
  }

  void perform(Progress progress, uint32_t thread, const Operation& operation) {
    const EventId earliest = std::exchange(progress.threads[thread].earliestSource, std::nullopt);
    ++progress.threads[thread].next;
    if (operation.isAccess()) return performAccess(progress, thread, operation, earliest);
    if (operation.kind == Kind::Fence) return with({Event::Kind::Fence, operation.order, thread}, progress);

    const uint32_t id = graph_.events.size();
    EventId source;
    switch (operation.kind) {
      case Kind::Create: progress.threads[operation.target].creation = id; break;
      case Kind::Start: source = progress.threads[operation.target].creation; break;
      case Kind::Finish: progress.threads[operation.target].finish = id; break;
      case Kind::Join: source = progress.threads[operation.target].finish; break;
      case Kind::Unlock: progress.mutexes.at(operation.target) = {false, id}; break;
      default: source = std::exchange(progress.mutexes.at(operation.target), {.held = true}).unlock; break;
    }
    if (source < earliest) return;
    if (source) graph_.synchronisations.emplace_back(*source, id);
    with({Event::Kind::Other, MemoryOrder::NotAtomic, thread}, progress);
    if (source) graph_.synchronisations.pop_back();
  }

  // At each place in the modification order: it reads the write before that place, and writes there.
  void performAccess(Progress& progress, uint32_t thread, const Operation& operation, EventId earliest) {
    const uint32_t location = operation.target;
    const std::vector<uint32_t>& order = graph_.modificationOrder[location];
    for (size_t place = 0; place <= order.size(); ++place) {
      if (!operation.reads()) {
        withWrite({Event::Kind::Write, operation.order, thread, location}, place, operation.value, progress);
        continue;
      }
      const EventId source = place == 0 ? EventId() : order[place - 1];
      if (source < earliest) continue;
      const uint32_t old = source ? written_[*source] : 0;
      progress.results = withField(progress.results, operation.result, old);
      if (operation.kind == Kind::Load) {
        with({Event::Kind::Read, operation.order, thread, location, source}, progress);
      } else if (operation.kind == Kind::CompareAndSwap && old != operation.expected) {
        // On x86 it is a locked instruction all the same.
        if (model_ == Model::Tso) graph_.events.push_back({Event::Kind::Fence, MemoryOrder::SeqCst, thread});
        with({Event::Kind::Read, operation.failureOrder, thread, location, source}, progress);
        if (model_ == Model::Tso) graph_.events.pop_back();
      } else {
        withWrite({Event::Kind::Update, operation.order, thread, location, source}, place,
                  operation.value + (operation.kind == Kind::Add ? old : 0), progress);
      }
    }
  }

  void withWrite(const Event& event, size_t place, uint32_t value, const Progress& progress) {
    const uint32_t id = graph_.events.size();
    written_.resize(id + 1);
    written_[id] = value;
    std::vector<uint32_t>& order = graph_.modificationOrder[event.location];
    order.insert(order.begin() + static_cast<ptrdiff_t>(place), id);
    with(event, progress);
    order.erase(order.begin() + static_cast<ptrdiff_t>(place));
  }

  // Only an access that is not at the end of its order is worth a test: nothing leads away from the others.
  void with(const Event& event, const Progress& progress) {
    const EventId seen = event.writes() ? EventId(graph_.events.size()) : event.readsFrom;
    const std::vector<uint32_t>& order = graph_.modificationOrder[event.location];
    const bool isBehind = event.isAccess() && !order.empty() && seen != order.back();
    graph_.events.push_back(event);
    if (!isBehind || isConsistent()) extend(progress);
    graph_.events.pop_back();
  }

  bool isConsistent() const {
    constexpr std::array kAxioms{brokenScAxiom, brokenTsoAxiom, brokenRc11Axiom};
    return !kAxioms.at(static_cast<size_t>(model_))(graph_);
  }

  void record(PackedOutcome outcome) {
    for (const auto& [location, order] : llvm::enumerate(graph_.modificationOrder)) {
      if (!order.empty()) outcome = withField(outcome, location, written_[order.back()]);
    }
    const bool mayRace = model_ == Model::C11 && !graph_.modificationOrder[Litmus::kPlainLocation].empty();
    if ((!mayRace && allowed_.outcomes.contains(outcome)) || !isConsistent()) return;
    allowed_.outcomes.insert(outcome);
    allowed_.racy = mayRace && isRacy(graph_);
  }

  const Litmus& litmus_;
  const Model model_;
  Execution graph_;
  std::vector<uint32_t> written_;  // By event.
  Allowed allowed_;
};

}  // namespace

Allowed enumerateExecutions(const Litmus& litmus, Model model) { return Enumerator(litmus, model).run(); }

}  // namespace druba::litmus
