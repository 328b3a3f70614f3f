#include "replay/explanations.h"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <map>

#include "replay/narrator.h"

namespace druba {
namespace {

// A variable's name gets quotes; a string literal has its own, and a description has none.
std::string inQuotes(const std::string& name) {
  return name.starts_with('"') || name.find(' ') != std::string::npos ? name : "'" + name + "'";
}

std::string syncName(const History& history, uint32_t thread, uint64_t address) {
  return inQuotes(history.partAt(history.objectAt(thread, address), address, 0).name);
}

Violation violationAt(const History& history, ViolationKind kind, std::string message, Pc pc,
                      bool inSection) {
  Violation violation{kind, std::move(message), placeOf(history.program(), pc)};
  for (const History::ThreadLife& thread : history.threads()) violation.threads.push_back(thread.name);
  violation.trace = narrate(history, inSection);
  return violation;
}

// For an access beside an array, such as " (index 2 of an array of 2)".
std::string indexText(const History& history, uint32_t object, const Fault& fault) {
  const Program& program = history.program();
  const Type& type = program[history.wholeOf(object, fault.address).type];
  const bool onHeap = object != History::kNoObject && history.object(object).number != 0;
  if (!onHeap && type.kind != Type::Kind::Array) return "";
  const auto stride = static_cast<int64_t>(onHeap ? type.size : program[type.element].size);
  const auto size =
      static_cast<int64_t>(object == History::kNoObject ? type.size : history.object(object).size);
  const int64_t offset = fault.offset.value_or(0);
  if (!fault.offset || stride == 0 || size % stride != 0 || offset % stride != 0) {
    return "";
  }
  return " (index " + std::to_string(offset / stride) + " of an array of " + std::to_string(size / stride) +
         ")";
}

std::string faultMessage(const History& history, uint32_t object, const Fault& fault) {
  if (fault.address == 0) return describe(fault);
  FaultyObject named{inQuotes(history.wholeOf(object, fault.address).name)};
  if (object != History::kNoObject)
    named.end = history.object(object).number == 0 ? FaultyObject::End::OutOfScope : FaultyObject::End::Freed;
  return describe(fault, named) + indexText(history, object, fault);
}

void noteLife(const History& history, uint32_t object, uint64_t address, std::vector<Note>& notes) {
  const Program& program = history.program();
  const std::string name = inQuotes(history.wholeOf(object, address).name);
  if (object == History::kNoObject) {
    const ObjectId id = program.addresses.objectOf(address);
    if (program.isStatic(id) && program[id].location.line != 0) {
      notes.push_back({placeOf(program, program[id].location), name + " is defined here"});
    }
    return;
  }
  const History::Object& life = history.object(object);
  const bool onHeap = life.number != 0;
  notes.push_back(
      {placeOf(program, life.made.pc), name + (onHeap ? " was allocated here by " : " is a variable of ") +
                                           history.nameOf(life.made.thread)});
  if (life.freed) {
    notes.push_back({placeOf(program, life.freed->pc),
                     name + (onHeap ? " was freed here by " : " went out of scope here in ") +
                         history.nameOf(life.freed->thread)});
  }
}

// A variable with no value that an instruction on the fault's line takes as an operand. Empty if there is
// none.
std::string uninitialisedLocal(const Program& program, Pc fault, const Thread<Word>& state) {
  const FunctionId function = program.functionAt[fault];
  const auto frame = std::find_if(state.frames.rbegin(), state.frames.rend(),
                                  [&](const Frame& each) { return program.functionAt[each.pc] == function; });
  if (frame == state.frames.rend()) return {};
  std::string name;
  for (Pc pc = fault + 1;
       pc-- > program[function].entry && program.locations[pc].line == program.locations[fault].line;) {
    const Instruction& instruction = program.code[pc];
    for (const Binding& binding : program.bindings[pc]) {
      if (binding.inMemory || (binding.operand != instruction.a && binding.operand != instruction.b))
        continue;
      const Word value = isRegister(binding.operand) ? state.registers[frame->firstRegister + binding.operand]
                                                     : program.constants[~binding.operand];
      if (value.undefined == 0) continue;
      // Variables that were never set share one constant.
      if (!name.empty() && name != program[binding.variable].name) return {};
      name = program[binding.variable].name;
    }
  }
  return name;
}

void noteUninitialised(const History& history, uint32_t thread, const std::string& local,
                       Violation& violation) {
  if (!local.empty()) violation.message += ", in " + inQuotes(local);
  const History::Line* read = history.lastUninitialisedRead(thread);
  if (read == nullptr) return;
  const Event& event = read->event;
  violation.notes.push_back({placeOf(history.program(), event.pc),
                             inQuotes(history.partAt(read->object, event.address, event.size).name) +
                                 " had no value when it was read here"});
  if (read->object != History::kNoObject) noteLife(history, read->object, event.address, violation.notes);
}

void noteMisuse(const History& history, const History::Line& sync, std::vector<Note>& notes) {
  const std::string name = syncName(history, sync.thread, sync.event.address);
  const History::SyncObject past = history.syncObject(sync.thread, sync.event.address);
  for (const auto& [holder, pc] : std::map(past.takenAt.begin(), past.takenAt.end())) {
    notes.push_back({placeOf(history.program(), pc), history.nameOf(holder) + " locked " + name + " here"});
  }
  if (past.last && libraryCall(past.last->event).ends_with("_destroy")) {
    notes.push_back({placeOf(history.program(), past.last->event.pc),
                     history.nameOf(past.last->thread) + " destroyed " + name + " here"});
  }
}

// A thread that waits, with threads in place of slots.
struct Waiter {
  uint32_t thread = 0;
  Wait wait;
  std::vector<uint32_t> obstacles;
};

Waiter waiterOf(const StuckThread& stuck, const SlotLabels& labels) {
  Waiter waiter{labels[stuck.slot], stuck.wait};
  for (const uint32_t slot : stuck.obstacles) waiter.obstacles.push_back(labels[slot]);
  return waiter;
}

std::string waitText(const History& history, const Waiter& thread) {
  const std::vector<uint32_t>& obstacles = thread.obstacles;
  if (thread.wait.reason == WaitReason::Join) {
    return "waits for " + threadNames(history, obstacles, " or ") + " to finish";
  }
  if (thread.wait.reason == WaitReason::Descriptor) return "waits for a descriptor to become ready";
  if (thread.wait.reason == WaitReason::Sender) return "waits for a signal that will not be sent again";
  const std::string object = syncName(history, thread.thread, thread.wait.object);
  switch (thread.wait.reason) {
    case WaitReason::Signal: return "waits for a signal on " + object;
    case WaitReason::Semaphore: return "waits for a post to " + object;
    case WaitReason::Barrier: return "waits for more threads at " + object;
    case WaitReason::Futex: return "waits for a wake on " + object;
    default: break;
  }
  if (obstacles.empty()) return "waits for " + object;
  if (obstacles == std::vector{thread.thread}) return "waits for " + object + ", which it holds itself";
  const bool gone = obstacles.size() == 1 && history.threads()[obstacles.front()].finished;
  return "waits for " + object + ", held by " + threadNames(history, obstacles, " and ") +
         (gone ? ", which has finished" : "");
}

void noteCauseOfWait(const History& history, const Waiter& thread, std::vector<Note>& notes) {
  if (thread.wait.reason == WaitReason::Join) return;
  const std::string name = syncName(history, thread.thread, thread.wait.object);
  const History::SyncObject past = history.syncObject(thread.thread, thread.wait.object);
  const auto add = [&](Pc pc, const std::string& text) {
    if (std::ranges::find(notes, text, &Note::text) == notes.end()) {
      notes.push_back({placeOf(history.program(), pc), text});
    }
  };
  for (const uint32_t holder : thread.obstacles) {
    if (const auto taken = past.takenAt.find(holder); taken != past.takenAt.end()) {
      add(taken->second, history.nameOf(holder) + " locked " + name + " here");
    }
  }
  if (thread.wait.reason == WaitReason::Signal && past.last &&
      !libraryCall(past.last->event).ends_with("_init")) {
    const std::vector<uint32_t>& woken = past.last->others;
    add(past.last->event.pc, history.nameOf(past.last->thread) + " gave the last signal on " + name +
                                 " here, " +
                                 (woken.empty() ? "when no thread was waiting"
                                                : "which woke " + threadNames(history, woken, " and ")));
  }
}

// Such as ", in which it reads 'held'".
std::string watchText(const History& history, const Haunt& haunt) {
  constexpr size_t kMostNames = 3;
  std::vector<std::string> names;
  for (const Event& read : haunt.reads) {
    const uint32_t object = history.objectAt(haunt.thread, read.address);
    // What it allocates after the end of the schedule has no name.
    if (object == History::kNoObject &&
        !history.program().isStatic(history.program().addresses.objectOf(read.address)))
      continue;
    const std::string name = inQuotes(history.partAt(object, read.address, read.size).name);
    if (names.size() < kMostNames && !llvm::is_contained(names, name)) names.push_back(name);
  }
  return names.empty() ? "" : ", in which it reads " + llvm::join(names, " and ");
}

std::string hauntText(const History& history, const Haunt& haunt) {
  if (haunt.wait) return waitText(history, {haunt.thread, *haunt.wait, haunt.obstacles}) + ", for ever";
  if (haunt.mayMoveOn) return "will be stuck for ever, in this loop or after it";
  return "can never leave this loop" + watchText(history, haunt);
}

}  // namespace

Violation explainHang(const History& history, const Hang& hang) {
  const auto sentence = [&](const Haunt& haunt) {
    return history.nameOf(haunt.thread) + " " + hauntText(history, haunt);
  };
  const Haunt& root = hang.stuck.front();
  Violation violation = violationAt(history, ViolationKind::Hang, "hang: " + sentence(root), root.pc, false);
  const History::Line* last =
      history.lastLine([&](const History::Line& line) { return line.step <= hang.doomedAfter.value_or(0); });
  if (last != nullptr) {
    const TraceEvent told = tell(history, *last);
    violation.notes.push_back(
        {told.place, "there is no way back after " + history.nameOf(last->thread) + " " + told.text});
  }
  if (root.wait) noteCauseOfWait(history, {root.thread, *root.wait, root.obstacles}, violation.notes);
  for (const Haunt& haunt : hang.stuck) {
    const Place place = placeOf(history.program(), haunt.pc);
    violation.trace.push_back({haunt.thread, place, hauntText(history, haunt)});
    if (&haunt != &root) violation.notes.push_back({place, sentence(haunt)});
  }
  return violation;
}

Violation explainFault(const History& history, uint32_t thread, const Trouble& trouble,
                       const Thread<Word>& state) {
  const uint32_t object = history.objectAt(thread, trouble.fault.address);
  const std::vector<History::Line>& step = history.lastStepOf(thread);
  const auto sync = std::find_if(step.rbegin(), step.rend(), [&](const History::Line& line) {
    return line.event.kind == Event::Kind::Sync && line.event.pc == trouble.pc;
  });
  Violation violation = violationAt(history, trouble.fault.kind, faultMessage(history, object, trouble.fault),
                                    trouble.pc, sync != step.rend());
  if (trouble.fault.address != 0) {
    noteLife(history, object, trouble.fault.address, violation.notes);
  } else if (trouble.fault.cause == Fault::Cause::Uninitialised) {
    noteUninitialised(history, thread, uninitialisedLocal(history.program(), trouble.pc, state), violation);
  } else if (sync != step.rend()) {
    noteMisuse(history, *sync, violation.notes);
  }
  violation.trace.push_back({thread, violation.place, violation.message});
  return violation;
}

Violation explainRace(const History& history, uint32_t thread, uint32_t other, const Access& conflict) {
  const AddressSpace& addresses = history.program().addresses;
  const uint64_t address = addresses.address(conflict.object, conflict.offset);
  // Each thread's part in the race: its write if it has one.
  const auto accessOf = [&](uint32_t who) {
    std::pair<std::string, Pc> found;
    for (const History::Line& line : history.lastStepOf(who)) {
      const Event& event = line.event;
      if (addresses.objectOf(event.address) != conflict.object) continue;
      const bool covers = address - event.address < event.size;
      if (event.kind == Event::Kind::Free) found = {" frees", event.pc};
      if (event.kind == Event::Kind::Write && covers) found = {" writes", event.pc};
      if (!found.first.empty()) continue;
      if (event.kind == Event::Kind::Read && covers) found = {" reads", event.pc};
      if (event.kind == Event::Kind::Sync) found = {" uses", event.pc};
    }
    return std::pair(history.nameOf(who) + found.first, found.second);
  };
  const auto [second, secondPc] = accessOf(thread);
  const auto [first, firstPc] = accessOf(other);
  const std::string name =
      inQuotes(history.partAt(history.objectAt(thread, address), address, conflict.size).name);
  Violation violation =
      violationAt(history, ViolationKind::Race,
                  "data race on " + name + ": " + second + " it while " + first + " it", secondPc, false);
  violation.notes.push_back({placeOf(history.program(), firstPc), first + " " + name + " here"});
  return violation;
}

Violation explainUnordered(const History& history, uint32_t thread, const Trouble& trouble) {
  const Fault& fault = trouble.fault;
  const std::vector<History::ThreadLife>& threads = history.threads();
  auto other = static_cast<uint32_t>(threads.size()) - 1;
  while (other != 0 && threads[other].identity != fault.other) --other;
  const std::vector<History::Line>& step = history.lastStepOf(thread);
  const bool frees = !step.empty() && step.back().event.kind == Event::Kind::Free;
  const bool writes = fault.action == Fault::Action::Write;
  const History::Line* earlier = history.lastUse(other, fault.address, !writes);
  const Event::Kind kind = earlier != nullptr ? earlier->event.kind : Event::Kind::Sync;
  const std::string first = history.nameOf(other) + (kind == Event::Kind::Write      ? " writes"
                                                     : kind == Event::Kind::Read     ? " reads"
                                                     : kind == Event::Kind::Allocate ? " allocates"
                                                                                     : " uses");
  const std::string second = history.nameOf(thread) + (frees ? " frees" : writes ? " writes" : " reads");
  const std::string name =
      inQuotes(history.partAt(history.objectAt(thread, fault.address), fault.address, fault.bytes).name);
  Violation violation = violationAt(
      history, ViolationKind::Race,
      "data race on " + name + ": " + first + " it and " + second + " it, and nothing orders the two",
      trouble.pc, false);
  if (earlier != nullptr)
    violation.notes.push_back({placeOf(history.program(), earlier->event.pc), first + " " + name + " here"});
  return violation;
}

Violation explainDeadlock(const History& history, const std::vector<StuckThread>& stuck,
                          const std::vector<Pc>& waitsAt, const SlotLabels& labels) {
  const auto sentence = [&](size_t index) {
    return history.nameOf(labels[stuck[index].slot]) + " " +
           waitText(history, waiterOf(stuck[index], labels));
  };
  // A join is rarely the cause.
  const auto cause = std::ranges::find_if(
      stuck, [](const StuckThread& each) { return each.wait.reason != WaitReason::Join; });
  const size_t headline = cause == stuck.end() ? 0 : cause - stuck.begin();
  Violation violation = violationAt(history, ViolationKind::Deadlock, "deadlock: " + sentence(headline),
                                    waitsAt[headline], false);
  noteCauseOfWait(history, waiterOf(stuck[headline], labels), violation.notes);
  for (size_t index = 0; index < stuck.size(); ++index) {
    const Place place = placeOf(history.program(), waitsAt[index]);
    violation.trace.push_back(
        {labels[stuck[index].slot], place, waitText(history, waiterOf(stuck[index], labels))});
    if (index == headline) continue;
    violation.notes.push_back({place, sentence(index)});
    noteCauseOfWait(history, waiterOf(stuck[index], labels), violation.notes);
  }
  return violation;
}

}  // namespace druba
