#include "cli/options.h"

#include <llvm/ADT/StringExtras.h>

#include "report/wording.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::StringRef;

constexpr uint32_t kLargestBound = 1'000'000'000;
constexpr unsigned kMostThreads = 1'000'000;
constexpr unsigned kMostJobs = 1024;
constexpr double kLongestTimeout = 1e9;
constexpr StringRef kKinds = "assertion deadlock memory arithmetic misuse race hang exit all";
constexpr StringRef kEvents = "signal alloc create reuse";
constexpr StringRef kMemoryModels = "sc tso c11";
constexpr StringRef kVolatiles = "plain relaxed";
constexpr StringRef kReductions = "merge symmetry commute reorder memo random sweep all";

template <class Field, class Value>
Error set(Field& field, Value value) {
  field = value;
  return Error::success();
}

Error append(std::vector<std::string>& list, StringRef value) {
  list.push_back(value.str());
  return Error::success();
}

Error setName(std::string& field, StringRef value) {
  if (value.empty()) return llvm::createStringError("expected a name");
  return set(field, value);
}

template <class Field>
Error setNumber(Field& field, StringRef text, uint64_t least, uint64_t most) {
  uint64_t number = 0;
  if (text.getAsInteger(10, number) || number < least || number > most) {
    return llvm::createStringError("expected a whole number from " + llvm::Twine(least) + " to " +
                                   llvm::Twine(most));
  }
  return set(field, number);
}

Error notOneOf(StringRef choices) {
  return llvm::createStringError("expected one of " + llvm::join(llvm::split(choices, ' '), ", "));
}

Error setChecks(Checks& checks, StringRef list, bool on) {
  for (const StringRef item : llvm::split(list, ',')) {
    const StringRef name = item.trim();
    if (name != "all" && !kindNamed(name)) return notOneOf(kKinds);
    for (const ViolationKind kind : kViolationKinds) {
      // A build that passes with -check=all must not fail for a kind that came later.
      const bool isInAll = kind <= ViolationKind::Race || !on;
      if ((name == "all" && isInAll) || name == nameOf(kind)) checks.set(kind, on);
    }
  }
  return Error::success();
}

Error dropReductions(Options& options, StringRef list) {
  Reductions& reductions = options.verify.reductions;
  for (const StringRef item : llvm::split(list, ',')) {
    const StringRef name = item.trim();
    if (!llvm::is_contained(llvm::split(kReductions, ' '), name)) return notOneOf(kReductions);
    const auto kept = [&](StringRef reduction) { return name != "all" && name != reduction; };
    reductions.merge &= kept("merge");
    reductions.symmetry &= kept("symmetry");
    reductions.commute &= kept("commute");
    reductions.reorder &= kept("reorder");
    reductions.memo &= kept("memo");
    reductions.random &= kept("random");
    reductions.sweep &= kept("sweep");
  }
  return Error::success();
}

// Sets an enumeration whose values are in the order of `choices`, from `first` on.
template <class Enum>
Error setChoice(Enum& field, StringRef value, StringRef choices, Enum first = Enum{}) {
  auto index = static_cast<unsigned>(first);
  for (const StringRef choice : llvm::split(choices, ' ')) {
    if (choice == value) return set(field, static_cast<Enum>(index));
    ++index;
  }
  return notOneOf(choices);
}

Error setMemoryModel(Options& options, StringRef value) {
  Consistency consistency{};
  if (Error error = setChoice(consistency, value, kMemoryModels)) return error;
  options.verify.checks.setConsistency(consistency);
  if (consistency == Consistency::C11) options.verify.checks.set(ViolationKind::Race, true);
  return Error::success();
}

Error inject(Options& options, StringRef list) {
  for (const StringRef item : llvm::split(list, ',')) {
    Injection event{};
    if (Error error = setChoice(event, item.trim(), kEvents)) return error;
    options.verify.checks.inject(event);
  }
  return Error::success();
}

Error makeStrict(Options& options, StringRef /*value*/) {
  options.verify.checks.setConsistency(Consistency::C11);
  for (const ViolationKind kind : kViolationKinds) options.verify.checks.set(kind, true);
  return set(options.verify.refusesVacuous, true);
}

Error setVolatile(Options& options, StringRef value) {
  bool isAtomic = false;
  if (Error error = setChoice(isAtomic, value, kVolatiles)) return error;
  options.verify.checks.setVolatileIsAtomic(isAtomic);
  return Error::success();
}

Error setThreads(Options& options, StringRef value) {
  options.anyThreads = value == "any";
  options.threads.reset();
  return options.anyThreads ? Error::success() : setNumber(options.threads, value, 1, kMostThreads);
}

Error setTimeout(Options& options, StringRef value) {
  double seconds = 0;
  if (value.getAsDouble(seconds) || !(seconds > 0) || seconds > kLongestTimeout) {
    return llvm::createStringError("expected a number of seconds above 0, up to 1e9");
  }
  return set(options.timeoutSeconds, seconds);
}

Error setWork(Options& options, StringRef value) {
  uint64_t units = 0;
  if (Error error = setNumber(units, value, 1, kLargestBound)) return error;
  return set(options.verify.maxWork, units * 1'000'000);
}

Error setMemory(Options& options, StringRef value) {
  uint64_t megabytes = 0;
  if (Error error = setNumber(megabytes, value, 1, kLargestBound)) return error;
  return set(options.verify.maxMemoryBytes, megabytes << 20U);
}

constexpr OptionSpec kProgramOptions[] = {
    {"entry", "F", "Run threads of the function F in place of main",
     [](Options& o, StringRef v) { return setName(o.entry, v); }},
    {"threads", "N|any", "How many threads of -entry to run (default 2)", setThreads, "any"},
    {"arg", "VALUE", "Give main an argument; may be repeated",
     [](Options& o, StringRef v) { return append(o.arguments, v); }},
    {"p", "DIR", "Take each file's flags from DIR/compile_commands.json",
     [](Options& o, StringRef v) { return setName(o.buildDirectory, v); }},
    {"cmake-target", "NAME", "With -p: add the C files of this target; may be repeated",
     [](Options& o, StringRef v) { return append(o.buildTargets, v); }},
    {"check", "LIST", "Add kinds of violation; race, hang and exit are off, and all adds only race",
     [](Options& o, StringRef v) { return setChecks(o.verify.checks, v, true); }, kKinds},
    {"no-check", "LIST", "Drop kinds of violation",
     [](Options& o, StringRef v) { return setChecks(o.verify.checks, v, false); }, kKinds},
    {"memory", "MODEL", "The memory model (default sc); c11 also checks races", setMemoryModel,
     kMemoryModels},
    {"volatile", "KIND", "Take volatile accesses as plain (the default) or as relaxed atomics", setVolatile,
     kVolatiles},
    {"strict", "", "-memory=c11 -check=all,hang,exit, and UNKNOWN for a vacuous harness", makeStrict},
    {"inject", "LIST", "Also try signals at any time, failures of malloc or pthread_create, reused addresses",
     inject, kEvents},
    {"no-spurious", "", "No wait ends, and no weak compare-and-swap fails, without a reason",
     [](Options& o, StringRef) {
       o.verify.checks.setSpurious(false);
       return Error(Error::success());
     }},
    {"property", "FILE", "Check an SV-COMP property: unreach-call or no-data-race",
     [](Options& o, StringRef v) { return setName(o.property, v); }},
    {"target", "FILE", "For a .pds model: the state whose reachability is a violation",
     [](Options& o, StringRef v) { return setName(o.target, v); }},
};

constexpr StringRef kProofModes = "auto search closure reduced sweep plateau";

constexpr OptionSpec kProofOptions[] = {
    {"pred", "EXPR",
     "Observe a C expression (other.x is x in another thread, f::x is f's x); may be repeated",
     [](Options& o, StringRef v) { return append(o.predicates, v); }},
    {"no-mine", "", "Observe only the given predicates",
     [](Options& o, StringRef) { return set(o.verify.mine, false); }},
    {"assume-no-overflow", "", "Let a proof assume that unsigned and atomic counters do not wrap",
     [](Options& o, StringRef) { return set(o.verify.assumeNoOverflow, true); }},
    {"proof", "MODE", "Prove in one way only (default auto)",
     [](Options& o, StringRef v) { return setChoice(o.verify.proofMode, v, kProofModes); }, kProofModes},
    {"hunt", "", "Only look for a violation, in constant memory, until the time is up",
     [](Options& o, StringRef) { return set(o.verify.hunt, true); }},
    {"weaken", "", "After a SAFE under c11, list the memory orders that can be weakened",
     [](Options& o, StringRef) { return set(o.verify.weaken, true); }},
    {"no-fixes", "", "After a violation under tso or c11, do not look for the orders that remove it",
     [](Options& o, StringRef) { return set(o.verify.suggestsOrders, false); }},
    {"stack-top", "K", "How many frames of each stack the abstraction keeps",
     [](Options& o, StringRef v) { return setNumber(o.verify.stackTop, v, 1, kMostThreads); }},
    {"no-reduce", "LIST", "Switch reductions off", dropReductions, kReductions},
    {"seed", "N", "Seed the random search (default 1)",
     [](Options& o, StringRef v) { return setNumber(o.verify.seed, v, 0, UINT64_MAX); }},
};

constexpr OptionSpec kLimitOptions[] = {
    {"timeout", "SECONDS", "Answer UNKNOWN after this long (default 60)", setTimeout},
    {"max-memory", "MB", "Answer UNKNOWN at this much memory (default 4096)", setMemory},
    {"max-work", "N", "Answer UNKNOWN after N units of work: about a second each, whatever the load",
     setWork},
    {"jobs", "N", "Use N cores (default all; without -hunt, up to 8)",
     [](Options& o, StringRef v) { return setNumber(o.verify.jobs, v, 1, kMostJobs); }},
    {"rounds", "R", "Test within R rounds of the scheduler only",
     [](Options& o, StringRef v) { return setNumber(o.verify.rounds, v, 0, kLargestBound); }},
    {"delays", "D", "Test within D delays only",
     [](Options& o, StringRef v) { return setNumber(o.verify.delays, v, 0, kLargestBound); }},
};

constexpr StringRef kColours = "auto always never";

constexpr OptionSpec kReportOptions[] = {
    {"json", "FILE", "Write the report as JSON; with no FILE, alone on standard output",
     [](Options& o, StringRef v) { return setName(o.outputs.json, v); }, "", "-"},
    {"sarif", "FILE", "Write the report as SARIF 2.1.0",
     [](Options& o, StringRef v) { return setName(o.outputs.sarif, v); }},
    {"html", "FILE", "Write the report as one self-contained page",
     [](Options& o, StringRef v) { return setName(o.outputs.html, v); }},
    {"certificate", "FILE", "Write a closure proof as SMT-LIB, for another solver to check",
     [](Options& o, StringRef v) { return setName(o.outputs.certificate, v); }},
    {"save-trace", "FILE", "Save a violation's schedule",
     [](Options& o, StringRef v) { return setName(o.outputs.trace, v); }},
    {"replay", "FILE", "Run a saved schedule in place of the search",
     [](Options& o, StringRef v) { return setName(o.replay, v); }},
    {"full-schedule", "", "Give every step of a long schedule",
     [](Options& o, StringRef) { return set(o.verify.fullSchedule, true); }},
    {"explain", "", "Describe the proof or the search in the terms of the method",
     [](Options& o, StringRef) { return set(o.explain, true); }},
    {"list-states", "", "For a .pds model: print the abstract set",
     [](Options& o, StringRef) { return set(o.verify.listStates, true); }},
    {"dump-bytecode", "", "Print the program's bytecode and stop",
     [](Options& o, StringRef) { return set(o.dumpBytecode, true); }},
    {"color", "WHEN", "Colour the report (default auto: on a terminal)",
     [](Options& o, StringRef v) { return setChoice(o.colour, v, kColours); }, kColours, "always"},
};

constexpr OptionSpec kLinkOptions[] = {
    {"fail-unknown", "", "Fail a link whose verdict is UNKNOWN, in place of a warning",
     [](Options& o, StringRef) { return set(o.failOnUnknown, true); }},
    {"no-verify", "", "Link without verifying",
     [](Options& o, StringRef) { return set(o.verifyAtLink, false); }},
};

constexpr StringRef kGenerated = "man bash";

constexpr OptionSpec kOtherOptions[] = {
    {"help", "", "Print the options", [](Options& o, StringRef) { return set(o.document, Document::Help); }},
    {"version", "", "Print the version",
     [](Options& o, StringRef) { return set(o.document, Document::Version); }},
    {"generate", "WHAT", "Print the manual page or the shell completion",
     [](Options& o, StringRef v) { return setChoice(o.document, v, kGenerated, Document::Manual); },
     kGenerated},
};

constexpr OptionGroup kGroups[] = {
    {"What to check", kProgramOptions}, {"Proofs", kProofOptions},       {"Limits", kLimitOptions},
    {"Reports", kReportOptions},        {"As a compiler", kLinkOptions}, {"Other", kOtherOptions},
};

}  // namespace

bool Options::has(CompilerArgument::Kind kind) const {
  return llvm::any_of(compilerArguments, [&](const CompilerArgument& each) { return each.kind == kind; });
}

std::span<const OptionGroup> optionGroups() { return kGroups; }

const OptionSpec* findOption(StringRef name) {
  for (const OptionGroup& group : kGroups) {
    for (const OptionSpec& option : group.options) {
      if (option.name == name) return &option;
    }
  }
  return nullptr;
}

}  // namespace druba
