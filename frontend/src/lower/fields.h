// What the fields of each instruction hold.
#pragma once

#include "frontend/bytecode.h"

namespace druba {

// How many of the fields a, b and c, in that order, are operands.
constexpr unsigned operandFields(Op op) {
  switch (op) {
    case Op::Float:
    case Op::Fence:
    case Op::StackSave:
    case Op::Jump:
    case Op::Loop:
    case Op::Return:
    case Op::Primitive:
    case Op::Unsupported:
    case Op::Unreachable: return 0;
    case Op::Move:
    case Op::Trunc:
    case Op::ZExt:
    case Op::SExt:
    case Op::Load:
    case Op::Alloca:
    case Op::Release:
    case Op::StackRestore:
    case Op::ThreadLocal:
    case Op::Branch:
    case Op::Call: return 1;
    case Op::Select:
    case Op::PtrAdd:
    case Op::CmpXchg: return 3;
    default: return 2;
  }
}

// Whether fields b and c name a list.
constexpr bool hasList(Op op) {
  return op == Op::Float || op == Op::Call || op == Op::Return || op == Op::Primitive;
}

}  // namespace druba
