// The places in the source where the user chooses a memory order.
#pragma once

#include <span>
#include <vector>

#include "frontend/program.h"

namespace druba {

struct Orders {
  MemoryOrder success = MemoryOrder::NotAtomic;
  MemoryOrder failure = MemoryOrder::NotAtomic;  // Only a compare-and-swap has one.
  auto operator<=>(const Orders&) const = default;

  // Whether these order all that the others do.
  bool cover(Orders others) const;
};

// The copies of one atomic operation. They are edited together.
struct OrderSite {
  Op op = Op::Load;
  Orders given;
  SourceLocation location;
  std::vector<Pc> copies;

  // All that C allows here, none before one that it covers.
  std::vector<Orders> choices() const;
};

// In the order of the source. Volatile accesses count, as they could be made atomic.
std::vector<OrderSite> orderSitesOf(const Program& program);

// `orders` has one entry for each site.
Program withOrders(Program program, std::span<const OrderSite> sites, std::span<const Orders> orders);

}  // namespace druba
