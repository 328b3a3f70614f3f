#include "passes/x86/parser.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/BinaryFormat/ELF.h>
#include <llvm/MC/MCAsmInfo.h>
#include <llvm/MC/MCContext.h>
#include <llvm/MC/MCExpr.h>
#include <llvm/MC/MCInst.h>
#include <llvm/MC/MCInstrInfo.h>
#include <llvm/MC/MCParser/MCAsmParser.h>
#include <llvm/MC/MCParser/MCTargetAsmParser.h>
#include <llvm/MC/MCRegisterInfo.h>
#include <llvm/MC/MCSectionELF.h>
#include <llvm/MC/MCStreamer.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/MCSymbol.h>
#include <llvm/MC/MCValue.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/SourceMgr.h>
#include <llvm/Support/TargetSelect.h>

namespace druba::ir::x86 {
namespace {

constexpr llvm::StringRef kTriple = "x86_64-unknown-linux-gnu";
constexpr llvm::StringRef kArgumentSymbol = "__druba_argument_";

// From X86BaseInfo.h, which LLVM does not install.
constexpr unsigned kRepeatFlag = 1U << 3U;
constexpr unsigned kLockFlag = 1U << 4U;
enum AddressPart : uint8_t { kBase, kScale, kIndex, kDisplacement, kSegment, kAddressParts };

const llvm::Target& registeredTarget() {
  LLVMInitializeX86TargetInfo();
  LLVMInitializeX86TargetMC();
  LLVMInitializeX86AsmParser();
  std::string error;
  return *llvm::TargetRegistry::lookupTarget(kTriple, error);
}

struct TargetTables {
  const llvm::Target& target = registeredTarget();
  llvm::MCTargetOptions options;
  std::unique_ptr<llvm::MCRegisterInfo> registers{target.createMCRegInfo(kTriple)};
  std::unique_ptr<llvm::MCAsmInfo> syntax{target.createMCAsmInfo(*registers, kTriple, options)};
  std::unique_ptr<llvm::MCInstrInfo> instructions{target.createMCInstrInfo()};
  std::unique_ptr<llvm::MCSubtargetInfo> processor{target.createMCSubtargetInfo(kTriple, "", "")};
};

// Made at the first use, so that a program with no assembly does not pay for them.
const TargetTables& tables() {
  static const TargetTables kTables;
  return kTables;
}

class Recorder : public llvm::MCStreamer {
 public:
  explicit Recorder(llvm::MCContext& context) : MCStreamer(context) {}

  void emitInstruction(const llvm::MCInst& instruction, const llvm::MCSubtargetInfo&) override {
    instructions.push_back(instruction);
  }
  bool emitSymbolAttribute(llvm::MCSymbol*, llvm::MCSymbolAttr) override { return false; }
  void emitCommonSymbol(llvm::MCSymbol*, uint64_t, llvm::Align) override {}
  void emitZerofill(llvm::MCSection*, llvm::MCSymbol*, uint64_t, llvm::Align, llvm::SMLoc) override {}

  std::vector<llvm::MCInst> instructions;
};

// Only the parser of instructions is run. That of directives would read files and expand macros.
bool readStatements(llvm::MCAsmParser& parser) {
  parser.Lex();
  while (parser.getTok().isNot(llvm::AsmToken::Eof)) {
    const llvm::AsmToken first = parser.getTok();
    parser.Lex();
    if (first.is(llvm::AsmToken::EndOfStatement)) continue;
    if (first.isNot(llvm::AsmToken::Identifier)) return false;
    const std::string name = first.getIdentifier().lower();
    llvm::ParseInstructionInfo info;
    llvm::SmallVector<std::unique_ptr<llvm::MCParsedAsmOperand>> operands;
    unsigned opcode = 0;
    uint64_t mismatch = 0;
    llvm::MCTargetAsmParser& target = parser.getTargetParser();
    if (target.ParseInstruction(info, name, first.getLoc(), operands) || parser.hasPendingError() ||
        target.MatchAndEmitInstruction(first.getLoc(), opcode, operands, parser.getStreamer(), mismatch,
                                       /*MatchingInlineAsm=*/false)) {
      return false;
    }
  }
  return !parser.hasPendingError();
}

std::optional<RegisterPart> registerIn(const llvm::MCOperand& operand) {
  return registerNamed(tables().registers->getName(operand.getReg()));
}

std::optional<Address> addressIn(llvm::ArrayRef<llvm::MCOperand> parts) {
  if (parts.size() < kAddressParts || !parts[kBase].isReg() || !parts[kScale].isImm() ||
      parts[kSegment].getReg() != 0) {
    return std::nullopt;
  }
  Address address{
      .base = registerIn(parts[kBase]), .index = registerIn(parts[kIndex]), .scale = parts[kScale].getImm()};
  if (!address.base || (!address.index && parts[kIndex].getReg() != 0)) return std::nullopt;
  if (parts[kDisplacement].isImm()) {
    address.displacement = parts[kDisplacement].getImm();
    return address;
  }
  llvm::MCValue sum;
  if (!parts[kDisplacement].getExpr()->evaluateAsRelocatable(sum, nullptr, nullptr) ||
      sum.getSymA() == nullptr || sum.getSymB() != nullptr || address.base->whole != Register::Sp) {
    return std::nullopt;
  }
  llvm::StringRef symbol = sum.getSymA()->getSymbol().getName();
  unsigned argument = 0;
  if (!symbol.consume_front(kArgumentSymbol) || symbol.getAsInteger(10, argument)) return std::nullopt;
  address.argument = argument;
  address.base.reset();
  address.displacement = sum.getConstant();
  return address;
}

std::optional<Operation> decode(const llvm::MCInst& instruction) {
  llvm::StringRef name = tables().instructions->getName(instruction.getOpcode());
  Operation operation;
  operation.mnemonic = name.take_while([](char c) { return llvm::isUpper(c) || c == '_'; });
  name = name.drop_front(operation.mnemonic.size());
  name.consumeInteger(10, operation.bits);
  operation.form = name;
  if (name.contains('_')) return std::nullopt;  // Other encodings, some with other effects.

  const llvm::MCInstrDesc& description = tables().instructions->get(instruction.getOpcode());
  const llvm::ArrayRef<llvm::MCOperand> parts(instruction.begin(), instruction.end());
  if (parts.size() != description.getNumOperands()) return std::nullopt;
  for (unsigned index = 0; index < parts.size(); ++index) {
    if (description.getOperandConstraint(index, llvm::MCOI::TIED_TO) >= 0) continue;
    std::optional<Operand> operand;
    if (description.operands()[index].OperandType == llvm::MCOI::OPERAND_MEMORY) {
      operand = addressIn(parts.drop_front(index));
      index += kAddressParts - 1;
    } else if (parts[index].isReg()) {
      operand = registerIn(parts[index]);
    } else if (parts[index].isImm()) {
      operand = parts[index].getImm();
    }
    if (!operand) return std::nullopt;
    operation.operands.push_back(*operand);
  }
  return operation;
}

// A prefix comes as a flag, or as an instruction of its own if a semicolon follows it.
std::optional<std::vector<Operation>> decodeAll(llvm::ArrayRef<llvm::MCInst> instructions) {
  std::vector<Operation> operations;
  unsigned prefixes = 0;
  for (const llvm::MCInst& instruction : instructions) {
    std::optional<Operation> operation = decode(instruction);
    if (!operation) return std::nullopt;
    prefixes |= instruction.getFlags();
    if (operation->mnemonic == "LOCK_PREFIX") {
      prefixes |= kLockFlag;
    } else if (operation->mnemonic == "REP_PREFIX") {
      prefixes |= kRepeatFlag;
    } else {
      const bool isPause = prefixes == kRepeatFlag && operation->mnemonic == "NOOP";
      if ((prefixes & ~kLockFlag) != 0 && !isPause) return std::nullopt;
      operation->locked = std::exchange(prefixes, 0) == kLockFlag;
      operations.push_back(std::move(*operation));
    }
  }
  if (prefixes != 0) return std::nullopt;
  return operations;
}

}  // namespace

// With a base, the assembler does not pick the special forms for absolute addresses.
std::string memoryAtArgument(unsigned argument) {
  return (kArgumentSymbol + llvm::Twine(argument) + "(%rsp)").str();
}

std::optional<std::vector<Operation>> parse(llvm::StringRef text) {
  if (text.trim().empty()) return std::vector<Operation>();
  const TargetTables& x86 = tables();
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBufferCopy(text.str() + "\n"), {});
  sources.setDiagHandler([](const llvm::SMDiagnostic&, void*) {});
  llvm::MCContext context(llvm::Triple(kTriple), x86.syntax.get(), x86.registers.get(), x86.processor.get(),
                          &sources, &x86.options);
  context.setDiagnosticHandler([](auto&&...) {});
  Recorder recorder(context);
  const std::unique_ptr<llvm::MCAsmParser> parser(
      llvm::createMCAsmParser(sources, context, recorder, *x86.syntax));
  const std::unique_ptr<llvm::MCTargetAsmParser> target(
      x86.target.createMCAsmParser(*x86.processor, *parser, *x86.instructions, x86.options));
  parser->setTargetParser(*target);
  // A dot in an expression makes a label, which needs a section.
  llvm::MCSection* section = context.getELFSection(".text", llvm::ELF::SHT_PROGBITS, 0);
  recorder.switchSection(section);
  if (!readStatements(*parser)) return std::nullopt;
  return decodeAll(recorder.instructions);
}

}  // namespace druba::ir::x86
