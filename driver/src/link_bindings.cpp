#include "link_bindings.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Module.h>
#include <llvm/Object/Archive.h>
#include <llvm/Object/ELFObjectFile.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>

#include "carried_ir.h"
#include "command_line.h"
#include "native_compiler.h"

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
void addNamesOf(StringRef bitcode, Strengths& names) {
  llvm::LLVMContext context;
  const auto module = llvm::expectedToStdOptional(llvm::getLazyBitcodeModule({bitcode, ""}, context, true));
  if (!module) return;
  for (const llvm::GlobalValue& value : (*module)->global_values()) {
    const StringRef name = llvm::GlobalValue::dropLLVMManglingEscape(value.getName());
    if (value.hasExternalWeakLinkage()) strengthen(names, name, Strength::Wanted);
    if (value.isDeclarationForLinker() || value.hasLocalLinkage()) continue;
    const Strength unlessCommon = value.isWeakForLinker() ? Strength::Weak : Strength::Strong;
    strengthen(names, name, value.hasCommonLinkage() ? Strength::Common : unlessCommon);
  }
}

Strengths namesOf(llvm::ArrayRef<InputFile> files) {
  Strengths names;
  for (const InputFile& file : files) addNamesOf(file.bitcode, names);
  return names;
}

// Finds the names that the IR leaves replaceable, and that code without IR defines.
class ReplacementFinder {
 public:
  explicit ReplacementFinder(const Strengths& open) : open_(open) {}

  // An archive counts whole, as not every linker tells which members it took.
  void scan(llvm::MemoryBufferRef content) {
    const auto binary = llvm::expectedToStdOptional(llvm::object::createBinary(content));
    if (!binary) return;  // A linker script; the files that it names are listed too.
    if (const auto* object = llvm::dyn_cast<llvm::object::ELFObjectFileBase>(binary->get()))
      return scan(*object);
    const auto* archive = llvm::dyn_cast<llvm::object::Archive>(binary->get());
    if (archive == nullptr) return replaceAll();
    Error error = Error::success();
    for (const llvm::object::Archive::Child& child : archive->children(error)) {
      const auto member = llvm::expectedToStdOptional(child.getMemoryBufferRef());
      member ? scan(*member) : replaceAll();
    }
    if (llvm::errorToBool(std::move(error))) replaceAll();
  }

  void replaceAll() {
    for (const StringRef name : open_.keys()) replaced_.insert(name);
  }
  llvm::StringSet<> take() { return std::move(replaced_); }

 private:
  void scan(const llvm::object::ELFObjectFileBase& object) {
    const bool shared = object.getEType() == llvm::ELF::ET_DYN;
    std::optional<Strengths> carried;
    for (const llvm::object::ELFSymbolRef symbol :
         shared ? object.getDynamicSymbolIterators() : object.symbols()) {
      const auto own = open_.find(llvm::expectedToStdOptional(symbol.getName()).value_or(""));
      const std::optional<Strength> strength = own != open_.end() ? strengthOf(symbol) : std::nullopt;
      if (!strength || *strength < own->second) continue;
      if (own->second == (shared ? Strength::Weak : Strength::Common) &&
          (shared || *strength == Strength::Common))
        continue;
      // `ld -r` may have joined code with IR and code without.
      if (!carried) carried = carriedNames(object.getData());
      if (carried->lookup(own->first()) < *strength) replaced_.insert(own->first());
    }
  }

  static std::optional<Strength> strengthOf(const llvm::object::ELFSymbolRef& symbol) {
    using llvm::object::SymbolRef;
    const uint32_t flags = llvm::expectedToStdOptional(symbol.getFlags()).value_or(SymbolRef::SF_Global);
    if ((flags & SymbolRef::SF_Undefined) != 0 || (flags & SymbolRef::SF_Global) == 0) return std::nullopt;
    if ((flags & SymbolRef::SF_Common) != 0) return Strength::Common;
    return (flags & SymbolRef::SF_Weak) != 0 ? Strength::Weak : Strength::Strong;
  }

  static Strengths carriedNames(StringRef object) {
    Strengths names;
    for (const CarriedUnit& unit :
         llvm::expectedToStdOptional(carriedUnits(object)).value_or(std::vector<CarriedUnit>()))
      addNamesOf(unit.file.bitcode, names);
    return names;
  }

  const Strengths& open_;
  llvm::StringSet<> replaced_;
};

// A line of a linker's trace is a path, perhaps after "trace: " or before "(member)".
std::string pathInTrace(StringRef line) {
  line.consume_front("trace: ");
  return (llvm::sys::fs::exists(line) ? line : line.rsplit('(').first).str();
}

Expected<llvm::StringSet<>> replacedByOtherCode(const Options& options, const Strengths& open) {
  Expected<std::string> trace = traceOfLink(options);
  if (!trace) return trace.takeError();
  llvm::StringSet<> paths;
  for (const StringRef line : llvm::split(*trace, '\n')) paths.insert(pathInTrace(line));
  ReplacementFinder finder(open);
  bool readAny = false;
  for (const StringRef path : paths.keys()) {
    const auto content = llvm::MemoryBuffer::getFile(path, false, /*RequiresNullTerminator=*/false);
    if (content) finder.scan(**content);
    readAny = readAny || static_cast<bool>(content);
  }
  // The objects of sources are gone by now, so what assembly or C++ among them defines is not known.
  const bool otherLanguage = llvm::any_of(inputsOf(options), [&](const Input& input) {
    return input.kind == Input::Kind::Foreign && !paths.contains(input.path);
  });
  if (!readAny || otherLanguage) finder.replaceAll();
  return finder.take();
}

// As the linker gets them.
std::vector<std::string> linkerWords(const Options& options) {
  llvm::BumpPtrAllocator memory;
  llvm::StringSaver saver(memory);
  llvm::SmallVector<const char*> words;
  for (const CompilerArgument& argument : options.compilerArguments) {
    if (argument.kind != CompilerArgument::Kind::Linker) continue;
    for (StringRef word : argument.words) {
      if (word.consume_front("-Wl,")) {
        for (const StringRef part : llvm::split(word, ',')) words.push_back(saver.save(part).data());
      } else if (word != "-Xlinker") {
        words.push_back(word.data());
      }
    }
  }
  llvm::consumeError(
      llvm::cl::ExpansionContext(memory, llvm::cl::TokenizeGNUCommandLine).expandResponseFiles(words));
  return {words.begin(), words.end()};
}

Error checkLinkerOptions(const Options& options, llvm::ArrayRef<InputFile> files) {
  const std::vector<std::string> words = linkerWords(options);
  for (size_t index = 0; index < words.size(); ++index) {
    if (!words[index].starts_with('-')) continue;
    auto [option, value] = StringRef(words[index]).ltrim('-').split('=');
    if (value.empty() && index + 1 < words.size()) value = words[index + 1];
    const StringRef name = value.split('=').first.trim();
    const bool renames =
        (option == "wrap" || option == "defsym") &&
        llvm::any_of(files, [&](const InputFile& file) { return StringRef(file.bitcode).contains(name); });
    const bool script =
        option.starts_with("T") && !llvm::is_contained({"Ttext", "Tdata", "Tbss", "Ttext-segment"}, option);
    if (renames || script || llvm::is_contained({"script", "e", "entry", "init", "fini"}, option)) {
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
  Strengths open = inObjects;
  for (const auto& [name, strength] : inSources) strengthen(open, name, strength);
  if (options.entry.empty() && open.lookup("main") == Strength::Wanted)
    return llvm::createStringError("'main' is in none of the code that druba-cc compiled");
  for (const auto& entry : llvm::make_early_inc_range(open)) {
    if (entry.second == Strength::Strong) open.erase(entry.first());
  }
  if (open.empty()) return Error::success();

  Expected<llvm::StringSet<>> replaced = replacedByOtherCode(options, open);
  if (!replaced) return replaced.takeError();
  for (const StringRef name : open.keys()) {
    // The first of two weak definitions counts, and the files are in the linker's order only within each
    // sort.
    if (inObjects.lookup(name) == Strength::Weak && inSources.lookup(name) == Strength::Weak)
      replaced->insert(name);
  }
  for (InputFile& file : files) file.replaced = {replaced->keys().begin(), replaced->keys().end()};
  return Error::success();
}

}  // namespace druba
