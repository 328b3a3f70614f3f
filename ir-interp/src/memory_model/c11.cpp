#include "memory_model/c11.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>

#include "memory_model/normal_form.h"
#include "memory_model/sc_order.h"

namespace druba::c11 {
namespace {

// The release sequence of a cell with no history is a channel, with the cell's size above its address.
constexpr unsigned kSizeShift = 56;
uint64_t channelOfCell(uint64_t address, uint32_t bytes) {
  return address | uint64_t{std::min(bytes, 255U)} << kSizeShift;
}

bool isOfCellIn(const Channel& channel, uint64_t address, uint64_t bytes) {
  const uint64_t size = channel.address >> kSizeShift;
  const uint64_t start = channel.address ^ size << kSizeShift;
  return size != 0 && start < address + bytes && address < start + size;
}

MemoryOrder orderOf(const Operation& operation, bool writes) {
  return operation.kind == Operation::Kind::CompareAndSwap && !writes ? operation.failureOrder
                                                                      : operation.order;
}

}  // namespace

void Model::open() {
  state_.unpack(parts_.shared.annex());
  Agent& agent = state_.agent(parts_.thread.header.identity);
  agent.awaited = 0;
  agent.nextLoad = 0;
  firstRecords_ = state_.records;
  firstCell_ = {};
  tidiedEpochs_ = 0;
  hasWritten_ = false;
}

// A long step must not run out of facts for want of tidying.
Agent& Model::mover() {
  constexpr uint32_t kManyEpochs = 24;
  if (state_.find(parts_.thread.header.identity)->epochs > kManyEpochs + tidiedEpochs_) {
    normalise(state_);
    hasWritten_ = true;
    tidiedEpochs_ = state_.find(parts_.thread.header.identity)->epochs;
  }
  return *state_.find(parts_.thread.header.identity);
}

void Model::close(uint32_t awaited, bool hasLeft) {
  Agent& agent = mover();
  // Unless these are checked, a join may return an error and order nothing.
  if (parts_.checks.has(ViolationKind::Misuse) && parts_.checks.has(ViolationKind::Deadlock))
    agent.awaited = awaited;
  if (parts_.thread.header.status != ThreadStatus::Running) agent.status = Agent::Status::Ended;
  if (hasLeft) {
    agent.status = Agent::Status::Gone;
    agent.current = {};
    state_.anyLeftUnjoined = true;
  }
  normalise(state_);
  if (parts_.keptStores != 0 && summarise(state_, parts_.keptStores)) parts_.host.noteSummary();
  parts_.shared.setAnnex(state_.pack());
}

// The records of the step's first access do not count: if the thread is back there, it will make that one
// again.
bool Model::wasIdle() const {
  const auto isOld = [&](const Record& record) {
    const bool isOfFirst = record.address == firstCell_.first && record.bytes == firstCell_.second;
    return isOfFirst || std::ranges::any_of(firstRecords_, [&](const Record& old) {
             return old.origin == record.origin && old.kind == record.kind && old.address <= record.address &&
                    record.address + record.bytes <= old.address + old.bytes;
           });
  };
  return !hasWritten_ && std::ranges::all_of(state_.records, isOld);
}

bool Model::keepsValues(const Operation& operation) const {
  return operation.order != MemoryOrder::NotAtomic &&
         parts_.host.has(CellNeed::History, operation.target, operation.bytes);
}

Location& Model::locationOf(const Operation& operation) {
  const uint64_t address = addressOf(operation.target);
  for (Location& location : state_.locations) {
    if (location.address == address && location.bytes == operation.bytes) return location;
    if (location.address < address + operation.bytes && address < location.address + location.bytes)
      parts_.host.giveUp("C11 gives no meaning to concurrent atomic accesses of different sizes to one cell",
                         false);
  }
  Location& added = state_.addLocation(address, operation.bytes);
  added.isRelative = operation.isRelative;
  return added;
}

Age Model::pick(const Operation& operation, CellValue& value) {
  Agent& agent = mover();
  const bool isAtomic = operation.order != MemoryOrder::NotAtomic;
  if (isAtomic || !operation.inSection) passEvent(state_, agent, addressOf(operation.target));
  if (!isAtomic) return Age::Newest;
  if (keepsValues(operation)) {
    // Or a part with no history would not hear of this access.
    if (!parts_.host.hasThroughout(CellNeed::History, operation.target, operation.bytes))
      parts_.host.learn(CellNeed::History, operation.target, operation.bytes);
    return pickStore(agent, operation, value);
  }
  if (!operation.inBlock) records_.requireNoChoice(agent, operation);
  parts_.host.choose(1);  // A schedule does not depend on which cells have a history.
  return Age::Newest;
}

// The choices run from the newest back, so they do not depend on how many old stores are kept.
Age Model::pickStore(Agent& agent, const Operation& operation, CellValue& value) {
  constexpr uint32_t kLongHistory = 16;
  constexpr uint32_t kLargestSummary = 64;
  const Location& location = locationOf(operation);
  if (location.stores > kLongHistory) parts_.host.noteLongHistory();
  if (location.summarised > kLargestSummary)
    parts_.host.giveUp(
        "the old stores of a cell have more than " + std::to_string(kLargestSummary) + " values", true);
  const std::span<const Store> stores =
      std::span(state_.stores).subspan(location.firstStore, location.stores);
  const bool isSeqCst =
      orderOf(operation, false) == MemoryOrder::SeqCst && operation.order == MemoryOrder::SeqCst;
  const Bits passed = agent.current.seen | agent.current.fenced.ofFence | (isSeqCst ? agent.own.ofAccess : 0);
  const uint32_t position = countOf(passed & location.all());
  const uint32_t first = operation.inBlock ? location.stores - 1
                         : position == 0   ? 0
                                           : location.oldest() + position - 1;
  const bool needsGap = operation.kind == Operation::Kind::Store || operation.kind == Operation::Kind::Update;

  llvm::SmallVector<uint32_t, 16> options;
  for (uint32_t index = location.stores; index-- > first;) {
    if (!needsGap || !stores[index].taken) options.push_back(index);
  }
  picked_ = options[parts_.host.choose(static_cast<unsigned>(options.size()))];
  if (picked_ + 1 == location.stores) return Age::Newest;
  value = stores[picked_].value;
  return picked_ < location.summarised ? Age::Summarised : Age::Older;
}

MemoryModel::Placement Model::place(const Operation& operation, const CellValue& newest,
                                    const CellValue* written) {
  if (operation.order == MemoryOrder::NotAtomic) {
    accessPlainly(operation.target, operation.bytes, written != nullptr,
                  operation.inSection && !(operation.isExclusive && written != nullptr));
    return {};
  }
  Agent& agent = *state_.find(parts_.thread.header.identity);
  if (operation.startsStep) firstCell_ = {addressOf(operation.target), operation.bytes};
  // A later compare-and-swap may fail, and so make up for no write.
  hasWritten_ = hasWritten_ || (written != nullptr && operation.kind != Operation::Kind::Update);
  if (keepsValues(operation)) return placeInHistory(agent, operation, newest, written);
  placeAlone(agent, operation, written != nullptr);
  return {};
}

void Model::take(Agent& agent, const View& released, MemoryOrder order) const {
  if (acquires(order)) {
    agent.current |= released;
  } else if (state_.features.fences) {
    agent.acquirable |= released;
  }
}

void Model::record(Agent& agent, const Operation& operation, bool writes, bool hasHistory) {
  const Record::Kind kind = !writes                                    ? Record::Kind::AtomicRead
                            : operation.kind == Operation::Kind::Store ? Record::Kind::AtomicStore
                                                                       : Record::Kind::Update;
  records_.add(agent, operation.target, operation.bytes, kind, hasHistory);
}

MemoryModel::Placement Model::placeInHistory(Agent& agent, const Operation& operation,
                                             const CellValue& newest, const CellValue* written) {
  Location& location = locationOf(operation);
  const auto storeAt = [&](uint32_t index) -> Store& { return state_.stores[location.firstStore + index]; };
  const MemoryOrder order = orderOf(operation, written != nullptr);
  const bool reads = operation.kind != Operation::Kind::Store;
  if (written != nullptr && storeAt(picked_).taken) return {.isPossible = false};
  if (reads) take(agent, storeAt(picked_).released, order);

  uint32_t index = picked_;
  if (written != nullptr) {
    if (picked_ + 1 == location.stores) storeAt(picked_).value = newest;
    hasWritten_ = hasWritten_ || storeAt(picked_).value != *written;
    // A store of the summary may stand for others that stay free. What follows it joins the summary.
    const bool inSummary = picked_ < location.summarised;
    storeAt(picked_).taken = !inSummary && (reads || operation.inBlock);
    index = inSummary ? picked_ : picked_ + 1;
    state_.insertStore(location, index, {reads ? storeAt(picked_).released : View{}, *written});
    if (location.isRelative) rise(location, written->front().bits);
  }
  agent.current.seen |= location.upTo(location.positionOf(index));
  record(agent, operation, written != nullptr, true);
  if (!orderAccess(state_, agent,
                   {location.address, &location, index, written != nullptr, order == MemoryOrder::SeqCst}))
    return {.isPossible = false};
  if (written != nullptr) storeAt(index).released |= releases(order) ? agent.current : agent.released;
  return {.isNewest = index + 1 == location.stores, .distance = location.stores - 1 - index};
}

// The load could not be made between two stores of an atomic block.
void Model::awaitLoad(const Target& target) {
  if (!state_.features.atomicBlocks) mover().nextLoad = addressOf(target);
}

// A thread that is about to load a counter could have read any of its stores before this step, and so need
// not read an old one after it; see reduce/early_accesses.h.
void Model::rise(const Location& location, uint64_t amount) {
  for (Store& store : std::span(state_.stores).subspan(location.firstStore, location.stores - 1))
    store.value.front().bits += amount;
  for (Agent& agent : state_.agents) {
    const auto awaited = std::ranges::find(state_.locations, agent.nextLoad, &Location::address);
    if (awaited != state_.locations.end()) agent.current.seen |= awaited->all();
  }
}

// A load or store here comes after all writes, so only an update has anything to acquire.
void Model::placeAlone(Agent& agent, const Operation& operation, bool writes) {
  const uint64_t address = addressOf(operation.target);
  const MemoryOrder order = orderOf(operation, writes);
  const uint64_t channel = channelOfCell(address, operation.bytes);
  const auto hasOtherSize = [&](const Channel& other) {
    return other.address != channel && other.view != View{} && isOfCellIn(other, address, operation.bytes);
  };
  if (std::ranges::any_of(state_.channels, hasOtherSize))
    parts_.host.learn(CellNeed::History, operation.target, operation.bytes);
  if (operation.kind == Operation::Kind::Store) {
    state_.channel(channel) = {};
  } else {
    take(agent, state_.channel(channel), order);
  }
  record(agent, operation, writes, false);
  orderAccess(state_, agent,
              {.address = address, .writes = writes, .isSeqCst = order == MemoryOrder::SeqCst});
  if (writes) state_.channel(channel) |= releases(order) ? agent.current : agent.released;
}

// If the write is no race, all other accesses happen before it or after it, and no older store can be used.
void Model::accessPlainly(const Target& target, uint32_t bytes, bool writes, bool inSection) {
  const Record::Kind kind = inSection ? (writes ? Record::Kind::LibraryWrite : Record::Kind::AtomicRead)
                                      : (writes ? Record::Kind::PlainWrite : Record::Kind::PlainRead);
  records_.add(mover(), target, bytes, kind, !inSection && parts_.host.has(CellNeed::History, target, bytes));
  if (!writes) return;
  const uint64_t address = addressOf(target);
  state_.dropLocations(address, bytes);
  std::erase_if(state_.channels, [&](const Channel& each) { return isOfCellIn(each, address, bytes); });
}

void Model::fence(MemoryOrder order) {
  passBarrier();
  Agent& agent = mover();
  if (acquires(order)) agent.current |= agent.acquirable;
  if (order == MemoryOrder::SeqCst) orderFence(agent);
  if (releases(order)) agent.released = agent.current;
}

void Model::passBarrier() { passEvent(state_, mover(), 0); }

void Model::release(uint64_t channel) {
  passBarrier();
  state_.channel(channel) |= mover().current;
}

void Model::acquire(uint64_t channel) {
  passBarrier();
  Agent& agent = mover();
  agent.current |= state_.channel(channel);
}

void Model::spawn(uint32_t child) {
  passBarrier();
  const View view = mover().current;
  Agent& born = state_.agent(child);
  born.current = view;
  born.own = view.far;
}

void Model::join(uint32_t other) {
  passBarrier();
  Agent& agent = mover();
  Agent& joined = *state_.find(other);
  agent.current |= std::exchange(joined.current, {});
  joined.status = Agent::Status::Gone;
}

void Model::create(const Target& object, uint32_t size) {
  if (size != 0) records_.create(mover(), object, size);
}

void Model::destroy(const Target& object, uint32_t size) {
  accessPlainly(object, size, true, false);
  const uint64_t address = addressOf(object);
  records_.forget(address, size);
  std::erase_if(state_.imprints, [&](const Imprint& imprint) { return imprint.address - address < size; });
  std::erase_if(state_.channels, [&](const Channel& channel) { return channel.address - address < size; });
}

}  // namespace druba::c11
