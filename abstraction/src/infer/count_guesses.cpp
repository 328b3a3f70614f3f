#include "infer/count_guesses.h"

#include <algorithm>
#include <set>

#include "alpha/cell_names.h"

namespace druba {
namespace {

using Wide = ThreadCounts::Wide;

constexpr size_t kMostCounters = 6;
constexpr size_t kMostCounts = 24;

class CountGuesser {
 public:
  CountGuesser(ThreadCounts& counts, SymbolicSystem& system)
      : counts_(counts),
        system_(system),
        terms_(system.terms()),
        memory_(system.program(), system.concrete().parts().memory) {}

  void run(DataFlow& flow, const std::vector<Seed>& seeds, std::span<const CellId> candidates);

 private:
  using Counter = ThreadCounts::Counter;
  using Count = ThreadCounts::Count;
  // A step that some seed takes. The mover's position `to` is that of a thread that has gone if it leaves.
  struct Move {
    uint32_t from = 0;
    uint32_t to = 0;
    std::vector<uint32_t> born;
    std::vector<Wide> changes;  // By counter.
    auto operator<=>(const Move&) const = default;
  };

  void findCounters(DataFlow& flow, const std::vector<Seed>& seeds, std::span<const CellId> candidates);
  std::set<Move> findMoves(const std::vector<Seed>& seeds);
  std::optional<Point> pointOn(const Path& path, Point point) const;
  void guess(const std::vector<std::pair<size_t, int>>& parts, const std::set<Move>& moves);
  Wide numberAt(const Counter& counter, const FilledPart& shared, const Point& point);

  ThreadCounts& counts_;
  SymbolicSystem& system_;
  Terms& terms_;
  Memory memory_;
  std::vector<Counter> counters_;
};

void CountGuesser::run(DataFlow& flow, const std::vector<Seed>& seeds, std::span<const CellId> candidates) {
  findCounters(flow, seeds, candidates);
  counts_.positionOf(system_.skeletons()[system_.initial()[0].skeleton][1], true);
  const std::set<Move> moves = findMoves(seeds);
  for (size_t a = 0; a < counters_.size(); ++a) {
    for (const int sign : {1, -1}) guess({{a, sign}}, moves);
  }
  const auto narrow = [&](size_t index) { return system_.cells()[counters_[index].cell].bits() <= 32; };
  for (size_t b = 0; b < counters_.size(); ++b) {
    for (size_t a = 0; a < b && narrow(b); ++a) {
      for (int signs = 0; signs < 4 && narrow(a); ++signs)
        guess({{a, signs % 2 * 2 - 1}, {b, signs / 2 * 2 - 1}}, moves);
    }
  }
}

void CountGuesser::findCounters(DataFlow& flow, const std::vector<Seed>& seeds,
                                std::span<const CellId> candidates) {
  const Program& program = system_.program();
  const Memory::Root late = system_.skeletons().words(seeds.back().skeleton)[0];
  for (const CellId id : candidates) {
    const Cell& cell = system_.cells()[id];
    const bool hidden = system_.cells().isHidden(id);
    const CellName name = nameOf(program, cell);
    // A lock's word counts its holders too, but views of two threads know that already.
    if ((hidden && !flow.isRelevant(id)) || name.isLockWord || counters_.size() >= kMostCounters) continue;
    const Type::Kind kind = program[name.type].kind;
    // A counter that also falls is only ever assumed not to overflow as a signed one.
    const bool isSigned =
        kind == Type::Kind::Signed || (kind != Type::Kind::Unsigned && flow.isSigned(id)) ||
        (system_.settings().overflow.counters && cell.bits() >= 32 && system_.counters().falls(id));
    if (const auto object = static_cast<ObjectId>(cell.home); program.isStatic(object)) {
      if (program[object].storage == Storage::Shared) counters_.push_back({object, id, isSigned});
      continue;
    }
    memory_.forEachObject(late, [&](ObjectId object, const ObjectHeader& header) {
      if (header.site == static_cast<Site>(cell.home)) counters_.push_back({object, id, isSigned});
    });
  }
}

// The point with small inputs that take the path, if there are any.
std::optional<Point> CountGuesser::pointOn(const Path& path, Point point) const {
  constexpr std::array<uint64_t, 5> kInputs{0, 1, 2, 8, 64};
  const size_t own = point.size();
  for (const uint64_t value : std::span(kInputs).first(path.inputs.empty() ? 1 : kInputs.size())) {
    point.resize(own);
    for (const SymbolicInput& input : path.inputs) point.push_back(value & maskOf(input.bits));
    if (terms_.evaluate(path.condition, point) != 0) return point;
  }
  return std::nullopt;
}

std::set<CountGuesser::Move> CountGuesser::findMoves(const std::vector<Seed>& seeds) {
  Skeletons& skeletons = system_.skeletons();
  std::set<Move> moves;
  absl::flat_hash_set<const Path*> taken;
  for (const Seed& seed : seeds) {
    for (const Path* path : system_.paths(seed.skeleton)) {
      if (path->end != Path::End::Moves || taken.contains(path)) continue;
      const std::optional<Point> point = pointOn(*path, seed.point);
      if (!point) continue;
      taken.insert(path);
      const bool isFirst = path->slot == 0;
      Move move{counts_.positionOf(skeletons[seed.skeleton][path->slot + 1], isFirst),
                path->mover ? counts_.positionOf(*path->mover, isFirst) : 0};
      for (const PartId child : path->born) move.born.push_back(counts_.positionOf(child, false));
      const FilledPart before = skeletons.split(seed.skeleton)[0];
      const FilledPart after = skeletons.split(path->targets[0])[0];
      for (const Counter& counter : counters_)
        move.changes.push_back(numberAt(counter, after, *point) - numberAt(counter, before, *point));
      moves.insert(std::move(move));
    }
  }
  return moves;
}

// The weights are lengths of shortest paths, where a step is as long as it raises the quantity. A thread that
// lowers it before it raises it must be born with some weight, which its creator then has to give up.
void CountGuesser::guess(const std::vector<std::pair<size_t, int>>& parts, const std::set<Move>& moves) {
  Count count;
  for (const auto& [index, sign] : parts) count.parts.emplace_back(counters_[index], sign);
  const auto lengthOf = [&](const Move& move) {
    Wide length = 0;
    for (const auto& [index, sign] : parts) length += sign * move.changes[index];
    return length;
  };
  // Such a sum says no more than its parts do.
  const auto partsOnlyRise = [&](const Move& move) {
    return std::ranges::all_of(parts,
                               [&](const auto& part) { return part.second * move.changes[part.first] >= 0; });
  };
  if (parts.size() > 1 && std::ranges::all_of(moves, partsOnlyRise)) return;
  // Gives false if the values do not settle, for then some cycle lowers the quantity without end.
  const auto relax = [&](auto&& improve) {
    for (size_t round = 0; round <= counts_.positions(); ++round) {
      bool changed = false;
      for (const Move& move : moves) changed = improve(move) || changed;
      if (!changed) return true;
    }
    return false;
  };

  std::vector<Wide> needs(counts_.positions());
  const auto costOf = [&](const Move& move) {
    Wide cost = -lengthOf(move);
    for (const uint32_t child : move.born) cost += needs[child];
    return cost;
  };
  const auto raiseNeed = [&](const Move& move) {
    const Wide need = needs[move.to] + costOf(move);
    if (counts_.isOfFirstThread(move.from) || need <= needs[move.from]) return false;
    needs[move.from] = need;
    return true;
  };
  if (counts_.size() >= kMostCounts || !relax(raiseNeed)) return;

  std::vector<std::optional<Wide>> weights(counts_.positions());
  const Filled start = system_.initial()[0];
  const std::vector<FilledPart> first = system_.skeletons().split(start);
  Wide initial = 0;
  for (const auto& [counter, sign] : count.parts) initial += sign * numberAt(counter, first[0], {});
  weights.at(counts_.positionOf(first[1].part, true)) = initial;
  const auto lower = [&](uint32_t position, Wide weight) {
    if (weights[position] && *weights[position] <= weight) return false;
    weights[position] = weight;
    return true;
  };
  const auto lowerWeights = [&](const Move& move) {
    const std::optional<Wide> from = weights[move.from];
    bool changed = from && move.to != 0 && lower(move.to, *from - costOf(move));
    for (const uint32_t child : move.born) changed = lower(child, needs[child]) || changed;
    return changed;
  };
  if (!relax(lowerWeights)) return;
  bool counts = false;
  for (size_t position = 0; position < weights.size(); ++position) {
    const Wide weight = weights[position].value_or(0);
    count.weights.push_back(counts_.isOfFirstThread(position) ? weight : std::max<Wide>(weight, 0));
    counts = counts || (!counts_.isOfFirstThread(position) && weight > 0);
  }
  // Two counters may also just keep their distance.
  if (counts || parts.size() == 2) counts_.add(std::move(count));
}

Wide CountGuesser::numberAt(const Counter& counter, const FilledPart& shared, const Point& point) {
  const TermId term = counts_.valueOf(counter, shared);
  const uint64_t value = terms_.evaluate(term, point);
  return counter.isSigned ? Wide{asSigned(value, terms_.width(term))} : Wide{value};
}

}  // namespace

void guessCounts(ThreadCounts& counts, SymbolicSystem& system, DataFlow& flow, const std::vector<Seed>& seeds,
                 std::span<const CellId> candidates) {
  CountGuesser(counts, system).run(flow, seeds, candidates);
}

}  // namespace druba
