// How Clang is set up: the user's flags, and ours on top of them.
#pragma once

#include <clang/Frontend/CompilerInvocation.h>
#include <llvm/Support/VirtualFileSystem.h>

#include "frontend/load.h"

namespace druba {

// The machine's files as seen from `directory`, and druba.h.
llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> makeFileSystem(const std::string& directory);

// Null, with the reason in `diagnostics`, if Clang refuses the flags.
std::unique_ptr<clang::CompilerInvocation> makeInvocation(
    const InputFile& file, llvm::StringRef text, llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> files,
    llvm::IntrusiveRefCntPtr<clang::DiagnosticsEngine> diagnostics);

}  // namespace druba
