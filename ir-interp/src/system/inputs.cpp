#include "interp/system/inputs.h"

#include <algorithm>
#include <numeric>

#include "interp/state/words.h"

namespace druba {

bool InputSamples::add(Pc input, unsigned bits, bool isSigned, uint64_t value) {
  constexpr size_t kMostAdded = 24;
  const std::vector<uint64_t> tried = valuesFor(input, bits, isSigned);
  std::vector<uint64_t>& added = added_[input];
  if (added.size() >= kMostAdded || std::ranges::find(tried, value & maskOf(bits)) != tried.end())
    return false;
  added.push_back(value);
  return true;
}

std::vector<uint64_t> InputSamples::valuesFor(Pc input, unsigned bits, bool isSigned) const {
  std::vector<uint64_t> values;
  if (isComplete(bits)) {
    values.resize(size_t{1} << bits);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }
  values = {0, 1, 2, maskOf(bits)};
  if (isSigned) values.insert(values.end(), {signBitOf(bits) - 1, signBitOf(bits)});
  for (const uint64_t value : everywhere_) values.push_back(std::min(value, maskOf(bits - 1)));
  if (const auto added = added_.find(input); added != added_.end()) {
    for (const uint64_t value : added->second) values.push_back(value & maskOf(bits));
  }
  return values;
}

}  // namespace druba
