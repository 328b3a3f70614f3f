#include "replay/execution_log.h"

#include "interp/axioms/axioms.h"

namespace druba {

uint32_t ExecutionLog::add(Execution::Event event, Pc pc) {
  execution_.events.push_back(event);
  pcs_.push_back(pc);
  return static_cast<uint32_t>(pcs_.size()) - 1;
}

ExecutionLog::Store ExecutionLog::storeOf(std::optional<uint32_t> event) const {
  return event ? Store{execution_.events[*event].thread, pcs_[*event]} : Store{};
}

std::optional<ExecutionLog::Lag> ExecutionLog::hear(uint32_t thread, const Event& event, uint32_t life) {
  Execution::Event access{Kind::Read, event.ordering.order, thread};
  switch (event.ordering.kind) {
    case Event::Ordering::Kind::Fence: add({Kind::Fence, access.order, thread}); return std::nullopt;
    case Event::Ordering::Kind::Release:
      releases_[{life, event.address}][thread] = addOther(thread);
      return std::nullopt;
    case Event::Ordering::Kind::Acquire: {
      const uint32_t acquire = addOther(thread);
      for (const auto& [other, release] : releases_[{life, event.address}])
        execution_.synchronisations.emplace_back(release, acquire);
      return std::nullopt;
    }
    case Event::Ordering::Kind::Drain: {
      const uint32_t store = buffers_.at(thread).front();
      buffers_.at(thread).pop_front();
      execution_.modificationOrder[execution_.events[store].location].push_back(store);
      return std::nullopt;
    }
    case Event::Ordering::Kind::FailedSwap:
      if (consistency_ == Consistency::Tso) add({Kind::Fence, MemoryOrder::SeqCst, thread});
      break;
    case Event::Ordering::Kind::Read: break;
    case Event::Ordering::Kind::Write: access.kind = Kind::Write; break;
    case Event::Ordering::Kind::Update: access.kind = Kind::Update; break;
  }
  access.location =
      locations_.try_emplace({life, event.address, event.size}, locations_.size()).first->second;
  execution_.modificationOrder.resize(locations_.size());
  return consistency_ == Consistency::C11 ? accessUnderC11(access, event) : accessUnderTso(access, event);
}

std::optional<ExecutionLog::Lag> ExecutionLog::accessUnderC11(Execution::Event access, const Event& event) {
  std::vector<uint32_t>& stores = execution_.modificationOrder[access.location];
  const auto next =
      stores.end() - static_cast<ptrdiff_t>(std::min<size_t>(event.ordering.distance, stores.size()));
  if (access.kind != Kind::Write && next != stores.begin()) access.readsFrom = next[-1];
  std::optional<Lag> lag;
  if (next != stores.end()) {
    lag = {.newer = storeOf(*next)};
    if (access.kind != Kind::Write) lag->read = storeOf(access.readsFrom);
  }
  const uint32_t added = add(access, event.pc);
  if (access.kind != Kind::Read) stores.insert(next, added);
  return lag;
}

// A read is stale if a later store to its cell waits in another thread's buffer.
std::optional<ExecutionLog::Lag> ExecutionLog::accessUnderTso(Execution::Event access, const Event& event) {
  std::vector<uint32_t>& stores = execution_.modificationOrder[access.location];
  const auto isThere = [&](uint32_t store) { return execution_.events[store].location == access.location; };
  std::deque<uint32_t>& own = buffers_[access.thread];
  std::optional<Lag> lag;
  if (access.kind != Kind::Write) {
    if (const auto forwarded = std::find_if(own.rbegin(), own.rend(), isThere); forwarded != own.rend()) {
      access.readsFrom = *forwarded;
    } else if (!stores.empty()) {
      access.readsFrom = stores.back();
    }
    for (const auto& [thread, buffer] : buffers_) {
      const auto unseen = std::find_if(buffer.rbegin(), buffer.rend(), isThere);
      if (unseen != buffer.rend() && (!access.readsFrom || *access.readsFrom < *unseen))
        lag = {storeOf(access.readsFrom), storeOf(*unseen)};
    }
  }
  const uint32_t added = add(access, event.pc);
  if (access.kind == Kind::Write && event.ordering.distance != 0) {
    own.push_back(added);
  } else if (access.kind != Kind::Read) {
    stores.push_back(added);
  }
  return lag;
}

void ExecutionLog::spawn(uint32_t thread, uint32_t child) {
  if (consistency_ == Consistency::Sequential) return;
  const uint32_t creation = addOther(thread);
  execution_.synchronisations.emplace_back(creation, addOther(child));
}

void ExecutionLog::finish(uint32_t thread) {
  if (consistency_ != Consistency::Sequential) ends_[thread] = addOther(thread);
}

void ExecutionLog::join(uint32_t thread, uint32_t other) {
  if (consistency_ != Consistency::Sequential)
    execution_.synchronisations.emplace_back(ends_.at(other), addOther(thread));
}

std::optional<std::string_view> ExecutionLog::brokenAxiom() const {
  if (consistency_ == Consistency::Sequential) return std::nullopt;
  if (consistency_ == Consistency::C11) return brokenRc11Axiom(execution_);
  Execution drained = execution_;
  for (const auto& [thread, buffer] : buffers_) {
    for (const uint32_t store : buffer)
      drained.modificationOrder[drained.events[store].location].push_back(store);
  }
  return brokenTsoAxiom(drained);
}

}  // namespace druba
