#include "replay/history.h"

#include <algorithm>

namespace druba {
namespace {

constexpr size_t kOpeningLines = 2000;
constexpr size_t kEndingLines = 8000;
constexpr size_t kLargestSyncObject = 56;

bool isAccess(const Event& event) {
  return event.kind == Event::Kind::Read || event.kind == Event::Kind::Write;
}

}  // namespace

uint64_t History::keyOf(uint32_t thread, uint64_t address) const {
  const auto id = static_cast<uint32_t>(program_.addresses.objectOf(address));
  return id < program_.addresses.firstPrivate() ? id : uint64_t{thread} << 32U | id;
}

uint32_t History::objectAt(uint32_t thread, uint64_t address) const {
  const auto found = current_.find(keyOf(thread, address));
  return found == current_.end() ? kNoObject : found->second;
}

void History::hear(uint32_t thread, const std::vector<Event>& events, const SlotLabels& before) {
  std::vector<Line>& step = lastSteps_[thread];
  step.clear();
  for (const Event& event : events) {
    if (event.kind == Event::Kind::Order) noteOrder(thread, step, event);
    if (event.kind == Event::Kind::Order || amendsSync(step, event, before)) continue;
    Line line{thread, event, objectAt(thread, event.address), objectAt(thread, event.value.bits)};
    follow(line, before);
    // Of a plain step, only an atomic operation both reads and writes a shared cell.
    if (event.kind == Event::Kind::Write && !step.empty() && step.back().event.kind == Event::Kind::Read &&
        step.back().event.address == event.address && step.back().event.size == event.size &&
        step.back().event.pc == event.pc) {
      line.replaced = step.back().event.value;
      line.replacedPointee = step.back().pointee;
      step.pop_back();
    }
    if (event.shared || !isAccess(event)) step.push_back(std::move(line));
  }
  ++steps_;
  for (Line& line : step) {
    line.step = steps_;
    keep(line);
  }
}

// Fences and drains get lines of their own. All else is told on the line of its access or section.
void History::noteOrder(uint32_t thread, std::vector<Line>& step, const Event& event) {
  using Kind = Event::Ordering::Kind;
  const Kind kind = event.ordering.kind;
  const uint32_t object = objectAt(thread, event.address);
  if (kind == Kind::Fence || kind == Kind::Drain) step.push_back({thread, event, object});
  if (kind == Kind::Drain) step.back().event.pc = execution_.nextDrain(thread).pc;
  const std::optional<ExecutionLog::Lag> lag = execution_.hear(thread, event, object);
  const auto line = std::find_if(step.rbegin(), step.rend(), [&](const Line& each) {
    return event.inSection ? each.event.kind == Event::Kind::Sync : each.event.address == event.address;
  });
  if (kind >= Kind::Fence || line == step.rend()) return;
  line->order = event.ordering.order;
  line->lag = lag;
}

// What a synchronisation does is told on its own line.
bool History::amendsSync(std::vector<Line>& step, const Event& event, const SlotLabels& before) {
  if (!event.inSection || (event.kind < Event::Kind::Remark && event.kind != Event::Kind::Spurious))
    return false;
  const auto sync = std::find_if(step.rbegin(), step.rend(),
                                 [](const Line& line) { return line.event.kind == Event::Kind::Sync; });
  if (sync == step.rend()) return true;
  if (event.kind == Event::Kind::Remark) {
    sync->isRemarkedOn = true;
    return false;
  }
  if (event.kind == Event::Kind::Spurious) {
    sync->spurious = true;
  } else if (event.kind == Event::Kind::Choice) {
    sync->choseOther = event.value.bits != 0;
  } else if (event.kind == Event::Kind::Wake) {
    sync->others.push_back(before[event.size]);
  } else if (!sync->marking) {
    sync->marking = event;
    auto& takenAt = syncObjects_[{keyOf(sync->thread, event.address), event.address}].takenAt;
    if (event.value.bits == 0) {
      takenAt.erase(sync->thread);
    } else if (static_cast<MarkKind>(event.size) <= MarkKind::HoldsRead) {
      takenAt.try_emplace(sync->thread, event.pc);
    }
  }
  return true;
}

void History::follow(Line& line, const SlotLabels& before) {
  const Event& event = line.event;
  if (event.kind == Event::Kind::Allocate) {
    const bool onHeap =
        !program_.isStatic(static_cast<ObjectId>(event.site)) &&
        program_.code[static_cast<uint32_t>(event.site) - program_.objects.size()].op != Op::Alloca;
    line.object = current_[keyOf(line.thread, event.address)] = static_cast<uint32_t>(objects_.size());
    objects_.push_back({.site = event.site,
                        .size = event.size,
                        .number = onHeap ? ++heapObjects_ : 0,
                        .made = {line.thread, event.pc}});
  } else if (event.kind == Event::Kind::Free && line.object != kNoObject) {
    objects_[line.object].freed = {line.thread, event.pc};
  } else if (event.kind == Event::Kind::Spawn) {
    line.others = {static_cast<uint32_t>(threads_.size())};
    threads_.push_back({wholeOf(kNoObject, event.address).name + "#" + std::to_string(threads_.size()),
                        program_.addresses.objectOf(event.address), event.size});
    execution_.spawn(line.thread, line.others.front());
  } else if (event.kind == Event::Kind::Join) {
    line.others = {before[event.size]};
    execution_.join(line.thread, line.others.front());
  } else if (event.kind == Event::Kind::Finish) {
    threads_[line.thread].finished = true;
    execution_.finish(line.thread);
  } else if (isAccess(event) && line.pointee != kNoObject) {
    learnType(line.pointee, partAt(line.object, event.address, event.size).type);
  } else if (event.kind == Event::Kind::Read && event.value.undefined != 0 && !event.inSection) {
    uninitialisedReads_[line.thread] = line;
  }
}

void History::lookAt(uint32_t thread, const Thread<Word>& state) {
  for (const Line& line : lastStepOf(thread)) {
    if (line.event.kind == Event::Kind::Sync && !line.marking) {
      syncObjects_[{keyOf(thread, line.event.address), line.event.address}].last = line;
    }
  }
  constexpr size_t kFramesLookedAt = 4;
  for (const Frame& frame : std::span(state.frames).last(std::min(state.frames.size(), kFramesLookedAt))) {
    for (const Binding& binding : program_.bindings[frame.pc]) {
      if (binding.inMemory || !isRegister(binding.operand)) continue;
      const uint64_t value = state.registers[frame.firstRegister + binding.operand].bits;
      if (program_.addresses.offsetOf(value) == 0) {
        learnType(objectAt(thread, value), program_[binding.variable].type);
      }
    }
  }
}

void History::learnType(uint32_t object, TypeId pointer) {
  if (object == kNoObject || objects_[object].type != TypeId::Unknown) return;
  if (program_[pointer].kind == Type::Kind::Pointer && program_[program_[pointer].element].size != 0) {
    objects_[object].type = program_[pointer].element;
  }
}

// A call such as memcpy gets one line for what it reads of an object and one for what it writes.
bool History::absorbs(const Line& line) {
  const Event& event = line.event;
  if (!isAccess(event) || event.function == nullptr || line.lag) return false;
  for (size_t back = 1; back <= 2 && back <= (ending_.empty() ? opening_.size() : ending_.size()); ++back) {
    Line& earlier = ending_.empty() ? opening_[opening_.size() - back] : ending_[ending_.size() - back];
    if (earlier.thread != line.thread || earlier.event.pc != event.pc || !isAccess(earlier.event)) break;
    const uint64_t bytes = std::max<uint64_t>(earlier.bulkBytes, earlier.event.size);
    if (earlier.event.kind == event.kind && earlier.event.address + bytes == event.address) {
      earlier.bulkBytes = bytes + event.size;
      return true;
    }
  }
  return false;
}

void History::keep(const Line& line) {
  const Event& event = line.event;
  const auto site = static_cast<ObjectId>(event.site);
  const bool ofLibrary = program_.isStatic(site) && program_[site].library;
  if (isAccess(event) && (event.inSection || ofLibrary)) return;
  if (event.kind == Event::Kind::Sync && (ofLibrary || line.isRemarkedOn)) return;
  if ((event.kind == Event::Kind::Allocate || event.kind == Event::Kind::Free) &&
      (line.object == kNoObject || objects_[line.object].number == 0)) {
    return;
  }
  // A store that leaves the buffer at once needs no line to say so.
  if (event.kind == Event::Kind::Order && event.ordering.kind == Event::Ordering::Kind::Drain) {
    const Line* last = !ending_.empty() ? &ending_.back() : !opening_.empty() ? &opening_.back() : nullptr;
    const ObjectId object = program_.addresses.objectOf(event.address);
    if (last == nullptr || (last->thread == line.thread && last->event.pc == event.pc) ||
        program_[program_.functionAt[event.pc]].library ||
        (program_.isStatic(object) && program_[object].library)) {
      return;
    }
  }
  if (absorbs(line)) return;
  if (opening_.size() < kOpeningLines) {
    opening_.push_back(line);
    return;
  }
  ending_.push_back(line);
  if (ending_.size() > kEndingLines) {
    if (onSkipped) onSkipped(ending_.front());
    ending_.pop_front();
    ++skipped_;
  }
}

NamedPart History::wholeOf(uint32_t object, uint64_t address) const {
  if (object == kNoObject) {
    const ObjectId id = program_.addresses.objectOf(address);
    return program_.isStatic(id) ? variableOf(program_, static_cast<Site>(id))
                                 : NamedPart{"an unknown object"};
  }
  const Object& life = objects_[object];
  if (life.number == 0) {
    const NamedPart variable = variableOf(program_, life.site);
    return variable.name.empty() ? NamedPart{"a temporary"} : variable;
  }
  const Type& type = program_[life.type];
  const bool named = type.kind == Type::Kind::Record && !type.name.empty();
  return {(named ? type.name : "heap") + "#" + std::to_string(life.number), life.type};
}

NamedPart History::partAt(uint32_t object, uint64_t address, uint32_t size) const {
  NamedPart whole = wholeOf(object, address);
  auto offset = static_cast<uint64_t>(program_.addresses.offsetOf(address));
  const uint64_t stride = program_[whole.type].size;
  if (object != kNoObject && objects_[object].number != 0 && stride != 0 &&
      objects_[object].size >= 2 * stride) {
    whole.name += "[" + std::to_string(offset / stride) + "]";
    offset %= stride;
  }
  return partOf(program_, std::move(whole), offset, size);
}

const History::Line* History::lastUse(uint32_t thread, uint64_t address, bool onlyWrites) const {
  const auto isUse = [&](const Line& line) {
    const Event& event = line.event;
    if (line.thread != thread ||
        program_.addresses.objectOf(event.address) != program_.addresses.objectOf(address))
      return false;
    if (event.kind == Event::Kind::Sync) return address - event.address < kLargestSyncObject;
    return (event.kind == Event::Kind::Write || event.kind == Event::Kind::Allocate ||
            (event.kind == Event::Kind::Read && !onlyWrites)) &&
           address - event.address < std::max<uint64_t>(event.size, line.bulkBytes);
  };
  return lastLine(isUse);
}

const History::Line* History::lastLine(llvm::function_ref<bool(const Line&)> test) const {
  if (const auto found = std::find_if(ending_.rbegin(), ending_.rend(), test); found != ending_.rend())
    return &*found;
  const auto found = std::find_if(opening_.rbegin(), opening_.rend(), test);
  return found == opening_.rend() ? nullptr : &*found;
}

const History::Line* History::lastUninitialisedRead(uint32_t thread) const {
  const auto found = uninitialisedReads_.find(thread);
  return found == uninitialisedReads_.end() ? nullptr : &found->second;
}

History::SyncObject History::syncObject(uint32_t thread, uint64_t address) const {
  const auto found = syncObjects_.find(std::pair(keyOf(thread, address), address));
  return found == syncObjects_.end() ? SyncObject{} : found->second;
}

}  // namespace druba
