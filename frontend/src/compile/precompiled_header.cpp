#include "compile/precompiled_header.h"

#include <clang/Serialization/ASTReader.h>
#include <clang/Serialization/InMemoryModuleCache.h>

namespace druba {
namespace {

struct RecordedOptions : clang::ASTReaderListener {
  bool ReadPreprocessorOptions(const clang::PreprocessorOptions& recorded, bool /*readMacros*/,
                               bool /*complain*/, std::string& /*suggestedPredefines*/) override {
    macros = recorded.Macros;
    includes = recorded.Includes;
    return false;
  }

  std::vector<std::pair<std::string, bool>> macros;
  std::vector<std::string> includes;
};

}  // namespace

void readPrecompiledHeaderAsSource(clang::PreprocessorOptions& options,
                                   llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> files,
                                   clang::DiagnosticsEngine& diagnostics) {
  const std::string precompiled = std::exchange(options.ImplicitPCHInclude, "");
  if (precompiled.empty()) return;
  clang::FileManager manager({}, std::move(files));
  const clang::RawPCHContainerReader container;
  RecordedOptions recorded;
  const bool unreadable = clang::ASTReader::readASTFileControlBlock(
      precompiled, manager, clang::InMemoryModuleCache(), container,
      /*FindModuleFileExtensions=*/false, recorded, /*ValidateDiagnosticOptions=*/false);
  // Before a build has run, or under another compiler, there is only the header beside it.
  const std::string beside = llvm::StringRef(precompiled).rsplit('.').first.str();
  // CMake names that header as well, and precompiles an empty file that includes it.
  if (!llvm::is_contained(options.Includes, beside)) {
    recorded.includes.push_back(
        unreadable ? beside
                   : clang::ASTReader::getOriginalSourceFile(precompiled, manager, container, diagnostics));
    options.Includes.insert(options.Includes.begin(), recorded.includes.begin(), recorded.includes.end());
  }
  options.Macros.insert(options.Macros.begin(), recorded.macros.begin(), recorded.macros.end());
}

}  // namespace druba
