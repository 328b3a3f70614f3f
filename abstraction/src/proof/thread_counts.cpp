#include "proof/thread_counts.h"

#include <algorithm>

#include "alpha/cell_names.h"

namespace druba {
namespace {

constexpr size_t kMostCounters = 6;
constexpr size_t kMostCounts = 24;

}  // namespace

ThreadCounts::ThreadCounts(SymbolicSystem& system, DataFlow& flow, const std::vector<Seed>& seeds,
                           std::span<const CellId> candidates)
    : system_(system), terms_(system.terms()), memory_(system.program(), system.concrete().parts().memory) {
  findCounters(flow, seeds, candidates);
  positionOf(system.skeletons()[system.initial()[0].skeleton][1], true);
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

void ThreadCounts::findCounters(DataFlow& flow, const std::vector<Seed>& seeds,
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
    const bool isSigned = kind == Type::Kind::Signed || (kind != Type::Kind::Unsigned && flow.isSigned(id)) ||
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

std::set<ThreadCounts::Move> ThreadCounts::findMoves(const std::vector<Seed>& seeds) {
  Skeletons& skeletons = system_.skeletons();
  std::set<Move> moves;
  absl::flat_hash_set<const Path*> taken;
  for (const Seed& seed : seeds) {
    for (const Path* path : system_.paths(seed.skeleton)) {
      if (path->end != Path::End::Moves || taken.contains(path) ||
          terms_.evaluate(path->condition, seed.point) == 0)
        continue;
      taken.insert(path);
      const bool isFirst = path->slot == 0;
      Move move{positionOf(skeletons[seed.skeleton][path->slot + 1], isFirst),
                path->mover ? positionOf(*path->mover, isFirst) : 0};
      for (const PartId child : path->born) move.born.push_back(positionOf(child, false));
      const FilledPart before = skeletons.split(seed.skeleton)[0];
      const FilledPart after = skeletons.split(path->targets[0])[0];
      for (const Counter& counter : counters_)
        move.changes.push_back(numberAt(counter, after, seed.point) - numberAt(counter, before, seed.point));
      moves.insert(std::move(move));
    }
  }
  return moves;
}

// The weights are lengths of shortest paths, where a step is as long as it raises the quantity. A thread that
// lowers it before it raises it must be born with some weight, which its creator then has to give up.
void ThreadCounts::guess(const std::vector<std::pair<size_t, int>>& parts, const std::set<Move>& moves) {
  Count count;
  for (const auto& [index, sign] : parts) count.parts.emplace_back(counters_[index], sign);
  const auto lengthOf = [&](const Move& move) {
    Wide length = 0;
    for (const auto& [index, sign] : parts) length += sign * move.changes[index];
    return length;
  };
  // Gives false if the values do not settle, for then some cycle lowers the quantity without end.
  const auto relax = [&](auto&& improve) {
    for (size_t round = 0; round <= positions_.size(); ++round) {
      bool changed = false;
      for (const Move& move : moves) changed = improve(move) || changed;
      if (!changed) return true;
    }
    return false;
  };

  std::vector<Wide> needs(positions_.size());
  const auto costOf = [&](const Move& move) {
    Wide cost = -lengthOf(move);
    for (const uint32_t child : move.born) cost += needs[child];
    return cost;
  };
  const auto raiseNeed = [&](const Move& move) {
    const Wide need = needs[move.to] + costOf(move);
    if (ofFirstThread_[move.from] || need <= needs[move.from]) return false;
    needs[move.from] = need;
    return true;
  };
  if (counts_.size() >= kMostCounts || !relax(raiseNeed)) return;

  std::vector<std::optional<Wide>> weights(positions_.size());
  const Filled start = system_.initial()[0];
  const std::vector<FilledPart> first = system_.skeletons().split(start);
  Wide initial = 0;
  for (const auto& [counter, sign] : count.parts) initial += sign * numberAt(counter, first[0], {});
  weights.at(positionOf(first[1].part, true)) = initial;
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
    count.weights.push_back(ofFirstThread_[position] ? weight : std::max<Wide>(weight, 0));
    counts = counts || (!ofFirstThread_[position] && weight > 0);
  }
  // Two counters may also just keep their distance.
  if (counts || parts.size() == 2) counts_.push_back(std::move(count));
}

uint32_t ThreadCounts::positionOf(PartId part, bool isFirst) {
  const auto [known, isNew] = positionsOfParts_.try_emplace({part, isFirst});
  if (!isNew) return known->second;
  Thread<Word> thread;
  system_.codec().unpack(system_.skeletons()[part].word, thread);
  std::vector<uint32_t> key{isFirst ? 1U : 0U, thread.header.kind};
  for (const Frame& frame : thread.frames) key.push_back(frame.pc);
  const auto [position, isNewPosition] =
      positions_.try_emplace(std::move(key), static_cast<uint32_t>(positions_.size()));
  if (isNewPosition) ofFirstThread_.push_back(isFirst);
  return known->second = position->second;
}

ThreadCounts::Wide ThreadCounts::weightOf(const Count& count, PartId part, bool isFirst) {
  const uint32_t position = positionOf(part, isFirst);
  return position < count.weights.size() ? count.weights[position] : 0;
}

// The bytes as they are, whichever of them are holes; zero while the object does not exist.
TermId ThreadCounts::valueOf(const Counter& counter, const FilledPart& shared) {
  const Cell& cell = system_.cells()[counter.cell];
  memory_.open(system_.skeletons()[shared.part].word);
  const ObjectHeader header = memory_.header(counter.object);
  if (header.kind == ObjectHeader::Kind::Handle || cell.place + cell.bytes() > header.size)
    return terms_.constant(0, cell.bits());
  system_.domain().beginObservation({});
  system_.hiding().fillMemory(shared);
  const Word word = memory_.read(counter.object, cell.place, cell.bytes());
  return system_.domain().termOf(system_.domain().loaded({counter.object, cell.place}, cell.bytes(), word),
                                 cell.bits());
}

ThreadCounts::Wide ThreadCounts::numberAt(const Counter& counter, const FilledPart& shared,
                                          const Point& point) {
  const TermId term = valueOf(counter, shared);
  const uint64_t value = terms_.evaluate(term, point);
  return counter.isSigned ? Wide{asSigned(value, terms_.width(term))} : Wide{value};
}

ThreadCounts::Quantity ThreadCounts::quantityOf(const Count& count, const FilledPart& shared) {
  if (const auto& [counter, sign] = count.parts[0]; count.parts.size() == 1)
    return {valueOf(counter, shared), counter.isSigned, sign};
  Term::Operands operands;
  for (const auto& [counter, sign] : count.parts) {
    operands.push_back({terms_.cast(counter.isSigned ? Op::SExt : Op::ZExt, valueOf(counter, shared), 64),
                        static_cast<uint64_t>(int64_t{sign})});
  }
  return {terms_.sum(0, operands, 64), true, 1};
}

TermId ThreadCounts::premise(std::span<const uint32_t> counts, SkeletonId skeleton) {
  const std::vector<FilledPart> parts = system_.skeletons().split(skeleton);
  std::vector<TermId> facts;
  for (const uint32_t index : counts) {
    Wide total = 0;
    for (size_t at = 1; at < parts.size(); ++at) total += weightOf(counts_[index], parts[at].part, at == 1);
    const auto [term, isSigned, sign] = quantityOf(counts_[index], parts[0]);
    const unsigned width = terms_.width(term);
    const Wide least = isSigned ? -Wide{signBitOf(width)} : 0;
    const Wide low = sign > 0 ? std::max(least, total) : least;
    const Wide high = sign > 0 ? least + maskOf(width) : std::min(least + maskOf(width), -total);
    facts.push_back(
        low > high ? TermId::False
                   : terms_.within(term, {static_cast<uint64_t>(low), static_cast<uint64_t>(high - low)}));
  }
  return terms_.all(facts);
}

TermId ThreadCounts::kept(uint32_t index, const Path& path) {
  const Count& count = counts_[index];
  Skeletons& skeletons = system_.skeletons();
  Wide gain = -weightOf(count, skeletons[path.source][path.slot + 1], path.slot == 0);
  if (path.mover) gain += weightOf(count, *path.mover, path.slot == 0);
  for (const PartId child : path.born) gain += weightOf(count, child, false);

  // The quantity must rise by `gain` or more: that is, `lower` plus `gain` is at most `upper`.
  auto [lower, isSigned, sign] = quantityOf(count, skeletons.split(path.source)[0]);
  TermId upper = quantityOf(count, skeletons.split(path.targets[0])[0]).term;
  if (sign < 0) std::swap(lower, upper);
  const unsigned width = terms_.width(lower);
  if (lower == upper || (gain < 0 ? -gain : gain) >= Wide{signBitOf(width)})
    return gain <= 0 && lower == upper ? TermId::True : TermId::False;
  const Op op = gain < 0 ? Op::Sub : Op::Add;
  const TermId distance = terms_.constant(static_cast<uint64_t>(gain < 0 ? -gain : gain), width);
  const TermId fits = terms_.fits(op, isSigned, lower, distance);
  const TermId atMost =
      terms_.binary(isSigned ? Op::Sle : Op::Ule, terms_.binary(op, lower, distance), upper);
  return gain < 0 ? terms_.any(std::array{terms_.negation(fits), atMost}) : terms_.both(fits, atMost);
}

}  // namespace druba
