#include "closure/thread_counts.h"

#include <algorithm>

namespace druba {

void ThreadCounts::add(Count count) {
  for (size_t position = 0; position < count.weights.size(); ++position) {
    if (count.weights[position] < 0 && !ofFirstThread_.at(position)) return;
  }
  counts_.push_back(std::move(count));
  const Filled start = system_.initial().front();
  const TermId holds = premise(std::array{static_cast<uint32_t>(size() - 1)}, start.skeleton);
  if (terms_.substitute(holds, start.terms) != TermId::True) counts_.pop_back();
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
