#include "alpha/register_shapes.h"

#include <llvm/ADT/IntEqClasses.h>

#include <algorithm>

#include "interp/state/floats.h"
#include "interp/state/words.h"

namespace druba {
namespace {

class ShapeInference {
 public:
  explicit ShapeInference(const Program& program) : program_(program), returns_(program.functions.size()) {
    for (const Function& function : program.functions) {
      first_.push_back(count_);
      count_ += function.registers;
    }
    sameWidth_.grow(count_);
    widths_.resize(count_);
    definitions_.resize(count_);
  }

  std::vector<std::vector<RegisterShape>> run() {
    for (Pc pc = 0; pc < program_.code.size(); ++pc) {
      if (program_.code[pc].op == Op::Return)
        returns_[static_cast<uint32_t>(program_.functionAt[pc])].push_back(pc);
    }
    for (Pc pc = 0; pc < program_.code.size(); ++pc) visit(program_.functionAt[pc], program_.code[pc]);
    for (uint32_t index = 0; index < count_; ++index) {
      uint8_t& leader = widths_[sameWidth_.findLeader(index)];
      leader = std::max(leader, widths_[index]);
    }
    std::vector<std::vector<RegisterShape>> shapes(first_.size());
    for (size_t function = 0; function < shapes.size(); ++function) {
      for (uint32_t reg = 0; reg < program_.functions[function].registers; ++reg) {
        shapes[function].push_back(
            shapeOf(first_[function] + reg, reg < program_.functions[function].parameters));
      }
    }
    return shapes;
  }

 private:
  RegisterShape shapeOf(uint32_t index, bool isParameter) const {
    if (const auto& definitions = definitions_[index]; definitions.size() == 1 && !isParameter) {
      const Instruction& only = *definitions.front();
      if (only.op == Op::ZExt || only.op == Op::SExt) return {only.detail, only.width, only.op};
      // A field that is taken out of a word.
      if ((only.op == Op::LShr || only.op == Op::And) && !isRegister(only.b)) {
        const uint64_t largest =
            foldBinary(only.op, only.width, maskOf(only.width), program_.constants[~only.b].bits);
        for (const uint8_t bits : {uint8_t{8}, uint8_t{16}, uint8_t{32}}) {
          if (largest == maskOf(bits)) return {bits, only.width};
        }
      }
    }
    const uint8_t width = widths_[sameWidth_.findLeader(index)];
    return width == 0 ? RegisterShape{} : RegisterShape{width, width};
  }

  uint32_t indexOf(FunctionId function, Operand reg) const {
    return first_[static_cast<uint32_t>(function)] + reg;
  }

  void visit(FunctionId function, const Instruction& instruction) {
    const auto use = [&](Operand operand, unsigned width) {
      if (!isRegister(operand)) return;
      uint8_t& known = widths_[indexOf(function, operand)];
      known = std::max(known, static_cast<uint8_t>(width));
    };
    const auto set = [&](unsigned width) {
      use(static_cast<Operand>(instruction.dst), width);
      definitions_[indexOf(function, static_cast<Operand>(instruction.dst))].push_back(&instruction);
    };
    const Op op = instruction.op;
    if (op >= Op::Add && op <= Op::Sle) {
      use(instruction.a, instruction.width);
      use(instruction.b, instruction.width);
      set(isComparison(op) ? 1 : instruction.width);
    } else if (op >= Op::Trunc && op <= Op::SExt) {
      use(instruction.a, instruction.detail);
      set(instruction.width);
    } else if (op == Op::Move || op == Op::Select || op == Op::Load || op == Op::Rmw || op == Op::CmpXchg) {
      set(instruction.width);
      if (op == Op::Move) use(instruction.a, instruction.width);
      if (op != Op::Move && op != Op::Load) use(instruction.b, instruction.width);
      if (op == Op::Select || op == Op::CmpXchg) use(instruction.c, instruction.width);
    } else if (op == Op::Store || op == Op::PtrAdd) {
      use(instruction.b, instruction.width);
    } else if (op == Op::Float) {
      set(std::min(floatResultWidth(instruction), 64U));
    } else if (op == Op::Branch) {
      use(instruction.a, 1);
    } else if (op == Op::Call && !isRegister(instruction.a)) {
      visitCall(function, instruction);
    }
  }

  void visitCall(FunctionId caller, const Instruction& call) {
    const ObjectId object = program_.addresses.objectOf(program_.constants[~call.a].bits);
    if (!program_.isStatic(object) || program_[object].storage != Storage::Function) return;
    const FunctionId callee = program_[object].function;
    const auto tie = [&](Operand outer, Operand inner) {
      if (isRegister(outer) && isRegister(inner))
        sameWidth_.join(indexOf(caller, outer), indexOf(callee, inner));
    };
    const std::span<const Operand> arguments = program_.list(call);
    for (uint32_t index = 0; index < std::min<size_t>(arguments.size(), program_[callee].parameters);
         ++index) {
      tie(arguments[index], static_cast<Operand>(index));
    }
    for (const Pc pc : returns_[static_cast<uint32_t>(callee)]) {
      const std::span<const Operand> results = program_.list(program_.code[pc]);
      for (uint32_t index = 0; index < std::min<size_t>(results.size(), call.detail); ++index) {
        tie(static_cast<Operand>(call.dst + index), results[index]);
      }
    }
  }

  const Program& program_;
  std::vector<std::vector<Pc>> returns_;  // By function.
  std::vector<uint32_t> first_;           // By function: the index of its first register in the tables below.
  uint32_t count_ = 0;
  llvm::IntEqClasses sameWidth_;
  std::vector<uint8_t> widths_;
  std::vector<llvm::SmallVector<const Instruction*, 1>> definitions_;
};

}  // namespace

std::vector<std::vector<RegisterShape>> inferRegisterShapes(const Program& program) {
  return ShapeInference(program).run();
}

}  // namespace druba
