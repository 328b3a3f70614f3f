#include "frontend/disassemble.h"

#include <llvm/ADT/StringExtras.h>

#include <array>

#include "lower/fields.h"
#include "lower/primitives.h"

namespace druba {
namespace {

constexpr std::array kOpNames{
    "move",    "add",       "sub",          "mul",         "udiv",  "sdiv",    "urem",  "srem",
    "shl",     "lshr",      "ashr",         "and",         "or",    "xor",     "eq",    "ne",
    "ult",     "ule",       "slt",          "sle",         "trunc", "zext",    "sext",  "select",
    "ptradd",  "float",     "load",         "store",       "rmw",   "cmpxchg", "fence", "alloca",
    "release", "stacksave", "stackrestore", "threadlocal", "jump",  "branch",  "loop",  "call",
    "return",  "primitive", "unsupported",  "unreachable"};
constexpr std::array kRmwNames{"exchange", "add",  "sub",  "and",  "nand", "or",
                               "xor",      "smax", "smin", "umax", "umin"};
constexpr std::array kFloatNames{
    "add",          "sub",      "mul",        "div",   "rem",  "compare",     "convert",     "fromsigned",
    "fromunsigned", "tosigned", "tounsigned", "floor", "ceil", "roundtozero", "roundtoeven", "roundaway"};
constexpr std::array kFlagNames{"nsw", "weak", "signed", "unsigned", "private", "counted", "volatile"};
constexpr std::array kOrderNames{"", ".relaxed", ".acquire", ".release", ".acq_rel", ".seq_cst"};
constexpr std::array kStorageNames{"shared",        "constant", "thread-private",
                                   "thread-shared", "function", "external"};
static_assert(kOpNames.size() == static_cast<size_t>(Op::Unreachable) + 1);

std::string registerText(Register reg) { return "r" + std::to_string(reg); }

std::string operandText(const Program& program, Operand operand) {
  if (isRegister(operand)) return registerText(operand);
  const Word word = program.constants[~operand];
  if (word.undefined != 0) return "uninitialised";
  const ObjectId object = program.addresses.objectOf(word.bits);
  if (object == ObjectId::None || !program.isStatic(object)) return std::to_string(word.bits);
  const int64_t offset = program.addresses.offsetOf(word.bits);
  return "&" + program[object].name + (offset > 0 ? "+" : "") + (offset != 0 ? std::to_string(offset) : "");
}

std::string mnemonic(const Instruction& instruction) {
  std::string text = kOpNames.at(static_cast<size_t>(instruction.op));
  if (instruction.op == Op::Primitive) return std::string(kPrimitives.at(instruction.detail).name);
  if (instruction.op == Op::Rmw) text += std::string(".") + kRmwNames.at(instruction.detail);
  if (instruction.op == Op::Float) text += std::string(".") + kFloatNames.at(instruction.detail);
  if (instruction.op >= Op::Trunc && instruction.op <= Op::SExt)
    text += "." + std::to_string(instruction.detail);
  if (instruction.op <= Op::CmpXchg) text += "." + std::to_string(instruction.width);
  for (size_t bit = 0; bit < kFlagNames.size(); ++bit) {
    if (((instruction.flags >> bit) & 1) != 0) text += std::string(".") + kFlagNames.at(bit);
  }
  for (const MemoryOrder order : {instruction.order, instruction.failureOrder})
    text += kOrderNames.at(static_cast<size_t>(order));
  return text;
}

std::vector<std::string> fieldTexts(const Program& program, const Instruction& instruction) {
  std::vector<std::string> texts;
  const std::array fields{instruction.a, instruction.b, instruction.c};
  for (const Operand operand : std::span(fields).first(operandFields(instruction.op))) {
    texts.push_back(operandText(program, operand));
  }
  const Op op = instruction.op;
  if (hasList(op)) {
    for (const Operand operand : program.list(instruction)) texts.push_back(operandText(program, operand));
  }
  if (op == Op::Jump || op == Op::Branch) texts.push_back("@" + std::to_string(instruction.b));
  if (op == Op::Branch) texts.push_back("@" + std::to_string(instruction.c));
  if (op == Op::Alloca) texts.push_back("'" + program.variables[instruction.c].name + "'");
  if (op == Op::Unsupported) texts.push_back(program.messages[instruction.c]);
  return texts;
}

bool setsRegister(const Instruction& instruction) {
  const Op op = instruction.op;
  if (op == Op::Call) return instruction.detail > 0;
  if (op == Op::Primitive) return instruction.width > 0;
  return op <= Op::ThreadLocal && op != Op::Store && op != Op::Fence && op != Op::Release &&
         op != Op::StackRestore;
}

std::string remarks(const Program& program, Pc pc) {
  std::string text = ";";
  if (program.locations[pc].line != 0) text += " line " + std::to_string(program.locations[pc].line) + ";";
  text += " live";
  for (const Register reg : program.live[pc]) text += " " + registerText(reg);
  if (!program.bindings[pc].empty()) text += ";";
  for (const Binding& binding : program.bindings[pc]) {
    text += " " + program[binding.variable].name + (binding.inMemory ? "@" : "=") +
            operandText(program, binding.operand);
  }
  return text;
}

std::string heading(const Function& function) {
  return "\n" + function.name + ": " + std::to_string(function.parameters) + " parameters, " +
         std::to_string(function.registers) + " registers" + (function.library ? ", library" : "") +
         (function.recursive ? ", recursive" : "") + "\n";
}

}  // namespace

std::string disassemble(const Program& program, Pc pc) {
  const Instruction& instruction = program.code[pc];
  const std::vector<std::string> fields = fieldTexts(program, instruction);
  return (setsRegister(instruction) ? registerText(instruction.dst) + " = " : "") + mnemonic(instruction) +
         (fields.empty() ? "" : " " + llvm::join(fields, ", "));
}

std::string disassemble(const Program& program) {
  std::string text;
  for (const StaticObject& object : std::span(program.objects).subspan(1)) {
    if (object.storage == Storage::Function) continue;
    text += kStorageNames.at(static_cast<size_t>(object.storage)) + (" " + object.name) + ": " +
            std::to_string(object.size) + " bytes\n";
  }
  for (const Predicate& predicate : program.predicates) {
    text += "predicate " + predicate.text + ": " + std::to_string(predicate.width) + " bits, at @" +
            std::to_string(program[predicate.function].entry) + "\n";
  }
  constexpr size_t kRemarkColumn = 56;
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    if (const Function& function = program[program.functionAt[pc]]; function.entry == pc)
      text += heading(function);
    std::string line = "  @" + std::to_string(pc) + "  " + disassemble(program, pc) + " ";
    line.resize(std::max(line.size(), kRemarkColumn), ' ');
    text += line + remarks(program, pc) + "\n";
  }
  return text;
}

}  // namespace druba
