#include "explain/growth.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <map>

#include "alpha/cell_names.h"
#include "interp/state/source_names.h"

namespace druba {
namespace {

// The time is up by now, so the sample is small.
constexpr uint64_t kSampledStates = 600;
constexpr uint64_t kMostSampledWords = 200'000;
constexpr size_t kTelling = 10;  // Values, objects or calls.
constexpr size_t kMostNamedCells = 3;

class Growth {
 public:
  Growth(const Program& program, StateParts& parts)
      : program_(program), cells_(program), codec_(program, parts.threads), memory_(program, parts.memory) {}

  bool wantsMore() const { return words_ < kMostSampledWords; }

  void see(StateView state) {
    std::map<Site, size_t> objects;
    memory_.forEachObject(state[0], [&](ObjectId, const ObjectHeader& header) {
      if (header.kind != ObjectHeader::Kind::Handle) ++objects[header.site];
    });
    for (const auto& [site, count] : objects) mostObjects_[site] = std::max(mostObjects_[site], count);
    seeMemory(state[0]);
    mostThreads_ = std::max(mostThreads_, threadCount(state));
    for (const uint32_t word : state.subspan(1)) {
      if (threads_.insert(word).second) seeThread(word);
    }
  }

  void explain(Doubt& doubt) const {
    explainObjects(doubt);
    if (deepestStack_ > 4 * kTelling) {
      doubt.notes.push_back({placeOf(program_, deepestCall_),
                             "the states grew with the depth of these calls, "
                             "which reached " +
                                 std::to_string(deepestStack_)});
      doubt.advice.emplace_back("bound the depth of the recursion");
    }
    explainValues(doubt);
    if (mostThreads_ > 2) {
      doubt.notes.push_back({{},
                             "the states grew with the interleavings of " + std::to_string(mostThreads_) +
                                 " threads, which were seen in at least " + std::to_string(threads_.size()) +
                                 " different states of their own"});
    }
    if (mostThreads_ > 4) doubt.advice.emplace_back("use fewer threads: most bugs need two or three");
  }

 private:
  void count(CellId cell, uint64_t value, unsigned bits) {
    ++words_;
    if (!cells_.looksLikePointer(value, bits)) values_[cell].insert(value);
  }

  void seeMemory(Memory::Root root) {
    memory_.open(root);
    std::optional<std::pair<CellId, uint32_t>> low;  // It may be half of a pointer.
    memory_.forEachWord(root, [&](ObjectId object, uint32_t offset, uint32_t bits) {
      if (!wantsMore()) return;
      const CellId cell = cells_.ofMemory(memory_.header(object).site, offset, 4);
      if (offset % 8 == 0) {
        low.emplace(cell, bits);
      } else if (low && (program_.addresses.pointerBits() == 32 ||
                         !cells_.looksLikePointer(uint64_t{bits} << 32U | low->second, 64))) {
        count(low->first, low->second, 32);
        count(cell, bits, 32);
      }
    });
  }

  void seeThread(uint32_t word) {
    codec_.unpack(word, thread_);
    if (thread_.frames.size() > deepestStack_) {
      deepestStack_ = thread_.frames.size();
      deepestCall_ = thread_.frames[deepestStack_ / 2].pc;
    }
    seeMemory(thread_.header.memory);
    forEachLiveRegister(program_, thread_, [&](uint32_t depth, Register live) {
      const Frame& frame = thread_.frames[depth];
      count(cells_.ofRegister(program_.functionAt[frame.pc], live),
            thread_.registers[frame.firstRegister + live].bits, 64);
    });
  }

  void explainObjects(Doubt& doubt) const {
    const auto most =
        std::ranges::max_element(mostObjects_, {}, [](const auto& each) { return each.second; });
    if (most == mostObjects_.end() || most->second < kTelling) return;
    const auto site = static_cast<uint32_t>(most->first);
    const auto statics = static_cast<uint32_t>(program_.objects.size());
    doubt.notes.push_back({site < statics ? placeOf(program_, program_.objects[site].location)
                                          : placeOf(program_, site - statics),
                           "the states grew with the objects that are made here, of which " +
                               std::to_string(most->second) + " were alive at one time"});
    doubt.advice.emplace_back("bound the length of lists and queues in the harness");
  }

  void explainValues(Doubt& doubt) const {
    std::vector<std::pair<size_t, CellId>> ranked;
    for (const auto& [cell, values] : values_) {
      if (values.size() >= kTelling) ranked.emplace_back(values.size(), cell);
    }
    std::ranges::sort(ranked, std::greater());
    ranked.resize(std::min(ranked.size(), 8 * kMostNamedCells));
    std::vector<std::string> named;
    for (const auto& [count, cell] : ranked) {
      const CellName name = nameOf(program_, cells_[cell]);
      if (named.size() == kMostNamedCells || (!name.inSource && !cells_[cell].inMemory) ||
          llvm::is_contained(named, name.text)) {
        continue;
      }
      named.push_back(name.text);
      doubt.notes.push_back(
          {name.place, "the states grew with the values of " +
                           (name.text.starts_with('(') ? name.text : "'" + name.text + "'") +
                           ", of which there were at least " + std::to_string(count)});
    }
    if (!named.empty()) doubt.advice.emplace_back("use smaller loop counts, buffers and values");
  }

  const Program& program_;
  Cells cells_;
  ThreadCodec codec_;
  Memory memory_;
  Thread<Word> thread_;
  uint64_t words_ = 0;
  std::map<CellId, absl::flat_hash_set<uint64_t>> values_;
  std::map<Site, size_t> mostObjects_;
  absl::flat_hash_set<uint32_t> threads_;
  uint32_t mostThreads_ = 0;
  size_t deepestStack_ = 0;
  Pc deepestCall_ = 0;
};

}  // namespace

void explainGrowth(const Program& program, const ProgramSearch& search, Doubt& doubt) {
  const Search& explorer = search.explorer();
  Growth growth(program, search.parts());
  StateWords state;
  // The latest first: they show the most.
  const uint64_t stride = explorer.size() / kSampledStates + 1;
  for (uint64_t back = 0; back < explorer.size() && growth.wantsMore(); back += stride) {
    explorer.state(static_cast<StateId>(explorer.size() - 1 - back), state);
    growth.see(state);
  }
  growth.explain(doubt);
}

}  // namespace druba
