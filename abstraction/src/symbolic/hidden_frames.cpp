#include "symbolic/hidden_frames.h"

#include <algorithm>
#include <bit>

namespace druba {

void HiddenFrames::cut(SymbolicThread& thread, Symbolic& domain) {
  std::vector<Frame>& frames = thread.frames;
  // A hidden caller is taken to stand at a call.
  if (std::ranges::any_of(frames, &Frame::interrupted)) return;
  const auto recurses = [&](const Frame& frame) {
    return frame.pc == Frame::kGap || program_[program_.functionAt[frame.pc]].recursive;
  };
  const auto base = static_cast<uint32_t>(std::ranges::find_if(frames, recurses) - frames.begin());
  if (base == 0 || base == frames.size()) return;
  const uint32_t first = frames[base].pc == Frame::kGap ? base + 1 : base;
  const auto end =
      static_cast<uint32_t>(frames.rend() - std::find_if(frames.rbegin(), frames.rend(), recurses));
  uint32_t kept = first;
  while (kept + kept_ < end && frames[kept + 1].firstObject == frames[base].firstObject)
    record(thread, base, kept++, domain);
  if (kept == first) return;
  frames[base].pc = Frame::kGap;
  frames.erase(frames.begin() + base + 1, frames.begin() + kept);
}

// A cell's range is known only modulo its width, so the width must be that of the value.
CellId HiddenFrames::savedCell(Pc pc, Register reg, uint8_t bits) const {
  return cells_.ofRegister(program_.functionAt[pc], reg, {bits, bits});
}

void HiddenFrames::record(SymbolicThread& thread, uint32_t base, uint32_t depth, Symbolic& domain) {
  const Frame& frame = thread.frames[depth];
  Caller caller{frame.pc, depth == base};
  forEachLiveRegister(program_, thread, [&](uint32_t at, Register live) {
    if (at != depth) return;
    const Symbolic::Value& value = thread.registers[frame.firstRegister + live];
    const CellId cell = cells_.ofRegister(program_.functionAt[frame.pc], live);
    const uint8_t width = cells_[cell].shape.width;
    const bool hidden = !Symbolic::isKnown(value) || (cells_.isHidden(cell) && value.undefined == 0 &&
                                                      !cells_.looksLikePointer(value.bits, width));
    if (!hidden && onKept) onKept(cell, value.bits);
    const unsigned needed = Symbolic::isKnown(value) ? std::bit_width(value.bits) : terms_.width(value.term);
    const auto hiddenBits = static_cast<uint8_t>(hidden ? (needed <= width ? width : 64) : 0);
    caller.registers.push_back({live, {hidden ? 0 : value.bits, value.undefined}, hiddenBits});
    if (hidden)
      return domain.noteHidden(savedCell(frame.pc, live, hiddenBits), domain.termOf(value, hiddenBits));
    forEachObjectIn(program_, value.bits, [&](ObjectId object) {
      if (static_cast<uint32_t>(object) < program_.addresses.firstPrivate())
        thread.setMark(MarkKind::InHiddenFrame, program_.addresses.address(object), 1);
    });
  });
  std::vector<Caller>& known = callers_[{thread.header.kind, thread.frames[base - 1].pc,
                                         program_.functionAt[thread.frames[depth + 1].pc]}];
  if (std::ranges::find(known, caller) != known.end()) return;
  known.push_back(std::move(caller));
  ++version_;
}

void HiddenFrames::fill(SymbolicThread& thread, Symbolic& domain) const {
  std::vector<Frame>& frames = thread.frames;
  const FunctionId callee = program_.functionAt[frames.back().pc];
  frames.pop_back();
  const std::vector<Caller>& known = callers_.at({thread.header.kind, frames[frames.size() - 2].pc, callee});
  const Caller& caller = known[domain.choose(static_cast<unsigned>(known.size()), false)];
  if (caller.lowest) {
    std::erase_if(thread.marks, [](const Mark& mark) { return mark.kind == MarkKind::InHiddenFrame; });
  } else {
    frames.push_back(frames.back());
  }
  frames.back().pc = caller.pc;
  const uint32_t first = frames.back().firstRegister;
  const FunctionId function = program_.functionAt[caller.pc];
  thread.registers.resize(std::max<size_t>(thread.registers.size(), first + program_[function].registers));
  for (const Caller::Saved& saved : caller.registers) {
    Symbolic::Value& value = thread.registers[first + saved.reg];
    value = saved.hiddenBits != 0
                ? domain.anyValueOf(savedCell(caller.pc, saved.reg, saved.hiddenBits), saved.hiddenBits)
                : Symbolic::Value(saved.word);
    value.undefined = saved.word.undefined;
  }
}

}  // namespace druba
