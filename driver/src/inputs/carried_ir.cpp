#include "inputs/carried_ir.h"

#include <llvm/ObjCopy/ConfigManager.h>
#include <llvm/ObjCopy/ObjCopy.h>
#include <llvm/Object/ELFObjectFile.h>
#include <llvm/Support/MemoryBuffer.h>

namespace druba {
namespace {

using llvm::Error;
using llvm::Expected;
using llvm::StringRef;
using llvm::object::ObjectFile;

constexpr StringRef kSection = ".druba.ir";
// A record is this, then fields of the form LENGTH:BYTES. The first field is the version, and the second is
// how many follow: failure, path, directory, bitcode, and one for each flag.
constexpr StringRef kMagic = "druba-ir";
constexpr StringRef kVersion = "1";
constexpr size_t kFixedFields = 4;
constexpr std::array<StringRef, 2> kThreadCreators = {"pthread_create", "thrd_create"};

void putField(std::string& record, StringRef field) {
  record += std::to_string(field.size()) + ":" + field.str();
}

bool takeField(StringRef& rest, StringRef& field) {
  size_t size = 0;
  if (rest.consumeInteger(10, size) || !rest.consume_front(":") || size > rest.size()) return false;
  field = rest.take_front(size);
  rest = rest.drop_front(size);
  return true;
}

Expected<CarriedUnit> takeUnit(StringRef& rest) {
  const auto damaged = [] {
    return llvm::createStringError("the IR in an object is damaged; compile the objects again");
  };
  StringRef field;
  if (!rest.consume_front(kMagic) || !takeField(rest, field)) return damaged();
  if (field != kVersion) {
    return llvm::createStringError("an object carries IR of format " + field.take_front(8) +
                                   ", and this druba-cc reads format " + kVersion +
                                   "; compile the objects again");
  }
  size_t count = 0;
  if (!takeField(rest, field) || field.getAsInteger(10, count) || count < kFixedFields) return damaged();
  std::vector<std::string> fields;
  while (fields.size() < count) {
    if (!takeField(rest, field)) return damaged();
    fields.push_back(field.str());
  }
  return CarriedUnit{.file = {.path = fields[1],
                              .flags = {fields.begin() + kFixedFields, fields.end()},
                              .directory = fields[2],
                              .bitcode = std::move(fields[3])},
                     .failure = fields[0]};
}

Expected<std::unique_ptr<ObjectFile>> open(StringRef binary) {
  return ObjectFile::createELFObjectFile(llvm::MemoryBufferRef(binary, "the output"));
}

Expected<std::string> rewritten(StringRef binary, const llvm::objcopy::ConfigManager& changes) {
  Expected<std::unique_ptr<ObjectFile>> object = open(binary);
  if (!object) return object.takeError();
  std::string result;
  llvm::raw_string_ostream stream(result);
  if (Error error = llvm::objcopy::executeObjcopyOnBinary(changes, **object, stream)) return error;
  return result;
}

Error forEachSection(StringRef binary, StringRef wanted, llvm::function_ref<void(StringRef content)> visit) {
  Expected<std::unique_ptr<ObjectFile>> object = open(binary);
  if (!object) return object.takeError();
  for (const llvm::object::SectionRef& section : (*object)->sections()) {
    if (llvm::expectedToStdOptional(section.getName()) != wanted) continue;
    Expected<StringRef> content = section.getContents();
    if (!content) return content.takeError();
    visit(*content);
  }
  return Error::success();
}

}  // namespace

std::string encodeUnits(const std::vector<CarriedUnit>& units) {
  std::string records;
  for (const CarriedUnit& unit : units) {
    records += kMagic;
    putField(records, kVersion);
    putField(records, std::to_string(kFixedFields + unit.file.flags.size()));
    putField(records, unit.failure);
    putField(records, unit.file.path);
    putField(records, unit.file.directory);
    putField(records, unit.file.bitcode);
    for (const std::string& flag : unit.file.flags) putField(records, flag);
  }
  return records;
}

Expected<std::vector<CarriedUnit>> decodeUnits(StringRef section) {
  std::vector<CarriedUnit> units;
  for (StringRef rest = section.ltrim('\0'); !rest.empty(); rest = rest.ltrim('\0')) {  // A linker may pad.
    if (Error error = takeUnit(rest).moveInto(units.emplace_back())) return error;
  }
  return units;
}

bool canCarryIr(StringRef binary) { return binary.starts_with("\177ELF"); }

// Stripping leaves the dynamic symbols alone. A sanitizer's runtime defines these names, and imports none.
bool importsThreadCreation(StringRef binary) {
  const auto object = llvm::expectedToStdOptional(open(binary));
  if (!object) return false;
  const auto symbols = llvm::cast<llvm::object::ELFObjectFileBase>(**object).getDynamicSymbolIterators();
  return llvm::any_of(symbols, [](const llvm::object::SymbolRef& symbol) {
    return llvm::is_contained(kThreadCreators, llvm::expectedToStdOptional(symbol.getName()).value_or("")) &&
           (llvm::expectedToStdOptional(symbol.getFlags()).value_or(0) &
            llvm::object::SymbolRef::SF_Undefined) != 0;
  });
}

// Bitcode keeps the names of symbols as plain text. A false hit costs only a needless verification.
bool mentionsThreadCreation(StringRef bitcode) {
  return llvm::any_of(kThreadCreators, [&](StringRef name) { return bitcode.contains(name); });
}

Expected<std::vector<CarriedUnit>> carriedUnits(StringRef binary) {
  std::string records;
  if (Error error = forEachSection(binary, kSection, [&](StringRef content) { records += content; }))
    return error;
  return decodeUnits(records);
}

Expected<std::string> withUnits(StringRef binary, const std::vector<CarriedUnit>& units) {
  llvm::objcopy::ConfigManager changes;
  changes.Common.AddSection.emplace_back(kSection, llvm::MemoryBuffer::getMemBufferCopy(encodeUnits(units)));
  return rewritten(binary, changes);
}

Expected<std::string> withoutUnits(StringRef binary) {
  if (!binary.contains(kSection)) return binary.str();
  llvm::objcopy::ConfigManager changes;
  if (Error error = changes.Common.ToRemove.addMatcher(llvm::objcopy::NameOrPattern::create(
          kSection, llvm::objcopy::MatchStyle::Literal, [](Error problem) { return problem; }))) {
    return error;
  }
  // LLVM cannot rewrite every layout, such as that of GNU ld's static programs.
  if (std::optional<std::string> smaller = llvm::expectedToStdOptional(rewritten(binary, changes)))
    return std::move(*smaller);
  std::string blanked = binary.str();
  if (Error error = forEachSection(binary, kSection, [&](StringRef content) {
        std::fill_n(blanked.begin() + (content.data() - binary.data()), content.size(), '\0');
      })) {
    return error;
  }
  return blanked;
}

}  // namespace druba
