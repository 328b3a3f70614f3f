#include "observe/equations.h"

#include <algorithm>
#include <cstdlib>

#include "interp/state/words.h"

namespace druba {
namespace {

using Row = std::vector<int32_t>;
constexpr int64_t kLargestCoefficient = 1 << 13;

// row -= factor * other, unless that makes a coefficient large.
bool subtract(Row& row, const Row& other, int64_t factor) {
  for (size_t at = 0; at < row.size(); ++at) {
    if (std::abs(row[at] - factor * other[at]) > kLargestCoefficient) return false;
  }
  for (size_t at = 0; at < row.size(); ++at) row[at] -= static_cast<int32_t>(factor * other[at]);
  return true;
}

int64_t dot(const Row& a, const Row& b) {
  int64_t total = 0;
  for (size_t at = 0; at < a.size(); ++at) total += int64_t{a[at]} * b[at];
  return total;
}

}  // namespace

Equations::Equations(const Terms& terms, std::span<const TermId> related, std::span<const uint64_t> point)
    : related_(related), width_(terms.width(related.front())) {
  origin_.reserve(related.size());
  for (const TermId term : related) origin_.push_back(terms.evaluate(term, point));
}

int64_t Equations::residueOf(const Row& row, std::span<const uint64_t> values) const {
  uint64_t total = 0;
  for (size_t at = 0; at < row.size(); ++at)
    total += static_cast<uint64_t>(int64_t{row[at]}) * (values[at] - origin_[at]);
  return asSigned(total, width_);
}

// Euclid's algorithm on the residues of the rows that fail. It only adds multiples of one row to another, so
// each new equation follows from the old ones. The closest pair goes first, which finds short rows first.
bool Equations::include(const Terms& terms, std::span<const uint64_t> point) {
  if (!isPoint_ && rows_.empty()) return false;
  llvm::SmallVector<uint64_t, 16> values;
  for (const TermId term : related_) values.push_back(terms.evaluate(term, point));
  if (isPoint_) {
    if (std::ranges::equal(values, origin_)) return false;
    isPoint_ = false;
    rows_.assign(related_.size(), Row(related_.size()));
    for (size_t at = 0; at < rows_.size(); ++at) rows_[at][at] = 1;
  }
  std::vector<std::pair<uint64_t, Row>> failing;
  std::erase_if(rows_, [&](const Row& row) {
    const int64_t residue = residueOf(row, values);
    if (residue == 0) return false;
    Row& copy = failing.emplace_back(residue < 0 ? -static_cast<uint64_t>(residue) : residue, row).second;
    if (residue < 0) std::ranges::transform(copy, copy.begin(), std::negate());
    return true;
  });
  if (failing.empty()) return false;
  while (failing.size() > 1) {
    std::ranges::sort(failing);
    const auto ratio = [&](size_t at) {
      return static_cast<double>(failing[at].first) / static_cast<double>(failing[at - 1].first);
    };
    size_t best = 1;
    for (size_t at = 2; at < failing.size(); ++at) best = ratio(at) < ratio(best) ? at : best;
    auto& [residue, row] = failing[best];
    const uint64_t factor = residue / failing[best - 1].first;
    const bool small = factor <= kLargestCoefficient &&
                       subtract(row, failing[best - 1].second, static_cast<int64_t>(factor));
    residue %= failing[best - 1].first;
    if (small && residue != 0) continue;
    if (small) rows_.push_back(std::move(row));
    failing.erase(failing.begin() + static_cast<ptrdiff_t>(best));
  }
  shorten();
  return true;
}

void Equations::shorten() {
  for (bool changed = true; changed;) {
    changed = false;
    for (Row& row : rows_) {
      for (const Row& other : rows_) {
        if (&row == &other) continue;
        const int64_t overlap = dot(row, other);
        const int64_t length = overlap == 0 ? 0 : dot(other, other);
        if (2 * std::abs(overlap) <= length) continue;
        changed =
            subtract(row, other, (2 * overlap + (overlap < 0 ? -length : length)) / (2 * length)) || changed;
      }
    }
  }
}

void Equations::addTo(Terms& terms, std::vector<TermId>& facts) const {
  for (size_t at = 0; isPoint_ && at < related_.size(); ++at) {
    facts.push_back(terms.equals(related_[at], origin_[at]));
  }
  for (const Row& row : rows_) {
    Term::Operands parts;
    uint64_t constant = 0;
    for (size_t at = 0; at < row.size(); ++at) {
      if (row[at] == 0) continue;
      parts.push_back({related_[at], static_cast<uint64_t>(int64_t{row[at]})});
      constant += parts.back().coefficient * origin_[at];
    }
    facts.push_back(terms.equals(terms.sum(0, parts, width_), constant));
  }
}

}  // namespace druba
