#include "passes/crowds/tables.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Operator.h>
#include <llvm/IR/PatternMatch.h>

namespace druba::ir {
namespace {

constexpr uint64_t kSmallestTable = 32;  // A view can hold a smaller one as it is.
constexpr uint64_t kLargestSlot = 512;
constexpr unsigned kHandleArgument = 0;
constexpr unsigned kFunctionArgument = 2;
constexpr unsigned kSlotArgument = 3;

// The uses of the addresses that come from `base`: each is `offset` plus a multiple of `stride`.
class Addresses {
 public:
  explicit Addresses(const llvm::DataLayout& layout) : layout_(layout) {}

  bool follow(Value& address, Value* index = nullptr, uint64_t offset = 0) {
    return llvm::all_of(address.uses(), [&](llvm::Use& use) {
      if (auto* part = dyn_cast<llvm::GEPOperator>(use.getUser()))
        return use.getOperandNo() == 0 && followPart(*part, index, offset);
      uses.push_back({&use, index, 0, offset});
      return isa<Instruction>(use.getUser());
    });
  }

  std::vector<Table::Use> uses;
  uint64_t stride = 0;

 private:
  bool followPart(llvm::GEPOperator& part, Value* index, uint64_t offset) {
    const unsigned bits = layout_.getPointerSizeInBits();
    llvm::MapVector<Value*, llvm::APInt> variables;
    llvm::APInt constant(bits, 0);
    if (!part.getType()->isPointerTy() || !part.collectOffset(layout_, bits, variables, constant) ||
        constant.isNegative() || variables.size() > (index == nullptr ? 1 : 0))
      return false;
    for (const auto& [variable, scale] : variables) {
      if (stride != 0 && stride != scale.getZExtValue()) return false;
      stride = scale.getZExtValue();
      index = variable;
    }
    return follow(part, index, offset + constant.getZExtValue());
  }

  const llvm::DataLayout& layout_;
};

// Zero unless the use is the address of a load or a store.
uint64_t accessedBytes(const Table::Use& use) {
  const Instruction& user = use.user();
  if (!isa<LoadInst>(user) && !(isa<StoreInst>(user) && use.operand->getOperandNo() == 1)) return 0;
  return user.getModule()->getDataLayout().getTypeStoreSize(user.getAccessType());
}

bool isOnlyJoined(const Instruction& load) {
  return isa<LoadInst>(load) && !load.use_empty() && llvm::all_of(load.uses(), [](const llvm::Use& use) {
           return use.getOperandNo() == 0 && callsModel(*use.getUser(), "pthread_join");
         });
}

// Whether the bits of an address have no say in what happens, but for where its accesses go.
bool isOnlyAccessed(const Value& address, bool mayBeReturned, llvm::DenseSet<const Value*>& seen) {
  const auto takesPlainly = [](StringRef model) {
    return model.starts_with("pthread_mutex_") || model.starts_with("pthread_cond_") ||
           model.starts_with("sem_") ||
           llvm::is_contained({"__druba_copy", "__druba_fill", "__druba_move", "__druba_read_string"}, model);
  };
  return !seen.insert(&address).second || llvm::all_of(address.uses(), [&](const llvm::Use& use) {
    const auto* user = cast<Instruction>(use.getUser());
    if (isa<llvm::GetElementPtrInst, PHINode, llvm::SelectInst>(user))
      return isOnlyAccessed(*user, mayBeReturned, seen);
    if (isa<llvm::ReturnInst>(user)) return mayBeReturned;
    if (const auto* comparison = dyn_cast<llvm::ICmpInst>(user))
      return llvm::any_of(comparison->operand_values(), llvm::IsaPred<llvm::ConstantPointerNull>);
    if (const auto* call = dyn_cast<CallInst>(user)) {
      const Function* callee = call->getCalledFunction();
      if (callee == nullptr || callee->isDeclaration() || use.getOperandNo() >= callee->arg_size())
        return false;
      return isLibrary(*callee) ? takesPlainly(callee->getName())
                                : isOnlyAccessed(*callee->getArg(use.getOperandNo()), false, seen);
    }
    return isa<LoadInst, StoreInst, llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(user) &&
           use.getOperandNo() == (isa<StoreInst>(user) ? 1 : 0);
  });
}

class TableReader {
 public:
  TableReader(Value& base, Function& owner)
      : layout_(owner.getParent()->getDataLayout()), table_{&base, &owner} {}

  std::optional<Table> read() {
    Addresses addresses(layout_);
    if (!addresses.follow(*table_.base) || !measure(addresses.stride) ||
        !llvm::all_of(addresses.uses, [&](const Table::Use& use) { return sort(use); }) ||
        !keepsHandlesApart())
      return std::nullopt;
    return std::move(table_);
  }

 private:
  bool measure(uint64_t stride) {
    namespace pm = llvm::PatternMatch;
    Type* sizeType = layout_.getIntPtrType(table_.base->getContext());
    // The size is a product.
    Value* count = ConstantInt::get(sizeType, 1);
    Value* each = nullptr;
    if (auto* global = dyn_cast<GlobalVariable>(table_.base)) {
      if (isLibrary(*global) || global->isThreadLocal() || global->isConstant() ||
          !global->hasInitializer() || !global->getInitializer()->isNullValue())
        return false;
      each = ConstantInt::get(sizeType, layout_.getTypeAllocSize(global->getValueType()));
      table_.isZeroed = true;
    } else if (auto* local = dyn_cast<AllocaInst>(table_.base)) {
      count = local->getArraySize();
      each = ConstantInt::get(sizeType, layout_.getTypeAllocSize(local->getAllocatedType()));
    } else if (callsModel(*table_.base, "calloc")) {
      count = cast<CallInst>(table_.base)->getArgOperand(0);
      each = cast<CallInst>(table_.base)->getArgOperand(1);
      table_.isZeroed = true;
    } else if (callsModel(*table_.base, "malloc")) {
      each = cast<CallInst>(table_.base)->getArgOperand(0);
      if (Value* factor = nullptr; pm::match(each, pm::m_c_Mul(pm::m_Value(factor), pm::m_ConstantInt()))) {
        each = cast<Instruction>(each)->getOperand(cast<Instruction>(each)->getOperand(0) == factor ? 1 : 0);
        count = factor;
      }
    } else {
      return false;
    }
    if (!isa<ConstantInt>(each)) std::swap(count, each);
    if (!isa<ConstantInt>(each)) return false;
    const uint64_t size = cast<ConstantInt>(each)->getZExtValue();
    const auto* known = dyn_cast<ConstantInt>(count);
    const uint64_t bytes = known != nullptr ? llvm::SaturatingMultiply(size, known->getZExtValue()) : 0;
    table_.isRequest = stride == 0;
    table_.slotSize = table_.isRequest ? bytes : stride;
    if (table_.slotSize == 0 || table_.slotSize > kLargestSlot) return false;
    table_.count = known != nullptr ? ConstantInt::get(sizeType, bytes / table_.slotSize) : count;
    if (table_.isRequest) return isa<CallInst>(table_.base);
    return known != nullptr ? bytes / stride >= kSmallestTable : size == stride;
  }

  bool sort(Table::Use use) {
    Instruction& user = use.user();
    // A join is replaced, so its result cannot be kept as an index.
    if (user.getFunction() != table_.owner ||
        (use.index != nullptr && callsModel(*use.index, "pthread_join")))
      return false;
    const bool isBase = use.index == nullptr && use.offset == 0;
    if (use.index == nullptr) use.constantIndex = use.offset / table_.slotSize;
    use.offset -= use.constantIndex * table_.slotSize;
    const auto fits = [&](uint64_t bytes) {
      return use.offset + bytes <= table_.slotSize && use.constantIndex <= INT32_MAX;
    };
    if (const uint64_t bytes = accessedBytes(use); bytes != 0) {
      (isOnlyJoined(user) ? table_.handleLoads : table_.accesses).push_back(use);
      return fits(bytes);
    }
    if (callsModel(user, "pthread_create")) {
      const auto* start = dyn_cast<Function>(user.getOperand(kFunctionArgument));
      if (start == nullptr || start->isDeclaration() || isLibrary(*start)) return false;
      if (use.operand->getOperandNo() == kHandleArgument) {
        table_.handles.push_back(use);
        return fits(layout_.getPointerSize()) && !table_.isRequest;
      }
      table_.arguments.push_back(use);
      // Each copy of a slot starts an object of its own, and so has the low bits of the first slot's address.
      llvm::DenseSet<const Value*> seen;
      return use.operand->getOperandNo() == kSlotArgument && fits(1) && start->arg_size() == 1 &&
             start->getArg(0)->getType()->isPointerTy() &&
             (table_.isRequest || isOnlyAccessed(*start->getArg(0), true, seen));
    }
    if ((callsModel(user, "free") && isa<CallInst>(table_.base)) ||
        isIntrinsic(user, llvm::Intrinsic::lifetime_end)) {
      table_.ends.push_back(&user);
      return isBase;
    }
    const auto* comparison = dyn_cast<llvm::ICmpInst>(&user);
    return isBase && isa<CallInst>(table_.base) && comparison != nullptr && comparison->isEquality() &&
           llvm::any_of(comparison->operand_values(), llvm::IsaPred<llvm::ConstantPointerNull>);
  }

  // Nothing but a creation and a join may use a handle, or the counts would not tell who is joined.
  bool keepsHandlesApart() {
    if (table_.handles.empty()) return table_.handleLoads.empty();
    const uint64_t handle = table_.handleOffset.emplace(table_.handles.front().offset);
    const auto isAtHandle = [&](const Table::Use& use) { return use.offset == handle; };
    const auto avoidsHandle = [&](const Table::Use& use) {
      const uint64_t bytes = accessedBytes(use);
      return bytes != 0 && (use.offset + bytes <= handle || use.offset >= handle + layout_.getPointerSize());
    };
    const auto threadAvoidsHandle = [&](const Table::Use& passed) {
      Addresses own(layout_);
      return own.follow(*cast<Function>(passed.user().getOperand(kFunctionArgument))->getArg(0), nullptr,
                        passed.offset) &&
             own.stride == 0 && llvm::all_of(own.uses, [&](const Table::Use& use) {
               return isa<llvm::ReturnInst>(use.user()) || avoidsHandle(use);
             });
    };
    // Every slot that is passed on must have a handle.
    const auto setsHandle = [&](const Table::Use& passed) { return isUsedBy(table_.handles, passed.user()); };
    return llvm::all_of(table_.arguments, setsHandle) && llvm::all_of(table_.handles, isAtHandle) &&
           llvm::all_of(table_.handleLoads, isAtHandle) && llvm::all_of(table_.accesses, avoidsHandle) &&
           llvm::all_of(table_.arguments, threadAvoidsHandle);
  }

  const llvm::DataLayout& layout_;
  Table table_;
};

// Whether the thread that runs `owner` may meet the function. It is enough that any but a start routine calls
// it.
bool mayRunIn(const Function* function, const Function& owner) {
  if (function == nullptr) return false;
  const auto startsThread = [](const llvm::Use& use) {
    return use.getOperandNo() == kFunctionArgument && callsModel(*use.getUser(), "pthread_create");
  };
  return function->getName() == "pthread_cancel" ||
         !llvm::all_of(function->uses(), [&](const llvm::Use& use) {
           const auto* call = dyn_cast<CallInst>(use.getUser());
           return call != nullptr && call->isCallee(&use) && call->getFunction() != &owner &&
                  llvm::all_of(call->getFunction()->uses(), startsThread);
         });
}

// A slot that is part of a larger object may go only once its thread was joined, which takes a table of
// handles.
bool canTellWhenUnused(const Table& table, const std::vector<Table>& tables) {
  if (table.isRequest || isa<GlobalVariable>(table.base)) return true;
  const Module& module = *table.owner->getParent();
  if (isa<AllocaInst>(table.base) && !table.arguments.empty() &&
      llvm::any_of(std::array{"pthread_exit", "thrd_exit", "pthread_cancel"},
                   [&](const char* name) { return mayRunIn(module.getFunction(name), *table.owner); }))
    return false;
  const bool returns = llvm::any_of(llvm::instructions(*table.owner), [](const Instruction& each) {
    return isa<llvm::ReturnInst>(each) || isIntrinsic(each, llvm::Intrinsic::stackrestore);
  });
  if (table.ends.empty() && (!returns || isa<CallInst>(table.base))) return true;
  return llvm::all_of(table.arguments, [&](const Table::Use& argument) {
    return llvm::any_of(tables, [&](const Table& other) { return isUsedBy(other.handles, argument.user()); });
  });
}

}  // namespace

bool isUsedBy(ArrayRef<Table::Use> uses, const Instruction& creation) {
  return llvm::any_of(uses, [&](const Table::Use& use) { return &use.user() == &creation; });
}

bool callsModel(const Value& value, StringRef name) {
  const auto* call = dyn_cast<CallInst>(&value);
  const Function* callee = call != nullptr ? call->getCalledFunction() : nullptr;
  return callee != nullptr && isLibrary(*callee) && callee->getName() == name;
}

std::vector<Table> findTables(Module& module) {
  std::vector<Table> tables;
  Function* create = module.getFunction("pthread_create");
  // A jump could leave a table's scope unseen.
  if (create == nullptr || module.getFunction("__druba_unwind") != nullptr) return tables;
  llvm::MapVector<Value*, Function*> owners;
  for (llvm::User* user : create->users()) {
    if (!callsModel(*user, "pthread_create") || isLibrary(*cast<CallInst>(user)->getFunction())) continue;
    for (const unsigned argument : {kHandleArgument, kSlotArgument})
      owners.try_emplace(llvm::getUnderlyingObject(user->getOperand(argument)),
                         cast<CallInst>(user)->getFunction());
  }
  for (const auto& [base, owner] : owners) {
    if (!isa<GlobalVariable, Instruction>(base)) continue;
    if (std::optional<Table> table = TableReader(*base, *owner).read()) tables.push_back(std::move(*table));
  }
  // A start routine is copied, and the copy must not have a table of its own to be replaced.
  const auto startsOwner = [&](const Table::Use& use) {
    return llvm::is_contained(llvm::map_range(tables, [](const Table& each) -> Value* { return each.owner; }),
                              use.user().getOperand(kFunctionArgument));
  };
  const auto isReplaceable = [&](const Table& table) {
    return canTellWhenUnused(table, tables) && llvm::none_of(table.handles, startsOwner) &&
           llvm::none_of(table.arguments, startsOwner);
  };
  if (!llvm::all_of(tables, isReplaceable)) tables.clear();
  return tables;
}

}  // namespace druba::ir
