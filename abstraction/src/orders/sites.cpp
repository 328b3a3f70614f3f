#include "orders/sites.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringRef.h>

#include <array>
#include <map>
#include <set>

#include "interp/memory_model/memory_model.h"

namespace druba {
namespace {

using enum MemoryOrder;

constexpr std::array kOrdersInC{Relaxed, Acquire, Acquire, Release, AcquireRelease, SeqCst};

// An atomic that is too wide for the bytecode has its orders as the last arguments of a call.
struct WideAtomic {
  Op op = Op::Load;
  unsigned orderArgument = 0;
  bool hasFailureOrder = true;
};

uint64_t constantAt(const Program& program, const Instruction& call, unsigned index) {
  return program.constants[~program.list(call)[index]].bits;
}

std::optional<WideAtomic> wideAtomicOf(const Program& program, const Instruction& call) {
  constexpr std::array kKinds{Op::Load, Op::Store, Op::Rmw, Op::CmpXchg};
  constexpr std::array kCalls{"__atomic_load", "__atomic_store", "__atomic_exchange",
                              "__atomic_compare_exchange"};
  if (call.op == Op::Primitive && static_cast<Primitive>(call.detail) == Primitive::Ordered)
    return WideAtomic{kKinds.at(constantAt(program, call, 2)), 3};
  if (call.op != Op::Call || isRegister(call.a)) return std::nullopt;
  const ObjectId callee = program.addresses.objectOf(program.constants[~call.a].bits);
  if (!program.isStatic(callee)) return std::nullopt;
  const auto* const name = llvm::find(kCalls, program[callee].name);
  if (name == kCalls.end()) return std::nullopt;
  const Op op = kKinds.at(name - kCalls.begin());
  const unsigned orders = op == Op::CmpXchg ? 2 : 1;
  const auto count = static_cast<unsigned>(call.c);
  const auto isOrder = [&](Operand each) {
    return !isRegister(each) && program.constants[~each].bits < kOrdersInC.size();
  };
  if (count < orders || !llvm::all_of(program.list(call).last(orders), isOrder)) return std::nullopt;
  return WideAtomic{op, count - orders, op == Op::CmpXchg};
}

bool hasNoOrderToEdit(const Program& program, const SourceLocation& at) {
  llvm::StringRef text = program.files[at.file].text;
  for (uint32_t line = 1; line < at.line; ++line) text = text.split('\n').second;
  text = text.substr(std::max(at.column, 1U) - 1);
  return text.starts_with("__sync_") || text.starts_with("__asm") || text.starts_with("asm");
}

bool coversOrder(MemoryOrder order, MemoryOrder other) {
  return order >= other && (acquires(order) || !acquires(other));
}

OrderSite siteAt(const Program& program, Pc pc) {
  const Instruction& instruction = program.code[pc];
  const std::optional<WideAtomic> wide = wideAtomicOf(program, instruction);
  if (!wide) return {instruction.op, {instruction.order, instruction.failureOrder}, program.locations[pc]};
  const auto order = [&](unsigned index) { return kOrdersInC.at(constantAt(program, instruction, index)); };
  return {wide->op,
          {order(wide->orderArgument), wide->op == Op::CmpXchg ? order(wide->orderArgument + 1) : NotAtomic},
          program.locations[pc]};
}

void setArgument(Program& program, const Instruction& call, unsigned index, MemoryOrder order) {
  const auto number =
      order == Acquire ? __ATOMIC_ACQUIRE : llvm::find(kOrdersInC, order) - kOrdersInC.begin();
  program.operands[call.b + index] = ~static_cast<Operand>(program.constants.size());
  program.constants.push_back({static_cast<uint64_t>(number)});
}

void setOrders(Program& program, Pc pc, Orders orders) {
  Instruction& instruction = program.code[pc];
  if (const std::optional<WideAtomic> wide = wideAtomicOf(program, instruction)) {
    setArgument(program, instruction, wide->orderArgument, orders.success);
    if (wide->hasFailureOrder) {
      setArgument(program, instruction, wide->orderArgument + 1,
                  orders.failure == NotAtomic ? orders.success : orders.failure);
    }
  } else if (instruction.op == Op::Fence && orders.success == Relaxed) {
    instruction = {.op = Op::Jump, .b = static_cast<Operand>(pc + 1)};
  } else {
    instruction.order = orders.success;
    instruction.failureOrder = orders.failure;
  }
}

}  // namespace

bool Orders::cover(Orders others) const {
  return coversOrder(success, others.success) && coversOrder(failure, others.failure);
}

std::vector<Orders> OrderSite::choices() const {
  std::vector<Orders> all;
  for (const MemoryOrder order : {Relaxed, Acquire, Release, AcquireRelease, SeqCst}) {
    if (order != SeqCst && ((op == Op::Load && releases(order)) || (op == Op::Store && acquires(order))))
      continue;
    if (op != Op::CmpXchg) all.push_back({order});
    for (const MemoryOrder failure : {Relaxed, Acquire, SeqCst}) {
      if (op == Op::CmpXchg && coversOrder(order, failure)) all.push_back({order, failure});
    }
  }
  if (!llvm::is_contained(all, given)) all.insert(llvm::lower_bound(all, given), given);
  return all;
}

std::vector<OrderSite> orderSitesOf(const Program& program) {
  const auto isUsers = [&](Pc pc) {
    return !program[program.functionAt[pc]].library && program.locations[pc].line != 0;
  };
  const auto isWide = [&](const Instruction& instruction) {
    return wideAtomicOf(program, instruction).has_value();
  };
  using PlaceKey = std::tuple<uint32_t, uint32_t, uint32_t>;
  const auto keyOf = [&](Pc pc) {
    const SourceLocation& at = program.locations[pc];
    return PlaceKey(at.file, at.line, at.column);
  };
  std::set<PlaceKey> ofWide;
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    if (isUsers(pc) && isWide(program.code[pc])) ofWide.insert(keyOf(pc));
  }
  std::map<std::tuple<PlaceKey, Op, Orders>, OrderSite> sites;
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    const Instruction& instruction = program.code[pc];
    if (!isUsers(pc)) continue;
    const bool isVolatile = (instruction.flags & kVolatile) != 0;
    if (!isWide(instruction) && !instruction.isAtomic() && !isVolatile) continue;
    // The orders of the accesses within a section have no effect.
    if (!isWide(instruction) && ofWide.contains(keyOf(pc))) continue;
    if (hasNoOrderToEdit(program, program.locations[pc])) continue;
    const OrderSite site = siteAt(program, pc);
    sites.try_emplace({keyOf(pc), site.op, site.given}, site).first->second.copies.push_back(pc);
  }
  return {llvm::make_second_range(sites).begin(), llvm::make_second_range(sites).end()};
}

Program withOrders(Program program, std::span<const OrderSite> sites, std::span<const Orders> orders) {
  program.makeCrowdForm = nullptr;  // It would have the given orders.
  for (const auto [site, chosen] : llvm::zip_equal(sites, orders)) {
    if (chosen == site.given) continue;
    for (const Pc pc : site.copies) setOrders(program, pc, chosen);
  }
  return program;
}

}  // namespace druba
