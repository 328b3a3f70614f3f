#include "replay/narrator.h"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace druba {
namespace {

// A long run is told by its beginning and its end.
constexpr size_t kOpeningLines = 2000;
constexpr size_t kEndingLines = 8000;

bool isAccess(const Event& event) {
  return event.kind == Event::Kind::Read || event.kind == Event::Kind::Write;
}

std::string libraryCall(const Event& event) {
  return event.function == nullptr || event.function->name.starts_with("__druba") ? "" : event.function->name;
}

}  // namespace

Narrator::Narrator(const Program& program) : program_(program), threads_{"main"} {}

uint64_t Narrator::keyOf(uint32_t thread, uint64_t address) const {
  const auto id = static_cast<uint32_t>(program_.addresses.objectOf(address));
  return id < program_.addresses.firstPrivate() ? id : uint64_t{thread} << 32U | id;
}

uint32_t Narrator::objectAt(uint32_t thread, uint64_t address) const {
  const auto found = current_.find(keyOf(thread, address));
  return found == current_.end() ? kNoObject : found->second;
}

void Narrator::hear(uint32_t thread, const std::vector<Event>& events, const SlotLabels& before) {
  std::vector<Line>& accesses = lastAccesses_[thread];
  accesses.clear();
  for (const Event& event : events) {
    Line line{thread, event, objectAt(thread, event.address), objectAt(thread, event.value.bits)};
    if (event.kind == Event::Kind::Allocate) {
      line.object = current_[keyOf(thread, event.address)] = static_cast<uint32_t>(objects_.size());
      objects_.push_back({.site = event.site, .size = event.size, .made = {thread, event.pc}});
      if (isHeap(objects_.back())) objects_.back().number = ++heapObjects_;
    } else if (event.kind == Event::Kind::Free && line.object != kNoObject) {
      objects_[line.object].freed = {thread, event.pc};
    } else if (event.kind == Event::Kind::Spawn) {
      line.pointee = static_cast<uint32_t>(threads_.size());
      threads_.push_back(wholeOf(kNoObject, event.address).name + "#" + std::to_string(threads_.size()));
    } else if (event.kind == Event::Kind::Join) {
      line.pointee = before[event.size];
    } else if (event.kind == Event::Kind::Sync) {
      firstSync_.try_emplace({thread, event.address}, event.pc);
    } else if (isAccess(event) && line.pointee != kNoObject) {
      learnType(line.pointee, part(line.object, event.address, event.size).type);
    }
    if (event.shared && (isAccess(event) || event.kind == Event::Kind::Free)) accesses.push_back(line);
    keep(line);
  }
}

void Narrator::lookAt(uint32_t thread, const Thread<Word>& state) {
  absl::erase_if(firstSync_, [&](const auto& entry) {
    const auto marksIt = [&](const Mark& mark) { return mark.address == entry.first.second; };
    return entry.first.first == thread && std::ranges::none_of(state.marks, marksIt);
  });
  constexpr size_t kFramesLookedAt = 4;
  for (const Frame& frame : std::span(state.frames).last(std::min(state.frames.size(), kFramesLookedAt))) {
    for (const Binding& binding : program_.bindings[frame.pc]) {
      if (binding.inMemory || !isRegister(binding.operand)) continue;
      const uint64_t value = state.registers[frame.firstRegister + binding.operand].bits;
      if (program_.addresses.offsetOf(value) == 0)
        learnType(objectAt(thread, value), program_[binding.variable].type);
    }
  }
}

void Narrator::learnType(uint32_t object, TypeId pointer) {
  if (object == kNoObject || objects_[object].type != TypeId::Unknown ||
      program_[pointer].kind != Type::Kind::Pointer)
    return;
  if (program_[program_[pointer].element].size != 0) objects_[object].type = program_[pointer].element;
}

void Narrator::keep(const Line& line) {
  const Event& event = line.event;
  const bool ofLibrary = program_.isStatic(static_cast<ObjectId>(event.site)) &&
                         program_[static_cast<ObjectId>(event.site)].library;
  if (isAccess(event) && (!event.shared || event.inSection || ofLibrary)) return;
  if (event.kind == Event::Kind::Sync && ofLibrary) return;
  if ((event.kind == Event::Kind::Allocate || event.kind == Event::Kind::Free) &&
      (line.object == kNoObject || !isHeap(objects_[line.object]))) {
    return;
  }
  if (opening_.size() < kOpeningLines) return opening_.push_back(line);
  ending_.push_back(line);
  if (ending_.size() > kEndingLines) {
    ending_.pop_front();
    ++skipped_;
  }
}

bool Narrator::isHeap(const Object& object) const {
  const auto index = static_cast<uint32_t>(object.site);
  return index >= program_.objects.size() && program_.code[index - program_.objects.size()].op != Op::Alloca;
}

NamedPart Narrator::wholeOf(uint32_t object, uint64_t address) const {
  if (object == kNoObject) {
    const ObjectId id = program_.addresses.objectOf(address);
    return program_.isStatic(id) ? variableOf(program_, static_cast<Site>(id))
                                 : NamedPart{"an unknown object"};
  }
  const Object& life = objects_[object];
  if (!isHeap(life)) {
    const NamedPart variable = variableOf(program_, life.site);
    return variable.name.empty() ? NamedPart{"a temporary"} : variable;
  }
  const Type& type = program_[life.type];
  const bool named = type.kind == Type::Kind::Record && !type.name.empty();
  return {(named ? type.name : "heap") + "#" + std::to_string(life.number), life.type};
}

NamedPart Narrator::part(uint32_t object, uint64_t address, uint32_t size) const {
  NamedPart whole = wholeOf(object, address);
  auto offset = static_cast<uint64_t>(program_.addresses.offsetOf(address));
  const uint64_t stride = program_[whole.type].size;
  if (object != kNoObject && isHeap(objects_[object]) && stride != 0 && objects_[object].size >= 2 * stride) {
    whole.name += "[" + std::to_string(offset / stride) + "]";
    offset %= stride;
  }
  return partOf(program_, std::move(whole), offset, size);
}

std::string Narrator::valueOf(const Line& line, TypeId type) const {
  const Word value = line.event.value;
  const ObjectId target = program_.addresses.objectOf(value.bits);
  const bool pointerSized = line.event.size * 8 == program_.addresses.pointerBits();
  const bool mayPoint = program_[type].kind == Type::Kind::Pointer || program_.addresses.pointerBits() == 64;
  if (value.undefined != 0 || !pointerSized || !mayPoint || target == ObjectId::None) {
    return formatValue(program_, type, line.event.size, value);
  }
  if (line.pointee == kNoObject && !program_.isStatic(target)) return "a thread's handle";
  const NamedPart whole = wholeOf(line.pointee, value.bits);
  const int64_t offset = program_.addresses.offsetOf(value.bits);
  const uint64_t stride = program_[program_[whole.type].element].size;
  if (program_[whole.type].kind == Type::Kind::Array && stride != 0 &&
      offset % static_cast<int64_t>(stride) == 0) {
    return "&" + whole.name + "[" + std::to_string(offset / static_cast<int64_t>(stride)) + "]";
  }
  return "&" + whole.name + (offset == 0 ? "" : (offset > 0 ? "+" : "") + std::to_string(offset));
}

TraceEvent Narrator::tell(const Line& line) const {
  const Event& event = line.event;
  TraceEvent told{line.thread, placeOf(program_, event.pc)};
  const std::string call = libraryCall(event);
  switch (event.kind) {
    case Event::Kind::Read:
    case Event::Kind::Write: {
      const NamedPart cell = part(line.object, event.address, event.size);
      const std::string value = valueOf(line, cell.type);
      told.text = (event.kind == Event::Kind::Read ? "reads " : "writes ") + cell.name + " = " + value;
      if (event.kind == Event::Kind::Write) told.changes.push_back({cell.name, value});
      break;
    }
    case Event::Kind::Sync:
      told.text =
          (call.empty() ? "atomic operation" : call) + " on " + part(line.object, event.address, 0).name;
      break;
    case Event::Kind::Input:
      told.text = "gets the input " + (event.size == 64 || event.value.bits >> 63U != 0
                                           ? std::to_string(static_cast<int64_t>(event.value.bits))
                                           : std::to_string(event.value.bits));
      break;
    case Event::Kind::Spurious: told.text = call.empty() ? "fails spuriously" : "wakes spuriously"; break;
    case Event::Kind::Allocate:
      told.text = "allocates " + wholeOf(line.object, 0).name + " (" + std::to_string(event.size) + " bytes)";
      break;
    case Event::Kind::Free: told.text = "frees " + wholeOf(line.object, 0).name; break;
    case Event::Kind::Spawn: told.text = "creates " + threads_[line.pointee]; break;
    case Event::Kind::Join: told.text = "joins " + threads_[line.pointee]; break;
    case Event::Kind::Finish: told.text = "finishes"; break;
    case Event::Kind::Halt: told.text = "is about to end the run"; break;
  }
  return told;
}

Violation Narrator::start(ViolationKind kind, std::string message, Pc pc) const {
  Violation violation{kind, std::move(message), placeOf(program_, pc), {}, threads_};
  for (const Line& line : opening_) violation.trace.push_back(tell(line));
  if (skipped_ != 0) violation.trace.push_back({0, {}, "(" + std::to_string(skipped_) + " events left out)"});
  for (const Line& line : ending_) violation.trace.push_back(tell(line));
  return violation;
}

Violation Narrator::fault(uint32_t thread, const Trouble& trouble) const {
  const uint32_t object = objectAt(thread, trouble.address);
  std::string message = trouble.message;
  const std::string name = "'" + wholeOf(object, trouble.address).name + "'";
  if (const size_t hole = message.find("{}"); trouble.address != 0 && hole != std::string::npos) {
    message.replace(hole, 2, name);
  }
  Violation violation = start(trouble.kind, message, trouble.pc);
  violation.trace.push_back({thread, violation.place, message});
  if (trouble.address == 0) return violation;
  if (object == kNoObject) {
    const ObjectId id = program_.addresses.objectOf(trouble.address);
    if (program_.isStatic(id) && program_[id].location.line != 0) {
      violation.notes.push_back({placeOf(program_, program_[id].location), name + " is declared here"});
    }
    return violation;
  }
  const Object& life = objects_[object];
  violation.notes.push_back(
      {placeOf(program_, life.made.pc), name + " was made here by " + threads_[life.made.thread]});
  if (life.freed) {
    violation.notes.push_back({placeOf(program_, life.freed->pc),
                               name + (isHeap(life) ? " was freed here by " : " went out of scope here in ") +
                                   threads_[life.freed->thread]});
  }
  return violation;
}

Violation Narrator::race(uint32_t thread, uint32_t other, const Access& conflict) const {
  const uint64_t address = program_.addresses.address(conflict.object, conflict.offset);
  const auto accessOf = [&](uint32_t who) {
    Line found{who, {.kind = Event::Kind::Write}};
    for (const Line& line : lastAccesses_.at(who)) {
      const Event& event = line.event;
      const bool frees =
          event.kind == Event::Kind::Free && program_.addresses.objectOf(event.address) == conflict.object;
      if (frees || address - event.address < event.size) found = line;
    }
    return found;
  };
  const auto verb = [&](const Line& line) {
    const Event::Kind kind = line.event.kind;
    return threads_[line.thread] + (kind == Event::Kind::Read    ? " reads"
                                    : kind == Event::Kind::Write ? " writes"
                                                                 : " frees");
  };
  const Line second = accessOf(thread);
  const Line first = accessOf(other);
  const std::string name = "'" + part(objectAt(thread, address), address, conflict.size).name + "'";
  Violation violation = start(
      ViolationKind::Race, "data race on " + name + ": " + verb(second) + " it while " + verb(first) + " it",
      second.event.pc);
  violation.notes.push_back({placeOf(program_, first.event.pc), verb(first) + " " + name + " here"});
  return violation;
}

std::string Narrator::waitText(const StuckThread& thread, const SlotLabels& labels) const {
  std::vector<std::string> names;
  names.reserve(thread.obstacles.size());
  for (const uint32_t slot : thread.obstacles) names.push_back(threads_[labels[slot]]);
  const uint32_t self = labels[thread.slot];
  if (thread.wait.reason == WaitReason::Join)
    return threads_[self] + " waits for " + llvm::join(names, " or ") + " to finish";
  const std::string object = "'" + part(objectAt(self, thread.wait.object), thread.wait.object, 0).name + "'";
  switch (thread.wait.reason) {
    case WaitReason::Signal: return threads_[self] + " waits for a signal on " + object;
    case WaitReason::Semaphore: return threads_[self] + " waits for a post on " + object;
    case WaitReason::Barrier: return threads_[self] + " waits for more threads at " + object;
    case WaitReason::Futex: return threads_[self] + " waits for a wake on " + object;
    default:
      return threads_[self] + " waits for " + object +
             (names.empty() ? "" : ", held by " + llvm::join(names, " and "));
  }
}

Violation Narrator::deadlock(const std::vector<StuckThread>& stuck, const std::vector<Pc>& waitsAt,
                             const SlotLabels& labels) const {
  // A join is rarely the cause.
  const auto cause = std::ranges::find_if(
      stuck, [](const StuckThread& each) { return each.wait.reason != WaitReason::Join; });
  const size_t headline = cause == stuck.end() ? 0 : cause - stuck.begin();
  Violation violation =
      start(ViolationKind::Deadlock, "deadlock: " + waitText(stuck[headline], labels), waitsAt[headline]);
  for (size_t index = 0; index < stuck.size(); ++index) {
    const StuckThread& thread = stuck[index];
    const Note note{placeOf(program_, waitsAt[index]), waitText(thread, labels)};
    violation.trace.push_back(
        {labels[thread.slot], note.place, note.text.substr(threads_[labels[thread.slot]].size() + 1)});
    if (index != headline) violation.notes.push_back(note);
    for (const uint32_t slot : thread.obstacles) {
      const auto taken = firstSync_.find(std::pair(labels[slot], thread.wait.object));
      if (taken == firstSync_.end()) continue;
      const NamedPart lock = part(objectAt(labels[slot], thread.wait.object), thread.wait.object, 0);
      violation.notes.push_back(
          {placeOf(program_, taken->second), threads_[labels[slot]] + " took '" + lock.name + "' here"});
    }
  }
  return violation;
}

}  // namespace druba
