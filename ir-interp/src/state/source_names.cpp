#include "interp/state/source_names.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/raw_ostream.h>

#include <bit>
#include <sstream>

#include "interp/state/words.h"

namespace druba {
namespace {

bool isSynchronisation(const Type& type) {
  const llvm::StringRef name = type.name;
  return name.starts_with("pthread_") || name == "sem_t" || name == "mtx_t" || name == "cnd_t" ||
         name == "once_flag";
}

// Of a union's members, the one that fits best.
const Type::Field* fieldAt(const Program& program, const Type& record, uint64_t offset, uint64_t size) {
  const Type::Field* best = nullptr;
  for (const Type::Field& field : record.fields) {
    const uint64_t length = program[field.type].size;
    if (field.offset > offset || (length != 0 && offset >= field.offset + length)) continue;
    if (best == nullptr || (length == size && program[best->type].size != size)) best = &field;
  }
  return best;
}

std::string literalOf(const StaticObject& object) {
  constexpr size_t kLongest = 24;
  const llvm::StringRef text = llvm::toStringRef(object.bytes).split('\0').first;
  std::string literal = "\"";
  llvm::raw_string_ostream(literal).write_escaped(text.take_front(kLongest));
  return literal + (text.size() > kLongest ? "...\"" : "\"");
}

}  // namespace

Place placeOf(const Program& program, SourceLocation location) {
  if (location.line == 0 || location.file >= program.files.size()) return {};
  return {program.files[location.file].path, location.line, location.column};
}

NamedPart variableOf(const Program& program, Site site) {
  const auto index = static_cast<uint32_t>(site);
  if (index < program.objects.size()) {
    const StaticObject& object = program.objects[index];
    return {object.name.starts_with(".str") ? literalOf(object) : object.name, object.type};
  }
  const Instruction& instruction = program.code[index - program.objects.size()];
  if (instruction.op != Op::Alloca) return {};
  const Variable& variable = program[static_cast<VariableId>(instruction.c)];
  return {variable.name, variable.type};
}

NamedPart partOf(const Program& program, NamedPart whole, uint64_t offset, uint64_t size) {
  for (;;) {
    const Type& type = program[whole.type];
    if (offset == 0 && size == 0 && isSynchronisation(type)) break;
    if (type.kind == Type::Kind::Array && program[type.element].size != 0) {
      const uint64_t stride = program[type.element].size;
      whole = {whole.name + "[" + std::to_string(offset / stride) + "]", type.element};
      offset %= stride;
    } else if (const Type::Field* field = fieldAt(program, type, offset, size)) {
      whole = {field->name.empty() ? whole.name : whole.name + "." + field->name, field->type};
      offset -= field->offset;
    } else {
      break;
    }
  }
  if (offset != 0) return {whole.name + "+" + std::to_string(offset), TypeId::Unknown};
  return whole;
}

std::string formatValue(const Program& program, TypeId type, unsigned bytes, Word value) {
  if (value.undefined == maskOf(8 * bytes)) return "uninitialised";
  if (value.undefined != 0) return "partly uninitialised";
  const Type::Kind kind = program[type].size == bytes ? program[type].kind : Type::Kind::Unknown;
  if (kind == Type::Kind::Float && bytes >= 4) {
    std::ostringstream text;
    text << (bytes == 4 ? std::bit_cast<float>(static_cast<uint32_t>(value.bits))
                        : std::bit_cast<double>(value.bits));
    return text.str();
  }
  if (kind == Type::Kind::Pointer) return value.bits == 0 ? "NULL" : "0x" + llvm::utohexstr(value.bits, true);
  return kind == Type::Kind::Unsigned ? std::to_string(value.bits)
                                      : std::to_string(asSigned(value.bits, 8 * bytes));
}

}  // namespace druba
