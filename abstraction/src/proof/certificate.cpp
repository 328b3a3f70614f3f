#include "proof/certificate.h"

#include <absl/strings/str_cat.h>

#include <set>

#include "logic/smtlib.h"

namespace druba {
namespace {

constexpr const char* kPreamble = R"(; druba-cc certificate, format 1
; The proof holds if every check-sat answers unsat.
; inv_N says for which values of its hidden cells skeleton N is in the set, one abstract state to a line.
; Each check asks for an initial state outside the set, or for a step from the set that faults or leaves it.
(set-option :incremental true)
(set-logic QF_BV)
)";

class CertificateWriter {
 public:
  CertificateWriter(const Workbench& bench, Closure& closure)
      : system_(bench.system),
        terms_(system_.terms()),
        skeletons_(system_.skeletons()),
        bench_(bench),
        closure_(closure),
        set_(closure.set()) {}

  std::string write() {
    std::set<SkeletonId> members;
    for (uint32_t id = 0; id < set_.size(); ++id) members.insert(set_[static_cast<AbstractId>(id)].skeleton);
    for (const SkeletonId skeleton : members) define(skeleton);
    const Filled start = system_.initial()[0];
    absl::StrAppend(&text_, "; The initial state is in the set.\n(push 1)\n(assert (not (and ", inSet(start),
                    " ", toSmtLib(terms_, terms_.substitute(closure_.counted(start.skeleton), start.terms)),
                    ")))\n(check-sat)\n(pop 1)\n");
    for (const SkeletonId skeleton : members) {
      const std::string member = inSet(skeletons_.join(skeletons_.split(skeleton)));
      obligations(skeleton, member, system_.paths(skeleton));
      for (const Company& company : set_.companiesOf(skeleton)) {
        obligations(company.combination, viewsInSet(company.combination),
                    system_.outsiderPaths(company.combination));
      }
    }
    return std::move(text_);
  }

 private:
  static std::string nameOf(SkeletonId skeleton) {
    return absl::StrCat("inv_", static_cast<uint32_t>(skeleton));
  }
  std::string sortOf(SkeletonId skeleton, uint32_t number) const {
    return smtLibSort(terms_.width(skeletons_.variable(skeleton, number)));
  }

  void define(SkeletonId skeleton) {
    absl::StrAppend(&text_, "(define-fun ", nameOf(skeleton), " (");
    for (uint32_t number = 0; number < skeletons_.variables(skeleton); ++number) {
      absl::StrAppend(&text_, number == 0 ? "" : " ", "(x", number, " ", sortOf(skeleton, number), ")");
    }
    text_ += ") Bool (or false false\n";
    for (const AbstractId id : set_.of(skeleton)) {
      absl::StrAppend(&text_, "  ", toSmtLib(terms_, set_.formula(id)), " ; state ",
                      static_cast<uint32_t>(id), "\n");
    }
    text_ += "))\n";
  }

  std::string inSet(const Filled& filled) const {
    if (set_.of(filled.skeleton).empty()) return "false";
    if (filled.terms.empty()) return nameOf(filled.skeleton);
    std::string call = "(" + nameOf(filled.skeleton);
    for (const TermId term : filled.terms) absl::StrAppend(&call, " ", toSmtLibValue(terms_, term));
    return call + ")";
  }

  std::string allInSet(const std::vector<Filled>& all) const {
    if (all.size() <= 1) return all.empty() ? "false" : inSet(all[0]);
    std::string text = "(and";
    for (const Filled& filled : all) absl::StrAppend(&text, " ", inSet(filled));
    return text + ")";
  }

  std::string viewsInSet(SkeletonId combination) const {
    const std::vector<FilledPart> parts = skeletons_.split(combination);
    std::vector<Filled> views;
    for (size_t without = 2; without < parts.size(); ++without) {
      std::vector<FilledPart> rest = parts;
      rest.erase(rest.begin() + static_cast<ptrdiff_t>(without));
      sortThreads(rest);
      views.push_back(skeletons_.join(rest));
    }
    return allInSet(views);
  }

  // Paths with inputs get checks of their own, since they give the same variables different widths.
  void obligations(SkeletonId source, std::string premise, const SymbolicSystem::Paths& paths) {
    const std::vector<uint32_t>& counts = closure_.observations().counts;
    if (!counts.empty())
      premise = absl::StrCat("(and ", premise, " ", toSmtLib(terms_, closure_.counted(source)), ")");
    std::string plain;
    for (const Path* path : paths) {
      std::string goal = allInSet(path->targets);
      for (const uint32_t count : counts) {
        if (path->targets.empty() || set_.of(source).empty()) break;
        goal = absl::StrCat("(and ", goal, " ", toSmtLib(terms_, bench_.counts->kept(count, *path)), ")");
      }
      const std::string escape =
          absl::StrCat("  (and ", toSmtLib(terms_, path->condition), " (not ", goal, ")) ; line ",
                       system_.program().locations[path->pc].line, path->targets.empty() ? " fails\n" : "\n");
      if (path->inputs.empty()) {
        plain += escape;
      } else {
        obligation(source, path->inputs, premise, escape);
      }
    }
    if (!plain.empty()) obligation(source, {}, premise, plain);
  }

  void obligation(SkeletonId source, const std::vector<SymbolicInput>& inputs, const std::string& premise,
                  const std::string& escapes) {
    text_ += "(push 1)\n";
    uint32_t number = 0;
    for (; number < skeletons_.variables(source); ++number)
      absl::StrAppend(&text_, "(declare-const x", number, " ", sortOf(source, number), ")\n");
    for (const SymbolicInput& input : inputs)
      absl::StrAppend(&text_, "(declare-const x", number++, " ", smtLibSort(input.bits), ")\n");
    absl::StrAppend(&text_, "(assert ", premise, ")\n(assert (or false\n", escapes,
                    "))\n(check-sat)\n(pop 1)\n");
  }

  SymbolicSystem& system_;
  Terms& terms_;
  Skeletons& skeletons_;
  const Workbench& bench_;
  Closure& closure_;
  AbstractSet& set_;
  std::string text_ = kPreamble;
};

}  // namespace

std::string certificateOf(const Workbench& bench, Closure& closure) {
  return CertificateWriter(bench, closure).write();
}

}  // namespace druba
