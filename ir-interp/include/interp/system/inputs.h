#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <vector>

#include "frontend/bytecode.h"

namespace druba {

// The values that the search tries for each input.
class InputSamples {
 public:
  // From now on an input of up to a byte takes all its values.
  void completeSmallInputs() { completeBits_ = 8; }
  bool isComplete(unsigned bits) const { return bits <= completeBits_; }
  // False if the input is tried with that value already, or has its fill of values.
  bool add(Pc input, unsigned bits, bool isSigned, uint64_t value);
  void addEverywhere(uint64_t value) { everywhere_.push_back(value); }
  std::vector<uint64_t> valuesFor(Pc input, unsigned bits, bool isSigned) const;

 private:
  unsigned completeBits_ = 2;
  std::vector<uint64_t> everywhere_;
  absl::flat_hash_map<Pc, std::vector<uint64_t>> added_;
};

}  // namespace druba
