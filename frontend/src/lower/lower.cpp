#include "lower/lower.h"

#include "lower/function_lowering.h"
#include "predicate_mark.h"

namespace druba {
namespace {

// None if it names a variable of a function that the program never reaches.
std::optional<Predicate> resolvePredicate(const llvm::Function& function, const ir::PredicateMark& mark,
                                          const LoweringContext& context) {
  Predicate predicate{.text = mark.text,
                      .function = context.statics.functionId(function),
                      .width = static_cast<uint8_t>(function.getReturnType()->getScalarSizeInBits())};
  for (const ir::PredicateMark::Local& local : mark.parameters) {
    const std::optional<VariableId> variable = context.names.find(local.function, local.name, local.line);
    if (!variable) return std::nullopt;
    predicate.parameters.push_back({*variable, local.other, local.byAddress});
  }
  return predicate;
}

}  // namespace

llvm::Expected<Program> lowerProgram(llvm::Function& start,
                                     llvm::ArrayRef<const llvm::DILocation*> assertions) {
  llvm::Module& module = *start.getParent();
  Program program{.addresses = AddressSpace(module.getDataLayout().getPointerSizeInBits())};
  const ir::EscapeAnalysis escapes(module);
  const ir::CallCycles cycles(module);
  SourceNames names(program);
  Statics statics(module, escapes, names, program);
  if (llvm::Error error = statics.initialise()) return error;

  ConstantPool constants(program.constants);
  const LoweringContext context{program, constants, names, statics, escapes, cycles};
  for (llvm::Function& function : module) {
    if (function.isDeclaration()) continue;
    const FunctionId id = statics.functionId(function);
    appendFunction(FunctionLowering(function, context).run(), id, program);
    program.functions[static_cast<uint32_t>(id)].recursive = cycles.isRecursive(function);
  }
  for (const llvm::Function& function : module) {
    const std::optional<ir::PredicateMark> mark = ir::predicateMarkOf(function);
    if (!mark) continue;
    if (auto predicate = resolvePredicate(function, *mark, context)) program.predicates.push_back(*predicate);
  }
  for (const llvm::DILocation* place : assertions)
    program.assertions.push_back(names.location(place->getFile(), place->getLine(), place->getColumn()));
  program.start = statics.functionId(start);
  if (program.files.empty()) program.files.emplace_back();  // So that "no place" still names a file.
  return program;
}

}  // namespace druba
