#pragma once

#include <clang/Basic/Diagnostic.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <llvm/Support/VirtualFileSystem.h>

namespace druba {

// A precompiled header was made for native code. This has its source read in its place, under the macros that
// it was made with.
void readPrecompiledHeaderAsSource(clang::PreprocessorOptions& options,
                                   llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> files,
                                   clang::DiagnosticsEngine& diagnostics);

}  // namespace druba
