#include "compile/invocation.h"

#include <clang/Frontend/Utils.h>
#include <clang/Lex/PreprocessorOptions.h>

#include "compile/gcc_dialect.h"
#include "compile/precompiled_header.h"
#include "embedded.h"

namespace druba {
namespace {

constexpr llvm::StringLiteral kHeaderFolder = "/<druba>";

// Flags that would add instrumentation or write files.
bool isDroppedFlag(llvm::StringRef flag) {
  for (const llvm::StringRef prefix :
       {"-fsanitize", "-fno-sanitize", "-fprofile", "-fcoverage", "--coverage", "-ftest-coverage",
        "-save-temps", "-finstrument-", "-ftrivial-auto-var-init", "-ftrapv", "-ftime-", "-flto",
        "-fno-fat-lto", "-ffat-lto", "-fxray", "-fexceptions", "-pedantic", "-Werror", "-###"}) {
    if (flag.starts_with(prefix)) return true;
  }
  return flag == "-v";
}

// Under -O the C library's headers would put its internals in place of the calls that have models.
std::unique_ptr<llvm::MemoryBuffer> blindToOptimisation(const std::string& header) {
  return llvm::MemoryBuffer::getMemBufferCopy(
      "#pragma push_macro(\"__OPTIMIZE__\")\n#undef __OPTIMIZE__\n#include_next <" + header +
      ">\n#pragma pop_macro(\"__OPTIMIZE__\")\n");
}

void setCodeGeneration(clang::CodeGenOptions& options) {
  // No optimiser ever runs. The level only makes Clang emit lifetime markers and the bodies of C99 inline
  // functions. The language options, and so __OPTIMIZE__, are those of the native code.
  options.OptimizationLevel = 1;
  options.RelaxedAliasing = 1;
  options.DisableLifetimeMarkers = 0;
  options.setDebugInfo(llvm::codegenoptions::FullDebugInfo);
  options.DiscardValueNames = 0;  // The names tell which C construct an instruction is from.
  options.DebugColumnInfo = 1;
}

}  // namespace

llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> makeFileSystem(const std::string& directory) {
  auto header = llvm::makeIntrusiveRefCnt<llvm::vfs::InMemoryFileSystem>();
  for (const auto& [name, text] : embeddedHeaders())
    header->addFile(kHeaderFolder + "/" + name, 0, llvm::MemoryBuffer::getMemBuffer(text));
  for (const char* name : {"features.h", "ctype.h", "netinet/in.h", "libintl.h"})
    header->addFile(kHeaderFolder + "/" + name, 0, blindToOptimisation(name));
  auto files = llvm::makeIntrusiveRefCnt<llvm::vfs::OverlayFileSystem>(llvm::vfs::createPhysicalFileSystem());
  files->pushOverlay(header);
  if (!directory.empty() && files->setCurrentWorkingDirectory(directory)) return nullptr;
  return files;
}

std::unique_ptr<clang::CompilerInvocation> makeInvocation(
    const InputFile& file, llvm::StringRef text, llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> files,
    llvm::IntrusiveRefCntPtr<clang::DiagnosticsEngine> diagnostics) {
  std::vector<const char*> arguments{DRUBA_CLANG};
  for (const std::string& flag : file.flags) {
    if (!isDroppedFlag(flag)) arguments.push_back(flag.c_str());
  }
  const std::string path = file.path.starts_with('-') ? "./" + file.path : file.path;
  // -Wno-everything also lifts the errors that GCC 12 gives as warnings, such as an implicit declaration.
  arguments.insert(arguments.end(),
                   {"-fno-fast-math", "-fmath-errno", "-g", "-w", "-Wno-everything", "-Qunused-arguments",
                    "-D__DRUBA__=1", "-isystem", kHeaderFolder.data(), "-x", "c", path.c_str()});
  auto invocation = clang::createInvocation(arguments, {.Diags = diagnostics, .VFS = files});
  if (invocation == nullptr || diagnostics->hasErrorOccurred()) return nullptr;

  setCodeGeneration(invocation->getCodeGenOpts());
  if (!file.mapsPaths) invocation->getCodeGenOpts().DebugPrefixMap.clear();
  invocation->getDependencyOutputOpts() = clang::DependencyOutputOptions();
  invocation->getFrontendOpts().DisableFree = 0;
  clang::PreprocessorOptions& preprocessor = invocation->getPreprocessorOpts();
  preprocessor.DisablePragmaDebugCrash = true;
  acceptPreprocessedFile(path, text, preprocessor);
  readPrecompiledHeaderAsSource(preprocessor, std::move(files), *diagnostics);
  return diagnostics->hasErrorOccurred() ? nullptr : std::move(invocation);
}

}  // namespace druba
