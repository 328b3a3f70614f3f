// Lowers memory orders for as long as the program stays SAFE.
//
// It only guesses. The orders that it holds are always those of a whole verification that ended in SAFE.
#pragma once

#include <atomic>
#include <functional>

#include "abstraction/verify.h"
#include "orders/sites.h"

namespace druba {

// Verifies a variant of the program, and looks for no orders in turn. Several host threads may call it at
// once.
using VerifyVariant = std::function<Report(const Program&, const VerifyOptions&)>;

class Descent {
 public:
  // `options` are those of each verification.
  Descent(const Program& program, VerifyOptions options, VerifyVariant verify);

  const std::vector<OrderSite>& sites() const { return sites_; }
  std::vector<Orders> given() const;
  // Verifies the program with these orders, and holds them if it is SAFE.
  Report attempt(const std::vector<Orders>& orders);
  Report underSequentialConsistency() const;

  // Sets how low each site may go from the orders held. Without `floor`, that is to relaxed.
  void aimAt(const std::vector<Orders>* floor);
  // Rules out the orders that fail on their own, with a short search for each, on all cores.
  void screen(uint64_t work);
  void descend(const std::function<void()>& onLower = {});

  const std::vector<Orders>& orders() const { return orders_; }
  // Of the verification with those orders.
  const Proof& proof() const { return proof_; }
  // Whether each lower order that is not held was shown to fail.
  bool isComplete() const { return isComplete_; }

 private:
  bool isOver() const;
  void lower(std::span<const size_t> group, const std::function<void()>& onLower);
  void showProgress(size_t done) const;

  const Program& program_;
  VerifyOptions options_;
  std::function<void(const Progress&)> onProgress_;
  VerifyVariant verify_;
  std::vector<OrderSite> sites_;
  std::vector<Orders> orders_;
  std::vector<std::vector<Orders>> untried_;  // By site, the lowest last.
  Proof proof_;
  bool isComplete_ = true;
  std::atomic<uint32_t> verifications_ = 0;
};

}  // namespace druba
