// What a state of the C11 machine has beside the newest values, unpacked to be changed.
//
// Only what some thread has yet to learn is kept. Each such *fact* is a bit: that a store other than the
// oldest was made, or that a thread has got to some point. A view is a set of facts, and has with each one
// the earlier ones of its location or thread. The bits stand in a fixed order, so equal states are equal
// words.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <span>
#include <vector>

#include "interp/memory_model/memory_model.h"

namespace druba::c11 {

__extension__ using Bits = unsigned __int128;
constexpr unsigned kMostFacts = 128;

constexpr Bits lowBits(unsigned count) { return count >= kMostFacts ? ~Bits{0} : (Bits{1} << count) - 1; }
constexpr unsigned countOf(Bits bits) {
  return __builtin_popcountll(static_cast<uint64_t>(bits)) +
         __builtin_popcountll(static_cast<uint64_t>(bits >> 64U));
}

// What comes before some events in the order of seq_cst events; see sc_order.h.
struct Past {
  Bits ofAccess = 0;  // The stores that no seq_cst access after those events can be placed before.
  Bits ofFence = 0;   // The same for any access after a seq_cst fence. It has all of the former.

  Past& operator|=(const Past& other) { return *this = {ofAccess | other.ofAccess, ofFence | other.ofFence}; }
  bool covers(const Past& other) const {
    return ((other.ofAccess & ~ofAccess) | (other.ofFence & ~ofFence)) == 0;
  }
  bool operator==(const Past&) const = default;
};

// What passes along happens-before.
struct View {
  Bits seen = 0;
  Past far;       // Of the seq_cst accesses after which their thread did something elsewhere.
  Past fenced;    // Of the seq_cst fences.
  Past followed;  // All that a seq_cst fence here would come after.

  View& operator|=(const View& other);
  View& operator&=(const View& other);
  bool operator==(const View&) const = default;
};

struct Store {
  View released;
  CellValue value;     // That of the newest is in memory instead.
  bool taken = false;  // An update has read it, so nothing can come straight after it.
};

// An atomic cell with its stores, in modification order.
struct Location {
  uint64_t address = 0;
  uint32_t bytes = 0;
  uint32_t firstStore = 0;
  uint32_t stores = 1;
  // How many of the first are a summary: they stand for any number of old stores in any order, all at
  // position 0.
  uint32_t summarised = 0;
  uint32_t firstBit = 0;
  bool isRelative = false;  // Each store has how far its value is below the newest.

  uint32_t oldest() const { return summarised == 0 ? 1 : summarised; }
  uint32_t newestPosition() const { return stores - oldest(); }
  uint32_t positionOf(uint32_t index) const { return index < oldest() ? 0 : index - oldest() + 1; }
  Bits upTo(uint32_t position) const { return position == 0 ? 0 : lowBits(position) << firstBit; }
  Bits all() const { return upTo(newestPosition()); }
};

// A thread. Its run is cut into epochs at the releases that others have seen different ones of.
struct Agent {
  enum class Status : uint8_t { Running, Ended, Gone };
  uint32_t identity = 0;
  Status status = Status::Running;
  uint32_t awaited = 0;
  uint32_t epochs = 0;
  uint32_t firstBit = 0;
  uint64_t lastAddress = 0;  // Of its last event, if that matters.
  uint64_t nextLoad = 0;     // The cell that its next step starts by loading, if that has relative values.
  View current;
  View acquirable;  // What an acquire fence would add.
  View released;    // At its last release fence.
  Past own;         // Of its next seq_cst access.

  Bits upTo(uint32_t epoch) const { return epoch == 0 ? 0 : lowBits(epoch) << firstBit; }
};

// Who did something, and when. Epoch zero is before all that any thread will do.
struct Origin {
  uint32_t thread = 0;
  uint32_t epoch = 0;
  auto operator<=>(const Origin&) const = default;
};

// An access that some thread does not yet come after.
struct Record {
  enum class Kind : uint8_t { AtomicRead, PlainRead, LibraryWrite, Update, AtomicStore, PlainWrite };
  uint64_t address = 0;
  uint32_t bytes = 0;
  Kind kind = Kind::AtomicRead;
  Origin origin;
  bool operator==(const Record&) const = default;
};

// An access that hands its past on to later ones at its address.
struct Imprint {
  uint64_t address = 0;
  uint32_t rank = 0;     // Twice the position of its store, plus one if it only read.
  bool ofFence = false;  // The past is that of the fences before it, and not its own.
  Origin origin;
  Past past;
};

struct Channel {
  uint64_t address = 0;
  View view;
};

// Which parts of a view the program can make use of. The others stay empty, and are not stored.
struct Features {
  explicit Features(const Program& program);
  bool seqCst = false;
  bool seqCstFences = false;
  bool fences = false;
  bool atomicBlocks = false;
};

struct State {
  explicit State(const ModelParts& parts) : features(parts.program), parts_(parts) {}

  // Sorted by identity or address.
  std::vector<Agent> agents;
  std::vector<Location> locations;
  std::vector<Record> records;
  std::vector<Imprint> imprints;
  std::vector<Channel> channels;
  std::vector<Store> stores;
  bool anyLeftUnjoined = false;
  const Features features;

  void unpack(std::span<const uint32_t> words);
  std::span<const uint32_t> pack();

  Agent* find(uint32_t identity);
  // Adds it if need be, which moves the others.
  Agent& agent(uint32_t identity);
  View& channel(uint64_t address);
  bool knows(const Agent& agent, Origin origin);
  // The thread's present epoch. A new one starts if anything but the thread itself knows of the last.
  Origin now(Agent& agent);

  Location& addLocation(uint64_t address, uint32_t bytes);
  void insertStore(Location& location, uint32_t index, const Store& store);
  // These two leave the other to the caller, and then renumber().
  void removeStores(Location& location, uint32_t index, uint32_t count);
  void removeFacts(Bits facts);
  // Drops what was stored to or done at these bytes, but for the records.
  void dropLocations(uint64_t address, uint64_t bytes);
  void renumber();

  template <class Visit>
  void forEachView(Visit&& visit) {
    for (Agent& agent : agents) {
      visit(agent.current);
      if (!features.fences) continue;
      visit(agent.acquirable);
      visit(agent.released);
    }
    for (Store& store : stores) visit(store.released);
    for (Channel& each : channels) visit(each.view);
  }
  template <class Visit>
  void forEachPast(Visit&& visit) {
    if (!features.seqCst) return;
    forEachView([&](View& view) {
      visit(view.far);
      if (!features.seqCstFences) return;
      visit(view.fenced);
      visit(view.followed);
    });
    for (Agent& agent : agents) visit(agent.own);
    for (Imprint& imprint : imprints) visit(imprint.past);
  }
  template <class Visit>
  void forEachSet(Visit&& visit) {
    forEachView([&](View& view) { visit(view.seen); });
    forEachPast([&](Past& past) {
      visit(past.ofAccess);
      if (features.seqCstFences) visit(past.ofFence);
    });
  }

 private:
  // The sets that have the fact now at that place, which moves up, get the new one too if it is `implied`.
  void insertFact(unsigned bit, bool implied);

  const ModelParts& parts_;
  unsigned facts_ = 0;
  std::vector<uint32_t> words_;
};

}  // namespace druba::c11
