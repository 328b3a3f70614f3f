#include "passes/passes.h"
#include "passes/x86/statement.h"
#include "passes/x86/translator.h"

namespace druba::ir {
namespace {

void eraseBetween(const Instruction* last, Instruction& next) {
  while (next.getPrevNode() != last) next.getPrevNode()->eraseFromParent();
}

void expandStatement(CallInst& call) {
  const auto statement = x86::Statement::of(call);
  const auto text = statement ? statement->text() : std::nullopt;
  const auto operations = text ? x86::parse(*text) : std::nullopt;
  if (!operations) return;

  const Instruction* before = call.getPrevNode();
  Builder builder(&call);
  x86::Processor processor(builder);
  x86::Translator translator(builder, processor, call);
  statement->bindInputs(builder, processor);
  const bool hasModel =
      llvm::all_of(*operations, [&](const x86::Operation& each) { return translator.translate(each); });
  const std::optional<Value*> result = hasModel ? statement->takeOutputs(builder, processor) : std::nullopt;
  if (!result) return eraseBetween(before, call);
  replace(call, *result);
  translator.finish();
}

}  // namespace

void expandAssembly(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) {
    if (call->isInlineAsm()) expandStatement(*call);
  }
}

}  // namespace druba::ir
