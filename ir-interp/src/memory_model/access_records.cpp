#include "memory_model/access_records.h"

#include <algorithm>

namespace druba::c11 {
namespace {

using Use = Record::Kind;

bool isWrite(Use use) { return use >= Use::LibraryWrite; }
bool isPlain(Use use) { return use == Use::PlainRead || use == Use::PlainWrite; }

bool overlaps(const Record& record, uint64_t address, uint64_t bytes) {
  return record.address < address + bytes && address < record.address + record.bytes;
}

// Whether whatever minds an access of the second kind minds one of the first.
bool outweighs(Use later, Use earlier) { return later >= earlier && (isPlain(later) || !isPlain(earlier)); }

}  // namespace

void AccessRecords::requireNoChoice(const Agent& agent, const Operation& operation) {
  const bool reads =
      operation.kind == Operation::Kind::Load || operation.kind == Operation::Kind::CompareAndSwap;
  const uint64_t address = addressOf(operation.target);
  for (const Record& record : state_.records) {
    if (overlaps(record, address, operation.bytes) &&
        (record.kind == Use::AtomicStore || (reads && record.kind == Use::Update)) &&
        !state_.knows(agent, record.origin)) {
      parts_.host.learn(CellNeed::History, operation.target, operation.bytes);
    }
  }
}

void AccessRecords::add(Agent& agent, const Target& target, uint32_t bytes, Use kind, bool hasHistory) {
  const uint64_t address = addressOf(target);
  const bool checksRaces = parts_.checks.has(ViolationKind::Race);
  for (const Record& record : state_.records) {
    if (checksRaces && overlaps(record, address, bytes) && (isWrite(kind) || isWrite(record.kind)) &&
        (isPlain(kind) || isPlain(record.kind)) && !state_.knows(agent, record.origin)) {
      const uint64_t start = std::max(address, record.address);
      const uint64_t end = std::min(address + bytes, record.address + record.bytes);
      parts_.host.race(start, static_cast<uint32_t>(end - start), isWrite(kind), record.origin.thread);
    }
  }
  const auto require = [&](CellNeed need) {
    if (checksRaces && !parts_.host.hasThroughout(need, target, bytes) && !isUnshared(agent, address, bytes))
      parts_.host.learn(need, target, bytes);
  };
  if (kind == Use::PlainWrite || (kind == Use::PlainRead && hasHistory)) {
    require(CellNeed::Readers);
  } else if (isWrite(kind)) {
    require(CellNeed::PlainReaders);
  }
  const auto has = [&](CellNeed need) { return checksRaces && parts_.host.has(need, target, bytes); };
  const bool isNeeded =
      kind == Use::PlainWrite || kind == Use::LibraryWrite ? checksRaces : isWrite(kind) && !hasHistory;
  if (isNeeded || has(CellNeed::Readers) || (kind == Use::PlainRead && has(CellNeed::PlainReaders)))
    put(agent, {address, bytes, kind});
}

// No other thread has come after the creation or the last plain write. So none has used the bytes since, or
// it would have raced with that.
bool AccessRecords::isUnshared(const Agent& agent, uint64_t address, uint32_t bytes) {
  if (state_.anyLeftUnjoined) return false;
  Bits knownToOthers = 0;
  bool isAlone = true;
  for (const Agent& other : state_.agents) {
    if (&other == &agent || other.status == Agent::Status::Gone) continue;
    knownToOthers |= other.current.seen;
    isAlone = false;
  }
  const uint32_t known = countOf(knownToOthers & agent.upTo(agent.epochs));
  for (uint64_t at = address; at < address + bytes && !isAlone;) {
    const auto record = std::ranges::find_if(state_.records, [&](const Record& each) {
      return each.kind == Use::PlainWrite && each.origin.thread == agent.identity &&
             each.origin.epoch > known && overlaps(each, at, 1);
    });
    if (record == state_.records.end()) return false;
    at = record->address + record->bytes;
  }
  return true;
}

void AccessRecords::create(Agent& agent, const Target& object, uint32_t bytes) {
  if (parts_.checks.has(ViolationKind::Race)) put(agent, {addressOf(object), bytes, Use::PlainWrite});
}

// An earlier access that happens before this one, and is outweighed by it, need not be kept.
void AccessRecords::put(Agent& agent, Record record) {
  record.origin = state_.now(agent);
  std::vector<Record>& records = state_.records;
  const uint64_t end = record.address + record.bytes;
  const auto covers = [&](const Record& old) {
    return old.origin == record.origin && outweighs(old.kind, record.kind) && old.address <= record.address &&
           end <= old.address + old.bytes;
  };
  if (std::ranges::any_of(records, covers)) return;
  for (size_t at = records.size(); at-- > 0;) {
    const Record old = records[at];
    if (!overlaps(old, record.address, record.bytes) || !outweighs(record.kind, old.kind) ||
        !state_.knows(agent, old.origin)) {
      continue;
    }
    records.erase(records.begin() + static_cast<ptrdiff_t>(at));
    if (old.address < record.address)
      records.push_back(
          {old.address, static_cast<uint32_t>(record.address - old.address), old.kind, old.origin});
    if (end < old.address + old.bytes)
      records.push_back({end, static_cast<uint32_t>(old.address + old.bytes - end), old.kind, old.origin});
  }
  const auto before = std::ranges::find_if(records, [&](const Record& old) {
    return old.origin == record.origin && old.kind == record.kind &&
           old.address + old.bytes == record.address;
  });
  if (before != records.end()) {
    before->bytes += record.bytes;
  } else {
    records.push_back(record);
  }
}

void AccessRecords::forget(uint64_t address, uint64_t bytes) {
  std::erase_if(state_.records, [&](const Record& record) { return overlaps(record, address, bytes); });
}

}  // namespace druba::c11
