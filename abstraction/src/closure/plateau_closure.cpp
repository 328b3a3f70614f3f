#include "closure/plateau_closure.h"

namespace druba {
namespace {

Observations withoutFacts(Observations observations) {
  observations.onlySplits = true;
  return observations;
}

}  // namespace

PlateauClosure::PlateauClosure(const ProofContext& context, Observations observations, bool mine)
    : context_(context),
      terms_(context.system.terms()),
      vocabularies_(context.system, context.flow, context.given, withoutFacts(std::move(observations)), mine),
      set_(context.system, vocabularies_),
      respect_(terms_, context.system.skeletons(), vocabularies_, context.finder.solver()) {}

bool PlateauClosure::add(Seed reached) {
  set_.arrange(reached.skeleton, reached.point);
  return set_.include(reached.skeleton, reached.point).second == AbstractSet::Change::Added;
}

std::optional<bool> PlateauClosure::isClosed(uint64_t work) {
  const uint64_t limit = this->work() + work;
  if (!hasInitialState()) return std::nullopt;
  for (; this->work() < limit; ++checked_) {
    if (std::exchange(version_, context_.system.version()) != context_.system.version()) checked_ = 0;
    if (checked_ == set_.size()) return true;
    const auto id = static_cast<AbstractId>(checked_);
    for (const Path* path : context_.system.paths(set_[id].skeleton)) {
      context_.flow.see(*path);
      if (!staysInSet(id, *path)) return false;
    }
  }
  return std::nullopt;
}

bool PlateauClosure::hasInitialState() {
  const Filled first = context_.system.initial().front();
  return set_.find(first.skeleton, valuesAt(terms_, first, {})).has_value();
}

bool PlateauClosure::staysInSet(AbstractId id, const Path& path) {
  ++work_;
  Disrespect disrespect = respect_.ofChoice(path);
  const bool isSkipped = disrespect == Disrespect::None && isWitnessed(id, path, disrespect);
  if (Disrespect& known = steps_[path.pc]; known == Disrespect::None) known = disrespect;
  if (isSkipped) return true;

  Point witness = set_[id].witness;
  witness.resize(witness.size() + path.inputs.size());
  for (;;) {
    const TermId goal = path.targets.empty() ? TermId::False : set_.covered(id, path, 0);
    EscapeFinder::Escape escape = context_.finder.find(set_.formula(id), path.condition, goal, witness);
    if (escape.kind == Answer::Kind::Impossible) return true;
    if (escape.kind == Answer::Kind::Undecided) {
      failure_ = {ClosureFailure::Kind::Undecided, id, &path};
      return false;
    }
    const bool moves = path.end == Path::End::Moves;
    if (moves && follow(id, path, escape.point)) continue;
    failure_ = {moves ? ClosureFailure::Kind::Escapes : ClosureFailure::Kind::PathFails, id, &path,
                std::move(escape.point)};
    return false;
  }
}

// For a path on whose choice all states of one abstraction agree, as long as no counter overflows.
bool PlateauClosure::isWitnessed(AbstractId id, const Path& path, Disrespect& disrespect) {
  const Point& witness = set_[id].witness;
  if (terms_.evaluate(path.assumptions, witness) == 0) return false;
  if (terms_.evaluate(path.decisions, witness) == 0) return true;
  const std::optional<Edge> edge = path.end == Path::End::Moves ? follow(id, path, witness) : std::nullopt;
  if (!edge) return false;
  disrespect = respect_.ofEffect(path, edge->filled());
  return disrespect == Disrespect::None;
}

// None if the point's successor is not in the set.
std::optional<Edge> PlateauClosure::follow(AbstractId id, const Path& path, const Point& point) {
  const Filled& target = path.targets.front();
  Point next = valuesAt(terms_, target, point);
  const Order* order = set_.arrange(target.skeleton, next);
  const std::optional<AbstractId> to = set_.find(target.skeleton, next);
  if (!to) return std::nullopt;
  const Edge edge{.from = id, .to = *to, .path = &path, .order = order};
  set_.connect(edge);
  return edge;
}

}  // namespace druba
