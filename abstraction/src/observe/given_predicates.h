#pragma once

#include <absl/container/node_hash_map.h>

#include <vector>

#include "symbolic/symbolic_system.h"

namespace druba {

// The user's predicates as terms over the variables of a skeleton.
class GivenPredicates {
 public:
  struct Instance {
    uint32_t predicate = 0;  // An index into Program::predicates.
    TermId term = TermId::None;
    auto operator<=>(const Instance&) const = default;
  };

  explicit GivenPredicates(SymbolicSystem& system);

  // One for each thread or pair of threads in which the names are live, unless its value is plain.
  const std::vector<Instance>& in(SkeletonId skeleton);

 private:
  using Value = Symbolic::Value;
  struct Scene {
    SkeletonId skeleton;
    StateWords words;
    std::vector<FilledPart> parts;
  };

  void enter(const Scene& scene, uint32_t slot);
  std::optional<Value> argument(const Scene& scene, uint32_t slot, const Predicate::Parameter& parameter);
  std::optional<Value> load(const Scene& scene, const ThreadShape& thread, uint64_t address, uint64_t bytes);
  TermId evaluate(const Scene& scene, const Predicate& predicate, uint32_t slot, uint32_t other);

  SymbolicSystem& system_;
  const Program& program_;
  Rules rules_;
  ProgramMachine<Symbolic> machine_;
  absl::node_hash_map<SkeletonId, std::vector<Instance>> instances_;
};

}  // namespace druba
