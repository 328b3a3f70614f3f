#include "orders/descent.h"

#include <llvm/ADT/STLExtras.h>

#include <future>

namespace druba {

Descent::Descent(const Program& program, VerifyOptions options, VerifyVariant verify)
    : program_(program),
      options_(std::move(options)),
      onProgress_(std::exchange(options_.onProgress, nullptr)),
      verify_(std::move(verify)),
      sites_(orderSitesOf(program)),
      untried_(sites_.size()) {
  options_.onReport = nullptr;
  options_.onDoubt = nullptr;
  options_.certificate = options_.fullSchedule = options_.hunt = false;
  options_.rounds = options_.delays = std::nullopt;
}

std::vector<Orders> Descent::given() const {
  std::vector<Orders> orders;
  orders.reserve(sites_.size());
  for (const OrderSite& site : sites_) orders.push_back(site.given);
  return orders;
}

bool Descent::isOver() const {
  return std::chrono::steady_clock::now() >= options_.deadline ||
         (options_.interrupted != nullptr && *options_.interrupted);
}

void Descent::showProgress(size_t done) const {
  if (!onProgress_) return;
  onProgress_({.orders = Progress::Orders{verifications_, static_cast<uint32_t>(done),
                                          static_cast<uint32_t>(sites_.size())}});
}

Report Descent::attempt(const std::vector<Orders>& orders) {
  if (isOver()) return {};
  const auto isSettled = [&](const std::vector<Orders>& untried) {
    return !orders_.empty() && untried.empty();
  };
  showProgress(llvm::count_if(untried_, isSettled));
  Report report = verify_(withOrders(program_, sites_, orders), options_);
  ++verifications_;
  if (report.verdict == Verdict::Safe) {
    orders_ = orders;
    proof_ = report.proof;
  }
  return report;
}

Report Descent::underSequentialConsistency() const {
  VerifyOptions sequential = options_;
  sequential.checks.setConsistency(Consistency::Sequential);
  return isOver() ? Report{} : verify_(program_, sequential);
}

void Descent::aimAt(const std::vector<Orders>* floor) {
  for (size_t site = 0; site < sites_.size(); ++site) {
    std::vector<Orders>& untried = untried_[site] = sites_[site].choices();
    std::erase_if(untried, [&](Orders each) {
      return each == orders_[site] || !orders_[site].cover(each) ||
             (floor != nullptr && !each.cover((*floor)[site]));
    });
    std::ranges::reverse(untried);
  }
}

// An order that fails beside the others as they are also fails beside lower ones.
void Descent::screen(uint64_t work) {
  VerifyOptions brief = options_;
  brief.jobs = 1;
  brief.maxWork = std::min(brief.maxWork, work);
  std::atomic<size_t> next = 0;
  std::atomic<size_t> done = 0;
  const auto screenSites = [&] {
    for (size_t site = next++; site < sites_.size(); site = next++) {
      std::vector<Orders> orders = orders_;
      for (std::vector<Orders>& untried = untried_[site]; !untried.empty() && !isOver(); untried.pop_back()) {
        orders[site] = untried.back();
        const Verdict verdict = verify_(withOrders(program_, sites_, orders), brief).verdict;
        ++verifications_;
        if (verdict != Verdict::Violation) break;
      }
      showProgress(++done);
    }
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min<size_t>(options_.jobs, sites_.size()))
    helpers.push_back(std::async(std::launch::async, screenSites));
  screenSites();
  for (std::future<void>& helper : helpers) helper.get();
}

void Descent::descend(const std::function<void()>& onLower) {
  std::vector<size_t> open;
  for (size_t site = 0; site < sites_.size(); ++site) {
    if (!untried_[site].empty()) open.push_back(site);
  }
  if (!open.empty()) lower(open, onLower);
}

// All of a group at once if that passes, and otherwise half by half.
void Descent::lower(std::span<const size_t> group, const std::function<void()>& onLower) {
  do {
    std::vector<Orders> orders = orders_;
    for (const size_t site : group) orders[site] = untried_[site].back();
    // The given orders are known to fail, or else they are the ones held.
    const Verdict verdict = orders == given() ? Verdict::Violation : attempt(orders).verdict;
    if (verdict == Verdict::Safe) {
      for (const size_t site : group) untried_[site].clear();
      return onLower ? onLower() : void();
    }
    if (group.size() > 1 && !isOver()) {
      lower(group.first(group.size() / 2), onLower);
      return lower(group.subspan(group.size() / 2), onLower);
    }
    isComplete_ = isComplete_ && verdict == Verdict::Violation && group.size() == 1;
    untried_[group.front()].pop_back();
  } while (!untried_[group.front()].empty());
}

}  // namespace druba
