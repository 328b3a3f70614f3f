// Reading small inputs, and writing outputs whole or not at all.
#pragma once

#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Error.h>

#include <string>

namespace druba {

// As UTF-8 without a byte-order mark. A file of more than `mostMegabytes` is refused.
llvm::Expected<std::string> readText(const std::string& path, unsigned mostMegabytes);

// A device or a pipe, say. /dev/stdout counts even if it leads to a regular file, which must not be replaced
// under the shell that opened it.
bool isWrittenInPlace(llvm::StringRef path);

// Whether writeFile would work now. It changes nothing.
llvm::Error checkWritable(const std::string& path);

// Replaces a regular file in one step, through any symbolic link. A device or a pipe is written in place,
// and "-" is standard output.
llvm::Error writeFile(const std::string& path, llvm::StringRef content, bool executable = false);

void writeToStandardError(llvm::StringRef text);

}  // namespace druba
