#include "alpha/overlay.h"

#include <algorithm>
#include <bit>

#include "interp/state/words.h"

namespace druba {

Overlay::Pieces::const_iterator Overlay::firstOverlap(ObjectId object, uint32_t offset) const {
  auto piece = pieces_.lower_bound({object, offset});
  if (piece == pieces_.begin()) return piece;
  const auto before = std::prev(piece);
  return before->first.first == object && before->first.second + bytesOf(before->second) > offset ? before
                                                                                                  : piece;
}

TermId Overlay::read(ObjectId object, uint32_t offset, unsigned bytes, uint64_t bits) const {
  Term::Operands parts;
  const Key end{object, offset + bytes};
  for (auto piece = firstOverlap(object, offset); piece != pieces_.end() && piece->first < end; ++piece) {
    const uint32_t start = piece->first.second;
    const uint32_t from = std::max(start, offset);
    const uint32_t to = std::min(start + bytesOf(piece->second), offset + bytes);
    parts.push_back({terms_.resize(slice(piece->second, from - start, to - from), 8 * bytes),
                     uint64_t{1} << 8 * (from - offset)});
    bits &= ~(maskOf(8 * (to - from)) << 8 * (from - offset));
  }
  return parts.empty() ? TermId::None : terms_.sum(bits, parts, 8 * bytes);
}

void Overlay::write(ObjectId object, uint32_t offset, unsigned bytes, TermId value) {
  const uint32_t end = offset + bytes;
  for (auto piece = firstOverlap(object, offset);
       piece != pieces_.end() && piece->first < Key{object, end};) {
    const uint32_t start = piece->first.second;
    const TermId old = piece->second;
    piece = pieces_.erase(piece);
    if (start < offset) pieces_[{object, start}] = slice(old, 0, offset - start);
    if (const uint32_t oldEnd = start + bytesOf(old); oldEnd > end) {
      pieces_[{object, end}] = slice(old, end - start, oldEnd - end);
    }
  }
  if (value == TermId::None) return;
  for (const Field& field : fieldsOf(value)) pieces_[{object, offset + field.offset}] = field.term;
}

void Overlay::erase(ObjectId object) {
  pieces_.erase(pieces_.lower_bound({object, 0}), pieces_.upper_bound({object, UINT32_MAX}));
}

void Overlay::forEachPiece(llvm::function_ref<void(ObjectId, uint32_t, TermId)> visit) const {
  for (const auto& [key, term] : pieces_) visit(key.first, key.second, term);
}

// Undoes what read() does to neighbouring pieces, so that the fields of a copied struct stay apart.
llvm::SmallVector<Overlay::Field, 4> Overlay::fieldsOf(TermId value) const {
  const Term& sum = terms_[value];
  if (sum.kind != Term::Kind::Sum) return {{0, value}};
  llvm::SmallVector<Field, 4> fields;
  uint64_t taken = 0;
  for (const auto& [id, coefficient] : sum.operands) {
    const Term& part = terms_[id];
    if (part.kind != Term::Kind::Cast || part.op != Op::ZExt || !std::has_single_bit(coefficient))
      return {{0, value}};
    const unsigned shift = std::countr_zero(coefficient);
    const unsigned bits = terms_.width(part[0]);
    const uint64_t mask = maskOf(bits) << shift;
    if ((shift | bits) % 8 != 0 || shift + bits > sum.width || ((taken | sum.value) & mask) != 0)
      return {{0, value}};
    taken |= mask;
    fields.push_back({shift / 8, part[0]});
  }
  for (unsigned byte = 0; byte < sum.width / 8U; ++byte) {
    if ((taken >> 8 * byte & 1U) == 0) fields.push_back({byte, terms_.constant(sum.value >> 8 * byte, 8)});
  }
  return fields;
}

TermId Overlay::slice(TermId value, unsigned offset, unsigned bytes) const {
  const TermId shift = terms_.constant(uint64_t{8} * offset, terms_.width(value));
  const Term& term = terms_[value];
  if (term.kind == Term::Kind::Cast && term.op == Op::ZExt && 8 * offset >= terms_.width(term[0])) {
    return terms_.constant(0, 8 * bytes);
  }
  return terms_.resize(terms_.binary(Op::LShr, value, shift), 8 * bytes);
}

}  // namespace druba
