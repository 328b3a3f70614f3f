#include "exhaust/futures.h"

namespace druba {

Futures::Futures(ProgramSystem& system)
    : footprints_(system.parts().footprints), codec_(system.program(), system.parts().threads) {}

bool Futures::learnAnew(uint32_t thread, const StepTrace& step) {
  Point* const point = known(thread).point;
  bool grew = false;
  if (std::exchange(known(thread).dependencies, step.dependencies) != step.dependencies) {
    const std::vector<Use>& used = uses(step.dependencies);
    if (!std::ranges::all_of(used, [&](Use use) { return point->future.test(use); })) {
      Future more;
      for (const Use use : used) more.set(use);
      grew = extend(*point, more);
    }
  }
  for (const uint32_t heir : step.heirs) {
    if (std::exchange(known(thread).heir, heir) == heir) continue;
    Point* const next = known(heir).point;
    if (!edges_.emplace(point, next).second) continue;
    next->before.push_back(point);
    grew = extend(*point, next->future) || grew;
  }
  return grew;
}

bool Futures::extend(Point& point, const Future& more) {
  bool grew = false;
  for (std::vector<Point*> open{&point}; !open.empty();) {
    Point& each = *open.back();
    open.pop_back();
    if ((each.future | more) == each.future) continue;
    each.future |= more;
    open.insert(open.end(), each.before.begin(), each.before.end());
    grew = true;
  }
  return grew;
}

Futures::KnownThread& Futures::meet(uint32_t thread) {
  codec_.unpack(thread, unpacked_);
  std::vector<uint32_t> key{unpacked_.header.kind};
  for (const Frame& frame : unpacked_.frames) key.push_back(frame.pc);
  const uint32_t point = pointIds_.intern(key);
  if (point > points_.size()) points_.emplace_back();

  const uint32_t id = thread >> kThreadFlagBits;
  if (id >= threads_.size()) threads_.resize(size_t{id} * 2);
  return threads_[id] = {&points_[point - 1]};
}

const std::vector<Futures::Use>& Futures::addUses(FootprintId dependencies) {
  const auto id = static_cast<size_t>(dependencies);
  if (id >= uses_.size()) uses_.resize(2 * id + 1);
  uses_[id] = std::make_unique<std::vector<Use>>(findUses(dependencies));
  return *uses_[id];
}

std::vector<Futures::Use> Futures::findUses(FootprintId dependencies) {
  constexpr uint32_t kCellBytes = 4;
  std::vector<Use> uses;
  forEachAccess(footprints_, dependencies, [&](const Access& access) {
    if (access.size >= kCells * kCellBytes) {
      for (uint32_t use = 0; use < kRoles * kCells; ++use) uses.push_back(use);
      return;
    }
    for (uint32_t at = access.offset / kCellBytes; at * kCellBytes < access.offset + access.size; ++at) {
      const auto first = static_cast<Use>(cells_.size() % kCells * kRoles);
      Cell& cell = cells_.try_emplace({access.object, at}, Cell{first}).first->second;
      if (cell.lock.object == ObjectId::None) cell.lock = access.lock;
      const bool locked = access.lock.object != ObjectId::None && access.lock == cell.lock;
      if (locked && (access.mode & Access::kReleased) != 0) {
        uses.push_back(cell.first + DropsLocked);
        continue;
      }
      uses.push_back(cell.first + ((access.mode & Access::kWrite) != 0 ? Writes : Reads));
      if (!locked) uses.push_back(cell.first + LacksLock);
    }
  });
  std::ranges::sort(uses);
  uses.erase(std::ranges::unique(uses).begin(), uses.end());
  uses.shrink_to_fit();
  return uses;
}

}  // namespace druba
