#include "predicate_mark.h"

#include <llvm/Support/JSON.h>

namespace druba::ir {
namespace {

constexpr StringRef kPredicateMark = "druba.predicate.v1";

}  // namespace

// Found by llvm::json through argument-dependent lookup.
static bool fromJSON(const llvm::json::Value& value, PredicateMark::Local& local, llvm::json::Path path) {
  llvm::json::ObjectMapper fields(value, path);
  int line = 0;
  const bool read = fields && fields.map("function", local.function) && fields.map("name", local.name) &&
                    fields.map("line", line) && fields.map("other", local.other) &&
                    fields.map("byAddress", local.byAddress);
  local.line = line;
  return read;
}

void markPredicate(Function& function, const PredicateMark& predicate) {
  llvm::json::Array parameters;
  for (const PredicateMark::Local& local : predicate.parameters) {
    parameters.push_back(llvm::json::Object{{"function", local.function},
                                            {"name", local.name},
                                            {"line", local.line},
                                            {"other", local.other},
                                            {"byAddress", local.byAddress}});
  }
  std::string encoded;
  llvm::raw_string_ostream(encoded) << llvm::json::Value(llvm::json::Object{
      {"text", llvm::json::isUTF8(predicate.text) ? predicate.text : llvm::json::fixUTF8(predicate.text)},
      {"parameters", std::move(parameters)}});
  function.addFnAttr(kPredicateMark, encoded);
}

std::optional<PredicateMark> predicateMarkOf(const Function& function) {
  if (!function.hasFnAttribute(kPredicateMark)) return std::nullopt;
  const auto value =
      llvm::expectedToOptional(llvm::json::parse(function.getFnAttribute(kPredicateMark).getValueAsString()));
  if (!value) return std::nullopt;
  llvm::json::Path::Root root;
  llvm::json::ObjectMapper fields(*value, root);
  PredicateMark predicate;
  if (fields && fields.map("text", predicate.text) && fields.map("parameters", predicate.parameters) &&
      predicate.parameters.size() == function.arg_size()) {
    return predicate;
  }
  return std::nullopt;
}

}  // namespace druba::ir
