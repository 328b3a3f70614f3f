#include "lower/source_names.h"

#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/Constants.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>

namespace druba {
namespace {

namespace dwarf = llvm::dwarf;

// Relative to the current directory if the file is below it.
std::string userPath(const llvm::DIFile& file) {
  llvm::SmallString<256> path(file.getFilename());
  llvm::SmallString<256> current;
  if (llvm::sys::fs::current_path(current) || file.getDirectory() == current) {
    return llvm::sys::path::remove_leading_dotslash(path).str();
  }
  if (!file.getDirectory().empty()) llvm::sys::fs::make_absolute(file.getDirectory(), path);
  llvm::sys::path::remove_dots(path);
  llvm::StringRef below = path;
  return (below.consume_front(current) && below.consume_front("/") ? below : path.str()).str();
}

std::string readText(const std::string& path) {
  if (!llvm::sys::fs::is_regular_file(path)) return "";
  const auto buffer = llvm::MemoryBuffer::getFile(path);
  return buffer ? (*buffer)->getBuffer().str() : "";
}

Type::Kind kindOf(const llvm::DIBasicType& basic) {
  switch (basic.getEncoding()) {
    case dwarf::DW_ATE_signed:
    case dwarf::DW_ATE_signed_char: return Type::Kind::Signed;
    case dwarf::DW_ATE_boolean:
    case dwarf::DW_ATE_unsigned:
    case dwarf::DW_ATE_unsigned_char: return Type::Kind::Unsigned;
    case dwarf::DW_ATE_float: return Type::Kind::Float;
    default: return Type::Kind::Unknown;
  }
}

// The type that a typedef, a qualifier or an enumeration stands for.
const llvm::DIType* aliasedBy(const llvm::DIType& type) {
  if (type.getTag() == dwarf::DW_TAG_enumeration_type)
    return llvm::cast<llvm::DICompositeType>(type).getBaseType();
  const auto* derived = llvm::dyn_cast<llvm::DIDerivedType>(&type);
  return derived != nullptr && type.getTag() != dwarf::DW_TAG_pointer_type ? derived->getBaseType() : nullptr;
}

}  // namespace

SourceNames::SourceNames(Program& program) : program_(program) { program_.types.emplace_back(); }

SourceLocation SourceNames::location(const llvm::DIFile* file, unsigned line, unsigned column) {
  return file == nullptr || line == 0 ? SourceLocation{} : SourceLocation{this->file(*file), line, column};
}

uint32_t SourceNames::file(const llvm::DIFile& described) {
  if (const auto known = files_.find(&described); known != files_.end()) return known->second;
  const std::string path = userPath(described);
  const auto [entry, isNew] = filesByPath_.try_emplace(path, program_.files.size());
  if (isNew) program_.files.push_back({path, readText(path)});
  return files_[&described] = entry->second;
}

TypeId SourceNames::add(Type type) {
  program_.types.push_back(std::move(type));
  return static_cast<TypeId>(program_.types.size() - 1);
}

TypeId SourceNames::type(const llvm::DIType* described) {
  if (described == nullptr) return TypeId::Unknown;
  if (const auto known = types_.find(described); known != types_.end()) return known->second;
  const TypeId id = add({});  // Before its parts, which may point back to it.
  types_[described] = id;
  Type type;
  llvm::SmallPtrSet<const llvm::DIType*, 8> seen;
  for (const llvm::DIType* next = described; next != nullptr && seen.insert(next).second;
       next = aliasedBy(*next)) {
    if (type.name.empty()) type.name = next->getName();
    described = next;
  }
  describe(type, *described);
  program_.types[static_cast<uint32_t>(id)] = std::move(type);
  return id;
}

void SourceNames::describe(Type& type, const llvm::DIType& described) {
  type.size = described.getSizeInBits() / 8;
  const auto* composite = llvm::dyn_cast<llvm::DICompositeType>(&described);
  if (const auto* basic = llvm::dyn_cast<llvm::DIBasicType>(&described)) {
    type.kind = kindOf(*basic);
  } else if (described.getTag() == dwarf::DW_TAG_pointer_type) {
    type.kind = Type::Kind::Pointer;
    type.element = this->type(llvm::cast<llvm::DIDerivedType>(described).getBaseType());
  } else if (composite != nullptr && described.getTag() == dwarf::DW_TAG_array_type) {
    describeArray(type, *composite);
  } else if (composite != nullptr) {
    type.kind = Type::Kind::Record;
    for (const llvm::DINode* element : composite->getElements()) {
      const auto* member = llvm::dyn_cast<llvm::DIDerivedType>(element);
      if (member == nullptr || member->isBitField()) continue;
      type.fields.push_back(
          {member->getName().str(), member->getOffsetInBits() / 8, this->type(member->getBaseType())});
    }
  }
}

// Debug information has one type for all the dimensions; here each has its own.
void SourceNames::describeArray(Type& type, const llvm::DICompositeType& array) {
  type.kind = Type::Kind::Array;
  type.element = this->type(array.getBaseType());
  const llvm::DINodeArray dimensions = array.getElements();
  for (unsigned index = dimensions.size(); index-- > 1;) {
    const auto* range = llvm::dyn_cast<llvm::DISubrange>(dimensions[index]);
    const auto* count =
        range != nullptr ? llvm::dyn_cast_if_present<llvm::ConstantInt*>(range->getCount()) : nullptr;
    const uint64_t size = count != nullptr ? count->getZExtValue() * program_[type.element].size : 0;
    type.element = add({.kind = Type::Kind::Array, .size = size, .element = type.element});
  }
}

VariableId SourceNames::variable(const llvm::DILocalVariable* described, FunctionId function) {
  const auto [entry, isNew] = variables_.try_emplace({described, static_cast<uint32_t>(function)},
                                                     static_cast<VariableId>(program_.variables.size()));
  if (isNew) {
    program_.variables.push_back(
        described != nullptr ? Variable{described->getName().str(), type(described->getType()), function}
                             : Variable{.function = function});
  }
  return entry->second;
}

std::optional<VariableId> SourceNames::find(llvm::StringRef function, llvm::StringRef name,
                                            unsigned line) const {
  std::optional<VariableId> first;
  for (const auto& [key, id] : variables_) {
    const llvm::DILocalVariable* described = key.first;
    if (described != nullptr && described->getName() == name && described->getLine() == line &&
        described->getScope()->getSubprogram()->getName() == function) {
      first = std::min(first.value_or(id), id);
    }
  }
  return first;
}

}  // namespace druba
