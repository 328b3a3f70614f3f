#include "memory_model/c11_state.h"

#include <algorithm>
#include <bit>

namespace druba::c11 {

View& View::operator|=(const View& other) {
  seen |= other.seen;
  far |= other.far;
  fenced |= other.fenced;
  followed |= other.followed;
  return *this;
}

View& View::operator&=(const View& other) {
  const auto meet = [](Past& past, const Past& with) {
    past = {past.ofAccess & with.ofAccess, past.ofFence & with.ofFence};
  };
  seen &= other.seen;
  meet(far, other.far);
  meet(fenced, other.fenced);
  meet(followed, other.followed);
  return *this;
}

// Loads alone close no cycle in the order of seq_cst events. The barriers of a futex are dear, and count only
// beside other such events: without them there are more runs, which a replay then refuses.
Features::Features(const Program& program) {
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    const Instruction& instruction = program.code[pc];
    const bool isFence = instruction.op == Op::Fence;
    const bool isSeqCst =
        instruction.order == MemoryOrder::SeqCst || instruction.failureOrder == MemoryOrder::SeqCst;
    const bool isWide =
        instruction.op == Op::Primitive && static_cast<Primitive>(instruction.detail) == Primitive::Ordered;
    const Function& function = program[program.functionAt[pc]];
    const bool counts =
        isFence ? !function.library || function.name == "atomic_thread_fence" : instruction.op != Op::Load;
    seqCst = seqCst || (isSeqCst && counts) || isWide;
    fences = fences || isFence;
    atomicBlocks = atomicBlocks || (instruction.op == Op::Primitive &&
                                    static_cast<Primitive>(instruction.detail) == Primitive::AtomicBegin);
    seqCstFences = seqCstFences || (isSeqCst && isFence);
  }
  seqCstFences = seqCstFences && seqCst;
}

// The words are: the addresses that must keep their objects' names; the sizes of the lists; the lists; the
// sets.
std::span<const uint32_t> State::pack() {
  const size_t setWords = (facts_ + 31) / 32;
  const size_t views = 3 * agents.size() + stores.size() + channels.size();
  const size_t most = 8 + 10 * agents.size() + 4 * locations.size() +
                      (1 + 4 * std::tuple_size_v<CellValue>)*stores.size() + 4 * records.size() +
                      4 * imprints.size() + 2 * channels.size() +
                      setWords * (7 * views + 2 * agents.size() + 2 * imprints.size());
  if (words_.size() < most) words_.resize(most);
  uint32_t* next = words_.data() + 1;
  const auto put = [&](auto value) { *next++ = static_cast<uint32_t>(value); };
  const auto putWide = [&](uint64_t value) {
    put(value);
    put(value >> 32U);
  };
  const auto forEachOldWord = [&](auto visit) {
    for (const Location& location : locations) {
      for (const Store& store : std::span(stores).subspan(location.firstStore, location.stores - 1)) {
        for (const Word& word : std::span(store.value).first((location.bytes + 7) / 8)) visit(word);
      }
    }
  };
  const auto putOrigin = [&](const Origin& origin, uint32_t more) {
    put(origin.thread << 12U | origin.epoch << 4U | more);
  };

  for (const Agent& agent : agents)
    putWide(parts_.program.addresses.address(static_cast<ObjectId>(agent.identity)));
  bool anyUndefined = false;
  forEachOldWord([&](const Word& word) {
    putWide(word.bits);
    anyUndefined = anyUndefined || word.undefined != 0;
  });
  words_[0] = static_cast<uint32_t>(next - words_.data()) / 2;

  put(agents.size() << 2U | (anyUndefined ? 2U : 0U) | (anyLeftUnjoined ? 1U : 0U));
  for (const size_t size : {locations.size(), records.size(), imprints.size(), channels.size()}) put(size);
  for (const Agent& agent : agents) {
    put(agent.awaited << 12U | agent.epochs << 4U | (agent.nextLoad != 0 ? 8U : 0U) |
        (agent.lastAddress != 0 ? 4U : 0U) | static_cast<uint32_t>(agent.status));
    if (agent.lastAddress != 0) putWide(agent.lastAddress);
    if (agent.nextLoad != 0) putWide(agent.nextLoad);
  }
  for (const Location& location : locations) {
    putWide(location.address);
    put((location.isRelative ? 1U << 31U : 0U) | location.bytes << 24U | location.summarised << 12U |
        location.stores);
  }
  for (size_t first = 0; first < stores.size(); first += 32) {
    uint32_t taken = 0;
    for (size_t at = first; at < std::min(first + 32, stores.size()); ++at)
      taken |= (stores[at].taken ? 1U : 0U) << (at - first);
    put(taken);
  }
  if (anyUndefined) forEachOldWord([&](const Word& word) { putWide(word.undefined); });
  for (const Record& record : records) {
    putWide(record.address);
    put(record.bytes);
    putOrigin(record.origin, static_cast<uint32_t>(record.kind));
  }
  for (const Imprint& imprint : imprints) {
    putWide(imprint.address);
    put(imprint.rank);
    putOrigin(imprint.origin, imprint.ofFence ? 1 : 0);
  }
  for (const Channel& each : channels) putWide(each.address);
  if (setWords != 0) {
    forEachSet([&](Bits set) {
      for (size_t word = 0; word < setWords; ++word, set >>= 32U) put(set);
    });
  }
  return {words_.data(), next};
}

void State::unpack(std::span<const uint32_t> words) {
  constexpr std::array<uint32_t, 6> kNothing{};
  if (words.empty()) words = kNothing;
  const uint32_t* named = words.data() + 1;
  const uint32_t* next = named + size_t{2} * words[0];
  const auto takeWide = [](const uint32_t*& from) {
    from += 2;
    return from[-2] | uint64_t{from[-1]} << 32U;
  };
  const auto takeOrigin = [&](Origin& origin) {
    origin = {*next >> 12U, *next >> 4U & 0xFFU};
    return *next++ & 0xFU;
  };

  const bool anyUndefined = (*next & 2U) != 0;
  anyLeftUnjoined = (*next & 1U) != 0;
  agents.assign(*next++ >> 2U, {});
  locations.resize(*next++);
  records.resize(*next++);
  imprints.assign(*next++, {});
  channels.assign(*next++, {});
  for (Agent& agent : agents) {
    const uint32_t head = *next++;
    agent.identity = static_cast<uint32_t>(parts_.program.addresses.objectOf(takeWide(named)));
    agent.status = static_cast<Agent::Status>(head & 3U);
    agent.awaited = head >> 12U;
    agent.epochs = head >> 4U & 0xFFU;
    if ((head & 4U) != 0) agent.lastAddress = takeWide(next);
    if ((head & 8U) != 0) agent.nextLoad = takeWide(next);
  }
  size_t total = 0;
  for (Location& location : locations) {
    location.address = takeWide(next);
    location.isRelative = *next >> 31U != 0;
    location.bytes = *next >> 24U & 0x7FU;
    location.summarised = *next >> 12U & 0xFFFU;
    total += location.stores = *next++ & 0xFFFU;
  }
  renumber();
  stores.assign(total, {});
  for (size_t at = 0; at < total; ++at) stores[at].taken = (next[at / 32] >> at % 32 & 1U) != 0;
  next += (total + 31) / 32;
  for (const Location& location : locations) {
    for (Store& store : std::span(stores).subspan(location.firstStore, location.stores - 1)) {
      for (Word& word : std::span(store.value).first((location.bytes + 7) / 8))
        word = {takeWide(named), anyUndefined ? takeWide(next) : 0};
    }
  }
  for (Record& record : records) {
    record.address = takeWide(next);
    record.bytes = *next++;
    record.kind = static_cast<Record::Kind>(takeOrigin(record.origin));
  }
  for (Imprint& imprint : imprints) {
    imprint.address = takeWide(next);
    imprint.rank = *next++;
    imprint.ofFence = takeOrigin(imprint.origin) != 0;
  }
  for (Channel& each : channels) each.address = takeWide(next);
  const size_t setWords = (facts_ + 31) / 32;
  if (setWords == 0) return;
  forEachSet([&](Bits& set) {
    for (size_t word = setWords; word-- > 0;) set = set << 32U | next[word];
    next += setWords;
  });
}

void State::renumber() {
  facts_ = 0;
  for (Agent& agent : agents) agent.firstBit = std::exchange(facts_, facts_ + agent.epochs);
  uint32_t first = 0;
  for (Location& location : locations) {
    location.firstBit = std::exchange(facts_, facts_ + location.newestPosition());
    location.firstStore = std::exchange(first, first + location.stores);
  }
}

Agent* State::find(uint32_t identity) {
  const auto found = std::ranges::find(agents, identity, &Agent::identity);
  return found == agents.end() ? nullptr : &*found;
}

Agent& State::agent(uint32_t identity) {
  if (Agent* known = find(identity)) return *known;
  Agent& added = *agents.insert(std::ranges::lower_bound(agents, identity, {}, &Agent::identity), {identity});
  renumber();
  return added;
}

View& State::channel(uint64_t address) {
  const auto at = std::ranges::lower_bound(channels, address, {}, &Channel::address);
  return (at != channels.end() && at->address == address ? at : channels.insert(at, {address}))->view;
}

bool State::knows(const Agent& agent, Origin origin) {
  return origin.epoch == 0 || origin.thread == agent.identity ||
         (agent.current.seen >> (find(origin.thread)->firstBit + origin.epoch - 1) & 1U) != 0;
}

Origin State::now(Agent& agent) {
  bool isOver = agent.epochs == 0;
  if (!isOver) {
    const Bits last = Bits{1} << (agent.firstBit + agent.epochs - 1);
    forEachView([&](const View& view) {
      isOver = isOver || ((view.seen & last) != 0 && &view != &agent.current && &view != &agent.acquirable);
    });
  }
  if (isOver) {
    insertFact(agent.firstBit + agent.epochs, false);
    ++agent.epochs;
    renumber();
    agent.current.seen |= agent.upTo(agent.epochs);
  }
  return {agent.identity, agent.epochs};
}

void State::insertFact(unsigned bit, bool implied) {
  if (facts_ == kMostFacts) {
    parts_.host.giveUp(
        "more than " + std::to_string(kMostFacts) + " stores and releases are unseen by some thread", true);
  }
  const Bits below = lowBits(bit);
  const Bits kept = implied ? lowBits(bit + 1) : below;
  forEachSet([&](Bits& set) { set = (set & kept) | (set & ~below) << 1U; });
}

void State::removeFacts(Bits facts) {
  // By runs of bits, from the top down.
  while (facts != 0) {
    const auto high = static_cast<uint64_t>(facts >> 64U);
    const unsigned end = high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(facts));
    unsigned start = end - 1;
    while (start != 0 && (facts >> (start - 1) & 1U) != 0) --start;
    const Bits below = lowBits(start);
    const Bits above = ~lowBits(end);
    const unsigned count = std::min(end - start, kMostFacts - 1);
    forEachSet([&](Bits& set) { set = (set & below) | (set & above) >> count; });
    facts &= below;
  }
}

Location& State::addLocation(uint64_t address, uint32_t bytes) {
  Location& added = *locations.insert(std::ranges::lower_bound(locations, address, {}, &Location::address),
                                      {address, bytes});
  renumber();
  stores.emplace(stores.begin() + added.firstStore);
  return added;
}

// Whoever has seen a later store cannot read the new one.
void State::insertStore(Location& location, uint32_t index, const Store& store) {
  stores.insert(stores.begin() + location.firstStore + index, store);
  if (index < location.summarised) {
    ++location.summarised;
  } else {
    const uint32_t position = location.positionOf(index);
    insertFact(location.firstBit + position - 1, index < location.stores);
    for (Imprint& imprint : imprints) {
      if (imprint.address == location.address && imprint.rank >= 2 * position) imprint.rank += 2;
    }
  }
  ++location.stores;
  renumber();
}

void State::removeStores(Location& location, uint32_t index, uint32_t count) {
  const auto first = stores.begin() + location.firstStore + index;
  stores.erase(first, first + count);
  location.stores -= count;
}

void State::dropLocations(uint64_t address, uint64_t bytes) {
  for (size_t at = locations.size(); at-- > 0;) {
    Location& location = locations[at];
    if (location.address >= address + bytes || location.address + location.bytes <= address) continue;
    removeFacts(location.all());
    removeStores(location, 0, location.stores);
    locations.erase(locations.begin() + static_cast<ptrdiff_t>(at));
    renumber();
  }
  for (Imprint& imprint : imprints) {
    if (imprint.address - address < bytes) imprint.rank = 0;
  }
}

}  // namespace druba::c11
