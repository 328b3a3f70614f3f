#include "closure/progress.h"

#include <algorithm>
#include <deque>
#include <map>

#include "interp/check/hangs.h"

namespace druba {
namespace {

bool getsOut(const ThreadCodec& codec, StateView source, const Path& path, uint32_t slot) {
  return path.slots[slot] == Outcome::kNoSlot ||
         ((path.traits & kRenews) != 0 && isRenewedBy(codec, source, slot, path.slot));
}

bool isOut(const ThreadCodec& codec, StateView state, uint32_t slot) {
  return hasHalted(codec, state) || codec.header(state[slot + 1]).status != ThreadStatus::Running;
}

class Progress {
 public:
  Progress(const ProofContext& context, AbstractSet& set)
      : context_(context),
        terms_(context.system.terms()),
        skeletons_(context.system.skeletons()),
        set_(set) {}

  // A least fixed point, so a cycle proves nothing.
  bool run() {
    std::set<AbstractId> open;
    for (uint32_t id = 0; id < set_.size(); ++id) {
      out_.emplace_back(skeletons_.threads(set_[AbstractId{id}].skeleton));
      open.insert(AbstractId{id});
    }
    while (!open.empty()) {
      const AbstractId id = open.extract(std::prev(open.end())).value();
      if (!update(id)) continue;
      for (const Edge& edge : set_[id].incoming) open.insert(edge.from);
    }
    return std::ranges::all_of(
        out_, [](const std::vector<bool>& slots) { return !llvm::is_contained(slots, false); });
  }

 private:
  bool update(AbstractId id) {
    const StateWords words = skeletons_.words(set_[id].skeleton);
    bool changed = false;
    for (uint32_t slot = 0; slot < threadCount(words); ++slot) {
      if (out_[static_cast<uint32_t>(id)][slot]) continue;
      if (!isOut(context_.system.codec(), words, slot) && !hasWayOut(id, words, slot)) continue;
      out_[static_cast<uint32_t>(id)][slot] = changed = true;
    }
    return changed;
  }

  bool hasWayOut(AbstractId id, StateView words, uint32_t slot) {
    const ThreadCodec& codec = context_.system.codec();
    std::map<const Path*, bool> leadsOut;
    for (const Edge& edge : set_[id].outgoing) {
      const Path& path = *edge.path;
      // Which frame a return finds is not the scheduler's choice. Only the newest stores are sure to be
      // there.
      const bool isSure = !path.usedGap && (path.traits & (kIsSpurious | kIsStale | kPassesBuffer)) == 0 &&
                          !joinMayWait(codec, words, path.slot);
      leadsOut.try_emplace(&path, true).first->second &=
          isSure &&
          (getsOut(codec, words, path, slot) || out_[static_cast<uint32_t>(edge.to)][slotAfter(edge, slot)]);
    }
    const size_t variables = set_[id].witness.size();
    std::vector<TermId> decisions;
    std::vector<TermId> assumptions;
    for (const Path* path : context_.system.paths(set_[id].skeleton)) {
      if (!leadsOut[path]) continue;
      const std::optional<Point> inputs = inputsFor(id, *path);
      if (!inputs) continue;
      const auto withInputs = [&](uint32_t number, unsigned width) {
        return number < variables ? terms_.variable(number, width)
                                  : terms_.constant((*inputs)[number], width);
      };
      const bool takesInput = !path->inputs.empty();
      decisions.push_back(takesInput ? terms_.substitute(path->decisions, withInputs) : path->decisions);
      assumptions.push_back(takesInput ? terms_.substitute(path->assumptions, withInputs)
                                       : path->assumptions);
    }
    return !decisions.empty() &&
           context_.finder
                   .find(set_.formula(id), terms_.all(assumptions), terms_.any(decisions), set_[id].witness)
                   .kind == Answer::Kind::Impossible;
  }

  // Inputs are the continuation's to choose, so those of any point that takes the path will do.
  std::optional<Point> inputsFor(AbstractId id, const Path& path) {
    if (path.inputs.empty()) return Point();
    Point witness = set_[id].witness;
    witness.resize(witness.size() + path.inputs.size());
    EscapeFinder::Escape taken =
        context_.finder.find(set_.formula(id), path.condition, TermId::False, witness);
    return taken.kind == Answer::Kind::Possible ? std::optional(std::move(taken.point)) : std::nullopt;
  }

  // Like threads change places with all their variables.
  uint32_t slotAfter(const Edge& edge, uint32_t slot) const {
    const uint32_t sorted = edge.path->slots[slot];
    const std::span<const Role> roles = skeletons_.roles(set_[edge.to].skeleton);
    for (uint32_t number = 0; edge.order != nullptr && number < roles.size(); ++number) {
      if (roles[(*edge.order)[number]].owner == sorted + 1) return roles[number].owner - 1;
    }
    return sorted;
  }

  const ProofContext& context_;
  Terms& terms_;
  Skeletons& skeletons_;
  AbstractSet& set_;
  std::vector<std::vector<bool>> out_;  // By state and slot.
};

}  // namespace

bool rulesOutHangs(const ProofContext& context, AbstractSet& set) { return Progress(context, set).run(); }

// Naming is exact, so the thread is known by its identity.
std::optional<bool> hasNoWayOut(SymbolicSystem& system, StateView state, uint32_t slot,
                                llvm::function_ref<bool()> goesOn) {
  const ThreadCodec& codec = system.codec();
  const uint32_t identity = codec.header(state[slot + 1]).identity;
  system.initial();  // The counters start there.
  std::deque<SkeletonId> open{system.abstract(state).front().skeleton};
  absl::flat_hash_set<SkeletonId> seen{open.front()};
  for (; !open.empty(); open.pop_front()) {
    const StateWords words = system.skeletons().words(open.front());
    uint32_t own = 0;
    while (codec.header(words[own + 1]).identity != identity) ++own;
    const SymbolicSystem::Paths& paths = system.paths(open.front());
    if (!goesOn()) return std::nullopt;
    if (isOut(codec, words, own) || system.mayRest(open.front())) return false;
    for (const Path* path : paths) {
      if ((path->traits & kIsSpurious) != 0) continue;
      if (path->end != Path::End::Moves || getsOut(codec, words, *path, own)) return false;
      if (seen.insert(path->targets.front().skeleton).second) open.push_back(path->targets.front().skeleton);
    }
  }
  return true;
}

}  // namespace druba
