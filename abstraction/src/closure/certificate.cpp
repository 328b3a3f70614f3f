#include "closure/certificate.h"

#include <absl/strings/str_cat.h>
#include <llvm/ADT/StringExtras.h>

#include <set>

#include "alpha/views.h"
#include "logic/offsets.h"
#include "logic/smtlib.h"

namespace druba {
namespace {

constexpr const char* kPreamble = R"(; druba-cc certificate, format 1
; The proof holds if every check-sat answers unsat.
; A skeleton is a state with holes. state_N says what abstract state N allows in the holes of its skeleton,
; and inv_N that the holes of skeleton N are as some abstract state allows.
; The first check asks for an initial state outside the set. Each of the others takes one abstract state, and
; asks for a step from it that fails or leaves the set. To spare the solver work, it may write a variable as
; another plus a new one, which rules out no value.
(set-option :incremental true)
(set-logic QF_BV)
)";

class CertificateWriter {
 public:
  CertificateWriter(const ProofContext& context, AbstractSet& set)
      : context_(context),
        system_(context.system),
        terms_(system_.terms()),
        skeletons_(system_.skeletons()),
        set_(set) {}

  std::string write() {
    std::set<SkeletonId> members;
    for (uint32_t id = 0; id < set_.size(); ++id) members.insert(set_[static_cast<AbstractId>(id)].skeleton);
    for (const SkeletonId skeleton : members) define(skeleton);
    const Filled start = system_.initial()[0];
    absl::StrAppend(&text_, "(push 1)\n(assert (not (and ", inSet(start), " ",
                    toSmtLib(terms_, terms_.substitute(counted(start.skeleton), start.terms)),
                    ")))\n(check-sat)\n(pop 1)\n");
    for (const SkeletonId skeleton : members) {
      const std::vector<Interference> interferences = set_.interferencesOf(skeleton);
      for (const AbstractId id : set_.of(skeleton)) {
        for (const Path* path : system_.paths(skeleton)) obligation(id, *path);
        for (const Interference& interference : interferences) {
          for (const Path* path : system_.outsiderPaths(interference.combination)) obligation(id, *path);
        }
      }
    }
    return std::move(text_);
  }

 private:
  static std::string nameOf(SkeletonId skeleton) {
    return absl::StrCat("inv_", static_cast<uint32_t>(skeleton));
  }
  static std::string nameOf(AbstractId state) { return absl::StrCat("state_", static_cast<uint32_t>(state)); }
  TermId counted(SkeletonId skeleton) const {
    const std::vector<uint32_t>& counts = set_.observations().counts;
    return counts.empty() ? TermId::True : context_.counts->premise(counts, skeleton);
  }
  Filled itself(SkeletonId skeleton) const { return skeletons_.join(skeletons_.split(skeleton)); }

  std::string call(const std::string& function, std::span<const TermId> arguments) const {
    if (arguments.empty()) return function;
    std::string text = "(" + function;
    for (const TermId term : arguments) absl::StrAppend(&text, " ", toSmtLibValue(terms_, term));
    return text + ")";
  }

  void define(SkeletonId skeleton) {
    const std::vector<TermId> variables = itself(skeleton).terms;
    std::string parameters;
    for (const TermId variable : variables) {
      absl::StrAppend(&parameters, parameters.empty() ? "(" : " (", toSmtLibValue(terms_, variable), " ",
                      smtLibSort(terms_.width(variable)), ")");
    }
    std::string members;
    for (const AbstractId id : set_.of(skeleton)) {
      absl::StrAppend(&text_, "(define-fun ", nameOf(id), " (", parameters, ") Bool ",
                      toSmtLib(terms_, set_.formula(id)), ")\n");
      absl::StrAppend(&members, " ", call(nameOf(id), variables));
    }
    absl::StrAppend(&text_, "(define-fun ", nameOf(skeleton), " (", parameters, ") Bool (or false", members,
                    "))\n");
  }

  std::string inSet(const Filled& filled) const {
    return set_.of(filled.skeleton).empty() ? "false" : call(nameOf(filled.skeleton), filled.terms);
  }

  // What must hold after a path. Like threads may change places, in the ways that closure met.
  std::string goalOf(AbstractId id, const Path& path) const {
    if (path.targets.empty()) return "false";
    std::vector<std::string> parts{"true"};
    for (uint32_t target = 0; target < path.targets.size(); ++target) {
      std::set<std::string> orders;
      for (const Edge& edge : set_[id].outgoing) {
        if (edge.path == &path && edge.target == target) orders.insert(inSet(edge.filled()));
      }
      parts.push_back(orders.empty() ? "false" : "(or false " + llvm::join(orders, " ") + ")");
    }
    for (const uint32_t count : set_.observations().counts) {
      if (path.source == set_[id].skeleton)
        parts.push_back(toSmtLib(terms_, context_.counts->kept(count, path)));
    }
    return "(and " + llvm::join(parts, " ") + ")";
  }

  void assertThat(const std::string& formula) {
    if (formula != "true") absl::StrAppend(&text_, "(assert ", formula, ")\n");
  }

  void declare(TermId variable) {
    absl::StrAppend(&text_, "(declare-const ", toSmtLibValue(terms_, variable), " ",
                    smtLibSort(terms_.width(variable)), ")\n");
  }

  void obligation(AbstractId id, const Path& path) {
    const SkeletonId skeleton = set_[id].skeleton;
    absl::StrAppend(&text_, "; the step on line ", system_.program().locations[path.pc].line,
                    path.targets.empty() ? ", where it fails" : "", "\n(push 1)\n");
    std::vector<TermId> variables = itself(path.source).terms;
    for (const SymbolicInput& input : path.inputs)
      variables.push_back(terms_.variable(variables.size(), input.bits));
    for (const TermId variable : variables) declare(variable);
    writeAsOffsets(set_.formula(id), variables);
    assertThat(call(nameOf(id), itself(skeleton).terms));
    const std::vector<FilledPart> parts = skeletons_.split(path.source);
    for (size_t without = kPartsOfEveryView; path.source != skeleton && without + 1 < parts.size();
         ++without) {
      std::vector<FilledPart> view = parts;
      view.erase(view.begin() + static_cast<ptrdiff_t>(without));
      sortThreads(view);
      assertThat(inSet(skeletons_.join(view)));
    }
    assertThat(toSmtLib(terms_, counted(path.source)));
    assertThat(toSmtLib(terms_, path.condition));
    absl::StrAppend(&text_, "(assert (not ", goalOf(id, path), "))\n(check-sat)\n(pop 1)\n");
  }

  // Bit-blasting is very slow to see that differences of differences cancel.
  void writeAsOffsets(TermId formula, std::vector<TermId> current) {
    auto next = static_cast<uint32_t>(current.size());
    const Offsets offsets(terms_, formula);
    for (const auto& [number, was] : offsets.changes()) {
      const TermId old = std::exchange(current[number], terms_.variable(next++, terms_.width(was)));
      declare(current[number]);
      assertThat(absl::StrCat("(= ", toSmtLibValue(terms_, old), " ",
                              toSmtLibValue(terms_, terms_.substitute(was, current)), ")"));
    }
  }

  const ProofContext& context_;
  SymbolicSystem& system_;
  Terms& terms_;
  Skeletons& skeletons_;
  AbstractSet& set_;
  std::string text_ = kPreamble;
};

}  // namespace

std::string certificateOf(const ProofContext& context, AbstractSet& set) {
  return CertificateWriter(context, set).write();
}

}  // namespace druba
