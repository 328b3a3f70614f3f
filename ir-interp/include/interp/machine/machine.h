// The semantics of the bytecode, written once for both value domains.
//
// The member functions are defined in the headers that their groups name. Only the source file that
// instantiates the machine for a domain includes those, through stepping.h.
#pragma once

#include <concepts>
#include <string>
#include <vector>

#include "frontend/program.h"
#include "interp/machine/dependencies.h"
#include "interp/machine/landmarks.h"
#include "interp/machine/names_in_use.h"
#include "interp/machine/outcome.h"
#include "interp/machine/words.h"
#include "interp/transition_system.h"

namespace druba {

// Where a load or store goes.
struct Target {
  ObjectId object = ObjectId::None;
  uint32_t offset = 0;
  Site site{};
  bool isPrivate = false;
  bool constant = false;
};

// A value is a Word, and perhaps more. The operations see only values with no uninitialised bit, except
// that casts, loads and stores carry such bits along.
template <class D>
concept ValueDomain = std::derived_from<typename D::Value, Word> &&
                      requires(D domain, typename D::Value value, Op op, unsigned width, Target target, Pc pc,
                               Thread<typename D::Value>& thread) {
                        { domain.isKnown(value) } -> std::same_as<bool>;
                        { domain.binary(op, width, value, value) } -> std::same_as<typename D::Value>;
                        { domain.cast(op, width, width, value) } -> std::same_as<typename D::Value>;
                        { domain.select(width, value, value, value) } -> std::same_as<typename D::Value>;
                        { domain.anyValue(width) } -> std::same_as<typename D::Value>;
                        // Whether this run has a signed overflow here. It may fork the step.
                        { domain.signedOverflow(op, width, value, value) } -> std::same_as<bool>;
                        // An addition or subtraction that may wrap, and whether it is signed and atomic.
                        domain.mayWrap(op, width, true, true, value, value);
                        domain.meet(Landmark{});
                        // These four may each fork the step.
                        { domain.decide(value) } -> std::same_as<bool>;
                        {
                          domain.pin(value, width, uint64_t{})
                        } -> std::same_as<uint64_t>;  // Likely below the last argument.
                        {
                          domain.choose(width, true)
                        } -> std::same_as<unsigned>;  // And whether a schedule records it.
                        { domain.input(pc, width, true) } -> std::same_as<typename D::Value>;
                        { domain.forksOften() } -> std::same_as<bool>;
                        // What the domain knows beyond the words in the state.
                        { domain.loaded(target, width, Word{}) } -> std::same_as<typename D::Value>;
                        domain.stored(target, width, value);
                        domain.destroyed(target.object);
                        domain.unpacked(thread);
                        domain.fillGap(thread);
                      };

// Thrown by a domain that cannot follow the step any further.
struct BeyondDomain {
  std::string reason;
};

// Runs one step of one thread: a shared access or synchronisation, and the private work after it.
template <ValueDomain D>
class Machine {
 public:
  using Value = typename D::Value;

  Machine(const Program& program, const Rules& rules, StateParts& parts, D& domain, Lane lane = {});

  StateWords initial();
  // Fills `next` if the thread moved. The caller sees to it that the thread may move, and checks what the
  // step touched against the other threads' footprints.
  Outcome step(StateView state, uint32_t slot, StateWords& next);
  // The same for several steps in a row, which spares packing the states between them. `goesOn` hears of each
  // step that another could follow. Only the last one's accesses can be checked, and if it does not move, the
  // earlier ones are lost too.
  Outcome steps(StateView state, uint32_t slot, StateWords& next,
                llvm::function_ref<bool(const Outcome&)> goesOn);
  // Calls a function that only reads, as the thread in `slot`. False if it did not return normally.
  bool evaluate(StateView state, uint32_t slot, FunctionId function, std::span<const Value> arguments,
                Value& result);

  void record(std::vector<Event>* events) { events_ = events; }
  Dependencies& dependencies() { return dependencies_; }

  // These describe the last step.
  const Trouble& trouble() const { return trouble_; }
  const Memory& sharedMemory() const { return shared_; }
  const Thread<Value>& mover() const { return thread_; }
  const std::vector<Thread<Value>>& born() const { return born_; }

 private:
  enum class Flow : uint8_t {
    Next,    // Go on with the next instruction.
    Jumped,  // Go on where pc_ points.
    Pause,   // The step ends before this instruction.
    End,     // The step ends with this instruction.
  };
  struct Abort {};  // Unwinds a step that cannot go on; outcome_ says why.
  struct LoopCount {
    Pc pc;
    uint32_t visits;
  };

  // stepping.h
  void begin(StateView state, uint32_t slot);
  void beginStep();
  void run();
  void runToEnd();
  void commit(StateWords& next);
  Flow execute(const Instruction& instruction);
  Value get(Operand operand) const {
    return isRegister(operand) ? registers_[operand] : Value(program_.constants[~operand]);
  }
  static Value known(uint64_t bits) { return Value(Word{bits}); }
  static Value uninitialised(unsigned width) { return Value(Word{0, maskOf(width)}); }

  // arithmetic.h
  Value compute(Op op, unsigned width, const Value& a, const Value& b);
  Value computeUninitialised(Op op, unsigned width, const Value& a, const Value& b);
  template <Op kOp>
  Flow arithmetic(const Instruction& instruction);
  [[noreturn]] void overflow(const Instruction& instruction, const Value& a, const Value& b);
  void checkDivision(const Instruction& instruction, const Value& a, const Value& b);
  Value checkedShift(const Instruction& instruction, const Value& amount);
  Value convert(const Instruction& instruction);
  Value select(unsigned width, const Value& condition, const Value& a, const Value& b);
  Flow floating(const Instruction& instruction);
  bool decide(const Value& condition);
  uint64_t pin(const Value& value, unsigned width, const char* role, uint64_t likelyLimit = 8);

  // control.h
  Flow loop(const Instruction& instruction);
  Flow call(const Instruction& instruction);
  FunctionId callee(uint64_t address);
  void pushFrame(Thread<Value>& thread, FunctionId function, std::span<const Value> arguments);
  Flow leave(const Instruction& instruction);
  void enterTopFrame();
  bool mayTouchShared();
  bool mayFork();

  // troubles.h
  Pc userPc() const;
  void note(Event event);
  [[noreturn]] void fault(ViolationKind kind, std::string message, uint64_t address = 0);
  [[noreturn]] void uninitialisedUse(const char* role);
  [[noreturn]] void unsupported(Gap gap, std::string message);
  void passUninitialised();
  void meet(Simplification simplification) { domain_.meet(Landmark::of(simplification)); }
  [[noreturn]] void relearn(const Lesson& lesson);

  // accesses.h
  uint64_t addressIn(Operand operand) { return pin(get(operand), pointerBits_, "an address"); }
  Value addOffset(const Instruction& instruction);
  bool isPrivate(ObjectId object) const;
  Memory& memoryOf(ObjectId object) { return isPrivate(object) ? private_ : shared_; }
  bool locate(uint64_t address, unsigned bytes, bool write, Target& target);
  Target resolve(uint64_t address, unsigned bytes, bool write);
  void touchDead(uint64_t address, unsigned bytes, bool write);
  Flow badLoad(const Instruction& instruction, uint64_t address);
  [[noreturn]] void badAccess(uint64_t address, unsigned bytes, bool write);
  bool claim(const Target& target, uint32_t size);
  void touch(const Target& target, uint32_t size, bool write, bool atomic);
  Value read(const Target& target, unsigned bytes);
  void write(const Target& target, unsigned bytes, const Value& value);
  Flow load(const Instruction& instruction);
  Flow store(const Instruction& instruction);
  Flow readModifyWrite(const Instruction& instruction);
  Value modified(const Instruction& instruction, const Value& old, const Value& operand);
  Flow compareExchange(const Instruction& instruction);
  std::string readString(uint64_t address);

  // lifetimes.h
  ObjectId freshObject(bool forHandle);
  ObjectId createShared(const ObjectHeader& header);
  uint32_t checkedSize(const Value& size);
  Flow allocateOnStack(const Instruction& instruction);
  Flow threadLocal(const Instruction& instruction);
  bool claimWhole(std::span<const ObjectId> objects);
  void destroy(ObjectId object);
  bool popObjects(size_t keep);
  Flow release(const Instruction& instruction);

  // unlocks.h
  bool canGuard(const Target& lock) const;
  template <class Visit>
  void forEachHeldGuard(Visit&& visit);
  void findGuard();
  void watchHeldLocks();
  void checkOverwritesNoHeldLock(const Target& target, uint32_t size);
  bool holds(const Guard& lock) const;
  bool mergeUnlock(const Target& lock);

  // primitives.h
  Flow primitive(const Instruction& instruction);
  Value argument(const Instruction& instruction, unsigned index) const {
    return get(program_.operands[instruction.b + index]);
  }
  uint64_t number(const Instruction& instruction, unsigned index, const char* role = "an argument");
  bool truth(const Instruction& instruction, unsigned index);
  Flow give(const Instruction& instruction, const Value& result);
  void setMark(const Mark& mark);
  Flow beginSection(const Instruction& instruction);
  Flow endSection();
  Flow beginAtomic();
  Flow block(const Wait& wait);
  Flow halt();
  Flow assume(const Instruction& instruction);
  Flow exitProcess();
  bool takesSpuriousWay();
  Flow orderAddresses(const Instruction& instruction);
  Flow choose(const Instruction& instruction);
  Flow input(const Instruction& instruction);
  [[noreturn]] void fail(const Instruction& instruction);
  ObjectId heapObject(uint64_t address, const char* action);
  Flow free(const Instruction& instruction);

  // threading.h
  std::vector<uint32_t> othersMarked(const Instruction& instruction);
  bool anyOtherMarked(const Instruction& instruction);
  bool anyUnseenMarked();
  bool wake(const Instruction& instruction, bool all);
  template <class Edit>
  void editOther(uint32_t slot, Edit&& edit);
  uint32_t kindOf(const Value& function, const Value& argument);
  Value opaqueHandle() const;
  Value newHandle(const Instruction& instruction);
  uint32_t identityOf(uint64_t handle);
  Flow spawn(const Instruction& instruction);
  int refuse(ViolationKind kind, const char* message, int error);
  int anyError();
  Flow join(const Instruction& instruction);
  Flow detach(const Instruction& instruction);
  Value self();
  Flow finish(const Instruction& instruction);
  uint32_t awaitedIdentity();

  const Program& program_;
  const Rules& rules_;
  StateParts& parts_;
  D& domain_;
  const AddressSpace addresses_;
  const unsigned pointerBits_;
  std::vector<Event>* events_ = nullptr;

  ThreadCodec codec_;
  Memory shared_;
  Memory private_;
  NamesInUse names_;
  AccessLog accesses_;
  Dependencies dependencies_;

  // The step under way.
  StateView source_;
  StateWords others_;  // The threads' words as this step has changed them, once it has.
  uint32_t slot_ = 0;
  Thread<Value> thread_;
  std::vector<Thread<Value>> born_;
  Value* registers_ = nullptr;
  Pc pc_ = 0;
  bool forked_ = false;
  uint32_t sectionDepth_ = 0;
  Target section_;
  bool sectionMerged_ = false;
  bool releasing_ = false;  // The section is a merged unlock.
  Guard guard_;
  std::vector<ObjectId> created_;  // The names that it gave out.
  size_t published_ = 0;           // How many of those came before a merged unlock.
  int joinError_ = 0;
  std::vector<LoopCount> loops_;
  std::vector<Value> passed_;  // Arguments or results on their way.
  Outcome outcome_;
  Trouble trouble_;
};

}  // namespace druba
