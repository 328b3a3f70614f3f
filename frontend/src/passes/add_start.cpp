#include <map>

#include "passes/passes.h"

namespace druba::ir {
namespace {

using ByPriority = std::multimap<int64_t, Value*>;

// Those that the source puts in a section such as .init_array or .init_array.00101 by hand.
void addFromSection(Module& module, StringRef name, int64_t priority, ByPriority& functions) {
  for (GlobalVariable& variable : module.globals()) {
    StringRef section = variable.getSection();
    int64_t own = priority;
    if (!variable.hasInitializer() || !section.consume_front(name)) continue;
    if (section.consume_front(".") ? section.getAsInteger(10, own) : !section.empty()) continue;
    Constant* value = variable.getInitializer();
    if (value->getType()->isPointerTy()) functions.emplace(own, value);
    if (!isa<llvm::ConstantArray>(value)) continue;
    for (Value* function : value->operand_values()) {
      if (function->getType()->isPointerTy()) functions.emplace(own, function);
    }
  }
}

// The constructors or the destructors.
ByPriority byPriority(Module& module, StringRef tableName, StringRef section) {
  constexpr int64_t kDefaultPriority = 65535;
  ByPriority functions;
  addFromSection(module, section, kDefaultPriority, functions);
  const GlobalVariable* table = module.getNamedGlobal(tableName);
  if (table == nullptr || !table->hasInitializer()) return functions;
  for (const Value* row : table->getInitializer()->operand_values()) {
    const auto* entry = dyn_cast<llvm::ConstantStruct>(row);
    if (entry != nullptr)
      functions.emplace(cast<ConstantInt>(entry->getOperand(0))->getZExtValue(), entry->getOperand(1));
  }
  return functions;
}

Constant* libraryVariable(Module& module, Constant* value, StringRef name) {
  auto* variable =
      new GlobalVariable(module, value->getType(), false, GlobalValue::InternalLinkage, value, name);
  markLibrary(*variable);
  return variable;
}

Constant* stringVector(Module& module, ArrayRef<std::string> strings, StringRef name) {
  auto* pointer = llvm::PointerType::getUnqual(module.getContext());
  SmallVector<Constant*> items;
  for (const std::string& text : strings) {
    items.push_back(libraryVariable(module, llvm::ConstantDataArray::getString(module.getContext(), text),
                                    (name + "[" + llvm::Twine(items.size()) + "]").str()));
  }
  items.push_back(Constant::getNullValue(pointer));
  return libraryVariable(module, llvm::ConstantArray::get(llvm::ArrayType::get(pointer, items.size()), items),
                         name);
}

void exitWith(Builder& builder, Value* status) {
  const bool given = status != nullptr && status->getType()->isIntegerTy(32);
  callRuntime(builder, "exit", builder.getVoidTy(), {given ? status : builder.getInt32(0)});
  callRuntime(builder, "__druba_halt", builder.getVoidTy(), {});  // The user may have replaced `exit`.
  builder.CreateUnreachable();
}

// Other threads run on until the process ends, and may use main's variables until then.
void exitInPlaceOfReturn(Function& main) {
  for (llvm::ReturnInst* exit : instructionsOf<llvm::ReturnInst>(main)) {
    Builder builder(exit);
    exitWith(builder, exit->getReturnValue());
    exit->eraseFromParent();
  }
}

Value* callMain(Builder& builder, Function& main, std::vector<std::string> arguments) {
  if (main.use_empty()) exitInPlaceOfReturn(main);
  arguments.insert(arguments.begin(), "program");
  Module& module = *main.getParent();
  SmallVector<Value*> values{builder.getInt32(arguments.size()), stringVector(module, arguments, "argv"),
                             stringVector(module, {}, "envp")};
  values.truncate(std::min(values.size(), main.arg_size()));
  SmallVector<Type*> types;
  for (const Value* value : values) types.push_back(value->getType());
  return builder.CreateCall(FunctionType::get(main.getReturnType(), types, false), &main, values);
}

}  // namespace

llvm::Expected<Function*> addStart(Module& module, const StartOptions& options) {
  const bool threads = !options.threadFunction.empty();
  Function* entry = module.getFunction(threads ? options.threadFunction : "main");
  if (entry == nullptr || entry->isDeclaration()) {
    return llvm::createStringError(
        threads ? "the program defines no function '" + options.threadFunction + "' for -entry"
                : "the program has no 'main'; add one, or name a thread function with -entry");
  }

  Function* start = Function::Create(FunctionType::get(Type::getVoidTy(module.getContext()), false),
                                     GlobalValue::ExternalLinkage, "__druba_start", module);
  markLibrary(*start);
  Builder builder(BasicBlock::Create(module.getContext(), "", start));
  for (const auto& [priority, destructor] : byPriority(module, "llvm.global_dtors", ".fini_array")) {
    callRuntime(builder, "atexit", builder.getInt32Ty(), {destructor});
  }
  ByPriority constructors = byPriority(module, "llvm.global_ctors", ".init_array");
  addFromSection(module, ".preinit_array", -1, constructors);
  for (const auto& [priority, constructor] : constructors) {
    builder.CreateCall(start->getFunctionType(), constructor);
  }
  exitWith(builder, threads ? callRuntime(builder, "__druba_run_threads", builder.getVoidTy(),
                                          {entry, builder.getInt32(options.threads)})
                            : callMain(builder, *entry, options.arguments));
  return start;
}

}  // namespace druba::ir
