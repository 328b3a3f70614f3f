#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSet.h>

#include <array>
#include <ranges>

#include "recipe.h"

namespace druba::fuzz {
namespace {

// What the statements may use. Only what a program names is declared, and each entry names only earlier ones.
struct Declaration {
  const char* name;
  const char* text;
  const char* setUp = nullptr;  // For the start of `main`.
};
constexpr std::array kDeclarations = std::to_array<Declaration>({
    {"__VERIFIER_nondet_bool", "_Bool __VERIFIER_nondet_bool(void);"},
    {"__VERIFIER_nondet_uchar", "u8 __VERIFIER_nondet_uchar(void);"},
    {"__VERIFIER_nondet_int", "int __VERIFIER_nondet_int(void);"},
    {"__VERIFIER_nondet_uint", "unsigned __VERIFIER_nondet_uint(void);"},
    {"__VERIFIER_nondet_long", "long __VERIFIER_nondet_long(void);"},
    {"__VERIFIER_nondet_ulong", "unsigned long __VERIFIER_nondet_ulong(void);"},
    {"__VERIFIER_assume", "void __VERIFIER_assume(int);"},
    {"__VERIFIER_atomic_begin", "void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);"},
    {"malloc", "void *malloc(__SIZE_TYPE__);"},
    {"calloc", "void *calloc(__SIZE_TYPE__, __SIZE_TYPE__);"},
    {"realloc", "void *realloc(void *, __SIZE_TYPE__);"},
    {"free", "void free(void *);"},
    {"x", "u8 x;"},
    {"y", "u8 y;"},
    {"z", "_Atomic u8 z;"},
    {"a", "u8 a;"},
    {"b", "u8 b;"},
    {"head", "_Atomic u8 head;"},
    {"tail", "_Atomic u8 tail;"},
    {"inside", "_Atomic u8 inside;"},
    {"cells", "u8 cells[2];"},
    {"both", "union { u8 half[2]; unsigned short whole; } both;"},
    {"p", "u8 *p = &cells[0];"},
    {"box", "u8 *_Atomic box;"},
    {"parcel", "struct __attribute__((packed)) { u8 before[OFFSET]; u8 *to; } parcel;"},
    {"visitor", "_Atomic pthread_t visitor;"},
    {"own", "_Thread_local u8 own;"},
    {"taken", "_Atomic u8 taken;"},
    {"next", "_Atomic u8 next;"},
    {"serving", "_Atomic u8 serving;"},
    {"wants", "_Atomic u8 wants[2], turn;"},
    {"m", "pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;"},
    {"n", "pthread_mutex_t n = PTHREAD_MUTEX_INITIALIZER;"},
    {"idle", "pthread_mutex_t idle = PTHREAD_MUTEX_INITIALIZER;"},
    {"changed", "pthread_cond_t changed = PTHREAD_COND_INITIALIZER;"},
    {"rw", "pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;"},
    {"slots", "#include <semaphore.h>\nsem_t slots;", "sem_init(&slots, 0, 1);"},
    {"gate", "pthread_barrier_t gate;", "pthread_barrier_init(&gate, 0, 2);"},
    {"once", "pthread_once_t once = PTHREAD_ONCE_INIT;\nvoid first(void) { y = (y + 1) & 3; }"},
    {"put", "void put(u8 *to, u8 value) { *to = value; }"},
    {"walk", "u8 walk(u8 depth) { return depth == 0 ? x : (walk(depth - 1) + y) & 3; }"},
    {"nest", "void nest(u8 depth) {\n  a += STRIDE;\n  if (depth != 0) nest(depth - 1);\n  b += STRIDE;\n}"},
    {"expose",
     "u8 expose(u8 value) {\n  u8 *before = p;\n  p = &value;\n  value ^= x;\n  p = before;\n  return "
     "value;\n}"},
    {"echo", "void *echo(void *arg) { return arg; }"},
    {"child", "void *child(void *arg) {\n  x = (x + 1) & 3;\n  return arg;\n}"},
});

void noteWords(llvm::StringRef text, llvm::StringSet<>& words) {
  const auto inWord = [](char letter) { return llvm::isAlnum(letter) || letter == '_'; };
  while (!(text = text.drop_until(inWord)).empty()) {
    words.insert(text.take_while(inWord));
    text = text.drop_while(inWord);
  }
}

void print(const Block& block, unsigned depth, std::string& out) {
  const auto line = [&](const std::string& text) {
    if (!text.empty()) out += std::string(size_t{2} * depth, ' ') + text + "\n";
  };
  for (const Statement& statement : block) {
    line(statement.open);
    print(statement.inner, depth + 1, out);
    line(statement.close);
  }
}

std::string creation(const Role& role, size_t index, const std::string& handle, const std::string& copy) {
  return "pthread_create(&" + handle + ", 0, role" + std::to_string(index) + ", (void *)(long)" +
         (role.numbered ? copy : std::to_string(index)) + ");";
}

std::string ending(Role::End end, const std::string& handle) {
  switch (end) {
    case Role::End::Joined: return "pthread_join(" + handle + ", 0);";
    case Role::End::JoinedForResult:
      return "{ void *result; pthread_join(" + handle + ", &result); l = (2 * l + (long)result) & 7; }";
    case Role::End::Detached: return "pthread_detach(" + handle + ");";
    default: return "";
  }
}

// With a count given, `main` only starts threads: so each run is also one of the program with more threads.
Block mainOf(const Recipe& recipe, std::optional<unsigned> copies) {
  Block starts = recipe.before;
  Block ends = recipe.beside;
  for (size_t index = copies ? 1 : 0; index < recipe.roles.size(); ++index) {
    const Role& role = recipe.roles[index];
    const std::string handles = "threads" + std::to_string(index);
    starts.push_back({"pthread_t " + handles + "[" + std::to_string(role.copies) + "];"});
    for (unsigned copy = 0; copy < role.copies; ++copy) {
      const std::string handle = handles + "[" + std::to_string(copy) + "]";
      starts.push_back({creation(role, index, handle, std::to_string(copy))});
      ends.push_back({ending(role.end, handle)});
    }
  }
  if (copies) {
    const std::string more = *copies == 0 ? ";" : "i < " + std::to_string(*copies) + "; i++";
    starts.push_back({"pthread_t thread;"});
    starts.push_back({"for (int i = 0; " + more + ") " + creation(recipe.roles[0], 0, "thread", "0")});
    return starts;
  }
  starts.insert(starts.end(), ends.begin(), ends.end());
  starts.insert(starts.end(), recipe.after.begin(), recipe.after.end());
  return starts;
}

std::string macrosOf(const Recipe& recipe, int limit) {
  if (recipe.plant)
    return std::string("#define TWIN(faulty, repaired) ") +
           (recipe.plant->repaired ? "repaired\n" : "faulty\n");
  return "#define STRIDE " + std::to_string(recipe.stride) + "\n#define OFFSET " +
         std::to_string(recipe.offset) +
         "\n#define CHECK(value) { u8 v = (value); assert(v <= " + kLimitName + "); }\nconst volatile int " +
         kLimitName + " = " + std::to_string(limit) + ";\n";
}

}  // namespace

std::string render(const Recipe& recipe, int limit, std::optional<unsigned> copies) {
  std::string roles;
  print(recipe.definitions, 0, roles);
  for (size_t index = 0; index < recipe.roles.size(); ++index) {
    roles +=
        "\nvoid *role" + std::to_string(index) + "(void *arg) {\n  u8 me = (long)arg & 1, l = 0, c = 0;\n";
    print(recipe.roles[index].body, 1, roles);
    roles += "  return (void *)(long)l;\n}\n";
  }
  std::string main;
  print(mainOf(recipe, copies), 1, main);

  llvm::StringSet<> words;
  noteWords(roles + main, words);
  std::string declarations;
  std::string setUp;
  for (const Declaration& declaration : std::views::reverse(kDeclarations)) {
    if (!words.contains(declaration.name)) continue;
    noteWords(declaration.text, words);
    declarations.insert(0, std::string(declaration.text) + "\n");
    if (declaration.setUp != nullptr) setUp += std::string("  ") + declaration.setUp + "\n";
  }
  return "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\ntypedef unsigned char u8;\n" +
         macrosOf(recipe, limit) + declarations + roles + "\nint main(void) {\n  u8 me = 0, l = 0, c = 0;\n" +
         setUp + main + "}\n";
}

}  // namespace druba::fuzz
