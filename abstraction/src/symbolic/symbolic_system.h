// The program over skeletons: which skeleton a state has, and the paths from each.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <deque>
#include <optional>
#include <vector>

#include "interp/system/program_system.h"
#include "symbolic/hiding.h"
#include "symbolic/path.h"
#include "symbolic/symbolic_deadlock.h"

namespace druba {

class SymbolicSystem {
 public:
  struct Settings {
    OverflowAssumptions overflow;
    uint32_t stackTop = 1;
    uint32_t viewWidth = 0;  // Zero if a skeleton shows all threads.
    bool deadlock = true;
  };
  // Hears of each value of a cell that stays concrete.
  using OnKept = std::function<void(CellId, uint64_t)>;
  using Paths = std::vector<const Path*>;

  // It has the rules of `concrete`, and shares its interned parts.
  SymbolicSystem(
      ProgramSystem& concrete, Cells& cells, Counters& counters, Terms& terms, Settings settings,
      const OnKept& onKept = [](CellId, uint64_t) {});
  SymbolicSystem(const SymbolicSystem&) = delete;
  SymbolicSystem& operator=(const SymbolicSystem&) = delete;

  // The state's skeleton, or its views, filled with constants.
  std::vector<Filled> abstract(StateView state);
  std::vector<Filled> initial();

  // Those of all threads that move or fail, and the deadlocks. Each Path lasts as long as the system.
  const Paths& paths(SkeletonId skeleton);
  // After paths(): whether a thread may wait there for an assumption.
  bool mayRest(SkeletonId skeleton) const { return resting_.contains(skeleton); }
  // For a view with an outsider appended: the outsider's moves that can change the view.
  const Paths& outsiderPaths(SkeletonId combination);
  // While this stays the same, so do the answers above.
  uint32_t version() const { return frames_.version(); }

  const Program& program() const { return concrete_.program(); }
  ProgramSystem& concrete() const { return concrete_; }
  const Settings& settings() const { return settings_; }
  const Cells& cells() const { return cells_; }
  const Counters& counters() const { return counters_; }
  Skeletons& skeletons() { return skeletons_; }
  Terms& terms() const { return terms_; }
  Hiding& hiding() { return hiding_; }
  Symbolic& domain() { return domain_; }
  const ThreadCodec& codec() const { return codec_; }
  uint64_t work() const { return work_; }

 private:
  struct Known {
    Paths paths;
    std::optional<uint32_t> version;  // If they depend on it.
  };
  struct Source {
    SkeletonId skeleton;
    StateWords words;
    std::vector<FilledPart> parts;
  };

  const Paths& remember(absl::flat_hash_map<SkeletonId, std::unique_ptr<Known>>& table, SkeletonId skeleton,
                        llvm::function_ref<std::vector<Path>(const Source&)> compute);
  void addWays(const Source& source, uint32_t slot, std::vector<Path>& paths, SymbolicDeadlock* deadlock);
  Outcome runWay(const Source& source, uint32_t slot, Path& path);
  std::map<Site, uint32_t> objectsBySite(Memory::Root root) const;
  std::optional<Site> outgrownSite(const Source& source, const Outcome& outcome) const;
  void addTargets(const Source& source, const Outcome& outcome, Path& path);
  void noteHidden(const FilledPart& part);
  Pc userPc(uint32_t word) const;

  ProgramSystem& concrete_;
  Cells& cells_;
  Counters& counters_;
  Terms& terms_;
  const Settings settings_;
  Skeletons skeletons_;
  Symbolic domain_;
  HiddenFrames frames_;
  Hiding hiding_;
  ThreadCodec codec_;
  Rules rules_;
  ProgramMachine<Symbolic> machine_;
  uint32_t runningThread_;
  StateWords next_;
  std::map<Site, uint32_t> mostObjects_;  // In any concrete state so far.

  std::deque<Path> storage_;
  absl::flat_hash_map<SkeletonId, std::unique_ptr<Known>> paths_;
  absl::flat_hash_map<SkeletonId, std::unique_ptr<Known>> outsiderPaths_;
  absl::flat_hash_set<SkeletonId> resting_;
  uint64_t work_ = 0;
};

}  // namespace druba
