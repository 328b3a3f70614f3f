#include "infer/backtrack.h"

#include <algorithm>

namespace druba {
namespace {

class Backtracker {
 public:
  Backtracker(const ProofContext& context, Closure& closure)
      : context_(context), terms_(context.system.terms()), closure_(closure), set_(closure.set()) {}

  Backtrack run() {
    const Closure::Failure& failure = closure_.failure();
    AbstractId at = failure.state;
    TermId bad = freed(at, *failure.path, failure.path->condition);
    noteInputs(at, bad);
    constexpr unsigned kMostSteps = 60;
    constexpr unsigned kMostVisits = 2;
    absl::flat_hash_map<AbstractId, unsigned> visits;
    for (unsigned steps = 0; steps < kMostSteps; ++steps) {
      if (closure_.isInitial(at) && startsWith(at, bad)) {
        result_.fromStart = true;
        break;
      }
      ++visits[at];
      learn(at, bad);
      std::vector<Edge> edges = set_[at].incoming;
      // The earliest states first, since the shortest way to the start goes through them.
      std::ranges::sort(edges, {}, [&](const Edge& each) {
        return std::tuple(unsigned{visits[each.from]}, each.from, each.path->pc, each.path->condition,
                          each.target);
      });
      constexpr size_t kMostEdges = 24;
      edges.resize(std::min(edges.size(), kMostEdges));
      const auto edge = std::ranges::find_if(edges, [&](const Edge& each) { return leadsTo(each, bad); });
      if (edge == edges.end()) {
        // This is where α lost what it needed. Without such a place, all that was met on the way is a guess.
        std::vector<Pattern> guesses = std::exchange(result_.predicates, {});
        learn(at, essential(edges, bad));
        if (result_.predicates.empty()) result_.predicates = std::move(guesses);
        break;
      }
      if (visits[edge->from] >= kMostVisits) break;
      bad = freed(edge->from, *edge->path, before(*edge, bad));
      at = edge->from;
      noteInputs(at, bad);
    }
    if (!result_.fromStart) guessInputs(failure);
    return result_;
  }

 private:
  // An input that bounds a loop is too far back to reach, but it may still be in its cell at the failure.
  void guessInputs(const Closure::Failure& failure) {
    constexpr uint64_t kReachable = 1U << 16U;
    const std::span<const Role> roles = context_.system.skeletons().roles(failure.path->source);
    terms_.forEachVariable(failure.path->decisions, [&](uint32_t number) {
      if (number >= roles.size() || failure.point[number] > kReachable) return;
      for (const auto& [pc, input] : context_.flow.inputs())
        result_.inputs.push_back({input, failure.point[number]});
    });
  }
  static constexpr uint32_t kFirstFree =
      1U << 12U;  // Past the variables of any skeleton that a proof can handle.

  TermId before(const Edge& edge, TermId bad) {
    const TermId after = terms_.substitute(bad, edge.filled().terms);
    return terms_.all(std::array{edge.path->condition, edge.premise, after});
  }

  const Answer& check(AbstractId at, TermId formula) {
    Premise premise(terms_);
    premise.assume(set_.formula(at));
    const TermId query = premise.simplify(formula);
    return context_.finder.solver().check(query == TermId::False ? query : premise.withRelevantFacts(query));
  }

  bool leadsTo(const Edge& edge, TermId bad) {
    return check(edge.from, before(edge, bad)).kind == Answer::Kind::Possible;
  }

  bool startsWith(AbstractId at, TermId bad) {
    std::vector<TermId> values;
    for (uint32_t number = 0; number < set_[at].witness.size(); ++number) {
      values.push_back(
          terms_.constant(set_[at].witness[number],
                          terms_.width(context_.system.skeletons().variable(set_[at].skeleton, number))));
    }
    return noteInputs(context_.finder.solver().check(terms_.substitute(bad, values)));
  }

  // Renames the path's inputs, and an outsider's variables, so that they clash with nothing further back.
  TermId freed(AbstractId at, const Path& path, TermId formula) {
    const auto own = static_cast<uint32_t>(set_[at].witness.size());
    const uint32_t firstInput = context_.system.skeletons().variables(path.source);
    const uint32_t first = nextFree_;
    nextFree_ += firstInput + static_cast<uint32_t>(path.inputs.size()) - own;
    for (uint32_t index = 0; index < path.inputs.size(); ++index) {
      if (path.inputs[index].isValue) inputs_[first + firstInput - own + index] = path.inputs[index];
    }
    return terms_.substitute(formula, [&](uint32_t number, unsigned width) {
      return terms_.variable(number < own || number >= kFirstFree ? number : first + number - own, width);
    });
  }

  void noteInputs(AbstractId at, TermId bad) {
    if (!inputs_.empty()) noteInputs(check(at, bad));
  }

  bool noteInputs(const Answer& answer) {
    if (answer.kind != Answer::Kind::Possible) return false;
    result_.inputs.clear();
    for (const auto& [number, value] : answer.model) {
      if (const auto input = inputs_.find(number); input != inputs_.end())
        result_.inputs.push_back({input->second, value});
    }
    return true;
  }

  // As few of the conjuncts as still keep every edge from leading to them.
  TermId essential(const std::vector<Edge>& edges, TermId bad) {
    std::vector<TermId> parts;
    terms_.conjuncts(bad, parts);
    for (size_t index = parts.size(); index-- > 0 && parts.size() > 1;) {
      const TermId part = std::exchange(parts[index], TermId::True);
      const TermId rest = terms_.all(parts);
      if (std::ranges::any_of(edges, [&](const Edge& edge) { return leadsTo(edge, rest); }))
        parts[index] = part;
    }
    return terms_.all(parts);
  }

  // A loop gives the same comparison again and again with other constants, so one of each is enough.
  void learn(AbstractId at, TermId formula) {
    constexpr size_t kMostPredicates = 6;
    forEachAtom(terms_, formula, [&](TermId atom) {
      const std::optional<Pattern> pattern =
          generalise(terms_, atom, context_.system.skeletons().roles(set_[at].skeleton));
      if (!pattern || result_.predicates.size() >= kMostPredicates || isObserved(*pattern) ||
          isAssumption(atom) || isAssumption(terms_.negation(atom)))
        return;
      if (std::ranges::find(result_.predicates, pattern->roles, &Pattern::roles) == result_.predicates.end())
        result_.predicates.push_back(*pattern);
    });
  }

  bool isObserved(const Pattern& pattern) const {
    const std::vector<Observation>& known = closure_.observations().mined;
    return std::ranges::find(known, pattern, &Observation::pattern) != known.end();
  }

  // That something does not overflow.
  bool isAssumption(TermId atom) const {
    const Term& term = terms_[atom];
    constexpr uint64_t kLongestStep = 1U << 16U;
    if (term.kind != Term::Kind::Within) return term.kind == Term::Kind::Fits;
    const unsigned width = terms_.width(term[0]);
    const uint64_t before = (term.value - 1) & maskOf(width);
    const bool atAnEnd = before == maskOf(width) ||
                         ((before - signBitOf(width) + kLongestStep) & maskOf(width)) < 2 * kLongestStep;
    return width >= 32 && atAnEnd && maskOf(width) - term.span < kLongestStep;
  }

  const ProofContext& context_;
  Terms& terms_;
  Closure& closure_;
  AbstractSet& set_;
  uint32_t nextFree_ = kFirstFree;
  absl::flat_hash_map<uint32_t, SymbolicInput> inputs_;
  Backtrack result_;
};

}  // namespace

Backtrack backtrack(const ProofContext& context, Closure& closure) {
  return Backtracker(context, closure).run();
}

}  // namespace druba
