#include "interp/state/thread.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace druba {
namespace {

// A packed thread is its header; the marks; the result if it has finished; the thread-local and the stack
// objects; the store buffer; the frames; how many registers those take; whether any value has uninitialised
// bits; the values.
constexpr size_t kHeaderWords = sizeof(ThreadHeader) / sizeof(uint32_t);
constexpr size_t kMarkWords = 4;
constexpr size_t kStoreWords = 8;
constexpr uint32_t kInterrupted = 1U << 31U;  // Shares a word with a frame's first object.

}  // namespace

uint32_t ThreadShape::markCount(MarkKind kind, uint64_t address) const {
  const auto found = std::ranges::find_if(
      marks, [&](const Mark& mark) { return mark.address == address && mark.kind == kind; });
  return found == marks.end() ? 0 : found->count;
}

void ThreadShape::setMark(MarkKind kind, uint64_t address, uint32_t count) {
  std::erase_if(marks, [&](const Mark& mark) { return mark.address == address && mark.kind == kind; });
  const Mark mark{address, kind, count};
  if (count != 0) marks.insert(std::upper_bound(marks.begin(), marks.end(), mark), mark);
}

uint32_t ThreadCodec::markCount(uint32_t word, MarkKind kind, uint64_t address) const {
  const uint32_t* next = threads_[word >> kThreadFlagBits].data() + kHeaderWords;
  for (uint32_t left = *next++; left > 0; --left, next += kMarkWords - 2) {
    if (take(next) == address && next[0] == static_cast<uint32_t>(kind)) return next[1];
  }
  return 0;
}

const uint32_t* ThreadCodec::unpackShape(uint32_t word, ThreadShape& thread) const {
  thread.header = header(word);
  const uint32_t* next = threads_[word >> kThreadFlagBits].data() + kHeaderWords;
  thread.marks.resize(*next++);
  for (Mark& mark : thread.marks) mark = {take(next), static_cast<MarkKind>(*next++), *next++};
  thread.result = thread.header.status == ThreadStatus::Finished ? Word{take(next), take(next)} : Word{};
  for (std::vector<ObjectId>* objects : {&thread.threadLocals, &thread.stackObjects}) {
    objects->resize(*next++);
    for (ObjectId& object : *objects) object = static_cast<ObjectId>(*next++);
  }
  thread.buffer.resize(*next++);
  for (BufferedStore& store : thread.buffer)
    store = {take(next), static_cast<Site>(*next++), *next++, {take(next), take(next)}};
  thread.frames.resize(*next++);
  uint32_t firstRegister = 0;
  for (Frame& frame : thread.frames) {
    frame = {next[0], firstRegister, next[1] & ~kInterrupted, (next[1] & kInterrupted) != 0};
    next += 2;
    if (frame.pc != Frame::kGap) firstRegister += program_[program_.functionAt[frame.pc]].registers;
  }
  return next;
}

uint32_t ThreadCodec::packValues(const ThreadShape& thread) {
  constexpr size_t kFixedWords = 11;
  const size_t most = kHeaderWords + kFixedWords + kMarkWords * thread.marks.size() +
                      thread.threadLocals.size() + thread.stackObjects.size() + 2 * thread.frames.size() +
                      kStoreWords * thread.buffer.size() + 4 * values_.size();
  if (words_.size() < most) words_.resize(most);
  uint32_t* next =
      std::ranges::copy(std::bit_cast<std::array<uint32_t, kHeaderWords>>(thread.header), words_.data()).out;
  const auto put = [&](auto value) { *next++ = static_cast<uint32_t>(value); };
  const auto putWide = [&](uint64_t value) {
    put(value);
    put(value >> 32U);
  };

  put(thread.marks.size());
  for (const Mark& mark : thread.marks) {
    putWide(mark.address);
    put(mark.kind);
    put(mark.count);
  }
  if (thread.header.status == ThreadStatus::Finished) {
    putWide(thread.result.bits);
    putWide(thread.result.undefined);
  }
  for (const std::vector<ObjectId>* objects : {&thread.threadLocals, &thread.stackObjects}) {
    put(objects->size());
    for (const ObjectId object : *objects) put(object);
  }
  put(thread.buffer.size());
  for (const BufferedStore& store : thread.buffer) {
    putWide(store.address);
    put(store.site);
    put(store.bytes);
    putWide(store.value.bits);
    putWide(store.value.undefined);
  }
  put(thread.frames.size());
  uint32_t registers = 0;
  for (const Frame& frame : thread.frames) {
    put(frame.pc);
    put(frame.firstObject | (frame.interrupted ? kInterrupted : 0));
    if (frame.pc != Frame::kGap) registers += program_[program_.functionAt[frame.pc]].registers;
  }
  put(registers);
  const bool wide = std::ranges::any_of(values_, [](const Word& value) { return value.undefined != 0; });
  put(wide);
  for (const Word& value : values_) {
    putWide(value.bits);
    if (wide) putWide(value.undefined);
  }

  const uint32_t id = threads_.intern({words_.data(), next}, shard_);
  if (id >> (32 - kThreadFlagBits) != 0) throw std::bad_alloc();
  return id << kThreadFlagBits | flagsOf(thread);
}

uint32_t ThreadCodec::flagsOf(const ThreadShape& thread) const {
  const ThreadHeader& header = thread.header;
  uint32_t flags = 0;
  if (header.newborn != 0 || header.atomicDepth != 0) flags |= kExclusive;
  if (header.footprint != FootprintId::Empty) flags |= kHasFootprint;
  if (std::ranges::any_of(thread.marks, [](const Mark& mark) { return mark.kind <= MarkKind::HoldsRead; })) {
    flags |= kObstacle;
  }
  if (header.status != ThreadStatus::Running) {
    // A detached thread takes one more step to drop its footprint and leave.
    const bool leaves = header.status == ThreadStatus::Finished && header.detached != 0 &&
                        ((flags & kHasFootprint) != 0 || (header.kind != 0 && thread.marks.empty()));
    return leaves || !thread.buffer.empty() ? flags : flags | kIdle;
  }
  const Instruction& next = program_.code[thread.frames.back().pc];
  if (header.atomicDepth != 0) flags |= kMayBlock;
  if (next.op != Op::Primitive) return flags;
  const auto primitive = static_cast<Primitive>(next.detail);
  if (primitive == Primitive::Join && header.kind != 0) flags |= kObstacle;
  if (primitive == Primitive::Join || primitive == Primitive::SyncBegin ||
      primitive == Primitive::LockBegin || primitive == Primitive::QueueBegin ||
      primitive == Primitive::AtomicBegin) {
    flags |= kMayBlock;
  }
  return flags;
}

}  // namespace druba
