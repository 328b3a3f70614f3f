#include "alpha/cell_names.h"

#include <algorithm>

#include "interp/state/source_names.h"

namespace druba {
namespace {

std::string qualifierOf(const Program& program, const Variable& local) {
  const bool clashes = std::ranges::any_of(program.variables, [&](const Variable& other) {
    return other.name == local.name && other.function != local.function && !program[other.function].library;
  });
  const bool shadows =
      std::ranges::find(program.objects, local.name, &StaticObject::name) != program.objects.end();
  return clashes || shadows ? program[local.function].name : "";
}

std::string onLine(const Place& place) {
  return place.line == 0 ? "" : " on line " + std::to_string(place.line);
}

CellName memoryName(const Program& program, const Cell& cell) {
  const auto site = static_cast<Site>(cell.home);
  const bool isStatic = cell.home < program.objects.size();
  const Pc pc = isStatic ? 0 : cell.home - static_cast<Pc>(program.objects.size());
  const Place place = isStatic ? placeOf(program, program.objects[cell.home].location) : placeOf(program, pc);
  const NamedPart whole = variableOf(program, site);
  if (whole.name.empty()) {
    return {
        .text = "(offset " + std::to_string(cell.place) + " of the memory allocated" + onLine(place) + ")",
        .place = place};
  }
  const NamedPart part = partOf(program, whole, cell.place, cell.bytes());
  // The fields of the C library's types are not what our models keep there.
  if (const size_t inside = part.name.find(".__"); inside != std::string::npos) {
    return {.text = "(the state of " + part.name.substr(0, inside) + ")",
            .place = place,
            .isLockWord = part.name.ends_with("__lock")};
  }
  CellName name{part.name, program[part.type].size == cell.bytes(), "", part.type, place};
  if (isStatic) {
    name.inSource = name.inSource && !program.objects[cell.home].library &&
                    whole.name.find_first_of(".:") == std::string::npos;
  } else {
    name.function = qualifierOf(program, program[static_cast<VariableId>(program.code[pc].c)]);
  }
  return name;
}

CellName registerName(const Program& program, const Cell& cell) {
  const auto function = static_cast<FunctionId>(cell.home);
  Place place;
  for (Pc pc = program[function].entry; pc < program.code.size() && program.functionAt[pc] == function;
       ++pc) {
    if (place.line == 0 && program.code[pc].dst == cell.place) place = placeOf(program, pc);
    for (const Binding& binding : program.bindings[pc]) {
      const Variable& variable = program[binding.variable];
      if (binding.inMemory || binding.operand != static_cast<Operand>(cell.place) || variable.name.empty())
        continue;
      return {variable.name, !program[variable.function].library, qualifierOf(program, variable),
              variable.type, placeOf(program, pc)};
    }
  }
  return {.text = "(a temporary" + onLine(place) + ")", .place = place};
}

}  // namespace

CellName nameOf(const Program& program, const Cell& cell) {
  return cell.inMemory ? memoryName(program, cell) : registerName(program, cell);
}

}  // namespace druba
