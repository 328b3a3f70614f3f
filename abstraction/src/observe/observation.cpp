#include "observe/observation.h"

#include <algorithm>

namespace druba {
namespace {

class Matcher {
 public:
  Matcher(Terms& terms, const Pattern& pattern, std::span<const Role> roles, std::vector<TermId>& out)
      : terms_(terms), pattern_(pattern), roles_(roles), out_(out) {}

  void extend() {
    constexpr size_t kMostInstances = 128;
    if (instances_ == kMostInstances) return;
    if (chosen_.size() == pattern_.roles.size()) {
      ++instances_;
      out_.push_back(terms_.substitute(pattern_.term, [&](uint32_t number, unsigned width) {
        return terms_.variable(chosen_[number], width);
      }));
      return;
    }
    for (uint32_t candidate = 0; candidate < roles_.size(); ++candidate) {
      if (!fits(candidate)) continue;
      chosen_.push_back(candidate);
      extend();
      chosen_.pop_back();
    }
  }

 private:
  bool fits(uint32_t candidate) const {
    const Role& wanted = pattern_.roles[chosen_.size()];
    const Role& role = roles_[candidate];
    if (role.cell != wanted.cell || (role.owner == Role::kShared) != (wanted.owner == Role::kShared))
      return false;
    for (size_t index = 0; index < chosen_.size(); ++index) {
      const bool sameOwner = roles_[chosen_[index]].owner == role.owner;
      if (chosen_[index] == candidate || sameOwner != (pattern_.roles[index].owner == wanted.owner))
        return false;
    }
    return true;
  }

  Terms& terms_;
  const Pattern& pattern_;
  std::span<const Role> roles_;
  std::vector<TermId>& out_;
  std::vector<uint32_t> chosen_;
  size_t instances_ = 0;
};

}  // namespace

std::optional<Pattern> generalise(Terms& terms, TermId term, std::span<const Role> roles) {
  std::vector<uint32_t> numbers;
  terms.forEachVariable(term, [&](uint32_t number) { numbers.push_back(number); });
  if (numbers.empty() || std::ranges::max(numbers) >= roles.size()) return std::nullopt;
  std::ranges::sort(numbers, {}, [&](uint32_t number) { return std::pair(roles[number], number); });
  Pattern pattern;
  std::vector<uint32_t> owners{Role::kShared};
  for (const uint32_t number : numbers) {
    const auto owner = static_cast<uint32_t>(std::ranges::find(owners, roles[number].owner) - owners.begin());
    if (owner == owners.size()) owners.push_back(roles[number].owner);
    pattern.roles.push_back({roles[number].cell, owner});
  }
  pattern.term = terms.substitute(term, [&](uint32_t number, unsigned width) {
    return terms.variable(static_cast<uint32_t>(std::ranges::find(numbers, number) - numbers.begin()), width);
  });
  if (terms.width(term) == 1) pattern.term = positive(terms, pattern.term);
  return pattern;
}

void instantiate(Terms& terms, const Pattern& pattern, std::span<const Role> roles,
                 std::vector<TermId>& out) {
  Matcher(terms, pattern, roles, out).extend();
}

TermId positive(Terms& terms, TermId formula) {
  const Term& term = terms[formula];
  if (term.kind == Term::Kind::Not) return term[0];
  if (term.kind != Term::Kind::Within) return formula;
  const TermId negation = terms.negation(formula);
  return std::pair(terms[negation].span, terms[negation].value) < std::pair(term.span, term.value) ? negation
                                                                                                   : formula;
}

void forEachAtom(const Terms& terms, TermId formula, llvm::function_ref<void(TermId)> visit) {
  const Term& term = terms[formula];
  if (term.kind == Term::Kind::Not || term.kind == Term::Kind::All) {
    for (const Term::Operand& each : term.operands) forEachAtom(terms, each.term, visit);
  } else if (term.kind != Term::Kind::Constant) {
    visit(formula);
  }
}

bool Observations::add(const Observation& observation) {
  if (std::ranges::find(mined, observation.pattern, &Observation::pattern) != mined.end()) return false;
  mined.push_back(observation);
  return true;
}

}  // namespace druba
