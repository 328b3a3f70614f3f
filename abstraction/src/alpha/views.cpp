#include "alpha/views.h"

#include <algorithm>
#include <numeric>

namespace druba {
namespace {

void addEveryOrder(Skeletons& skeletons, const std::vector<FilledPart>& parts, std::vector<Filled>& views) {
  std::vector<size_t> order(parts.size());
  std::iota(order.begin(), order.end(), 0);
  const std::span<size_t> threads = std::span(order).subspan(kPartsOfEveryView);
  do {
    if (!std::ranges::is_sorted(threads, {}, [&](size_t index) { return parts[index].part; })) continue;
    std::vector<FilledPart> ordered;
    ordered.reserve(order.size());
    for (const size_t index : order) ordered.push_back(parts[index]);
    Filled view = skeletons.join(ordered);
    if (std::ranges::find(views, view) == views.end()) views.push_back(std::move(view));
  } while (std::ranges::next_permutation(threads).found);
}

void addSubsets(Skeletons& skeletons, std::vector<FilledPart>& parts, std::span<const FilledPart> optional,
                size_t most, std::vector<Filled>& views) {
  addEveryOrder(skeletons, parts, views);
  for (size_t index = 0; index < optional.size() && parts.size() < most; ++index) {
    parts.push_back(optional[index]);
    addSubsets(skeletons, parts, optional.subspan(index + 1), most, views);
    parts.pop_back();
  }
}

}  // namespace

std::vector<Filled> viewsOf(Skeletons& skeletons, std::span<const FilledPart> fixed,
                            std::span<const FilledPart> optional, uint32_t width) {
  std::vector<FilledPart> parts(fixed.begin(), fixed.end());
  std::vector<Filled> views;
  addSubsets(skeletons, parts, optional, kPartsOfEveryView + width, views);
  return views;
}

}  // namespace druba
