// A whole C program, linked with the runtime library and lowered to bytecode, with its source names.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/address_space.h"
#include "frontend/bytecode.h"

namespace druba {

enum class FunctionId : uint32_t {};
enum class VariableId : uint32_t {};
enum class TypeId : uint32_t { Unknown = 0 };

// Line zero is no place.
struct SourceLocation {
  uint32_t file = 0;  // An index into Program::files.
  uint32_t line = 0;
  uint32_t column = 0;
};

// As much of a C type as it takes to name the parts of an object and print their values.
struct Type {
  enum class Kind : uint8_t { Unknown, Signed, Unsigned, Float, Pointer, Array, Record };
  struct Field {
    std::string name;  // Empty for an anonymous member.
    uint64_t offset = 0;
    TypeId type = TypeId::Unknown;
  };
  Kind kind = Kind::Unknown;
  std::string name;  // The outermost typedef or tag, such as pthread_mutex_t.
  uint64_t size = 0;
  TypeId element = TypeId::Unknown;  // Of a pointer or an array.
  std::vector<Field> fields;
};

// A local variable or parameter. A temporary of the compiler has no name.
struct Variable {
  std::string name;
  TypeId type = TypeId::Unknown;
  FunctionId function{};
};

// Where a local variable is at some pc.
struct Binding {
  VariableId variable{};
  Operand operand = 0;    // A constant, or a register that is live at that pc.
  bool inMemory = false;  // The operand is the variable's address, not its value.
  bool operator==(const Binding&) const = default;
};

struct Function {
  std::string name;
  Pc entry = 0;
  uint32_t parameters = 0;  // They arrive in the first registers.
  uint32_t registers = 0;
  bool library = false;    // Part of the runtime: reports show the caller's line.
  bool recursive = false;  // It may be on one stack twice.
};

enum class Storage : uint8_t {
  Shared,
  Constant,
  ThreadPrivate,  // Thread-local, and its address stays in the thread: one address serves all threads.
  ThreadShared,   // Thread-local, and its address may escape: the pattern that Op::ThreadLocal copies.
  Function,
  External,  // Declared, but defined nowhere.
};

// An object that exists from the start.
struct StaticObject {
  std::string name;
  Storage storage = Storage::Shared;
  TypeId type = TypeId::Unknown;
  uint64_t size = 0;
  std::vector<uint8_t> bytes;  // The start of the initial value; the rest is zero.
  FunctionId function{};       // For Storage::Function.
  SourceLocation location;
  bool library = false;  // Part of the runtime.
};

// A user's observation: a function without side effects that returns one integer. It reads globals from
// memory and takes one parameter for each local variable that it names.
struct Predicate {
  struct Parameter {
    VariableId variable{};
    bool other = false;      // In another thread.
    bool byAddress = false;  // A struct or array; scalars come by value.
  };
  std::string text;
  FunctionId function{};
  std::vector<Parameter> parameters;
  uint8_t width = 1;  // Of the result; 1 for a truth value.
};

struct SourceFile {
  std::string path;  // As the user would write it.
  std::string text;  // Empty if it could not be read.
};

// A loop is open if it never ends, or only once an input or another thread says so.
enum class LoopKind : uint8_t {
  None,
  Open,
  Bounded,  // As far as can be told.
  BoundedInOpen,
};

// Rows of different lengths, one for each pc. Equal rows may share their items.
template <class Item>
struct PerPc {
  struct Row {
    uint32_t start = 0;
    uint32_t length = 0;
  };
  std::vector<Row> rows;
  std::vector<Item> items;
  std::span<const Item> operator[](Pc pc) const { return {items.data() + rows[pc].start, rows[pc].length}; }
};

struct Program {
  AddressSpace addresses;
  FunctionId start{};  // What the first thread runs, with no arguments.

  std::vector<Instruction> code;
  std::vector<Operand> operands;
  std::vector<Word> constants;
  std::vector<std::string> messages;
  std::vector<Function> functions;
  std::vector<StaticObject> objects;  // By ObjectId, so the first is a placeholder.
  std::vector<Predicate> predicates;  // An expression that fits several functions appears once for each.

  std::vector<FunctionId> functionAt;  // By pc.
  std::vector<LoopKind> loopAt;        // By pc: the innermost loop around it.
  PerPc<Register> live;                // Before the instruction, in rising order.

  std::vector<SourceFile> files;
  std::vector<SourceLocation> locations;  // By pc.
  PerPc<Binding> bindings;                // Before the instruction.
  std::vector<Variable> variables;
  std::vector<Type> types;  // The first is the unknown type.

  // A hash of the user's code, the same for the same source and flags wherever the files are.
  std::string fingerprint;
  bool skipsAssertions = false;  // NDEBUG took some out.
  // Those in functions that nothing calls too.
  std::vector<SourceLocation> assertions;
  // The functions that some thread may call, and that have neither a body nor a model.
  std::vector<std::string> missingModels;
  // Makes a stand-in for proofs by thread views, if the program has arrays of threads or hands memory to
  // each. It has all the program's runs, or else meets something with no model; see passes/crowds/tables.h.
  std::function<std::optional<Program>()> makeCrowdForm;

  const Function& operator[](FunctionId id) const { return functions[static_cast<uint32_t>(id)]; }
  const StaticObject& operator[](ObjectId id) const { return objects[static_cast<uint32_t>(id)]; }
  const Variable& operator[](VariableId id) const { return variables[static_cast<uint32_t>(id)]; }
  const Type& operator[](TypeId id) const { return types[static_cast<uint32_t>(id)]; }

  bool isStatic(ObjectId id) const { return static_cast<uint32_t>(id) < objects.size(); }
  std::span<const Operand> list(const Instruction& instruction) const {
    return {operands.data() + instruction.b, static_cast<size_t>(instruction.c)};
  }
};

}  // namespace druba
