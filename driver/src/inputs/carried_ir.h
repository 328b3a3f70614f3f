// The IR that native objects carry for the link.
//
// It is a list of records in a section that takes no memory at run time. A linker concatenates that section
// of just the objects and archive members that it uses, so the linked file tells exactly what the program is.
#pragma once

#include <string>
#include <vector>

#include "frontend/load.h"

namespace druba {

struct CarriedUnit {
  InputFile file;                         // With its bitcode, unless there is a failure.
  std::string failure;                    // Why there is no bitcode.
  std::vector<std::string> dependencies;  // As CheckedSource::files. They are not stored.
};

std::string encodeUnits(const std::vector<CarriedUnit>& units);
llvm::Expected<std::vector<CarriedUnit>> decodeUnits(llvm::StringRef section);

// These take the content of an object, a library or an executable. Only ELF files can carry IR.
bool canCarryIr(llvm::StringRef binary);
bool importsThreadCreation(llvm::StringRef binary);
llvm::Expected<std::vector<CarriedUnit>> carriedUnits(llvm::StringRef binary);
llvm::Expected<std::string> withUnits(llvm::StringRef binary, const std::vector<CarriedUnit>& units);
llvm::Expected<std::string> withoutUnits(llvm::StringRef binary);

// Whether a module's bitcode names a function that starts a thread.
bool mentionsThreadCreation(llvm::StringRef bitcode);

}  // namespace druba
