// What the paths seen so far do with the hidden cells. It suggests what to observe; no verdict rests on it.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <map>
#include <set>
#include <vector>

#include "observe/observation.h"
#include "symbolic/symbolic_system.h"

namespace druba {

class DataFlow {
 public:
  // Cells that are copied to each other or compared.
  struct Group {
    int signedness = 0;  // Votes: above zero for signed.
    std::set<uint64_t> constants;
    std::set<std::pair<Op, uint64_t>> moduli;
  };

  explicit DataFlow(SymbolicSystem& system) : system_(system), terms_(system.terms()) {}

  void see(const Path& path);
  // Rises with each thing learnt.
  uint32_t version() const { return version_; }

  // Whether some branch depends on the cell, however indirectly.
  bool isRelevant(CellId cell) const { return relevant_.contains(cell); }
  const Group& groupOf(CellId cell) { return groups_[leaderOf(cell)]; }
  bool isSigned(CellId cell) { return groupOf(cell).signedness > 0; }

  // The comparisons that paths branch on, with where, and whether a fault depends on them there.
  struct Branch {
    std::set<Pc> pcs;
    bool leadsToFault = false;
  };
  const std::map<Pattern, Branch>& branches() const { return branches_; }
  // What a step leaves true of its results: the branches that it took, and how it computed them.
  const std::set<Pattern>& consequences() const { return consequences_; }
  const std::map<Pc, SymbolicInput>& inputs() const { return inputs_; }
  // Remainders that paths branch on.
  const std::set<Pattern>& residues() const { return residues_; }

 private:
  CellId leaderOf(CellId cell);
  void unite(CellId a, CellId b);
  void makeRelevant(CellId cell);
  std::vector<CellId> cellsIn(TermId term, std::span<const Role> roles) const;
  void seeAtom(TermId atom, std::span<const Role> roles);
  void seeTarget(const Path& path, const Filled& target);
  void seeAssignment(CellId cell, TermId value, std::span<const Role> roles);
  template <class Set, class Item>
  void learn(Set& set, Item&& item);

  SymbolicSystem& system_;
  Terms& terms_;
  absl::flat_hash_set<const Path*> seenPaths_;
  absl::flat_hash_set<std::vector<uint32_t>> seenShapes_;
  std::map<CellId, CellId> leaders_;
  std::map<CellId, Group> groups_;
  std::map<CellId, std::set<CellId>> sources_;
  absl::flat_hash_set<CellId> relevant_;
  std::map<Pattern, Branch> branches_;
  std::set<Pattern> consequences_;
  std::set<Pattern> residues_;
  std::map<Pc, SymbolicInput> inputs_;
  uint32_t version_ = 0;
};

}  // namespace druba
