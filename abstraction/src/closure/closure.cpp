#include "closure/closure.h"

#include <algorithm>

namespace druba {

Closure::Closure(const ProofContext& context, Observations observations, bool mine)
    : context_(context),
      terms_(context.system.terms()),
      mine_(mine),
      vocabularies_(context.system, context.flow, context.given, std::move(observations), mine),
      set_(context.system, vocabularies_) {}

Closure::Status Closure::advance(uint64_t work) {
  const uint64_t limit = this->work() + work;
  if (!sown_) sow();
  while (!failure_ && this->work() < limit) {
    if (!points_.empty()) {
      const Pending next = std::move(points_.front());
      points_.pop_front();
      propagate(next.state, next.point);
    } else if (!unchecked_.empty()) {
      if (lookedAhead_ == 0 && context_.finder.wantsLookAhead()) lookAhead();
      lookedAhead_ -= lookedAhead_ != 0 ? 1 : 0;
      check(unchecked_.extract(unchecked_.begin()).value());
    } else if (const std::pair now(changes_, context_.system.version()); pass_ != now) {
      pass_ = now;
      for (uint32_t id = 0; id < set_.size(); ++id) enqueue(static_cast<AbstractId>(id));
    } else {
      return Status::Closed;
    }
  }
  return failure_ ? Status::Failed : Status::Growing;
}

void Closure::sow() {
  for (const Filled& first : context_.system.initial()) include(first.skeleton, valuesAt(terms_, first, {}));
  initialStates_ = static_cast<uint32_t>(set_.size());
  constexpr unsigned kSeedsPerSkeleton = 24;
  absl::flat_hash_map<SkeletonId, unsigned> sown;
  for (const Seed& seed : context_.seeds) {
    if (mine_ && ++sown[seed.skeleton] > kSeedsPerSkeleton) continue;
    Point point = seed.point;
    set_.arrange(seed.skeleton, point);
    include(seed.skeleton, std::move(point));
  }
  sown_ = true;
}

AbstractId Closure::include(SkeletonId skeleton, Point point) {
  const auto [id, change] = set_.include(skeleton, point);
  if (change != AbstractSet::Change::None) {
    ++changes_;
    enqueue(id);
    points_.push_back({id, std::move(point)});
  }
  return id;
}

// The states stay in the queue, so each is still checked in earnest.
void Closure::lookAhead() {
  constexpr size_t kMostStates = 512;
  const uint64_t before = work_;
  context_.finder.lookAhead([&] {
    for (auto id = unchecked_.begin();
         id != unchecked_.end() && lookedAhead_ < kMostStates && !context_.finder.hasEnoughAhead();
         ++id, ++lookedAhead_)
      check(*id);
  });
  work_ = before;
}

void Closure::enqueue(AbstractId id) { unchecked_.insert(id); }

// Far cheaper than the solver, and it finds most of the set.
void Closure::propagate(AbstractId id, const Point& point) {
  if (terms_.evaluate(counted(set_[id].skeleton), point) == 0) return;
  for (const Path* path : context_.system.paths(set_[id].skeleton)) {
    context_.flow.see(*path);
    Point full = point;
    for (const SymbolicInput& input : path->inputs) full.push_back((++work_ % 5) & maskOf(input.bits));
    ++work_;
    if (terms_.evaluate(path->condition, full) == 0) continue;
    if (path->end != Path::End::Moves) failure_ = {Failure::Kind::PathFails, id, path, full};
    for (uint32_t target = 0; target < path->targets.size() && !failure_; ++target)
      follow({id, {}, path, target}, full);
    if (failure_) return;
  }
}

// False if that teaches nothing.
bool Closure::follow(Edge edge, const Point& point) {
  const Filled& target = edge.path->targets[edge.target];
  Point next = valuesAt(terms_, target, point);
  edge.order = set_.arrange(target.skeleton, next);
  if (!mine_ && !set_.find(target.skeleton, next)) {
    failure_ = {Failure::Kind::Escapes, edge.from, edge.path, point};
    return true;
  }
  const uint64_t before = changes_;
  edge.to = include(target.skeleton, std::move(next));
  return set_.connect(edge) || changes_ != before;
}

// A state that is left early is queued again: it was only left because the set changed.
void Closure::check(AbstractId id) {
  const uint64_t before = changes_;
  const auto checkAll = [&](const SymbolicSystem::Paths& paths, TermId premise) {
    for (const Path* path : paths) {
      context_.flow.see(*path);
      checkPath(id, *path, premise);
      if (failure_ || changes_ != before) return false;
    }
    return true;
  };
  const SkeletonId skeleton = set_[id].skeleton;
  bool done = checkAll(context_.system.paths(skeleton), TermId::True);
  // Outsiders cost most, so they wait until the views are closed under their own steps.
  if (done && pass_) {
    for (const Interference& interference : set_.interferencesOf(skeleton)) {
      done = done && checkAll(context_.system.outsiderPaths(interference.combination), interference.premise);
    }
  }
  if (!done) enqueue(id);
}

TermId Closure::counted(SkeletonId skeleton) {
  if (observations().counts.empty()) return TermId::True;
  const auto [entry, isNew] = counted_.try_emplace(skeleton);
  if (isNew) entry->second = context_.counts->premise(observations().counts, skeleton);
  work_ += isNew ? 4 * observations().counts.size() : 0;
  return entry->second;
}

void Closure::checkCounts(AbstractId id, const Path& path, TermId condition, const Point& witness) {
  const std::vector<uint32_t>& counts = observations().counts;
  std::vector<TermId>& kept = countsKept_[&path];
  for (; kept.size() < counts.size(); work_ += 6)
    kept.push_back(context_.counts->kept(counts[kept.size()], path));
  for (size_t index = 0; index < counts.size() && !failure_; ++index) {
    if (context_.finder.find(set_.formula(id), condition, kept[index], witness).kind !=
        Answer::Kind::Impossible) {
      failure_ = {Failure::Kind::BreaksCount, id, &path, {}, counts[index]};
    }
  }
}

void Closure::checkPath(AbstractId id, const Path& path, TermId premise) {
  premise = terms_.both(premise, counted(path.source));
  const TermId condition = terms_.both(path.condition, premise);
  Point witness = set_[id].witness;
  witness.resize(context_.system.skeletons().variables(path.source) + path.inputs.size());
  // An outsider's step is also a step of some view, so the counts are checked there.
  if (!observations().counts.empty() && path.end == Path::End::Moves && path.source == set_[id].skeleton)
    checkCounts(id, path, condition, witness);
  const uint64_t before = changes_;
  for (uint32_t target = 0;
       target < std::max<size_t>(path.targets.size(), 1) && !failure_ && changes_ == before;) {
    const TermId goal = path.targets.empty() ? TermId::False : set_.covered(id, path, target);
    EscapeFinder::Escape escape = context_.finder.find(set_.formula(id), condition, goal, witness);
    if (escape.kind == Answer::Kind::Impossible) {
      ++target;
    } else if (escape.kind == Answer::Kind::Possible && path.end != Path::End::Moves) {
      failure_ = {Failure::Kind::PathFails, id, &path, std::move(escape.point)};
    } else if (escape.kind == Answer::Kind::Undecided ||
               !follow({id, {}, &path, target, premise}, escape.point)) {
      failure_ = {Failure::Kind::Undecided, id, &path};
    }
  }
}

}  // namespace druba
