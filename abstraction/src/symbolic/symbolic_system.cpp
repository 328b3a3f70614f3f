#include "symbolic/symbolic_system.h"

#include <algorithm>

#include "alpha/views.h"

namespace druba {

SymbolicSystem::SymbolicSystem(ProgramSystem& concrete, Cells& cells, Counters& counters, Terms& terms,
                               Settings settings, const OnKept& onKept)
    : concrete_(concrete),
      cells_(cells),
      counters_(counters),
      terms_(terms),
      settings_(settings),
      skeletons_(cells, terms),
      domain_(program(), terms, counters, settings_.overflow),
      frames_(program(), cells, terms, settings_.stackTop),
      hiding_(program(), concrete.parts(), cells, terms, skeletons_, domain_, frames_),
      codec_(program(), concrete.parts().threads),
      rules_(concrete.rules()),
      machine_(program(), rules_, concrete.parts(), domain_),
      runningThread_(concrete.initial()[1]) {
  counters.forgetAssumptions();
  rules_.dropsSpins = false;
  // Under views, the limit on threads is only for the seeds.
  if (settings_.viewWidth != 0) rules_.threadLimit.reset();
  domain_.onGap = [this](Thread<Symbolic::Value>& thread) { frames_.fill(thread, domain_); };
  domain_.onKnownStore = [&cells, onKept](const Target& target, unsigned bytes, uint64_t value) {
    onKept(cells.ofMemory(target.site, target.offset, bytes), value);
  };
  hiding_.onKept = frames_.onKept = onKept;
}

std::vector<Filled> SymbolicSystem::abstract(StateView state) {
  std::vector<FilledPart> parts = hiding_.hideState(state);
  work_ += 2 + parts.size();
  if (settings_.viewWidth != 0) {
    for (const auto& [site, count] : objectsBySite(state[0]))
      mostObjects_[site] = std::max(mostObjects_[site], count);
    std::vector<Filled> views = viewsOf(skeletons_, std::span(parts).first(kPartsOfEveryView),
                                        std::span(parts).subspan(kPartsOfEveryView), settings_.viewWidth);
    work_ += views.size();
    return views;
  }
  sortThreads(parts);
  return {skeletons_.join(parts)};
}

std::vector<Filled> SymbolicSystem::initial() {
  for (const FilledPart& part : hiding_.hideState(concrete_.initial())) noteHidden(part);
  return abstract(concrete_.initial());
}

void SymbolicSystem::noteHidden(const FilledPart& part) {
  for (const auto [hole, term] : llvm::zip(skeletons_[part.part].holes, part.terms))
    domain_.noteHidden(hole.cell, term);
}

const SymbolicSystem::Paths& SymbolicSystem::remember(
    absl::flat_hash_map<SkeletonId, std::unique_ptr<Known>>& table, SkeletonId skeleton,
    llvm::function_ref<std::vector<Path>(const Source&)> compute) {
  std::unique_ptr<Known>& known = table[skeleton];
  if (known && known->version.value_or(version()) == version()) return known->paths;
  known = std::make_unique<Known>();
  const uint32_t before = version();
  for (Path& path : compute({skeleton, skeletons_.words(skeleton), skeletons_.split(skeleton)})) {
    if (path.usedGap) known->version = before;
    if (path.condition != TermId::False) known->paths.push_back(&storage_.emplace_back(std::move(path)));
  }
  return known->paths;
}

const SymbolicSystem::Paths& SymbolicSystem::paths(SkeletonId skeleton) {
  return remember(paths_, skeleton, [&](const Source& source) {
    std::vector<Path> found;
    // A view has a thread that runs on in place of those that it does not show. So only cycles of locks
    // count.
    StateWords threads = source.words;
    if (settings_.viewWidth != 0) threads.push_back(runningThread_);
    SymbolicDeadlock deadlock(terms_, threadCount(threads));
    for (uint32_t slot = 0; slot < threadCount(source.words); ++slot) {
      if (mayMove(codec_, source.words, slot)) {
        addWays(source, slot, found, &deadlock);
      } else if ((source.words[slot + 1] & kMayBlock) != 0) {
        std::vector<Path> excluded;
        addWays(source, slot, excluded, &deadlock);
      }
    }
    if (settings_.deadlock)
      std::ranges::move(deadlock.paths(codec_, threads, skeleton), std::back_inserter(found));
    return found;
  });
}

// The outsider's failures are left out, since they show in the views that it is part of.
const SymbolicSystem::Paths& SymbolicSystem::outsiderPaths(SkeletonId combination) {
  return remember(outsiderPaths_, combination, [&](const Source& source) {
    std::vector<Path> found;
    const uint32_t slot = threadCount(source.words) - 1;
    if (mayMove(codec_, source.words, slot)) addWays(source, slot, found, nullptr);
    const Filled view = skeletons_.join(std::span(source.parts).first(slot + 1));
    for (Path& path : found) {
      if (path.end != Path::End::Moves || std::ranges::find(path.targets, view) != path.targets.end())
        path.condition = TermId::False;
    }
    return found;
  });
}

void SymbolicSystem::addWays(const Source& source, uint32_t slot, std::vector<Path>& paths,
                             SymbolicDeadlock* deadlock) {
  constexpr unsigned kMostWays = 1U << 12U;
  const Pc pc = userPc(source.words[slot + 1]);
  domain_.choices().reset();
  for (unsigned ways = 0; ways < kMostWays; ++ways) {
    Path path{source.skeleton, slot, pc};
    const Outcome outcome = runWay(source, slot, path);
    // A thread's first step starts in the library.
    if (program().locations[pc].line == 0 && path.mover) path.pc = userPc(skeletons_[*path.mover].word);
    if (deadlock != nullptr) deadlock->add(slot, outcome, path);
    // A blocked way has no successor, but it may be what ties the paths to the hidden frames.
    if (outcome.kind == Outcome::Kind::Blocked) {
      path.condition = TermId::False;
      if (outcome.wait.reason == WaitReason::Harmless && !outcome.isRuledOut)
        resting_.insert(source.skeleton);
    }
    // A failure that takes a few threads outside this view is also one in the view that has them.
    const bool fitsAView = outcome.unseen != 0 && outcome.unseen + (slot == 0 ? 0 : 1) <= settings_.viewWidth;
    if (outcome.kind == Outcome::Kind::Faulted && fitsAView) path.condition = TermId::False;
    const bool loops = outcome.kind == Outcome::Kind::Withdraws && path.condition == TermId::True;
    paths.push_back(std::move(path));
    if (loops || !domain_.choices().advance()) return;
  }
  paths.push_back({.source = source.skeleton,
                   .pc = pc,
                   .end = Path::End::Unsupported,
                   .trouble = {.pc = pc, .message = "a step can go too many ways"}});
}

Outcome SymbolicSystem::runWay(const Source& source, uint32_t slot, Path& path) {
  domain_.begin(skeletons_.roles(source.skeleton));
  hiding_.fillMemory(source.parts[0]);
  hiding_.fillMemory(source.parts[slot + 1]);
  domain_.onUnpacked = [&](Thread<Symbolic::Value>& thread) {
    hiding_.fillRegisters(source.parts[slot + 1], thread);
  };
  const Outcome outcome = machine_.step(source.words, slot, next_);
  work_ += 12 + outcome.instructions / 8 + skeletons_.variables(source.skeleton);

  if (outcome.kind == Outcome::Kind::Moved) {
    if (const std::optional<Conflict> conflict =
            findConflict(concrete_.parts(), codec_, outcome, slot, next_)) {
      path.end = conflict->isRace() ? Path::End::Faults : Path::End::Withdraws;
      path.trouble = {.pc = path.pc,
                      .fault = {ViolationKind::Race, Fault::Cause::Race},
                      .withdrawal = conflict->withdrawal()};
    } else if (const std::optional<Site> site = outgrownSite(source, outcome)) {
      path.end = Path::End::Unsupported;
      const bool isStatic = static_cast<uint32_t>(*site) < program().objects.size();
      path.trouble = {
          .pc = isStatic ? path.pc : static_cast<Pc>(static_cast<uint32_t>(*site) - program().objects.size()),
          .message =
              "memory that other threads can point to grows with the number of threads, which thread views "
              "cannot express"};
    } else {
      addTargets(source, outcome, path);
    }
  } else if (outcome.kind != Outcome::Kind::Blocked) {
    path.end = outcome.kind == Outcome::Kind::Faulted     ? Path::End::Faults
               : outcome.kind == Outcome::Kind::Withdraws ? Path::End::Withdraws
                                                          : Path::End::Unsupported;
    path.trouble = machine_.trouble();
  }
  const Symbolic::Way& way = domain_.way();
  path.usedGap = way.usedGap;
  path.traits = outcome.traits;
  path.decisions = terms_.all(way.decisions);
  if (!way.decisions.empty()) path.lastDecision = way.decisions.back();
  path.assumptions = terms_.all(way.assumptions);
  path.condition = terms_.both(path.decisions, path.assumptions);
  path.inputs = way.inputs;
  path.landmarks = way.landmarks;
  return outcome;
}

std::map<Site, uint32_t> SymbolicSystem::objectsBySite(Memory::Root root) const {
  std::map<Site, uint32_t> counts;
  Memory(program(), concrete_.parts().memory).forEachObject(root, [&](ObjectId, const ObjectHeader& header) {
    ++counts[header.site];
  });
  return counts;
}

// Without this, such a program would only be given up at the time limit, and with no reason.
std::optional<Site> SymbolicSystem::outgrownSite(const Source& source, const Outcome& outcome) const {
  if (settings_.viewWidth == 0 || !outcome.readOthers || next_[0] == source.words[0]) return std::nullopt;
  for (const auto& [site, count] : objectsBySite(next_[0])) {
    const auto most = mostObjects_.find(site);
    if (count > 2 + (most == mostObjects_.end() ? 0 : most->second)) return site;
  }
  return std::nullopt;
}

void SymbolicSystem::addTargets(const Source& source, const Outcome& outcome, Path& path) {
  const uint32_t slot = path.slot;
  const bool sameMemory = next_[0] == source.words[0] && !domain_.way().stored;
  std::vector<FilledPart> fixed{sameMemory ? source.parts[0] : hiding_.hideShared(next_[0])};
  std::vector<FilledPart> optional;
  std::vector<uint32_t> origins;  // The slots of the threads in `fixed`.
  size_t at = 1;
  for (uint32_t other = 0; other < threadCount(source.words); ++other) {
    if (other == outcome.joined || (other == slot && outcome.left)) continue;
    const uint32_t word = next_[at++];
    if (other != slot || slot == 0) origins.push_back(other);
    if (other == slot) {
      path.mover =
          (slot == 0 ? fixed : optional).emplace_back(hiding_.hideThread(machine_.mover(), true)).part;
      continue;
    }
    // A step changes only the header and the marks of another thread, so its holes stay.
    FilledPart& part = fixed.emplace_back(source.parts[other + 1]);
    if (word != source.words[other + 1])
      part.part = skeletons_.intern(Part{word, skeletons_[part.part].holes});
  }
  for (const Thread<Symbolic::Value>& child : machine_.born()) {
    path.born.push_back(optional.emplace_back(hiding_.hideThread(child, false)).part);
  }
  // The other threads' holes keep their values.
  if (!sameMemory) noteHidden(fixed.front());
  if (slot == 0 && path.mover) noteHidden(fixed[1]);
  for (const FilledPart& part : optional) noteHidden(part);
  if (settings_.viewWidth != 0) {
    path.targets = viewsOf(skeletons_, fixed, optional, settings_.viewWidth);
    return;
  }
  fixed.insert(fixed.end(), optional.begin(), optional.end());
  if (rules_.checks.has(ViolationKind::Hang)) {
    if (slot != 0 && path.mover) origins.push_back(slot);
    path.slots.assign(threadCount(source.words), Outcome::kNoSlot);
    for (uint32_t index = 0; index < origins.size(); ++index)
      path.slots[origins[index]] = slotAfterSorting(fixed, index);
  }
  sortThreads(fixed);
  path.targets = {skeletons_.join(fixed)};
}

Pc SymbolicSystem::userPc(uint32_t word) const {
  Thread<Word> thread;
  codec_.unpack(word, thread);
  for (const Frame& frame : llvm::reverse(thread.frames)) {
    if (frame.pc != Frame::kGap && !program()[program().functionAt[frame.pc]].library) return frame.pc;
  }
  return thread.frames.empty() ? 0 : thread.frames.back().pc;
}

}  // namespace druba
