#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/FormatVariadic.h>

#include <array>

#include "litmus.h"

namespace druba::litmus {
namespace {

using llvm::formatv;

constexpr std::array<const char*, Litmus::kLocations> kLocationNames{"x", "y", "z", "plain"};

std::string statementOf(const Operation& operation, uint64_t seed) {
  using enum Operation::Kind;
  const std::string place =
      operation.isAccess() ? formatv("{0}_{1}", kLocationNames.at(operation.target), seed).str() : "";
  const std::string order = formatv("memory_order_{0}", nameOf(operation.order));
  const bool plain = operation.order == MemoryOrder::NotAtomic;
  const uint32_t result = operation.result;
  const uint32_t value = operation.value;
  switch (operation.kind) {
    case Load:
      if (plain) return formatv("r{0} = {1};", result, place);
      return formatv("r{0} = atomic_load_explicit(&{1}, {2});", result, place, order);
    case Store:
      if (plain) return formatv("{0} = {1};", place, value);
      return formatv("atomic_store_explicit(&{0}, {1}, {2});", place, value, order);
    case Exchange:
      return formatv("r{0} = atomic_exchange_explicit(&{1}, {2}, {3});", result, place, value, order);
    case Add:
      return formatv("r{0} = atomic_fetch_add_explicit(&{1}, {2}, {3});", result, place, value, order);
    case CompareAndSwap:
      return formatv(
          "r{0} = {1}, atomic_compare_exchange_strong_explicit(&{2}, &r{0}, {3}, {4}, memory_order_{5});",
          result, operation.expected, place, value, order, nameOf(operation.failureOrder));
    case Fence: return formatv("atomic_thread_fence({0});", order);
    case Lock: return formatv("pthread_mutex_lock(&mutex{0});", operation.target);
    case Unlock: return formatv("pthread_mutex_unlock(&mutex{0});", operation.target);
    case Create: return formatv("pthread_create(&handle{0}, 0, thread{0}_{1}, 0);", operation.target, seed);
    case Join: return formatv("pthread_join(handle{0}, &result{0});", operation.target);
    case Start:
    case Finish: break;
  }
  return "";
}

// What a thread reads stays in its registers until it returns: an access that the oracle does not know of
// would count in sb|≠loc. Those to handles and results are next to events that count there anyway.
std::string bodyOf(const std::vector<Operation>& code, uint64_t seed) {
  std::string declarations;
  std::string statements;
  std::string packed = "0";
  for (const Operation& operation : code) {
    if (operation.reads()) {
      declarations += formatv("  unsigned r{0} = {1};\n", operation.result, kSkipped);
      packed += formatv(" | (uint64_t)r{0} << {1}", operation.result, kFieldBits * operation.result);
    } else if (operation.kind == Operation::Kind::Create) {
      declarations += formatv("  pthread_t handle{0};\n  void* result{0};\n", operation.target);
      packed += formatv(" | (uint64_t)result{0}", operation.target);
    }
    const std::string statement = statementOf(operation, seed);
    if (statement.empty()) continue;
    statements += "  ";
    if (const auto& condition = operation.condition) {
      statements +=
          formatv("if (r{0} {1} {2}) ", condition->result, condition->equal ? "==" : "!=", condition->value);
    }
    statements += statement + "\n";
  }
  return declarations + statements + "  uint64_t packed = " + packed + ";\n";
}

std::string functionsOf(const Litmus& litmus) {
  std::string text = formatv("\natomic_uint x_{0}, y_{0}, z_{0};\nunsigned plain_{0};\n", litmus.seed);
  for (size_t thread = 1; thread < litmus.threads.size(); ++thread) {
    text += formatv("\nvoid* thread{0}_{1}(void* unused) {{\n", thread, litmus.seed);
    text += bodyOf(litmus.threads[thread], litmus.seed) + "  return (void*)packed;\n}\n";
  }
  text += formatv("\nuint64_t main_{0}(void) {{\n", litmus.seed);
  text += bodyOf(litmus.threads[0], litmus.seed);
  for (uint32_t location = 0; location < Litmus::kPlainLocation; ++location) {
    text += formatv("  packed |= atomic_load_explicit(&{0}_{1}, memory_order_relaxed) << {2};\n",
                    kLocationNames.at(location), litmus.seed, kFieldBits * location);
  }
  text += formatv("  return packed | plain_{0} << {1};\n", litmus.seed, kFieldBits * Litmus::kPlainLocation);
  return text + "}\n";
}

}  // namespace

std::string render(llvm::ArrayRef<Litmus> batch, PackedOutcome forbidden) {
  std::string text =
      "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n#include <stdint.h>\n\n";
  text += formatv("uint64_t {0}, {1}, {2} = {3:x};\n", kChosenName, kOutcomeName, kForbiddenName, forbidden);
  for (uint32_t mutex = 0; mutex < Litmus::kMutexes; ++mutex)
    text += formatv("pthread_mutex_t mutex{0} = PTHREAD_MUTEX_INITIALIZER;\n", mutex);
  for (const Litmus& litmus : batch) text += functionsOf(litmus);
  text += formatv("\nint main(void) {{\n  switch ({0}) {{\n", kChosenName);
  for (size_t index = 0; index < batch.size(); ++index)
    text += formatv("    case {0}: {1} = main_{2}(); break;\n", index, kOutcomeName, batch[index].seed);
  // The fence takes the outcome out of a store buffer.
  text += "  }\n  atomic_thread_fence(memory_order_seq_cst);\n";
  text += formatv("  assert({0} != {1});\n", kOutcomeName, kForbiddenName);
  return text + "}\n";
}

std::string describe(const Litmus& litmus, PackedOutcome outcome) {
  std::string text = formatv("{0:x}:", outcome);
  for (uint32_t field = 0; field < litmus.fields; ++field) {
    const uint32_t value = fieldOf(outcome, field);
    text += field < Litmus::kLocations ? formatv(" {0}=", kLocationNames.at(field)).str()
                                       : formatv(" r{0}=", field).str();
    text += value == kSkipped ? "-" : std::to_string(value);
  }
  return text;
}

}  // namespace druba::litmus
