#include "infer/separation.h"

#include <algorithm>

namespace druba {
namespace {

class Separator {
 public:
  Separator(const ProofContext& context, PlateauClosure& closure)
      : context_(context),
        terms_(context.system.terms()),
        skeletons_(context.system.skeletons()),
        closure_(closure),
        failure_(closure.failure()),
        path_(*failure_.path),
        witness_(closure.set()[failure_.state].witness) {}

  Separation run() {
    if (failure_.kind == ClosureFailure::Kind::Undecided || witnessEscapes()) return result_;
    const std::span<const uint64_t> inputs = std::span(failure_.point).subspan(witness_.size());
    witness_.insert(witness_.end(), inputs.begin(), inputs.end());
    if (path_.end != Path::End::Moves)
      forEachAtom(terms_, path_.lastDecision, [&](TermId atom) { offer(atom); });
    if (offered_.empty()) forEachAtom(terms_, path_.decisions, [&](TermId atom) { offer(atom); });
    if (offered_.empty() && !path_.targets.empty()) offerPrecondition(path_.targets.front());
    return result_;
  }

 private:
  bool witnessEscapes() {
    if (path_.inputs.empty()) return false;
    std::vector<TermId> values;
    for (uint32_t number = 0; number < witness_.size(); ++number)
      values.push_back(
          terms_.constant(witness_[number], terms_.width(skeletons_.variable(path_.source, number))));
    const TermId inSet =
        path_.targets.empty() ? TermId::False : closure_.set().contains(path_.targets.front());
    const Answer& answer = context_.finder.solver().check(
        terms_.substitute(terms_.both(path_.condition, terms_.negation(inSet)), values));
    for (const auto& [number, value] : answer.model) {
      if (const SymbolicInput& input = path_.inputs[number - witness_.size()]; input.isValue)
        result_.inputs.push_back({input, value});
    }
    return answer.kind == Answer::Kind::Possible;
  }

  void offerPrecondition(const Filled& target) {
    for (const auto& [term, range] : closure_.vocabularyOf(target.skeleton).splits) {
      const TermId before = terms_.substitute(term, target.terms);
      const unsigned width = terms_.width(before);
      if (width == 1) {
        forEachAtom(terms_, before, [&](TermId atom) { offer(atom); });
        continue;
      }
      for (const Point* point : {&std::as_const(witness_), &failure_.point}) {
        const uint64_t value = terms_.evaluate(before, *point);
        if (range.contains(value, width) && offer(terms_.equals(before, value))) break;
      }
    }
  }

  bool offer(TermId atom) {
    constexpr size_t kMostPredicates = 4;
    if (terms_.evaluate(atom, witness_) == terms_.evaluate(atom, failure_.point)) return false;
    const std::optional<Pattern> pattern = generalise(terms_, atom, skeletons_.roles(path_.source));
    if (!pattern || offered_.size() == kMostPredicates || llvm::is_contained(offered_, *pattern))
      return false;
    offered_.push_back(*pattern);
    if (!observeByConcreteStates(*pattern)) observe({*pattern});
    return true;
  }

  // A loop gives one comparison again and again with other constants. The range that the compared term has in
  // the concrete states ends that. True if it makes the comparison itself needless.
  bool observeByConcreteStates(const Pattern& comparison) {
    constexpr uint64_t kSmall = 12;
    const Term& test = terms_[comparison.term];
    if (test.kind != Term::Kind::Within) return false;
    const std::optional<Pattern> compared = generalise(terms_, terms_.base(test[0]), comparison.roles);
    if (!compared) return false;
    const unsigned width = terms_.width(compared->term);
    const auto [low, high] = rangeOf(*compared);
    if (low > high) return false;
    const Interval range{static_cast<uint64_t>(low) & maskOf(width),
                         static_cast<uint64_t>(high) - static_cast<uint64_t>(low)};
    if (range.span <= kSmall && !isObserved(*compared)) {
      observe({*compared, range});
      return true;
    }
    // A signed counter runs off to one side, and is assumed not to come round.
    if (range.span <= kSmall || !context_.flow.isSigned(compared->roles.front().cell)) return false;
    const uint64_t end = static_cast<uint64_t>(high > -(low + 1) ? low : high + 1) & maskOf(width);
    const TermId side = terms_.binary(Op::Slt, compared->term, terms_.constant(end, width));
    if (const std::optional<Pattern> pattern = generalise(terms_, side, compared->roles)) observe({*pattern});
    return false;
  }

  void observe(const Observation& observation) {
    result_.observations.push_back(observation);
    const auto& [term, roles] = observation.pattern;
    if (terms_.width(term) == 1) return suggest(observation.pattern);
    for (uint64_t offset = 0; offset <= observation.range.span; ++offset)
      suggest({terms_.equals(term, (observation.range.low + offset) & maskOf(terms_.width(term))), roles});
  }

  void suggest(const Pattern& predicate) {
    std::vector<TermId> instances;
    instantiate(terms_, predicate, skeletons_.roles(path_.source), instances);
    const std::vector<Vocabulary::Split>& splits = closure_.vocabularyOf(path_.source).splits;
    const auto isNew = [&](TermId term) {
      return std::ranges::find(splits, positive(terms_, term), &Vocabulary::Split::term) == splits.end();
    };
    if (std::ranges::any_of(instances, isNew) && !llvm::is_contained(result_.predicates, predicate))
      result_.predicates.push_back(predicate);
  }

  bool isObserved(const Pattern& pattern) const {
    const std::vector<Observation>& known = closure_.set().observations().mined;
    return std::ranges::find(known, pattern, &Observation::pattern) != known.end();
  }

  std::pair<int64_t, int64_t> rangeOf(const Pattern& pattern) {
    std::pair range{INT64_MAX, INT64_MIN};
    absl::flat_hash_map<LayoutId, std::vector<TermId>> instances;
    for (const Seed& seed : context_.seeds) {
      const auto [entry, isNew] = instances.try_emplace(skeletons_.layoutOf(seed.skeleton));
      if (isNew) instantiate(terms_, pattern, skeletons_.roles(seed.skeleton), entry->second);
      for (const TermId term : entry->second) {
        const int64_t value = asSigned(terms_.evaluate(term, seed.point), terms_.width(term));
        range = {std::min(range.first, value), std::max(range.second, value)};
      }
    }
    return range;
  }

  const ProofContext& context_;
  Terms& terms_;
  Skeletons& skeletons_;
  PlateauClosure& closure_;
  const ClosureFailure& failure_;
  const Path& path_;
  Point witness_;
  std::vector<Pattern> offered_;
  Separation result_;
};

}  // namespace

Separation separate(const ProofContext& context, PlateauClosure& closure) {
  return Separator(context, closure).run();
}

}  // namespace druba
