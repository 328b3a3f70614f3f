// Joins the user's files with each other and with the runtime library.
#pragma once

#include <llvm/Support/Error.h>

#include <memory>
#include <vector>

#include "ir.h"

namespace druba::ir {

// The library for the module's pointer size. The bodies of its functions are read only when linked.
llvm::Expected<std::unique_ptr<Module>> openRuntime(const Module& user);

// Also removes the user's bodies of the functions that are always the runtime's, such as reach_error.
llvm::Expected<std::unique_ptr<Module>> linkFiles(std::vector<std::unique_ptr<Module>> files,
                                                  const Module& runtime);

// The functions that passes may add calls of once the runtime is linked.
std::vector<GlobalValue*> lateHelpers(Module& program);

// Adds what the program needs and does not define itself, and the late helpers.
llvm::Error linkRuntime(Module& program, std::unique_ptr<Module> runtime);

}  // namespace druba::ir
