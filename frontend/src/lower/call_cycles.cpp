#include "lower/call_cycles.h"

#include <llvm/ADT/SCCIterator.h>

#include <map>

#include "lower/primitives.h"

namespace druba::ir {
namespace {

struct CallNode {
  const Function* function = nullptr;
  std::vector<const CallNode*> callees;
};

bool onlyStartsThreads(const Value& address, llvm::SmallPtrSetImpl<const Value*>& seen) {
  if (!seen.insert(&address).second) return true;
  return llvm::all_of(address.uses(), [&](const llvm::Use& use) {
    if (isa<llvm::ICmpInst>(use.getUser())) return true;
    const auto* call = dyn_cast<CallInst>(use.getUser());
    const Function* callee = call != nullptr ? call->getCalledFunction() : nullptr;
    if (callee == nullptr) return false;
    if (call->isCallee(&use)) return true;
    const unsigned index = call->getArgOperandNo(&use);
    if (!callee->isDeclaration()) return onlyStartsThreads(*callee->getArg(index), seen);
    const PrimitiveInfo* info = findPrimitive(callee->getName());
    return info != nullptr && (info->primitive == Primitive::AllowInterrupts ||
                               (info->primitive == Primitive::NewHandle && index == 0) ||
                               (info->primitive == Primitive::Spawn && (index == 1 || index == 2)));
  });
}

}  // namespace
}  // namespace druba::ir

// NOLINTBEGIN(readability-identifier-naming)
template <>
struct llvm::GraphTraits<const druba::ir::CallNode*> {
  using NodeRef = const druba::ir::CallNode*;
  using ChildIteratorType = std::vector<NodeRef>::const_iterator;
  static NodeRef getEntryNode(NodeRef node) { return node; }
  static ChildIteratorType child_begin(NodeRef node) { return node->callees.begin(); }
  static ChildIteratorType child_end(NodeRef node) { return node->callees.end(); }
};
// NOLINTEND(readability-identifier-naming)

namespace druba::ir {

bool isCalledThroughPointer(const Function& function) {
  llvm::SmallPtrSet<const Value*, 8> seen;
  return !function.isDeclaration() && !onlyStartsThreads(function, seen);
}

CallCycles::CallCycles(const Module& module) {
  std::map<const Function*, CallNode> nodes;
  CallNode root;
  for (const Function& function : module) {
    CallNode& node = nodes[&function];
    node.function = &function;
    root.callees.push_back(&node);
    if (isCalledThroughPointer(function)) nodes[nullptr].callees.push_back(&node);
    for (const Instruction& instruction : llvm::instructions(function)) {
      if (const auto* call = dyn_cast<CallInst>(&instruction))
        node.callees.push_back(&nodes[calleeOf(*call)]);
    }
  }
  unsigned cycle = 0;
  for (auto component = llvm::scc_begin<const CallNode*>(&root); !component.isAtEnd(); ++component, ++cycle) {
    if (!component.hasCycle()) continue;
    for (const CallNode* node : *component) cycleOf_[node->function] = cycle;
  }
}

bool CallCycles::mayRecur(const CallInst& call) const {
  const auto caller = cycleOf_.find(call.getFunction());
  const auto callee = cycleOf_.find(calleeOf(call));
  return caller != cycleOf_.end() && callee != cycleOf_.end() && caller->second == callee->second;
}

}  // namespace druba::ir
