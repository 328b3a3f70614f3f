#include "cc/link_bindings.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Module.h>
#include <llvm/Object/Archive.h>
#include <llvm/Object/ELFObjectFile.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>

#include "cc/native_compiler.h"
#include "cli/command_line.h"
#include "inputs/carried_ir.h"

namespace druba {
namespace {

using llvm::Error;
using llvm::Expected;
using llvm::StringRef;

// A linker prefers the later of two.
enum class Strength : uint8_t { Wanted, Weak, Common, Strong };
// Undefined names are left out, unless they may stay undefined.
using Strengths = llvm::StringMap<Strength>;

void strengthen(Strengths& names, StringRef name, Strength strength) {
  names[name] = std::max(names[name], strength);
}

// Damaged bitcode has no names here. The front end reports it.
void forEachName(StringRef bitcode, llvm::function_ref<void(StringRef, const llvm::GlobalValue&)> visit) {
  llvm::LLVMContext context;
  const auto module = llvm::expectedToStdOptional(llvm::getLazyBitcodeModule({bitcode, ""}, context, true));
  if (!module) return;
  for (const llvm::GlobalValue& value : (*module)->global_values()) {
    if (!value.hasLocalLinkage()) visit(llvm::GlobalValue::dropLLVMManglingEscape(value.getName()), value);
  }
}

void addNamesOf(StringRef bitcode, Strengths& names) {
  forEachName(bitcode, [&](StringRef name, const llvm::GlobalValue& value) {
    if (value.hasExternalWeakLinkage()) strengthen(names, name, Strength::Wanted);
    if (value.isDeclarationForLinker()) return;
    const Strength unlessCommon = value.isWeakForLinker() ? Strength::Weak : Strength::Strong;
    strengthen(names, name, value.hasCommonLinkage() ? Strength::Common : unlessCommon);
  });
}

Strengths namesOf(llvm::ArrayRef<InputFile> files) {
  Strengths names;
  for (const InputFile& file : files) addNamesOf(file.bitcode, names);
  return names;
}

// Finds the names that the IR leaves replaceable, and that code without IR defines.
class ReplacementFinder {
 public:
  // If the linker `allowsDuplicates`, a strong definition gives way too.
  ReplacementFinder(Strengths names, bool allowsDuplicates)
      : own_(std::move(names)), allowsDuplicates_(allowsDuplicates) {}

  // An archive counts whole, as not every linker tells which members it took. False if it is no binary.
  bool scan(llvm::MemoryBufferRef content) {
    const auto binary = llvm::expectedToStdOptional(llvm::object::createBinary(content));
    if (!binary) return false;
    if (const auto* object = llvm::dyn_cast<llvm::object::ELFObjectFileBase>(binary->get())) {
      scan(*object);
    } else if (const auto* archive = llvm::dyn_cast<llvm::object::Archive>(binary->get())) {
      Error error = Error::success();
      for (const llvm::object::Archive::Child& child : archive->children(error)) {
        const auto member = llvm::expectedToStdOptional(child.getMemoryBufferRef());
        if (!member || !scan(*member)) addUnknownCode();
      }
      if (llvm::errorToBool(std::move(error))) addUnknownCode();
    } else {
      addUnknownCode();
    }
    return true;
  }

  void addUnknownCode() { unknownCode_ = true; }

  llvm::StringSet<> replaced() const {
    llvm::StringSet<> names;
    for (const auto& [name, strength] : own_) {
      if (strength == Strength::Strong && !allowsDuplicates_) continue;
      const Strength rival = others_.lookup(name);
      const bool merges = strength == Strength::Common && rival == Strength::Common;
      if (unknownCode_ || (rival != Strength::Wanted && rival >= strength && !merges) ||
          (inShared_.contains(name) && (strength == Strength::Wanted || strength == Strength::Common))) {
        names.insert(name);
      }
    }
    return names;
  }

 private:
  void scan(const llvm::object::ELFObjectFileBase& object) {
    if (object.getEType() == llvm::ELF::ET_DYN) {
      for (const llvm::object::ELFSymbolRef symbol : object.getDynamicSymbolIterators()) {
        if (own_.contains(nameOf(symbol)) && strengthOf(symbol)) inShared_.insert(nameOf(symbol));
      }
      return;
    }
    const auto units =
        llvm::expectedToStdOptional(carriedUnits(object.getData())).value_or(std::vector<CarriedUnit>());
    Strengths carried;
    for (const CarriedUnit& unit : units) addNamesOf(unit.file.bitcode, carried);
    // `ld -r` may have joined code with IR and code without.
    const bool joined =
        units.size() <
        static_cast<size_t>(llvm::count_if(
            object.symbols(), [](const auto& symbol) { return symbol.getELFType() == llvm::ELF::STT_FILE; }));
    for (const llvm::object::ELFSymbolRef symbol : object.symbols()) {
      const auto own = own_.find(nameOf(symbol));
      const std::optional<Strength> strength = own != own_.end() ? strengthOf(symbol) : std::nullopt;
      if (!strength) continue;
      const Strength inIr = carried.lookup(own->first());
      if (*strength < inIr) own->second = std::min(own->second, *strength);  // By objcopy, say.
      if (*strength > inIr || (joined && *strength == Strength::Weak))
        strengthen(others_, own->first(), *strength);
    }
  }

  static StringRef nameOf(const llvm::object::SymbolRef& symbol) {
    return llvm::expectedToStdOptional(symbol.getName()).value_or("");
  }

  // None if it is undefined. To other files, a local name is still wanted.
  static std::optional<Strength> strengthOf(const llvm::object::SymbolRef& symbol) {
    using llvm::object::SymbolRef;
    const uint32_t flags = llvm::expectedToStdOptional(symbol.getFlags()).value_or(SymbolRef::SF_Global);
    if ((flags & SymbolRef::SF_Undefined) != 0) return std::nullopt;
    if ((flags & SymbolRef::SF_Global) == 0) return Strength::Wanted;
    if ((flags & SymbolRef::SF_Common) != 0) return Strength::Common;
    return (flags & SymbolRef::SF_Weak) != 0 ? Strength::Weak : Strength::Strong;
  }

  Strengths own_;
  bool allowsDuplicates_;
  Strengths others_;
  llvm::StringSet<> inShared_;
  bool unknownCode_ = false;
};

// The scripts that stand for system libraries only list files.
bool assignsNames(StringRef script) {
  for (StringRef rest = script; !rest.empty(); rest = rest.split("/*").second.split("*/").second) {
    const StringRef code = rest.split("/*").first;
    if (code.contains('=') || code.contains("ENTRY") || code.contains("INCLUDE")) return true;
  }
  return false;
}

// A line of a linker's trace is a path, perhaps after "trace: " or before "(member)".
std::string pathInTrace(StringRef line) {
  line.consume_front("trace: ");
  return (llvm::sys::fs::exists(line) ? line : line.rsplit('(').first).str();
}

bool isOtherSource(const Input& input) {
  const StringRef extension = llvm::sys::path::extension(input.path);
  return llvm::is_contained({".s", ".S", ".sx", ".cc", ".cpp", ".cxx", ".c++", ".C", ".ii", ".m", ".mm"},
                            extension) ||
         llvm::any_of(input.flags, [](StringRef flag) { return flag.starts_with("-x"); });
}

Expected<llvm::StringSet<>> replacedByOtherCode(const Options& options, Strengths names) {
  Expected<std::string> trace = traceOfLink(options);
  if (!trace) return trace.takeError();
  llvm::StringSet<> paths;
  for (const StringRef line : llvm::split(*trace, '\n')) paths.insert(pathInTrace(line));
  ReplacementFinder finder(std::move(names), llvm::any_of(linkerWords(options), [](StringRef word) {
                             return word.ends_with("muldefs") || word.ltrim('-').starts_with("allow-m");
                           }));
  if (llvm::none_of(paths.keys(), [](StringRef path) { return llvm::sys::fs::is_regular_file(path); }))
    finder.addUnknownCode();
  for (const Input& input : inputsOf(options)) {
    if (input.kind != Input::Kind::Foreign) continue;
    // The objects of sources are gone by now, so what assembly or C++ among them defines is not known.
    if (isOtherSource(input))
      finder.addUnknownCode();
    else
      paths.insert(input.path);
  }
  // Not every linker traces a script that it is given as an input.
  std::string option;
  for (const std::string& word : linkerWords(options)) {
    const StringRef before = option;
    if (!before.ends_with("Map") && !before.ends_with("-file") && !before.ends_with("-script") &&
        llvm::sys::fs::is_regular_file(word))
      paths.insert(word);
    option = word;
  }
  for (const StringRef path : paths.keys()) {
    const auto content = llvm::MemoryBuffer::getFile(path, false, /*RequiresNullTerminator=*/false);
    if (content && !finder.scan(**content) && assignsNames((*content)->getBuffer()))
      return llvm::createStringError("the linker script '" + path +
                                     "' can change which code runs, and has no model");
  }
  return finder.replaced();
}

bool mentions(llvm::ArrayRef<InputFile> files, StringRef wanted) {
  bool found = false;
  for (const InputFile& file : files) {
    forEachName(file.bitcode,
                [&](StringRef name, const llvm::GlobalValue&) { found = found || name == wanted; });
  }
  return found;
}

Error checkLinkerOptions(const Options& options, llvm::ArrayRef<InputFile> files) {
  const std::vector<std::string> words = linkerWords(options);
  for (size_t index = 0; index < words.size(); ++index) {
    if (!words[index].starts_with('-')) continue;
    const StringRef option = StringRef(words[index]).ltrim('-').split('=').first;
    StringRef value = StringRef(words[index]).split('=').second;
    if (value.empty() && index + 1 < words.size()) value = words[index + 1];
    // GNU ld takes the start of an option's name for the whole.
    const auto is = [&](StringRef name) { return option.size() > 1 && name.starts_with(option); };
    const bool renames = (is("wrap") || is("defsym")) && mentions(files, value.split('=').first.trim());
    const bool script =
        option.starts_with("T") && !llvm::is_contained({"Ttext", "Tdata", "Tbss", "Ttext-segment"}, option);
    if (renames || script || option == "e" || is("script") || is("entry") || is("init") || is("fini")) {
      return llvm::createStringError("the linker option '" + words[index] +
                                     "' can change which code runs, and has no model");
    }
  }
  return Error::success();
}

}  // namespace

Error bindAsLinked(const Options& options, std::vector<InputFile>& files, size_t sources) {
  if (Error error = checkLinkerOptions(options, files)) return error;
  const Strengths inObjects = namesOf(llvm::ArrayRef(files).drop_back(sources));
  const Strengths inSources = namesOf(llvm::ArrayRef(files).take_back(sources));
  Strengths names = inObjects;
  for (const auto& [name, strength] : inSources) strengthen(names, name, strength);
  if (options.entry.empty() && names.lookup("main") == Strength::Wanted)
    return llvm::createStringError("'main' is in none of the code that druba-cc compiled");

  Expected<llvm::StringSet<>> replaced = replacedByOtherCode(options, std::move(names));
  if (!replaced) return replaced.takeError();
  for (const auto& [name, strength] : inSources) {
    // The first of two weak definitions counts, and the files are in the linker's order only within each
    // sort.
    if (strength == Strength::Weak && inObjects.lookup(name) == Strength::Weak) replaced->insert(name);
  }
  for (InputFile& file : files) file.replaced = {replaced->keys().begin(), replaced->keys().end()};
  return Error::success();
}

}  // namespace druba
