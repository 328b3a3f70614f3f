#include "replay/narrator.h"

#include <llvm/ADT/StringRef.h>

#include <algorithm>
#include <array>

namespace druba {
namespace {

using Line = History::Line;

std::string valueOf(const History& history, const Line& line, TypeId type, Word value, uint32_t pointee) {
  const Program& program = history.program();
  const ObjectId target = program.addresses.objectOf(value.bits);
  const bool pointerSized = line.event.size * 8 == program.addresses.pointerBits();
  const bool mayPoint = program[type].kind == Type::Kind::Pointer || program.addresses.pointerBits() == 64;
  if (value.undefined != 0 || !pointerSized || !mayPoint || target == ObjectId::None) {
    return formatValue(program, type, line.event.size, value);
  }
  if (pointee == History::kNoObject && !program.isStatic(target)) return "a thread's handle";
  const NamedPart whole = history.wholeOf(pointee, value.bits);
  const int64_t offset = program.addresses.offsetOf(value.bits);
  if (whole.name.starts_with('"')) return whole.name + (offset == 0 ? "" : "+" + std::to_string(offset));
  const auto stride = static_cast<int64_t>(program[program[whole.type].element].size);
  if (program[whole.type].kind == Type::Kind::Array && stride != 0 && offset % stride == 0) {
    return "&" + whole.name + "[" + std::to_string(offset / stride) + "]";
  }
  const char* sign = offset > 0 ? "+" : "";
  return "&" + whole.name + (offset == 0 ? "" : sign + std::to_string(offset));
}

std::string markingText(const Line& line, const Event& marking, llvm::StringRef call,
                        const std::string& name) {
  const bool rises = marking.kind == Event::Kind::Mark;
  const auto kind = static_cast<MarkKind>(marking.size);
  if (kind > MarkKind::HoldsRead) {
    if (rises) return "starts to wait on " + name;
    if (line.spurious) return "wakes from " + name + " with no signal (a spurious wake-up)";
    return (line.choseOther ? "times out on " : "wakes from ") + name;
  }
  if (call.ends_with("once")) return (rises ? "starts the function of " : "ends the function of ") + name;
  if (!rises) return "unlocks " + name;
  return "locks " + name + (kind == MarkKind::HoldsRead ? " for reading" : "");
}

std::string syncText(const History& history, const Line& line, bool failed) {
  const std::string name = history.partAt(line.object, line.event.address, 0).name;
  const std::string text = libraryCall(line.event);
  const llvm::StringRef call = text;
  if (call.empty() || call.starts_with("__atomic")) return "atomic operation on " + name;
  if (failed) return "calls " + text + " on " + name;
  if (line.marking) return markingText(line, *line.marking, call, name);
  const std::string woken = threadNames(history, line.others, " and ");
  if (call.ends_with("signal") || call.ends_with("broadcast")) {
    return "signals " + name + (woken.empty() ? ", but no thread is waiting" : ", which wakes " + woken);
  }
  if (!woken.empty()) return "wakes " + woken + " on " + name;
  // An operation on a lock that changed no mark has failed.
  constexpr std::array kVerbs{
      std::pair{"_init", "initialises "},      std::pair{"_destroy", "destroys "},
      std::pair{"unlock", "fails to unlock "}, std::pair{"lock", "fails to lock "},
      std::pair{"sem_post", "posts to "},      std::pair{"sem_wait", "takes one from "}};
  for (const auto& [ending, verb] : kVerbs) {
    if (call.ends_with(ending)) return verb + name;
  }
  return "calls " + text + " on " + name;
}

std::string constantText(const Program& program, uint64_t address) {
  const ObjectId object = program.addresses.objectOf(address);
  if (object == ObjectId::None || !program.isStatic(object)) return "";
  const std::vector<uint8_t>& bytes = program[object].bytes;
  const auto start =
      bytes.begin() + std::clamp<int64_t>(program.addresses.offsetOf(address), 0, std::ssize(bytes));
  return {start, std::find(start, bytes.end(), 0)};
}

// A thread finishes in the library, after its function has returned.
Place placeOfFinish(const History& history, const Line& line) {
  const Program& program = history.program();
  const ObjectId function = history.threads()[line.thread].function;
  if (!program[program.functionAt[line.event.pc]].library || !program.isStatic(function)) {
    return placeOf(program, line.event.pc);
  }
  const FunctionId body = program[function].function;
  for (Pc pc = program[body].entry; pc < program.code.size() && program.functionAt[pc] == body; ++pc) {
    if (program.code[pc].op == Op::Return) return placeOf(program, pc);
  }
  return {};
}

void tellAccess(const History& history, const Line& line, TraceEvent& told) {
  const Event& event = line.event;
  const std::string verb = event.kind == Event::Kind::Read ? "reads " : "writes ";
  const NamedPart cell = history.partAt(line.object, event.address, event.size);
  const uint64_t cellSize = history.program()[cell.type].size;
  if (line.bulkBytes != 0 || (event.function != nullptr && cellSize != 0 && cellSize < event.size)) {
    const uint64_t bytes = std::max<uint64_t>(line.bulkBytes, event.size);
    told.text = verb + std::to_string(bytes) + " bytes, from " + cell.name + " on";
    return;
  }
  const std::string value = valueOf(history, line, cell.type, event.value, line.pointee);
  told.text = verb + cell.name + " = " + value;
  if (line.replaced) {
    told.text = "changes " + cell.name + " from " +
                valueOf(history, line, cell.type, *line.replaced, line.replacedPointee) + " to " + value;
  }
  if (event.kind == Event::Kind::Write) told.changes.push_back({cell.name, value});
}

std::string storeText(const History& history, const ExecutionLog::Store& store) {
  if (!store.thread) return "the initial value";
  return "the store of " + history.nameOf(*store.thread) + " on line " +
         std::to_string(placeOf(history.program(), store.pc).line);
}

// What a weak memory model adds to an access.
void tellOrder(const History& history, const Line& line, TraceEvent& told) {
  const bool isPlain = line.order == MemoryOrder::NotAtomic;
  if (history.consistency() == Consistency::C11 && !isPlain && libraryCall(line.event) != "syscall")
    told.text += " (" + std::string(nameOf(line.order)) + ")";
  if (!line.lag) return;
  const auto& [read, newer] = *line.lag;
  if (!read) {
    told.text += ", which takes effect before " + storeText(history, newer);
    return;
  }
  told.text += ", stale: it is " + storeText(history, *read) + ", not " + storeText(history, newer);
  told.stale = {read->thread, read->thread ? placeOf(history.program(), read->pc) : Place{}};
}

}  // namespace

TraceEvent tell(const History& history, const Line& line, bool failed) {
  const Event& event = line.event;
  TraceEvent told{line.thread, placeOf(history.program(), event.pc)};
  switch (event.kind) {
    case Event::Kind::Read:
    case Event::Kind::Write: tellAccess(history, line, told); break;
    case Event::Kind::Sync: told.text = syncText(history, line, failed); break;
    case Event::Kind::Order:
      told.text = event.ordering.kind == Event::Ordering::Kind::Fence
                      ? "passes a fence (" + std::string(nameOf(event.ordering.order)) + ")"
                      : "lets its store to " + history.partAt(line.object, event.address, event.size).name +
                            " out of its buffer";
      break;
    case Event::Kind::Choice:
      if (libraryCall(event).ends_with("join_np")) {
        told.text = event.value.bits == 0 ? "waits for a thread" : "finds that the thread has not finished";
        break;
      }
      [[fallthrough]];
    case Event::Kind::Input: {
      told.text = "gets the input " + (event.isSigned ? std::to_string(static_cast<int64_t>(event.value.bits))
                                                      : std::to_string(event.value.bits));
      break;
    }
    case Event::Kind::Remark:
      told.text =
          constantText(history.program(), event.address) + constantText(history.program(), event.value.bits);
      break;
    case Event::Kind::Spurious:
      told.text = (event.function == nullptr ? "the weak compare-and-swap" : libraryCall(event)) +
                  " fails for no reason, as it may";
      break;
    case Event::Kind::Allocate:
      told.text = "allocates " + history.wholeOf(line.object, 0).name + " (" + std::to_string(event.size) +
                  (event.size == 1 ? " byte)" : " bytes)");
      break;
    case Event::Kind::Free: told.text = "frees " + history.wholeOf(line.object, 0).name; break;
    case Event::Kind::Spawn: told.text = "creates " + history.nameOf(line.others.front()); break;
    case Event::Kind::Join: told.text = "joins " + history.nameOf(line.others.front()); break;
    case Event::Kind::Finish: told = {line.thread, placeOfFinish(history, line), "finishes"}; break;
    default:
      told.text = libraryCall(event).ends_with("assume") ? "is held up before an assumption that would fail"
                                                         : "is about to end the process";
      break;
  }
  tellOrder(history, line, told);
  return told;
}

std::vector<TraceEvent> narrate(const History& history, bool failed) {
  std::vector<TraceEvent> trace;
  const size_t lines = history.opening().size() + history.ending().size();
  size_t told = 0;
  const auto add = [&](const Line& line) { trace.push_back(tell(history, line, ++told == lines && failed)); };
  for (const Line& line : history.opening()) add(line);
  if (history.skipped() != 0) {
    trace.push_back(
        {0, {}, "(" + std::to_string(history.skipped()) + " steps left out; -full-schedule gives them)"});
  }
  for (const Line& line : history.ending()) add(line);
  return trace;
}

std::string threadNames(const History& history, const std::vector<uint32_t>& threads, const char* separator) {
  std::string names;
  for (const uint32_t thread : threads) names += (names.empty() ? "" : separator) + history.nameOf(thread);
  return names;
}

std::string libraryCall(const Event& event) {
  return event.function == nullptr || event.function->name.starts_with("__druba") ? "" : event.function->name;
}

}  // namespace druba
