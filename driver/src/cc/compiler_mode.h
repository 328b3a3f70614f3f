// druba-cc as a C compiler. Clang makes the native code; objects carry their IR, and a link verifies it.
#pragma once

#include <vector>

#include "cli/options.h"
#include "frontend/load.h"

namespace druba {

// Whether the command line asks for a compiler rather than for a verdict.
bool isCompilerCommand(const Options& options);

// Whether a build system is only trying the compiler out. Such programs misuse threads freely and never run.
bool isConfigureProbe(const Options& options);

// Returns the exit code.
int runAsCompiler(const Options& options);

// The IR of the program that the command line's objects, archives and sources would link to.
llvm::Expected<std::vector<InputFile>> linkedFilesOf(const Options& options);

// What a verdict on linked objects takes for granted.
inline constexpr const char* kLinkAssumption =
    "code that druba-cc did not compile runs only where it is called";

}  // namespace druba
