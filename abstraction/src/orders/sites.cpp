#include "orders/sites.h"

#include <llvm/ADT/STLExtras.h>

#include <array>
#include <map>
#include <set>

#include "interp/memory_model/memory_model.h"

namespace druba {
namespace {

using enum MemoryOrder;

// An atomic that is too wide for the bytecode is a section, with a Primitive::Ordered that has these
// arguments.
constexpr unsigned kKindArgument = 2;
constexpr unsigned kOrderArgument = 3;
constexpr unsigned kFailureArgument = 4;
constexpr std::array kWideKinds{Op::Load, Op::Store, Op::Rmw, Op::CmpXchg};
constexpr std::array kOrdersInC{Relaxed, Acquire, Acquire, Release, AcquireRelease, SeqCst};

bool isWide(const Instruction& instruction) {
  return instruction.op == Op::Primitive && static_cast<Primitive>(instruction.detail) == Primitive::Ordered;
}

bool coversOrder(MemoryOrder order, MemoryOrder other) {
  return order >= other && (acquires(order) || !acquires(other));
}

OrderSite siteAt(const Program& program, Pc pc) {
  const Instruction& instruction = program.code[pc];
  if (!isWide(instruction))
    return {instruction.op, {instruction.order, instruction.failureOrder}, program.locations[pc]};
  const auto argument = [&](unsigned index) {
    return program.constants[~program.list(instruction)[index]].bits;
  };
  const Op op = kWideKinds.at(argument(kKindArgument));
  return {op,
          {kOrdersInC.at(argument(kOrderArgument)),
           op == Op::CmpXchg ? kOrdersInC.at(argument(kFailureArgument)) : NotAtomic},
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
  if (isWide(instruction)) {
    setArgument(program, instruction, kOrderArgument, orders.success);
    setArgument(program, instruction, kFailureArgument,
                orders.failure == NotAtomic ? orders.success : orders.failure);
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

std::vector<OrderSite> orderSitesOf(const Program& program, const Checks& checks) {
  const bool volatileMayRace = checks.volatileIsAtomic() || !checks.has(ViolationKind::Race);
  using PlaceKey = std::tuple<uint32_t, uint32_t, uint32_t>;
  const auto keyOf = [&](Pc pc) {
    const SourceLocation& at = program.locations[pc];
    return PlaceKey(at.file, at.line, at.column);
  };
  std::set<PlaceKey> ofWide;
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    if (isWide(program.code[pc])) ofWide.insert(keyOf(pc));
  }
  std::map<std::tuple<PlaceKey, Op, Orders>, OrderSite> sites;
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    const Instruction& instruction = program.code[pc];
    if (program[program.functionAt[pc]].library || program.locations[pc].line == 0) continue;
    const bool isVolatile = (instruction.flags & kVolatile) != 0 && volatileMayRace;
    if (!isWide(instruction) && !instruction.isAtomic() && !isVolatile) continue;
    // The orders of the accesses within a section have no effect.
    if (!isWide(instruction) && ofWide.contains(keyOf(pc))) continue;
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
