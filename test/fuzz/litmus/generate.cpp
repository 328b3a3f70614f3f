#include <llvm/ADT/STLExtras.h>

#include <algorithm>
#include <array>

#include "litmus.h"
#include "verdicts/draws.h"

namespace druba::litmus {
namespace {

class Generator {
 public:
  explicit Generator(uint64_t seed) : draws_(seed), litmus_{.seed = seed} {}

  Litmus run() {
    const bool tight = draws_.oneIn(2);
    threads_.resize(tight ? draws_.pick({3, 3, 4}) : draws_.pick({2, 2, 3, 3, 4}));
    if (tight || !draws_.oneIn(3)) {
      addRing();
    } else {
      for (Code& code : threads_) code.push_back(access(draws_.below(locations_)));
    }
    const size_t wanted = tight ? std::min(size() + draws_.below(3), kMostOperations)
                                : draws_.between(std::max<size_t>(size(), 4), kMostOperations);
    while (size() < wanted) addExtra();
    if (tight) {
      for (Code& code : threads_) orderEnds(code);
    }
    if (draws_.oneIn(5)) addPlainAccesses();
    for (Code& code : threads_) addResultsAndConditions(code);
    if (draws_.oneIn(6)) addMutexes();
    addMain();
    return std::move(litmus_);
  }

 private:
  using Kind = Operation::Kind;
  using Code = std::vector<Operation>;
  using enum MemoryOrder;

  // Beside two plain accesses and a fence in each thread. The reads then fit in an outcome, and the values
  // stay below kSkipped.
  static constexpr size_t kMostOperations = 9;

  size_t size() const {
    size_t size = 0;
    for (const Code& code : threads_) size += code.size();
    return size;
  }

  Code& anyThread() { return threads_[draws_.below(threads_.size())]; }
  static void insert(Code& code, size_t at, const Operation& operation) {
    code.insert(code.begin() + static_cast<ptrdiff_t>(at), operation);
  }

  MemoryOrder accessOrder(std::initializer_list<MemoryOrder> synchronising) {
    if (draws_.below(8) < scInEight_) return SeqCst;
    return draws_.below(4) < relaxedInFour_ ? Relaxed : draws_.pick(synchronising);
  }

  uint32_t valueFor(uint32_t location) { return repeatsValues_ ? draws_.below(3) : ++stores_.at(location); }

  Operation load(uint32_t location) { return {Kind::Load, location, accessOrder({Acquire})}; }

  Operation write(uint32_t location) {
    if (draws_.below(8) >= updatesInEight_)
      return {Kind::Store, location, accessOrder({Release}), Relaxed, valueFor(location)};
    Operation update{draws_.pick({Kind::Exchange, Kind::Add, Kind::CompareAndSwap}), location,
                     accessOrder({Acquire, Release, AcquireRelease}), accessOrder({Acquire})};
    update.value = update.kind == Kind::Add ? draws_.pick({0, 1, 1}) : valueFor(location);
    update.expected = draws_.pick({0, 0, 1, 1, 2});
    return update;
  }

  Operation access(uint32_t location) { return draws_.oneIn(2) ? load(location) : write(location); }

  Operation fence() {
    return {Kind::Fence, 0, draws_.pick({Acquire, Release, AcquireRelease, SeqCst, SeqCst, SeqCst, SeqCst})};
  }

  // Models differ only on cycles, which operations drawn one by one seldom form. So each thread ends with an
  // access that conflicts with the first of the next thread.
  void addRing() {
    const size_t count = threads_.size();
    uint32_t location = 0;
    bool mustWrite = false;
    for (size_t index = 0; index < count; ++index) {
      Code& code = threads_[index];
      const bool isLast = index + 1 == count;
      const bool stays = count > 2 && draws_.oneIn(count > locations_ ? 3 : 5);
      const uint32_t next = isLast ? 0 : (location + (stays ? 0 : 1)) % locations_;
      const bool isSingle = next == location && !draws_.oneIn(3);
      // Were every thread to start with a load, the ring would be load buffering, which no model allows.
      const bool writesFirst = mustWrite || index == 0 || draws_.oneIn(3);
      code.push_back(writesFirst ? write(location) : load(location));
      if (!isSingle) code.push_back(access(next));
      mustWrite = !code.back().writes();
      location = next;
    }
  }

  // One thread that orders nothing opens the ring, and all models with weak orders then allow the same. So
  // here each orders its ends in some way, and what the ring may do hangs on how those ways combine.
  void orderEnds(Code& code) {
    const bool fenced = code.size() > 1 && draws_.below(4) < fencesInFour_;
    const unsigned scInFour = fenced ? 0 : draws_.pick({0, 2, 4});
    for (Operation& operation : code) {
      if (!operation.isAccess()) continue;
      const MemoryOrder ofWrite = operation.reads() ? AcquireRelease : Release;
      const MemoryOrder synchronising = operation.writes() ? ofWrite : Acquire;
      const bool relaxed = fenced || draws_.below(6) < relaxedInFour_;
      operation.order = relaxed ? Relaxed : synchronising;
      if (draws_.below(4) < scInFour) operation.order = SeqCst;
    }
    if (fenced) insert(code, draws_.between(1, code.size() - 1), {Kind::Fence, 0, SeqCst});
  }

  void addExtra() {
    Code& code = anyThread();
    if (draws_.below(4) < fencesInFour_) {
      const size_t at = code.size() > 1 ? draws_.between(1, code.size() - 1) : draws_.below(2);
      return insert(code, at, fence());
    }
    const size_t beside = draws_.below(code.size());
    const bool inRow = code[beside].isAccess() && draws_.below(4) < rowsInFour_;
    const Operation extra = access(inRow ? code[beside].target : draws_.below(locations_));
    insert(code, beside + draws_.below(2), extra);
  }

  // Mostly as a message is passed: at the start of one thread, and at the end of the next.
  void addPlainAccesses() {
    const size_t sender = draws_.below(threads_.size());
    const bool firstWrites = !draws_.oneIn(4);
    const bool secondWrites = !firstWrites || draws_.oneIn(3);
    Code& first = threads_[sender];
    Code& second = threads_[(sender + 1) % threads_.size()];
    insert(first, draws_.oneIn(4) ? draws_.below(first.size() + 1) : 0,
           {firstWrites ? Kind::Store : Kind::Load, Litmus::kPlainLocation, NotAtomic, Relaxed, 1});
    second.push_back(
        {secondWrites ? Kind::Store : Kind::Load, Litmus::kPlainLocation, NotAtomic, Relaxed, 2});
  }

  void addResultsAndConditions(Code& code) {
    std::vector<uint32_t> results;
    for (Operation& operation : code) {
      // With no condition, a plain access nearly always races.
      const bool wanted = operation.order == NotAtomic ? !draws_.oneIn(8) : hasConditions_ && draws_.oneIn(3);
      if (wanted && !results.empty()) {
        operation.condition = {results[draws_.below(results.size())], draws_.pick({0U, 1U, 1U, 2U}), true};
        operation.condition->equal = (operation.condition->value == 0) == draws_.oneIn(4);
      }
      if (operation.reads()) results.push_back(operation.result = litmus_.fields++);
    }
  }

  // No thread takes the second mutex before the first, so none deadlocks.
  void addMutexes() {
    const uint32_t mutexes = 1 + draws_.below(Litmus::kMutexes);
    for (Code& code : threads_) {
      size_t earliest = 0;
      for (uint32_t mutex = 0; mutex < mutexes; ++mutex) {
        if (draws_.below(4) < mutexes) continue;
        const size_t begin = draws_.between(earliest, code.size());
        insert(code, draws_.between(begin, code.size()), {Kind::Unlock, mutex});
        insert(code, begin, {Kind::Lock, mutex});
        earliest = begin + 1;
      }
    }
  }

  // Main may take the part of one thread. It holds no mutex while it joins.
  void addMain() {
    Code main;
    if (draws_.oneIn(4)) {
      const auto taken = threads_.begin() + draws_.below(threads_.size());
      main = std::move(*taken);
      threads_.erase(taken);
    }
    const bool locks = llvm::any_of(main, [](const Operation& step) { return step.kind == Kind::Lock; });
    const bool mingles = !locks && draws_.oneIn(3);
    litmus_.threads.emplace_back();
    for (Code& code : threads_) {
      const auto thread = static_cast<uint32_t>(litmus_.threads.size());
      const size_t created = mingles ? draws_.below(main.size() + 1) : thread - 1;
      insert(main, created, {Kind::Create, thread});
      insert(main, mingles ? draws_.between(created + 1, main.size()) : main.size(), {Kind::Join, thread});
      insert(code, 0, {Kind::Start, thread});
      code.push_back({Kind::Finish, thread});
      litmus_.threads.push_back(std::move(code));
    }
    litmus_.threads[0] = std::move(main);
  }

  fuzz::Draws draws_;
  Litmus litmus_;
  std::vector<Code> threads_;
  std::array<uint32_t, Litmus::kLocations> stores_{};

  // The style of this program. The seq_cst order is subtle where most accesses but not all are seq_cst, where
  // its fences stand among weak accesses, and where a thread stays at one location.
  const uint32_t locations_ = draws_.pick({2, 3});
  const unsigned scInEight_ = draws_.pick({0, 0, 2, 4, 5, 6, 6, 7});
  const unsigned relaxedInFour_ = draws_.pick({0, 1, 2, 3});
  const unsigned updatesInEight_ = draws_.pick({0, 0, 1, 2, 4});
  const unsigned fencesInFour_ = scInEight_ < 4 ? draws_.pick({0, 2, 3, 3}) : draws_.pick({0, 0, 1, 2});
  const unsigned rowsInFour_ = draws_.pick({0, 2, 4});
  const bool repeatsValues_ = draws_.oneIn(4);
  const bool hasConditions_ = draws_.oneIn(4);
};

}  // namespace

Litmus generate(uint64_t seed) { return Generator(seed).run(); }

}  // namespace druba::litmus
