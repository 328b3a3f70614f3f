#include "pushdown/window_set.h"

#include <llvm/ADT/StringRef.h>
#include <llvm/Support/MathExtras.h>

#include <algorithm>

namespace druba {
namespace {

std::string describe(StateView state, const Stacks& stacks) {
  std::string text = std::to_string(state[0]);
  for (uint32_t thread = 0; thread < threadCount(state); ++thread) {
    text += thread == 0 ? '|' : ',';
    if (state[thread + 1] == Stacks::kEmpty) text += '-';
    for (uint32_t stack = state[thread + 1]; stack != Stacks::kEmpty; stack = stacks.rest(stack)) {
      text += (stack == state[thread + 1] ? "" : ".") + std::to_string(stacks.top(stack));
    }
  }
  return text;
}

}  // namespace

uint32_t WindowSet::windowOf(uint32_t stack) {
  if (stack >= windows_.size()) windows_.resize(size_t{stack} * 2);
  if (windows_[stack] == 0) {
    Stacks& stacks = system_.stacks();
    windows_[stack] =
        stacks.depth(stack) <= width_ ? stack : stacks.push(stacks.symbols(stack, width_), Stacks::kEmpty);
  }
  return windows_[stack];
}

StateView WindowSet::abstract(StateView state) {
  scratch_.assign(state.begin(), state.end());
  for (uint32_t& stack : std::span(scratch_).subspan(1)) stack = windowOf(stack);
  system_.classes().sort(scratch_);
  return scratch_;
}

bool WindowSet::add(StateId id, StateView state) {
  if (states_.intern(abstract(state)) <= size()) return false;
  witnesses_.push_back(id);
  count_ = llvm::SaturatingAdd(count_, system_.classes().orbitSize(scratch_));
  return true;
}

void WindowSet::addAll(const Search& search, uint64_t first) {
  StateWords state;
  for (auto id = static_cast<uint32_t>(first); id < search.size(); ++id) {
    search.state(StateId{id}, state);
    add(StateId{id}, state);
  }
}

std::vector<std::string> WindowSet::list() const {
  std::vector<std::string> lines;
  lines.reserve(count_);
  for (uint32_t index = 0; index < size(); ++index) {
    StateWords state((*this)[index].begin(), (*this)[index].end());
    do {
      lines.push_back(describe(state, system_.stacks()));
    } while (system_.classes().nextInOrbit(state));
  }
  std::ranges::sort(
      lines, [](llvm::StringRef left, llvm::StringRef right) { return left.compare_numeric(right) < 0; });
  return lines;
}

}  // namespace druba
