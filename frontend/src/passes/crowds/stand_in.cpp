#include <llvm/ADT/SetVector.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <deque>
#include <map>

#include "passes/crowds/tables.h"
#include "passes/passes.h"

namespace druba::ir {
namespace {

constexpr std::array kTableHelpers{
    "__druba_table_once",  "__druba_table_open",        "__druba_table_use",           "__druba_table_pass",
    "__druba_table_close", "__druba_table_read_handle", "__druba_table_expect_joined", "__druba_crowd_add",
    "__druba_crowd_enter", "__druba_crowd_join",        "__druba_letter_post",         "__druba_letter_take"};
constexpr unsigned kTableFields = 4;
constexpr unsigned kCrowdFields = 2;

void callHelper(Builder& builder, StringRef name, ArrayRef<Value*> arguments) {
  callRuntime(builder, name, builder.getVoidTy(), arguments);
}

GlobalVariable* newGlobal(Module& module, Type* type, const llvm::Twine& name) {
  auto* variable = new GlobalVariable(module, type, false, GlobalValue::InternalLinkage,
                                      Constant::getNullValue(type), name);
  markLibrary(*variable);
  return variable;
}

// What is left of one table.
class StandIn {
 public:
  explicit StandIn(Table table) : table_(std::move(table)), module_(*table_.owner->getParent()) {
    for (const Table::Use& access : table_.accesses) {
      if (const auto* store = dyn_cast<StoreInst>(&access.user()))
        fields_.try_emplace({access.offset, module_.getDataLayout().getTypeStoreSize(store->getAccessType())},
                            store->getAccessType());
    }
    Builder builder(&*table_.owner->getEntryBlock().begin());
    state_ = builder.CreateAlloca(llvm::ArrayType::get(builder.getInt32Ty(), kTableFields));
    // A table of threads may be looked at before it is made.
    fill(builder, state_, 4 * uint64_t{kTableFields});
    slot_ = builder.CreateAlloca(slotType());
    if (table_.handleOffset)
      crowd_ = newGlobal(module_, llvm::ArrayType::get(builder.getInt32Ty(), kCrowdFields),
                         "(the counts of threads)");
    open(isa<Instruction>(table_.base) ? *cast<Instruction>(table_.base) : *builder.GetInsertPoint());
  }

  const Table& table() const { return table_; }

  void replaceAccesses() {
    for (const auto* uses : {&table_.accesses, &table_.handles, &table_.arguments}) {
      for (const Table::Use& use : *uses) {
        Builder builder(&use.user());
        callHelper(builder, "__druba_table_use", {state_, indexOf(builder, use)});
        use.operand->set(at(builder, slot_, use.offset));
      }
    }
    for (const Table::Use& use : table_.handleLoads) replaceJoins(use);
  }

  // The thread is counted from before its creation to its end.
  void count(CallInst& creation, Function& start) {
    Builder builder(&creation);
    callHelper(builder, "__druba_crowd_add", {crowd_, creation.getArgOperand(1)});
    Builder first(&*start.getEntryBlock().begin());
    callHelper(first, "__druba_crowd_enter", {crowd_});
  }

  // The slot goes through a letter, which the thread takes as its first step. No other thread can tell when
  // that is.
  void handOver(const Table::Use& argument, Function& start) {
    Builder builder(&argument.user());
    GlobalVariable* isFull = newGlobal(module_, builder.getInt32Ty(), "(a new thread's letter)");
    GlobalVariable* letter = newGlobal(module_, slotType(), "(a new thread's argument)");
    callHelper(builder, "__druba_letter_post", {isFull});
    copy(builder, slot_, letter);
    callHelper(builder, "__druba_sync_end", {});
    argument.operand->set(Constant::getNullValue(builder.getPtrTy()));

    Builder first(&*start.getEntryBlock().begin());
    AllocaInst* own = first.CreateAlloca(slotType());
    if (table_.isZeroed) fill(first, own, table_.slotSize);
    callHelper(first, "__druba_letter_take", {isFull});
    copy(first, letter, own);
    clear(first, letter, true);
    callHelper(first, "__druba_sync_end", {});
    if (table_.isRequest && argument.offset == 0) replaceFrees(first, *start.getArg(0), *own);
    start.getArg(0)->replaceAllUsesWith(at(first, own, argument.offset));
    // In a view, a join gives no result.
    for (llvm::ReturnInst* exit : instructionsOf<llvm::ReturnInst>(start)) {
      if (exit->getReturnValue() != nullptr)
        exit->setOperand(0, Constant::getNullValue(start.getReturnType()));
    }
  }

  void pass(CallInst& creation) {
    Builder builder(creation.getNextNode());
    callHelper(builder, "__druba_table_pass", {state_, &creation});
    clear(builder, slot_, table_.isZeroed);
  }

  // The threads that have its slots are among those of the `joined` tables.
  void replaceEnds(ArrayRef<const StandIn*> joined) {
    const auto expectJoined = [&](Instruction& end) {
      Builder builder(&end);
      for (const StandIn* other : joined) callHelper(builder, "__druba_table_expect_joined", {other->state_});
    };
    for (Instruction* each : instructionsOf(*table_.owner)) {
      if (isa<AllocaInst>(table_.base) &&
          (isa<llvm::ReturnInst>(each) || isIntrinsic(*each, llvm::Intrinsic::stackrestore))) {
        expectJoined(*each);
        if (!isa<llvm::ReturnInst>(each)) closeIfOpen(*each);
      }
    }
    for (Instruction* end : table_.ends) {
      expectJoined(*end);
      Builder builder(end);
      callHelper(builder, "__druba_table_close", {state_, builder.getInt32(table_.isRequest ? 1 : 0)});
      end->eraseFromParent();
    }
    if (auto* base = dyn_cast<Instruction>(table_.base)) replace(*base, address_);
  }

 private:
  Type* slotType() const {
    return llvm::ArrayType::get(Type::getInt8Ty(module_.getContext()), table_.slotSize);
  }
  static Value* at(Builder& builder, Value* base, uint64_t offset) {
    return offset == 0 ? base : builder.CreateConstGEP1_64(builder.getInt8Ty(), base, offset);
  }

  void fill(Builder& builder, Value* address, uint64_t bytes) const {
    Type* size = builder.getIntPtrTy(module_.getDataLayout());
    callHelper(builder, "__druba_fill",
               {address, builder.getInt32(0), ConstantInt::get(size, bytes), ConstantInt::get(size, 4)});
  }

  // Only the fields that the owner stores to can differ from how a slot starts.
  void copy(Builder& builder, Value* from, Value* to) const {
    for (const auto& [place, type] : fields_)
      builder.CreateStore(builder.CreateLoad(type, at(builder, from, place.first)),
                          at(builder, to, place.first));
  }

  void clear(Builder& builder, Value* slot, bool toZero) const {
    for (const auto& [place, type] : fields_) {
      builder.CreateStore(
          toZero ? Constant::getNullValue(type) : builder.CreateFreeze(llvm::UndefValue::get(type)),
          at(builder, slot, place.first));
    }
  }

  void open(Instruction& place) {
    Builder builder(&place);
    if (table_.handleOffset || isa<GlobalVariable>(table_.base))
      callHelper(builder, "__druba_table_once",
                 {newGlobal(module_, builder.getInt32Ty(), "(a table is made)")});
    auto* size = builder.getIntPtrTy(module_.getDataLayout());
    const uint64_t most = std::min<uint64_t>(INT32_MAX, size->getBitMask() / 2 / table_.slotSize);
    Value* isOpen =
        callRuntime(builder, "__druba_table_open", builder.getInt32Ty(),
                    {state_, builder.CreateZExtOrTrunc(table_.count, size), ConstantInt::get(size, most),
                     builder.getInt32(isa<CallInst>(table_.base) ? 1 : 0)});
    if (table_.isZeroed) fill(builder, slot_, table_.slotSize);
    clear(builder, slot_, table_.isZeroed);
    address_ = builder.CreateSelect(builder.CreateIsNotNull(isOpen), slot_,
                                    Constant::getNullValue(builder.getPtrTy()));
  }

  // It may be another array's scope that ends here. To take it for this one's only refuses more.
  void closeIfOpen(Instruction& place) const {
    Builder(&place).CreateStore(Builder(&place).getInt32(0), state_);
  }

  // An index that is no int is past every table.
  static Value* indexOf(Builder& builder, const Table::Use& use) {
    if (use.index == nullptr) return builder.getInt32(static_cast<uint32_t>(use.constantIndex));
    if (auto* widened = dyn_cast<llvm::ZExtInst>(use.index);
        widened != nullptr && widened->getSrcTy()->isIntegerTy(32))
      return widened->getOperand(0);
    Value* index = builder.CreateSExtOrTrunc(use.index, builder.getInt32Ty());
    if (use.index->getType()->getIntegerBitWidth() <= 32) return index;
    return builder.CreateSelect(
        builder.CreateICmpULE(use.index, ConstantInt::get(use.index->getType(), INT32_MAX)), index,
        builder.getInt32(UINT32_MAX));
  }

  void replaceJoins(const Table::Use& use) {
    Instruction& load = use.user();
    Builder builder(&load);
    Value* index = indexOf(builder, use);
    callHelper(builder, "__druba_table_read_handle", {state_, index});
    for (llvm::User* user : SmallVector<llvm::User*>(load.users())) {
      auto& join = cast<CallInst>(*user);
      builder.SetInsertPoint(&join);
      replace(join, callRuntime(builder, "__druba_crowd_join", join.getType(),
                                {crowd_, state_, index, join.getArgOperand(1)}));
    }
    load.eraseFromParent();
  }

  static void replaceFrees(Builder& first, llvm::Argument& request, AllocaInst& own) {
    AllocaInst* isFreed = first.CreateAlloca(first.getInt32Ty());
    first.CreateStore(first.getInt32(0), isFreed);
    for (llvm::User* user : SmallVector<llvm::User*>(request.users())) {
      if (!callsModel(*user, "free")) continue;
      Builder builder(cast<Instruction>(user));
      callHelper(builder, "__druba_table_once", {isFreed});
      builder.CreateLifetimeEnd(&own);
      cast<Instruction>(user)->eraseFromParent();
    }
  }

  Table table_;
  Module& module_;
  std::map<std::pair<uint64_t, uint64_t>, Type*> fields_;  // By offset and size.
  AllocaInst* state_ = nullptr;
  AllocaInst* slot_ = nullptr;
  GlobalVariable* crowd_ = nullptr;
  Value* address_ = nullptr;  // For comparisons with null.
};

// Each place that creates threads gets its own copy of their function.
void replaceCreation(CallInst& creation, std::deque<StandIn>& standIns) {
  llvm::ValueToValueMapTy values;
  Function& start = *llvm::CloneFunction(cast<Function>(creation.getArgOperand(2)), values);
  creation.setArgOperand(2, &start);
  for (StandIn& standIn : standIns) {
    const Table& table = standIn.table();
    for (const Table::Use& argument : table.arguments) {
      if (&argument.user() == &creation) standIn.handOver(argument, start);
    }
    if (isUsedBy(table.handles, creation)) standIn.count(creation, start);
    if (isUsedBy(table.handles, creation) || isUsedBy(table.arguments, creation)) standIn.pass(creation);
  }
}

}  // namespace

std::vector<GlobalValue*> tableHelpers(Module& module) {
  std::vector<GlobalValue*> helpers;
  for (const char* name : kTableHelpers) {
    helpers.push_back(cast<GlobalValue>(
        module.getOrInsertFunction(name, Type::getVoidTy(module.getContext())).getCallee()));
  }
  return helpers;
}

void replaceTables(std::vector<Table> tables) {
  std::deque<StandIn> standIns;
  llvm::SetVector<CallInst*> creations;
  for (Table& table : tables) {
    for (const auto* uses : {&table.handles, &table.arguments}) {
      for (const Table::Use& use : *uses) creations.insert(cast<CallInst>(&use.user()));
    }
    standIns.emplace_back(std::move(table));
  }
  for (StandIn& standIn : standIns) standIn.replaceAccesses();
  for (StandIn& standIn : standIns) {
    SmallVector<const StandIn*> joined;
    for (const StandIn& other : standIns) {
      const auto hasSlot = [&](const Table::Use& handle) {
        return isUsedBy(standIn.table().arguments, handle.user());
      };
      if (!standIn.table().isRequest && llvm::any_of(other.table().handles, hasSlot))
        joined.push_back(&other);
    }
    standIn.replaceEnds(joined);
  }
  for (CallInst* creation : creations) replaceCreation(*creation, standIns);
  for (const StandIn& standIn : standIns) removeDeadValues(*standIn.table().owner);
}

}  // namespace druba::ir
