#include "memory_model/normal_form.h"

#include <algorithm>

namespace druba::c11 {
namespace {

// A thread that waits to join another does nothing until it has that one's view.
Bits knownToAll(State& state) {
  Bits known = ~Bits{0};
  for (const Agent& agent : state.agents) {
    if (agent.status != Agent::Status::Running) continue;
    Bits seen = agent.current.seen;
    const Agent* awaited = &agent;
    for (size_t left = state.agents.size(); left != 0 && awaited->awaited != 0; --left) {
      awaited = state.find(awaited->awaited);
      if (awaited == nullptr) break;
      seen |= awaited->current.seen;
    }
    known &= seen;
  }
  return known;
}

void lowerRanks(State& state, const Location& location, uint32_t positions, uint32_t least) {
  for (Imprint& imprint : state.imprints) {
    if (imprint.address == location.address)
      imprint.rank = imprint.rank >= 2 * positions + least ? imprint.rank - 2 * positions : least;
  }
}

void dropKnownStores(State& state, Bits known) {
  Bits gone = 0;
  for (size_t at = state.locations.size(); at-- > 0;) {
    Location& location = state.locations[at];
    // It is implied by reading the store.
    for (Store& store : std::span(state.stores).subspan(location.firstStore, location.stores))
      store.released.seen &= ~location.all();
    const uint32_t positions = countOf(known & location.all());
    if (positions == 0) continue;
    gone |= location.upTo(positions);
    lowerRanks(state, location, positions, 0);
    state.removeStores(location, 0, location.oldest() + positions - 1);
    location.summarised = 0;
  }
  state.removeFacts(gone);
  state.renumber();
}

// An imprint reaches the later accesses by its rank, or by happening before them.
void dropImpliedImprints(State& state) {
  std::vector<Imprint>& imprints = state.imprints;
  const auto keyOf = [](const Imprint& each) {
    return std::tuple(each.address, each.rank, each.origin, !each.ofFence);
  };
  std::ranges::sort(imprints, {}, keyOf);
  size_t kept = 0;
  for (const Imprint imprint : imprints) {
    bool isImplied = imprint.past == Past{};
    for (size_t at = kept; !isImplied && at-- > 0 && imprints[at].address == imprint.address;) {
      Imprint& earlier = imprints[at];
      if (keyOf(earlier) == keyOf(imprint)) earlier.past |= imprint.past;
      const bool isKnownSooner =
          earlier.origin.epoch == 0 ||
          (earlier.origin.thread == imprint.origin.thread && earlier.origin.epoch <= imprint.origin.epoch);
      isImplied = isKnownSooner && (earlier.ofFence || !imprint.ofFence) && earlier.past.covers(imprint.past);
    }
    if (!isImplied) imprints[kept++] = imprint;
  }
  imprints.resize(kept);
}

// An epoch goes if all know it, if nothing was done in it, or if whoever knows it knows the next one too.
void mergeEpochs(State& state, Bits known) {
  Bits used = 0;
  const auto bitOf = [&](const Origin& origin) {
    return Bits{1} << (state.find(origin.thread)->firstBit + origin.epoch - 1);
  };
  std::erase_if(state.records, [&](const Record& record) { return (bitOf(record.origin) & known) != 0; });
  for (const Record& record : state.records) used |= bitOf(record.origin);
  for (Imprint& imprint : state.imprints) {
    if (imprint.origin.epoch != 0 && (bitOf(imprint.origin) & known) != 0) imprint.origin = {};
  }
  dropImpliedImprints(state);
  for (const Imprint& imprint : state.imprints) used |= imprint.origin.epoch == 0 ? 0 : bitOf(imprint.origin);
  Bits lastKnown = 0;
  state.forEachView([&](const View& view) { lastKnown |= view.seen & ~(view.seen >> 1U); });

  Bits gone = 0;
  std::array<uint8_t, kMostFacts> renamed;  // NOLINT(cppcoreguidelines-pro-type-member-init): set as needed.
  for (Agent& agent : state.agents) {
    uint32_t epochs = 0;
    bool isApart = true;
    for (uint32_t bit = agent.firstBit; bit < agent.firstBit + agent.epochs; ++bit) {
      if ((used >> bit & 1U) != 0 && std::exchange(isApart, false)) {
        ++epochs;
      } else {
        gone |= Bits{1} << bit;
      }
      renamed[bit] = static_cast<uint8_t>(epochs);
      isApart = isApart || (lastKnown >> bit & 1U) != 0;
    }
    agent.epochs = epochs;
  }
  if (gone == 0) return;
  const auto rename = [&](Origin& origin) {
    if (origin.epoch != 0) origin.epoch = renamed[state.find(origin.thread)->firstBit + origin.epoch - 1];
  };
  for (Record& record : state.records) rename(record.origin);
  for (Imprint& imprint : state.imprints) rename(imprint.origin);
  state.removeFacts(gone);
  state.renumber();
  dropImpliedImprints(state);
}

void joinRecords(std::vector<Record>& records) {
  const auto keyOf = [](const Record& record) { return std::tuple(record.origin, record.kind); };
  std::ranges::sort(records, {},
                    [&](const Record& record) { return std::pair(keyOf(record), record.address); });
  size_t kept = 0;
  for (const Record record : records) {
    Record* last = kept == 0 ? nullptr : &records[kept - 1];
    if (last != nullptr && keyOf(*last) == keyOf(record) && record.address <= last->address + last->bytes) {
      last->bytes =
          std::max(last->bytes, static_cast<uint32_t>(record.address + record.bytes - last->address));
    } else {
      records[kept++] = record;
    }
  }
  records.resize(kept);
}

void dropEmptyParts(State& state) {
  for (size_t at = state.locations.size(); at-- > 0;) {
    Location& location = state.locations[at];
    if (location.stores != 1 || state.stores[location.firstStore].released != View{}) continue;
    state.removeStores(location, 0, 1);
    state.locations.erase(state.locations.begin() + static_cast<ptrdiff_t>(at));
  }
  std::erase_if(state.channels, [](const Channel& channel) { return channel.view == View{}; });
  std::erase_if(state.agents,
                [](const Agent& agent) { return agent.status == Agent::Status::Gone && agent.epochs == 0; });
  for (Agent& agent : state.agents) {
    if (agent.own == agent.current.far) agent.lastAddress = 0;
  }
  state.renumber();
}

}  // namespace

void normalise(State& state) {
  for (Agent& agent : state.agents) {
    if (agent.status != Agent::Status::Running) {
      agent.acquirable = agent.released = {};
      agent.own = agent.current.far;
      continue;
    }
    agent.current.seen |= agent.current.fenced.ofFence;
    if (state.features.fences) agent.acquirable |= agent.current;
  }
  // The epochs have the lower bits, so they stay where they are.
  const Bits known = knownToAll(state);
  dropKnownStores(state, known);
  mergeEpochs(state, known);
  joinRecords(state.records);
  dropEmptyParts(state);
}

bool summarise(State& state, uint32_t keptStores) {
  bool any = false;
  for (Location& location : state.locations) {
    if (const uint32_t exact = location.newestPosition(); exact > keptStores) {
      any = true;
      const uint32_t folded = exact - keptStores;
      state.removeFacts(location.upTo(folded));
      lowerRanks(state, location, folded, 1);
      location.summarised = location.oldest() + folded;
      state.renumber();
    }
    const std::span<Store> old = std::span(state.stores).subspan(location.firstStore, location.summarised);
    std::ranges::sort(old, {},
                      [](const Store& store) { return std::bit_cast<std::array<uint64_t, 8>>(store.value); });
    for (uint32_t at = location.summarised; at-- > 1;) {
      if (!location.isRelative && old[at].value != old[at - 1].value) continue;
      old[at - 1].released &= old[at].released;
      old[at - 1].taken = old[at - 1].taken && old[at].taken;
      state.removeStores(location, at, 1);
      --location.summarised;
    }
    state.renumber();
  }
  return any;
}

}  // namespace druba::c11
