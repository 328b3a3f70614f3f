#include "interp/system/concrete.h"

#include "interp/machine/stepping.h"

namespace druba {

unsigned Concrete::choose(unsigned count, bool recorded) {
  if (!recorded) return script_ != nullptr ? 0 : choices_.choose(count);
  taken_.push_back(script_ != nullptr ? scripted() % count : choices_.choose(count));
  return static_cast<unsigned>(taken_.back());
}

Word Concrete::input(Pc pc, unsigned bits, bool isSigned) {
  if (script_ != nullptr) return {taken_.emplace_back(scripted() & maskOf(bits))};
  if (!samples_.isComplete(bits)) {
    note(encounters_.sampledInput);
    if (bits <= 8) note(encounters_.sampledSmallInput);
  }
  const std::vector<uint64_t> values = samples_.valuesFor(pc, bits, isSigned);
  return {taken_.emplace_back(values[choices_.choose(static_cast<unsigned>(values.size()))])};
}

uint64_t Concrete::scripted() {
  if (script_->empty()) return 0;
  const uint64_t value = script_->front();
  script_->pop_front();
  return value;
}

template class Machine<Concrete, Reducer>;

}  // namespace druba
