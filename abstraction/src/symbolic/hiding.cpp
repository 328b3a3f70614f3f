#include "symbolic/hiding.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>

namespace druba {

Hiding::Hiding(const Program& program, StateParts& parts, Cells& cells, Terms& terms, Skeletons& skeletons,
               Symbolic& domain, HiddenFrames& frames)
    : program_(program),
      cells_(cells),
      terms_(terms),
      skeletons_(skeletons),
      domain_(domain),
      frames_(frames),
      codec_(program, parts.threads),
      memory_(program, parts.memory),
      noOverlay_(terms) {}

FilledPart Hiding::finish(uint32_t word, Gathered& gathered) {
  gathered.part.word = word;
  gathered.filled.part = skeletons_.intern(std::move(gathered.part));
  return std::move(gathered.filled);
}

FilledPart Hiding::hideShared(Memory::Root root, bool useOverlay) {
  Gathered gathered;
  return finish(hideMemory(root, false, useOverlay ? domain_.overlay() : noOverlay_, gathered), gathered);
}

FilledPart Hiding::hideThread(SymbolicThread thread, bool useOverlay) {
  Gathered gathered;
  if (thread.header.status == ThreadStatus::Running) {
    if (cells_.hidesFrames()) frames_.cut(thread, domain_);
    thread.header.memory =
        hideMemory(thread.header.memory, true, useOverlay ? domain_.overlay() : noOverlay_, gathered);
    forEachLiveRegister(program_, thread,
                        [&](uint32_t depth, Register live) { hideRegister(thread, depth, live, gathered); });
  }
  return finish(codec_.pack(thread), gathered);
}

std::vector<FilledPart> Hiding::hideState(StateView state) {
  std::vector<FilledPart> parts;
  for (const uint32_t word : state) {
    const bool shared = parts.empty();
    const auto [known, isNew] = concrete_[shared ? 0 : 1].try_emplace(word);
    if (isNew && shared) {
      known->second = hideShared(word, false);
    } else if (isNew) {
      SymbolicThread thread;
      codec_.unpack(word, thread);
      known->second = hideThread(std::move(thread), false);
    }
    parts.push_back(known->second);
  }
  return parts;
}

bool Hiding::isPrivate(ObjectId object) const {
  return program_.isStatic(object) ? program_[object].storage == Storage::ThreadPrivate
                                   : static_cast<uint32_t>(object) >= program_.addresses.firstPrivate();
}

Memory::Root Hiding::hideMemory(Memory::Root root, bool privateMemory, const Overlay& overlay,
                                Gathered& gathered) {
  memory_.open(root);
  // After this, every term that is left lies in hidden cells.
  Overlay rest(terms_);
  overlay.forEachPiece([&](ObjectId object, uint32_t offset, TermId term) {
    if (isPrivate(object) == privateMemory) settle(object, offset, term, rest);
  });

  std::vector<std::pair<ObjectId, ObjectHeader>> objects;
  bool anyDynamic = false;
  for (const auto& row : cells_.hiddenMemory()) {
    const auto object = static_cast<ObjectId>(row.first);
    if (!program_.isStatic(object) || program_[object].storage == Storage::ThreadShared) {
      anyDynamic = true;
    } else if (isPrivate(object) == privateMemory) {
      objects.emplace_back(object, memory_.header(object));
    }
  }
  if (anyDynamic) {
    memory_.forEachObject(root, [&](ObjectId object, const ObjectHeader& header) {
      if (header.kind != ObjectHeader::Kind::Handle && cells_.hiddenMemory().contains(header.site))
        objects.emplace_back(object, header);
    });
  }
  std::ranges::sort(objects, {}, [](const auto& entry) { return entry.first; });

  for (const auto& [object, header] : objects) {
    for (const CellId id : cells_.hiddenMemory().at(header.site)) {
      const Cell cell = cells_[id];
      if (cell.place >= header.size) break;
      // One site can make objects of several sizes.
      const unsigned bytes = std::min(cell.bytes(), header.size - cell.place);
      const Word word = memory_.read(object, cell.place, bytes);
      TermId term = rest.read(object, cell.place, bytes, word.bits);
      if (term == TermId::None) {
        if (word.undefined != 0 || cells_.looksLikePointer(word.bits, 8 * bytes)) continue;
        term = terms_.constant(word.bits, 8 * bytes);
      }
      memory_.write(object, cell.place, bytes, {0, word.undefined});
      gathered.add({cells_.ofMemory(header.site, cell.place, bytes), static_cast<uint32_t>(object)}, term);
    }
  }
  return memory_.commit();
}

// Sees to it that each byte of the piece is concrete, or is in `rest` and in a hidden cell.
void Hiding::settle(ObjectId object, uint32_t offset, TermId term, Overlay& rest) {
  const Site site = memory_.header(object).site;
  const unsigned bytes = terms_.width(term) / 8;
  if (!cells_.isHidden(cells_.ofMemory(site, offset, bytes))) {
    if (const std::optional<uint64_t> value = domain_.pinIfFew(term)) {
      const uint64_t undefined = memory_.read(object, offset, bytes).undefined;
      return memory_.write(object, offset, bytes, {*value & ~undefined, undefined});
    }
    // Padding is no part of a cell. If the cell overlaps others, its other bytes are hidden one by one.
    unsigned used = bytes;
    while (used > 1 && memory_.read(object, offset + used - 1, 1).undefined == maskOf(8)) --used;
    if (!cells_.hide(cells_.ofMemory(site, offset, used))) {
      for (unsigned byte = 0; byte < used; ++byte) cells_.hide(cells_.ofMemory(site, offset + byte, 1));
    }
  }
  rest.write(object, offset, bytes, term);
}

void Hiding::hideRegister(SymbolicThread& thread, uint32_t depth, Register reg, Gathered& gathered) {
  Symbolic::Value& value = thread.registers[thread.frames[depth].firstRegister + reg];
  const FunctionId function = program_.functionAt[thread.frames[depth].pc];
  CellId cell = cells_.ofRegister(function, reg);
  const RegisterShape shape = cells_[cell].shape;
  if (!Symbolic::isKnown(value) && !cells_.isHidden(cell)) {
    if (const std::optional<uint64_t> pinned = domain_.pinIfFew(value.term)) {
      value = Symbolic::Value(Word{*pinned & ~value.undefined, value.undefined});
    } else {
      cells_.hide(cell);
    }
  }
  if (Symbolic::isKnown(value)) {
    if (value.undefined != 0 || cells_.looksLikePointer(value.bits, shape.width)) return;
    if (!cells_.isHidden(cell)) return onKept ? onKept(cell, value.bits) : void();
  }
  const TermId whole = domain_.termOf(value, 64);
  TermId term = terms_.resize(whole, shape.bits);
  const bool fits =
      shape.extension == Op::ZExt && Interval{0, maskOf(shape.bits)}.contains(terms_.bounds(whole), 64);
  if (!fits && terms_.resize(terms_.cast(shape.extension, term, shape.width), 64) != whole) {
    cell = cells_.ofRegister(function, reg, {});
    term = whole;
  }
  value = Symbolic::Value(Word{0, value.undefined});
  gathered.add({cell, depth}, term);
}

void Hiding::fillMemory(const FilledPart& part) {
  for (const auto [hole, term] : llvm::zip(skeletons_[part.part].holes, part.terms)) {
    const Cell& cell = cells_[hole.cell];
    if (cell.inMemory)
      domain_.overlay().write(static_cast<ObjectId>(hole.holder), cell.place, cell.bytes(), term);
  }
}

void Hiding::fillRegisters(const FilledPart& part, SymbolicThread& thread) const {
  for (const auto [hole, term] : llvm::zip(skeletons_[part.part].holes, part.terms)) {
    const Cell& cell = cells_[hole.cell];
    if (cell.inMemory) continue;
    thread.registers[thread.frames[hole.holder].firstRegister + cell.place].term =
        terms_.cast(cell.shape.extension, term, cell.shape.width);
  }
}

}  // namespace druba
