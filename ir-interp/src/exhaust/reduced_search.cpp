#include "interp/exhaust/reduced_search.h"

#include <new>

#include "exhaust/persistent_sets.h"
#include "interp/state/word_hash.h"
#include "store/state_store.h"

namespace druba {

// Makes pass after pass, until one ends in which no future grew. The first passes only scout: each follows
// one random run, and so learns early what a depth-first order would come to late.
class ReducedSearch::Walk {
 public:
  Walk(ProgramSystem& system, Budget& budget) : system_(system), budget_(budget), sets_(system) {}

  Stop run(uint64_t images) {
    constexpr uint64_t kStatesPerPoll = 64;
    try {
      for (const uint64_t start = sets_.images(); stop_ == Stop::Paused && sets_.images() - start < images;) {
        const bool polls = ++moves_ % kStatesPerPoll == 0;
        if (polls && !proves()) break;
        if (polls && budget_.exceeded() != Budget::Limit::None) {
          stop_ = Stop::OutOfBudget;
        } else if (passIsOver()) {
          startPass();
        } else if (stack_.empty()) {
          stop_ = Stop::Exhausted;
        } else {
          advance();
        }
      }
    } catch (const std::bad_alloc&) {
      budget_.outOfMemory();
      stop_ = Stop::OutOfBudget;
    }
    return stop_;
  }

  bool proves() const {
    return system_.rules().naming != Naming::Open && !system_.rules().threadLimit &&
           !system_.encounters().sampledInput && !system_.unsupported();
  }
  Stop stop() const { return stop_; }
  FailingRun failure() const { return store_->runTo(stack_.back().state, failedInStep_); }
  const StateStore& store() const { return *store_; }
  uint64_t images() const { return sets_.images(); }
  double yield() const { return static_cast<double>(reductions_ + 1) / (store_->size() + 1); }

 private:
  // The store's bit for the first thread says that a state has left the stack.
  static constexpr uint32_t kDone = 0;
  static constexpr uint32_t kQuietScouts = 6;
  struct Visit {
    StateRef state;
    size_t firstOpen = 0;
    bool reduced = false;
    bool exclusive = false;  // A thread is in an atomic section, so no other can run.
    bool onCycle = false;    // An exclusive successor of it closes a cycle.
  };

  // A spoilt pass goes on while the futures still grow, since any later growth would spoil the next one.
  bool passIsOver() {
    constexpr uint64_t kLeastPatience = 256;
    constexpr uint64_t kLongestScouting = 512;
    if (sets_.takeGrowth()) {
      spoilt_ = true;
      patience_ = 2 * uint64_t{store_->size()} + kLeastPatience;
      if (scouts_ != 0) scouts_ = kQuietScouts;
    }
    if (scouts_ != 0)
      return stack_.empty() || stack_.size() < store_->size() || stack_.size() > kLongestScouting;
    return spoilt_ && (stack_.empty() || store_->size() > patience_);
  }

  void startPass() {
    spoilt_ = false;
    if (scouts_ != 0) --scouts_;
    stack_.clear();
    open_.clear();
    openHashes_.clear();
    store_ = std::make_unique<StateStore>();
    reductions_ = 0;
    const StateWords initial = system_.initial();
    visit(initial, hashWords(initial), StateRef::None);
  }

  void advance() {
    Visit& top = stack_.back();
    if (open_.size() == top.firstOpen) {
      if (top.reduced && top.onCycle) return runAllThreads();
      store_->setExpanded(top.state, kDone);
      stack_.pop_back();
      return;
    }
    const uint32_t hash = openHashes_.back();
    openHashes_.pop_back();
    visit(open_.pop(), hash, top.state);
  }

  // The state need only last until it is stored.
  void visit(StateView state, uint32_t hash, StateRef parent) {
    if (!store_->reserve(1, state.size(), budget_)) {
      stop_ = Stop::OutOfBudget;
      return;
    }
    sets_.prefetch(state);  // While the store waits for memory.
    const auto [ref, isNew] = store_->insert(state, hash, parent);
    if (isNew) {
      stack_.push_back({ref, open_.size()});
      expand(true);
      // This comes last, so that the successors' slots arrive meanwhile.
      if (sets_.fails((*store_)[ref].state(), stack_.back().reduced)) failInState();
    } else if (!(*store_)[ref].expanded(kDone)) {
      closeCycle();
      // A reduced state has a successor that is a way out, if any is. So hangs show where those end or go
      // round.
      if (sets_.hangs((*store_)[stack_.back().state].state())) failInState();
    }
  }

  void failInState() {
    failedInStep_ = false;
    stop_ = Stop::Failure;
  }

  // Every cycle needs a state in which all threads run, or a thread could be put off for ever. An exclusive
  // state cannot be that one, so the state before it is. A step that leads to two exclusive states in a row
  // is in no persistent set, so there is no need to look further back.
  void closeCycle() {
    if (stack_.back().reduced) {
      runAllThreads();
    } else if (stack_.back().exclusive && stack_.size() > 1) {
      stack_[stack_.size() - 2].onCycle = true;
    }
  }

  void runAllThreads() {
    --reductions_;
    expand(false);
  }

  void expand(bool reduce) {
    Visit& top = stack_.back();
    successors_.clear();
    top.reduced = sets_.expand((*store_)[top.state].state(), reduce, successors_);
    top.exclusive = sets_.wasExclusive();
    reductions_ += top.reduced ? 1 : 0;
    if (successors_.failed()) {
      failedInStep_ = true;
      stop_ = Stop::Failure;
    }
    const size_t first = scouts_ != 0 ? mixHash(1, moves_) >> 32U : 0;
    for (size_t index = successors_.size(); index-- > 0;) {
      const StateView successor = successors_[first == 0 ? index : (first + index) % successors_.size()];
      openHashes_.push_back(hashWords(successor));
      store_->prefetchSlot(openHashes_.back());
      open_.add(successor);
    }
  }

  ProgramSystem& system_;
  Budget& budget_;
  PersistentSets sets_;
  Stop stop_ = Stop::Paused;
  bool failedInStep_ = false;
  uint64_t moves_ = 0;
  uint32_t scouts_ = kQuietScouts;  // How many more there will be, unless a future grows.

  // Of the current pass.
  std::unique_ptr<StateStore> store_ = std::make_unique<StateStore>();
  std::vector<Visit> stack_;
  Image open_;  // The successors that are yet to be visited.
  std::vector<uint32_t> openHashes_;
  bool spoilt_ = false;
  uint64_t patience_ = 0;  // In states.
  uint64_t reductions_ = 0;

  Image successors_;
};

ReducedSearch::ReducedSearch(ProgramSystem& system, Budget& budget)
    : walk_(std::make_unique<Walk>(system, budget)) {}

ReducedSearch::~ReducedSearch() = default;

Stop ReducedSearch::run(uint64_t images) { return walk_->run(images); }

bool ReducedSearch::exhausted() const { return walk_->stop() == Stop::Exhausted; }

bool ReducedSearch::proves() const { return walk_->proves(); }

FailingRun ReducedSearch::failure() const { return walk_->failure(); }

uint64_t ReducedSearch::size() const { return walk_->store().size(); }

void ReducedSearch::state(StateId id, StateWords& out) const { walk_->store().copy(id, out); }

uint64_t ReducedSearch::images() const { return walk_->images(); }

double ReducedSearch::yield() const { return walk_->yield(); }

}  // namespace druba
