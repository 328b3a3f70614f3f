#include "link/read_input.h"

#include <llvm/AsmParser/LLParser.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/BinaryFormat/Magic.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/SourceMgr.h>
#include <llvm/TargetParser/Triple.h>

namespace druba {
namespace {

using ModuleOrError = llvm::Expected<std::unique_ptr<llvm::Module>>;

llvm::Error refusal(const InputFile& file, const llvm::Twine& reason) {
  return llvm::createStringError("'" + file.path + "' " + reason);
}

llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>> contentOf(const InputFile& file) {
  if (!file.bitcode.empty()) return llvm::MemoryBuffer::getMemBufferCopy(file.bitcode, file.path);
  llvm::SmallString<256> path(file.path);
  if (!file.directory.empty()) llvm::sys::fs::make_absolute(file.directory, path);
  auto content = llvm::MemoryBuffer::getFile(path);
  if (!content)
    return llvm::createStringError("cannot read '" + file.path + "': " + content.getError().message());
  return std::move(*content);
}

// Function by function, because reading a whole module aborts the process if it is not well formed.
ModuleOrError readBitcode(const InputFile& file, llvm::MemoryBufferRef content, llvm::LLVMContext& context) {
  const auto damaged = [&](llvm::Error error) {
    return refusal(file,
                   "is truncated, or not bitcode that LLVM 19 can read: " + llvm::toString(std::move(error)));
  };
  auto module = llvm::getLazyBitcodeModule(content, context);
  if (!module) return damaged(module.takeError());
  for (llvm::Function& function : **module) {
    if (llvm::Error error = function.materialize()) return damaged(std::move(error));
  }
  bool brokenDebugInfo = false;
  if (llvm::verifyModule(**module, nullptr, &brokenDebugInfo)) return refusal(file, "is not valid LLVM IR");
  if (brokenDebugInfo) llvm::StripDebugInfo(**module);
  if (llvm::Error error = (*module)->materializeAll()) return damaged(std::move(error));
  return module;
}

ModuleOrError readAssembly(const InputFile& file, llvm::StringRef text, llvm::LLVMContext& context) {
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBuffer(text, file.path), {});
  llvm::SMDiagnostic diagnostic;
  auto module = std::make_unique<llvm::Module>(file.path, context);
  std::string message;
  llvm::raw_string_ostream stream(message);
  if (llvm::LLParser(text, sources, diagnostic, module.get(), nullptr, context)
          .Run(/*UpgradeDebugInfo=*/false)) {
    diagnostic.print(nullptr, stream, /*ShowColors=*/false);
    return llvm::createStringError(llvm::StringRef(message).rtrim());
  }
  bool brokenDebugInfo = false;
  if (llvm::verifyModule(*module, &stream, &brokenDebugInfo)) {
    return refusal(file, "is not valid LLVM IR: " + llvm::StringRef(message).rtrim());
  }
  if (brokenDebugInfo) llvm::StripDebugInfo(*module);
  return module;
}

llvm::Error checkIsC(const InputFile& file, llvm::StringRef text) {
  const llvm::StringRef extension = llvm::sys::path::extension(file.path);
  if (llvm::is_contained({".cc", ".cpp", ".cxx", ".c++", ".C", ".ii", ".hpp", ".mm"}, extension)) {
    return refusal(file, "is C++, and druba-cc checks only C");
  }
  if (extension == ".s" || extension == ".S") return refusal(file, "is assembly, and druba-cc checks only C");
  if (text.starts_with("\x7f"
                       "ELF") ||
      text.starts_with("!<arch>")) {
    return refusal(file, "is machine code; give its source, or build it with druba-cc");
  }
  const bool hasNativeHalfOfHeader =
      text.contains("char druba_atomic_lock_;") && !text.contains(kCheckingMacro);
  if (hasNativeHalfOfHeader || text.contains(kPreprocessingSeal)) {
    return refusal(file,
                   "was preprocessed for native code, which loses inputs, predicates and all else under " +
                       kCheckingMacro + "; give its source, or preprocess it with -D" + kCheckingMacro);
  }
  const bool startsWide = text.size() >= 2 && (text[0] == '\0') != (text[1] == '\0');
  if (startsWide || text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
    return refusal(file, "is encoded as UTF-16; convert it with: iconv -f UTF-16 -t UTF-8");
  }
  return llvm::Error::success();
}

// Hand-written IR often names no target. The runtime's layouts are those of x86 Linux.
llvm::Error checkTarget(const InputFile& file, llvm::Module& module) {
  if (module.getTargetTriple().empty()) module.setTargetTriple("x86_64-pc-linux-gnu");
  const llvm::Triple target(module.getTargetTriple());
  if (!target.isX86() || !target.isOSLinux() || target.isX32()) {
    return refusal(file,
                   "is compiled for " + target.str() + ", and druba-cc models only x86-64 and i386 Linux");
  }
  if (module.getDataLayoutStr().empty() && target.isArch64Bit())
    module.setDataLayout("e-i64:64-i128:128-f80:128");
  const llvm::DataLayout& layout = module.getDataLayout();
  if (layout.isBigEndian() || layout.getPointerSizeInBits() != target.getArchPointerBitWidth()) {
    return refusal(file, "has a data layout that does not fit " + target.str());
  }
  for (const llvm::DICompileUnit* unit : module.debug_compile_units()) {
    if (llvm::dwarf::isCPlusPlus(static_cast<llvm::dwarf::SourceLanguage>(unit->getSourceLanguage()))) {
      return refusal(file, "is compiled from C++, and druba-cc checks only C");
    }
  }
  return llvm::Error::success();
}

// Leaves a plain declaration. An alias still means the old definition, as it does to the linker.
void giveUpName(llvm::GlobalValue& value) {
  const auto linkage = llvm::GlobalValue::ExternalLinkage;
  if (value.isDeclaration()) return value.setLinkage(linkage);
  llvm::Module& module = *value.getParent();
  llvm::GlobalValue* declaration = nullptr;
  if (auto* type = llvm::dyn_cast<llvm::FunctionType>(value.getValueType())) {
    declaration = llvm::Function::Create(type, linkage, "", module);
  } else {
    declaration = new llvm::GlobalVariable(module, value.getValueType(), false, linkage, nullptr, "", nullptr,
                                           value.getThreadLocalMode());
  }
  declaration->takeName(&value);
  value.setLinkage(llvm::GlobalValue::InternalLinkage);
  value.replaceUsesWithIf(declaration,
                          [](const llvm::Use& use) { return !llvm::isa<llvm::GlobalAlias>(use.getUser()); });
}

llvm::Expected<CompiledFile> translate(const InputFile& file, llvm::MemoryBufferRef content,
                                       const LoadOptions& options, llvm::LLVMContext& context) {
  const bool isBitcode = !file.bitcode.empty() || file.path.ends_with(".bc") ||
                         llvm::identify_magic(content.getBuffer()) == llvm::file_magic::bitcode;
  if (!isBitcode && !file.path.ends_with(".ll")) {
    if (llvm::Error error = checkIsC(file, content.getBuffer())) return error;
    return compileSource(file, content.getBuffer(), options, context);
  }
  auto module =
      isBitcode ? readBitcode(file, content, context) : readAssembly(file, content.getBuffer(), context);
  if (!module) return module.takeError();
  return CompiledFile{std::move(*module)};
}

}  // namespace

llvm::Expected<CompiledFile> readInput(const InputFile& file, const LoadOptions& options,
                                       llvm::LLVMContext& context) {
  auto content = contentOf(file);
  if (!content) return content.takeError();
  auto compiled = translate(file, **content, options, context);
  if (!compiled) return compiled.takeError();
  if (llvm::Error error = checkTarget(file, *compiled->module)) return error;
  compiled->module->setIsNewDbgInfoFormat(true);
  std::vector<llvm::GlobalValue*> replaced;
  for (llvm::GlobalValue& value : compiled->module->global_values()) {
    const llvm::StringRef name = llvm::GlobalValue::dropLLVMManglingEscape(value.getName());
    if (!value.hasLocalLinkage() && llvm::is_contained(file.replaced, name)) replaced.push_back(&value);
  }
  for (llvm::GlobalValue* value : replaced) giveUpName(*value);
  return compiled;
}

}  // namespace druba
