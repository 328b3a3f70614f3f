// Tells a weak memory model of what a step does, and carries out its answers.
//
// The other parts of the machine only ever read and write memory. So around an access, this one puts there
// the value that the model picked, and afterwards the one that is then the newest.
#pragma once

#include <llvm/ADT/SmallVector.h>

#include "interp/machine/relative_values.h"
#include "interp/machine/step.h"

namespace druba {

template <class S>
class Ordering final : ModelHost {
 public:
  explicit Ordering(S& step);

  // All else may be called only if this holds.
  bool isWeak() const { return model_ != nullptr; }
  MemoryModel& model() { return *model_; }

  void open();
  // Under TSO, takes the step that moves the oldest store of the buffer to memory, if that is the choice.
  bool drains();
  // For what needs an empty buffer: Flow::Next if it may go on.
  Flow settle();
  Flow settleFor(const Operation& operation);

  bool isRelative(const Operation& operation) const {
    return step_.settings.hasRelativeCells && operation.bytes <= 8 && model_->keepsValues(operation) &&
           has(CellNeed::Distances, operation.target, operation.bytes);
  }
  // The step ends before this access.
  Flow pauseAt(const Operation& operation);
  // Around an access to shared memory.
  void begin(const Operation& operation);
  Flow end(bool wrote);
  Flow fence(MemoryOrder order);

  // In a section. Its releases take effect at its end, after all its accesses.
  Flow release(uint64_t channel);
  Flow acquire(uint64_t channel);
  void makeExclusive() { isExclusive_ = true; }
  // The rest of the section is this one access.
  Flow beginWide(const Operation& operation);
  Flow endSection();

 private:
  using Kind = Event::Ordering::Kind;

  CellValue fetch();
  void put(const CellValue& value);
  Flow finish(bool wrote);
  MemoryModel::Placement place(bool wrote);
  MemoryModel::Placement placeRelative(bool wrote);
  void note(Event::Ordering ordering, uint64_t address = 0, uint32_t bytes = 0);

  unsigned choose(unsigned count) override { return step_.domain.choose(count, true); }
  bool has(CellNeed need, const Target& target, uint32_t bytes) const override {
    return step_.listener.has(need, target, bytes, false);
  }
  bool hasThroughout(CellNeed need, const Target& target, uint32_t bytes) const override {
    return step_.listener.has(need, target, bytes, true);
  }
  void noteLongHistory() override { step_.domain.meet({Landmark::Kind::LongHistory}); }
  void noteSummary() override { step_.domain.meet({Landmark::Kind::Summary}); }
  [[noreturn]] void learn(CellNeed need, const Target& target, uint32_t bytes) override;
  [[noreturn]] void race(uint64_t address, uint32_t bytes, bool writes, uint32_t other) override;
  [[noreturn]] void giveUp(std::string reason, bool atLimit) override {
    step_.unsupported(atLimit ? Gap::History : Gap::Model, std::move(reason));
  }

  S& step_;
  std::unique_ptr<MemoryModel> model_;
  llvm::SmallVector<uint64_t, 2> releases_;
  bool isExclusive_ = false;
  RelativeValues<S> relative_{step_};

  // Of the access under way.
  Operation operation_;
  bool keepsValues_ = false;
  Age age_ = Age::Newest;
  bool isPossible_ = true;
  bool isWide_ = false;
  bool wideWrote_ = false;
  bool touchesWide_ = false;
  CellValue newest_;
  CellValue inMemory_;
};

template <class S>
Ordering<S>::Ordering(S& step) : step_(step) {
  if (!step.settings.isolated)
    model_ = makeMemoryModel(
        {step.program, step.settings.checks, step.settings.keptStores, step.thread, step.shared, *this});
}

template <class S>
void Ordering<S>::open() {
  releases_.clear();
  isWide_ = isExclusive_ = false;
  model_->open();
}

// An object that has died meanwhile is left alone. If another thread ended its life, the store could have
// come later.
template <class S>
bool Ordering<S>::drains() {
  std::vector<BufferedStore>& buffer = step_.thread.buffer;
  if (buffer.empty()) return false;
  if (step_.thread.header.status == ThreadStatus::Running && !step_.domain.drains()) {
    step_.outcome.traits |= kPassesBuffer;
    return false;
  }
  const BufferedStore store = buffer.front();
  buffer.erase(buffer.begin());
  const Target target{step_.addresses.objectOf(store.address),
                      static_cast<uint32_t>(step_.addresses.offsetOf(store.address)), store.site};
  step_.listener.onDrain({target.object, Access::kWrite, target.offset, store.bytes, store.site});
  if (step_.shared.header(target.object).kind != ObjectHeader::Kind::Dead) {
    step_.shared.write(target.object, target.offset, store.bytes, store.value);
    step_.domain.stored(target, store.bytes, typename S::Value(store.value));
  }
  note({Kind::Drain}, store.address, store.bytes);
  step_.outcome.drained = true;
  return true;
}

template <class S>
Flow Ordering<S>::settle() {
  if (step_.thread.buffer.empty()) return Flow::Next;
  return step_.outcome.instructions != 0 && step_.sectionDepth == 0 ? Flow::Pause : step_.reject();
}

// On x86 these are locked instructions, wherever they point.
template <class S>
Flow Ordering<S>::settleFor(const Operation& operation) {
  const bool isLocked = operation.kind == Operation::Kind::Store ? operation.order == MemoryOrder::SeqCst
                                                                 : operation.kind != Operation::Kind::Load;
  return isLocked ? settle() : Flow::Next;
}

template <class S>
Flow Ordering<S>::pauseAt(const Operation& operation) {
  // A signal handler could come first, and need the old stores.
  if (operation.isRelative && operation.kind == Operation::Kind::Load && step_.settings.readsEagerly &&
      !step_.interruptible)
    model_->awaitLoad(operation.target);
  return Flow::Pause;
}

template <class S>
void Ordering<S>::begin(const Operation& operation) {
  touchesWide_ = operation.target.object == operation_.target.object;
  if (isWide_) return;
  operation_ = operation;
  operation_.isExclusive = isExclusive_;
  keepsValues_ = !operation.isRelative && model_->keepsValues(operation);
  CellValue value = inMemory_ = newest_ = keepsValues_ ? fetch() : CellValue{};
  age_ = model_->pick(operation, value);
  if (keepsValues_) put(value);
  if (operation.isRelative) isPossible_ = relative_.show(operation, age_, value.front().bits);
}

template <class S>
Flow Ordering<S>::end(bool wrote) {
  if (!isWide_) return finish(wrote);
  wideWrote_ = wideWrote_ || (wrote && touchesWide_);
  return Flow::Next;
}

template <class S>
MemoryModel::Placement Ordering<S>::place(bool wrote) {
  if (keepsValues_ && wrote) inMemory_ = fetch();
  const MemoryModel::Placement placement = model_->place(operation_, newest_, wrote ? &inMemory_ : nullptr);
  if (keepsValues_ && placement.isPossible && !(wrote && placement.isNewest)) put(newest_);
  return placement;
}

template <class S>
MemoryModel::Placement Ordering<S>::placeRelative(bool wrote) {
  if (!isPossible_) return {.isPossible = false};
  if (!wrote) {
    if (age_ != Age::Newest) relative_.showNewest(operation_);
    return model_->place(operation_, {}, nullptr);
  }
  const std::optional<uint64_t> rise = age_ == Age::Newest ? relative_.rise(operation_) : std::nullopt;
  const CellValue written{Word{rise.value_or(0)}};
  const MemoryModel::Placement placement = model_->place(operation_, {}, &written);
  if (placement.isPossible && !rise) {
    step_.unsupported(Gap::Abstraction,
                      "a thread may read an old value of a cell whose values have no bound, and which may do "
                      "other than rise by small steps");
  }
  return placement;
}

template <class S>
Flow Ordering<S>::finish(bool wrote) {
  const MemoryModel::Placement placement = operation_.isRelative ? placeRelative(wrote) : place(wrote);
  if (!placement.isPossible) return step_.reject();
  if (placement.distance != 0 && step_.settings.checks.consistency() == Consistency::C11)
    step_.outcome.traits |= kIsStale;
  if (step_.events == nullptr || (operation_.inSection && operation_.order == MemoryOrder::NotAtomic))
    return Flow::Next;
  const bool failed = operation_.kind == Operation::Kind::CompareAndSwap && !wrote;
  const Kind kind = failed                                      ? Kind::FailedSwap
                    : operation_.kind == Operation::Kind::Load  ? Kind::Read
                    : operation_.kind == Operation::Kind::Store ? Kind::Write
                                                                : Kind::Update;
  note({kind, failed ? operation_.failureOrder : operation_.order, placement.distance},
       step_.addresses.address(operation_.target.object, operation_.target.offset), operation_.bytes);
  return Flow::Next;
}

template <class S>
CellValue Ordering<S>::fetch() {
  if (operation_.bytes > kWidestCell) {
    step_.unsupported(Gap::Model, "there is no weak memory model of an atomic of more than " +
                                      std::to_string(kWidestCell) + " bytes");
  }
  CellValue value{};
  Target part = operation_.target;
  for (uint32_t done = 0; done < operation_.bytes; done += 8, part.offset += 8) {
    const unsigned bytes = std::min(8U, operation_.bytes - done);
    const auto word = step_.domain.loaded(part, bytes, step_.shared.read(part.object, part.offset, bytes));
    if (!step_.domain.isKnown(word)) {
      if (step_.settings.keptStores != 0 && step_.settings.checks.consistency() == Consistency::C11 &&
          operation_.bytes <= 8 && !has(CellNeed::Distances, part, bytes)) {
        learn(CellNeed::Distances, part, bytes);
      }
      step_.unsupported(Gap::Abstraction,
                        "a thread may read an old value of a cell whose values have no bound");
    }
    value[done / 8] = word;
  }
  return value;
}

template <class S>
void Ordering<S>::put(const CellValue& value) {
  if (std::exchange(inMemory_, value) == value) return;
  Target part = operation_.target;
  for (uint32_t done = 0; done < operation_.bytes; done += 8, part.offset += 8) {
    const unsigned bytes = std::min(8U, operation_.bytes - done);
    step_.shared.write(part.object, part.offset, bytes, value[done / 8]);
    step_.domain.stored(part, bytes, typename S::Value(value[done / 8]));
  }
}

template <class S>
Flow Ordering<S>::fence(MemoryOrder order) {
  if (const Flow flow = order == MemoryOrder::SeqCst ? settle() : Flow::Next; flow != Flow::Next) return flow;
  model_->fence(order);
  note({Kind::Fence, order});
  return Flow::Next;
}

template <class S>
Flow Ordering<S>::release(uint64_t channel) {
  if (!step_.isPrivate(step_.addresses.objectOf(channel))) releases_.push_back(channel);
  return settle();
}

template <class S>
Flow Ordering<S>::acquire(uint64_t channel) {
  if (!step_.isPrivate(step_.addresses.objectOf(channel))) {
    model_->acquire(channel);
    note({Kind::Acquire}, channel);
  }
  return settle();
}

template <class S>
Flow Ordering<S>::beginWide(const Operation& operation) {
  if (const Flow flow = settle(); flow != Flow::Next) return flow;
  if (operation.kind == Operation::Kind::Load) step_.meet(Simplification::DRAINING_CALLS);
  if (operation.target.isPrivate || operation.target.constant) return Flow::Next;
  if (isRelative(operation)) step_.unsupported(Gap::Abstraction, "a library call uses a hidden atomic");
  begin(operation);
  isWide_ = true;
  wideWrote_ = false;
  return Flow::Next;
}

template <class S>
Flow Ordering<S>::endSection() {
  isExclusive_ = false;
  if (std::exchange(isWide_, false) && finish(wideWrote_) != Flow::Next) return Flow::End;
  for (const uint64_t channel : std::exchange(releases_, {})) {
    model_->release(channel);
    note({Kind::Release}, channel);
  }
  return Flow::Next;
}

template <class S>
void Ordering<S>::note(Event::Ordering ordering, uint64_t address, uint32_t bytes) {
  if (step_.events == nullptr) return;
  const Event event{
      .kind = Event::Kind::Order, .shared = true, .address = address, .size = bytes, .ordering = ordering};
  if (ordering.kind == Kind::Drain) {
    step_.events->push_back(event);
  } else {
    step_.note(event);
  }
}

template <class S>
void Ordering<S>::learn(CellNeed need, const Target& target, uint32_t bytes) {
  constexpr std::array kKinds{Withdrawal::Kind::Contended, Withdrawal::Kind::History,
                              Withdrawal::Kind::Readers, Withdrawal::Kind::PlainReaders,
                              Withdrawal::Kind::Distances};
  step_.withdraw({kKinds.at(static_cast<size_t>(need)), target.site, target.offset, bytes});
}

template <class S>
void Ordering<S>::race(uint64_t address, uint32_t bytes, bool writes, uint32_t other) {
  step_.fault({.kind = ViolationKind::Race,
               .cause = Fault::Cause::Race,
               .action = writes ? Fault::Action::Write : Fault::Action::Read,
               .address = address,
               .bytes = bytes,
               .other = other});
}

}  // namespace druba
