#include "observe/given_predicates.h"

#include <algorithm>

namespace druba {

GivenPredicates::GivenPredicates(SymbolicSystem& system)
    : system_(system),
      program_(system.program()),
      rules_(program_, false),
      machine_(program_, rules_, system.concrete().parts(), system.domain()) {
  rules_.isolated = true;
  rules_.checks.set(ViolationKind::Arithmetic, false);
}

const std::vector<GivenPredicates::Instance>& GivenPredicates::in(SkeletonId skeleton) {
  const auto [entry, isNew] = instances_.try_emplace(program_.predicates.empty() ? SkeletonId{} : skeleton);
  std::vector<Instance>& instances = entry->second;
  if (!isNew || program_.predicates.empty() || system_.skeletons().variables(skeleton) == 0) return instances;
  const Scene scene{skeleton, system_.skeletons().words(skeleton), system_.skeletons().split(skeleton)};
  const uint32_t threads = threadCount(scene.words);
  for (uint32_t index = 0; index < program_.predicates.size(); ++index) {
    const Predicate& predicate = program_.predicates[index];
    const bool ofTwo = std::ranges::any_of(predicate.parameters, &Predicate::Parameter::other);
    for (uint32_t slot = 0; slot < threads; ++slot) {
      for (uint32_t other = 0; other < threads; ++other) {
        if (ofTwo == (other == slot)) continue;
        const Instance instance{index, evaluate(scene, predicate, slot, other)};
        if (!system_.terms().isConstant(instance.term) &&
            std::ranges::find(instances, instance) == instances.end()) {
          instances.push_back(instance);
        }
      }
    }
  }
  return instances;
}

void GivenPredicates::enter(const Scene& scene, uint32_t slot) {
  system_.domain().beginObservation(system_.skeletons().roles(scene.skeleton));
  system_.hiding().fillMemory(scene.parts[0]);
  system_.hiding().fillMemory(scene.parts[slot + 1]);
  system_.domain().onUnpacked = [](Thread<Value>&) {};
}

// Any term makes a sound observation, so a way that fails can simply count as zero.
TermId GivenPredicates::evaluate(const Scene& scene, const Predicate& predicate, uint32_t slot,
                                 uint32_t other) {
  std::vector<Value> arguments;
  for (const Predicate::Parameter& parameter : predicate.parameters) {
    const std::optional<Value> value = argument(scene, parameter.other ? other : slot, parameter);
    if (!value) return TermId::False;
    arguments.push_back(*value);
  }
  Terms& terms = system_.terms();
  Symbolic& domain = system_.domain();
  TermId result = terms.constant(0, predicate.width);
  constexpr unsigned kMostWays = 300;
  domain.choices().reset();
  for (unsigned ways = 0; ways < kMostWays; ++ways) {
    enter(scene, slot);
    Value value;
    if (machine_.evaluate(scene.words, slot, predicate.function, arguments, value) &&
        domain.way().inputs.empty()) {
      result = terms.ifElse(terms.all(domain.way().decisions), domain.termOf(value, predicate.width), result);
    }
    if (!domain.choices().advance()) break;
  }
  return result;
}

// From the topmost frame that has the variable.
std::optional<Symbolic::Value> GivenPredicates::argument(const Scene& scene, uint32_t slot,
                                                         const Predicate::Parameter& parameter) {
  Thread<Value> thread;
  system_.codec().unpack(scene.words[slot + 1], thread);
  system_.hiding().fillRegisters(scene.parts[slot + 1], thread);
  for (auto depth = static_cast<uint32_t>(thread.frames.size()); depth-- > 0;) {
    const Frame& frame = thread.frames[depth];
    if (frame.pc == Frame::kGap) continue;
    const std::span<const Binding> bindings = program_.bindings[frame.pc];
    const auto binding = std::ranges::find(bindings, parameter.variable, &Binding::variable);
    if (binding == bindings.end()) continue;
    bool live = !isRegister(binding->operand);
    forEachLiveRegister(program_, thread, [&](uint32_t at, Register reg) {
      live = live || (at == depth && static_cast<Operand>(reg) == binding->operand);
    });
    if (!live) return std::nullopt;
    const Value value = isRegister(binding->operand)
                            ? thread.registers[frame.firstRegister + binding->operand]
                            : Value(program_.constants[~binding->operand]);
    if (binding->inMemory == parameter.byAddress) return value;
    if (!binding->inMemory) return std::nullopt;
    enter(scene, slot);
    return load(scene, thread, value.bits, program_[program_[parameter.variable].type].size);
  }
  return std::nullopt;
}

std::optional<Symbolic::Value> GivenPredicates::load(const Scene& scene, const ThreadShape& thread,
                                                     uint64_t address, uint64_t bytes) {
  const ObjectId object = program_.addresses.objectOf(address);
  const int64_t offset = program_.addresses.offsetOf(address);
  if (object == ObjectId::None || offset < 0 || bytes == 0 || bytes > 8) return std::nullopt;
  Memory memory(program_, system_.concrete().parts().memory);
  memory.open(static_cast<uint32_t>(object) >= program_.addresses.firstPrivate() ? thread.header.memory
                                                                                 : scene.words[0]);
  if (offset + bytes > memory.header(object).size) return std::nullopt;
  const Target target{object, static_cast<uint32_t>(offset)};
  return system_.domain().loaded(target, bytes, memory.read(object, target.offset, bytes));
}

}  // namespace druba
