#include "explain/account.h"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <map>
#include <set>

#include "alpha/cell_names.h"
#include "closure/progress.h"
#include "explain/c_expression.h"
#include "explain/search_report.h"
#include "interp/search/vacuity.h"
#include "interp/state/source_names.h"

namespace druba {
namespace {

template <class Item>
void addOnce(std::vector<Item>& items, Item item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(std::move(item));
}

// The identifiers in a C expression.
std::set<std::string> namesIn(const std::string& text) {
  std::set<std::string> names;
  std::string word;
  for (const char letter : text + " ") {
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_') {
      word += letter;
    } else {
      if (!word.empty() && word.front() > '9') names.insert(word);
      word.clear();
    }
  }
  return names;
}

const char* reasonOf(Disrespect disrespect) {
  switch (disrespect) {
    case Disrespect::None: break;
    case Disrespect::TakesInput: return "it takes an input";
    case Disrespect::ReturnsToHiddenFrame: return "it returns to a hidden frame";
    case Disrespect::Branches: return "it branches on hidden values";
    case Disrespect::ChangesObservation: return "what is observed afterwards depends on hidden values";
    case Disrespect::Undecided: return "the solver could not tell whether hidden values matter to it";
  }
  return "";
}

class ProofAccount {
 public:
  // With `respect`, the set is that of a plateau.
  ProofAccount(const ProofContext& context, AbstractSet& set, const std::map<Pc, Disrespect>* respect)
      : context_(context),
        system_(context.system),
        program_(system_.program()),
        terms_(system_.terms()),
        set_(set),
        respect_(respect) {}

  ClosureProof write() {
    result_.proof.method = Proof::Method::Closure;
    result_.proof.onlyDisrespectful = respect_ != nullptr;
    result_.proof.exact = respect_ != nullptr || isExact();
    result_.abstractStates = set_.size();
    for (const Predicate& predicate : program_.predicates) observe(predicate.text, true);
    for (const Observation& observation : set_.observations().mined) observe(observation.pattern);
    const bool hasFacts = respect_ == nullptr;
    for (const auto& [pattern, branch] : context_.flow.branches()) {
      if (hasFacts && branch.leadsToFault && set_.observations().mined.empty()) observe(pattern);
    }
    if (!set_.observations().counts.empty())
      result_.proof.hidden.emplace_back("(how many threads are at each line)");
    for (uint32_t id = 0; id < set_.size(); ++id) visit(static_cast<AbstractId>(id));
    if (hasFacts && set_.observations().mined.empty() && program_.predicates.empty()) observeRelations();
    placeObservations();
    nameCounters();
    result_.landmarks.assign(landmarks_.begin(), landmarks_.end());
    result_.coversHangs = system_.concrete().rules().checks.has(ViolationKind::Hang) &&
                          system_.settings().viewWidth == 0 && rulesOutHangs(context_, set_);
    result_.mayBeVacuous = assumptionGraph().endsEveryRun();
    for (const CellId cell : hidden_) {
      if (const CellName name = nameOf(program_, system_.cells()[cell]);
          name.inSource || system_.cells()[cell].inMemory)
        addOnce(result_.proof.hidden, name.text);
    }
    if (system_.cells().hidesFrames())
      result_.proof.hidden.emplace_back("(the deeper frames of recursive calls)");
    if (respect_ != nullptr) {
      for (const auto& [pc, disrespect] : *respect_) steps_[pc] = reasonOf(disrespect);
    }
    result_.proof.steps = steps_.size();
    for (const auto& [pc, why] : steps_) {
      if (!why.empty()) result_.proof.disrespectful.push_back({placeOf(program_, pc), why});
    }
    return std::move(result_);
  }

 private:
  bool isExact() {
    std::set<AbstractId> reached;
    for (const Seed& seed : context_.seeds) {
      Point point = seed.point;
      set_.arrange(seed.skeleton, point);
      if (const std::optional<AbstractId> id = set_.find(seed.skeleton, point)) reached.insert(*id);
    }
    return reached.size() == set_.size();
  }

  // An observation is shown at the branches that it helps to decide: those that name nothing else.
  void placeObservations() {
    for (const auto& [pattern, branch] : context_.flow.branches()) {
      const std::set<std::string> names = namesIn(toC(system_, context_.flow, pattern).text);
      for (Proof::Observation& observation : result_.proof.observations) {
        if (names.empty() || !std::ranges::includes(namesIn(observation.text), names)) continue;
        for (const Pc pc : branch.pcs) observation.places.push_back(placeOf(program_, pc));
      }
    }
    for (Proof::Observation& observation : result_.proof.observations) {
      if (observation.places.empty()) placeAtDeclarations(observation);
    }
  }

  void placeAtDeclarations(Proof::Observation& observation) const {
    const std::set<std::string> names = namesIn(observation.text);
    for (const StaticObject& object : program_.objects) {
      if (!object.library && object.location.line != 0 && names.contains(object.name))
        observation.places.push_back({program_.files[object.location.file].path, object.location.line});
    }
  }

  void observe(std::string text, bool given) {
    const auto bare = [](std::string spaced) {
      std::erase(spaced, ' ');
      return spaced;
    };
    std::vector<Proof::Observation>& known = result_.proof.observations;
    if (std::ranges::none_of(known,
                             [&](const Proof::Observation& each) { return bare(each.text) == bare(text); })) {
      known.push_back({std::move(text), given});
    }
  }

  // One over temporaries is left out: users never have to name those, and the proof finds it again.
  void observe(const Pattern& pattern) {
    CExpression expression = toC(system_, context_.flow, pattern);
    if (expression.inSource) observe(std::move(expression.text), false);
  }

  void visit(AbstractId id) {
    const AbstractState& state = set_[id];
    for (const Role& role : system_.skeletons().roles(state.skeleton)) hidden_.insert(role.cell);
    result_.threads = std::max(result_.threads, system_.skeletons().threads(state.skeleton) - 1);
    countRelations(id);
    std::map<std::pair<const Path*, uint32_t>, unsigned> successors;
    for (const Edge& edge : state.outgoing) {
      const Path& path = *edge.path;
      landmarks_.insert(path.landmarks.begin(), path.landmarks.end());
      std::string& why = steps_[path.pc];
      if (!why.empty() || respect_ != nullptr) continue;
      if (path.usedGap) {
        why = reasonOf(Disrespect::ReturnsToHiddenFrame);
      } else if (!path.inputs.empty()) {
        why = reasonOf(Disrespect::TakesInput);
      } else if (path.source != state.skeleton) {
        why = "a thread outside the view changes what the view shows";
      } else if (++successors[{&path, edge.target}] > 1) {
        why = reasonOf(Disrespect::ChangesObservation);
      } else if (path.decisions != TermId::True &&
                 context_.finder.find(set_.formula(id), TermId::True, path.decisions, state.witness).kind !=
                     Answer::Kind::Impossible) {
        why = reasonOf(Disrespect::Branches);
      }
    }
  }

  void countRelations(AbstractId id) {
    if (!formulas_.insert(set_.formula(id)).second) return;
    std::vector<TermId> facts;
    terms_.conjuncts(set_.formula(id), facts);
    for (const TermId fact : facts) {
      std::optional<Pattern> pattern = generalise(terms_, fact, system_.skeletons().roles(set_[id].skeleton));
      const Term& plain = terms_[positive(terms_, fact)];
      const bool isSimple =
          plain.kind == Term::Kind::Binary || (plain.kind == Term::Kind::Within && plain.span == 0);
      if (!pattern || !isSimple || pattern->roles.size() < 2 || pattern->roles.size() > 3) continue;
      if (positive(terms_, fact) != fact) pattern->term = terms_.negation(pattern->term);
      ++relations_[*pattern];
    }
  }

  // The facts of the abstract states are too many to list, so for each few cells only the commonest.
  void observeRelations() {
    constexpr size_t kMostListed = 6;
    std::vector<std::pair<Pattern, unsigned>> ranked(relations_.begin(), relations_.end());
    std::ranges::sort(ranked, {}, [](const auto& entry) {
      return std::tuple(entry.first.roles.size(), -int64_t{entry.second}, entry.first.term);
    });
    std::set<std::vector<Role>> listed;
    for (const auto& [pattern, count] : ranked) {
      if (result_.proof.observations.size() < kMostListed && listed.insert(pattern.roles).second)
        observe(pattern);
    }
  }

  // A step that waits for an assumption has no edge, so a state that is stuck counts as doomed too.
  AssumptionGraph assumptionGraph() const {
    AssumptionGraph graph;
    for (uint32_t id = 0; id < set_.size(); ++id) {
      const AbstractState& state = set_[static_cast<AbstractId>(id)];
      std::map<uint32_t, bool> goesOn;  // By slot.
      for (const Edge& edge : state.outgoing) {
        const bool fails =
            llvm::is_contained(edge.path->landmarks, Landmark{Landmark::Kind::FailedAssumption});
        goesOn[edge.path->slot] |= !fails;
        if (!fails) graph.steps.emplace_back(id, static_cast<uint32_t>(edge.to));
      }
      const StateWords words = system_.skeletons().words(state.skeleton);
      const bool ended =
          llvm::all_of(llvm::drop_begin(words), [](uint32_t word) { return (word & kIdle) != 0; });
      graph.doomed.push_back(
          llvm::any_of(
              llvm::drop_begin(words),
              [&](uint32_t word) { return system_.codec().header(word).status == ThreadStatus::Halted; }) ||
          (goesOn.empty() ? !ended : llvm::is_contained(llvm::make_second_range(goesOn), false)));
    }
    return graph;
  }

  // A temporary or a parameter stands for all the variables that it is a copy of.
  void nameCounters() {
    for (const Counters::Assumed& assumed : system_.counters().assumed()) {
      std::vector<CellName> names;
      for (const CellId cell : system_.counters().sourcesOf(assumed.cell)) {
        if (CellName name = nameOf(program_, system_.cells()[cell]);
            name.inSource || system_.cells()[cell].inMemory)
          names.push_back(std::move(name));
      }
      if (names.empty()) names.push_back(nameOf(program_, system_.cells()[assumed.cell]));
      for (const CellName& name : names) {
        addOnce(assumed.wrapsInC ? result_.counters : result_.signedCounters, name.text);
        if (assumed.wrapsInC && assumed.isSigned && program_[name.type].kind == Type::Kind::Unsigned)
          addOnce(result_.halfRangeCounters, name.text);
      }
    }
  }

  const ProofContext& context_;
  SymbolicSystem& system_;
  const Program& program_;
  Terms& terms_;
  AbstractSet& set_;
  const std::map<Pc, Disrespect>* respect_;
  std::set<CellId> hidden_;
  std::set<TermId> formulas_;
  std::map<Pattern, unsigned> relations_;
  std::set<Landmark> landmarks_;
  std::map<Pc, std::string> steps_;  // Why each does not respect α, if it does not.
  ClosureProof result_;
};

// The values of the named cells and inputs that matter, as in "s = 4, l = 5".
std::string namedValues(const ProofContext& context, const Path& path, const Point& point) {
  constexpr size_t kMostValues = 10;
  const SymbolicSystem& system = context.system;
  const std::span<const Role> roles = context.system.skeletons().roles(path.source);
  std::vector<std::string> values;
  for (uint32_t number = 0; number < std::min(roles.size(), point.size()); ++number) {
    const auto& [cell, owner] = roles[number];
    const CellName name = nameOf(system.program(), system.cells()[cell]);
    if (!context.flow.isRelevant(cell)) continue;
    const bool hasTwin = std::ranges::count(roles, cell, &Role::cell) > 1 && owner > 1;
    const std::string value = context.flow.isSigned(cell)
                                  ? std::to_string(asSigned(point[number], system.cells()[cell].bits()))
                                  : std::to_string(point[number]);
    values.push_back(name.text + (hasTwin ? " of thread " + std::to_string(owner - 1) : "") + " = " + value);
  }
  for (size_t index = 0; index < path.inputs.size() && roles.size() + index < point.size(); ++index) {
    const SymbolicInput& input = path.inputs[index];
    const uint64_t value = point[roles.size() + index];
    if (input.isValue)
      values.push_back("the input = " + (input.isSigned ? std::to_string(asSigned(value, input.bits))
                                                        : std::to_string(value)));
  }
  values.resize(std::min(values.size(), kMostValues));
  return llvm::join(values, ", ");
}

}  // namespace

ClosureProof accountOfProof(const ProofContext& context, Closure& closure) {
  return ProofAccount(context, closure.set(), nullptr).write();
}

ClosureProof accountOfProof(const ProofContext& context, PlateauClosure& closure) {
  return ProofAccount(context, closure.set(), &closure.steps()).write();
}

Doubt accountOfFailure(const ProofContext& context, const ClosureFailure& failure) {
  const Path& path = *failure.path;
  const Program& program = context.system.program();

  Doubt doubt{.place = placeOf(program, path.end == Path::End::Moves ? path.pc : path.trouble.pc)};
  if (failure.kind == ClosureFailure::Kind::Undecided) {
    doubt.reason = "the solver could not decide this step";
    doubt.advice.emplace_back("bound the values that it multiplies or divides, or make its arrays smaller");
  } else if (failure.kind == ClosureFailure::Kind::Escapes) {
    doubt.reason = "this step leaves the abstract states that the search reached";
    doubt.advice.emplace_back("give more predicates with -pred, or leave out -no-mine");
  } else if (path.end == Path::End::Faults) {
    doubt.reason = "no proof rules out this failure, though no run that was tried reaches it: " +
                   describe(path.trouble.fault);
    doubt.advice.emplace_back(
        "if the values above cannot occur together, say why with a predicate, such as -pred \"head <= "
        "tail\"");
  } else {
    doubt.reason = "the proof cannot follow this step: " + path.trouble.message;
    doubt.advice = doubtAtGap(program, path.trouble).advice;
  }
  if (const std::string values = namedValues(context, path, failure.point); !values.empty()) {
    doubt.notes.push_back({placeOf(program, path.pc), "the proof takes this step with " + values});
  }
  return doubt;
}

}  // namespace druba
