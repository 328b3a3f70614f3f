#include <llvm/ADT/STLFunctionalExtras.h>

#include "recipe.h"

namespace druba::fuzz {
namespace {

// Makes each cut in turn, calls `found`, and undoes it.
void forEachCut(Block& block, bool onlyFillers, llvm::function_ref<void()> found) {
  const Block whole = block;
  for (ptrdiff_t at = 0; at < std::ssize(whole); ++at) {
    const Block& inner = whole[at].inner;
    if (!onlyFillers || whole[at].filler) {
      block.erase(block.begin() + at);
      found();
      if (!inner.empty()) {
        block.insert(block.begin() + at, inner.begin(), inner.end());
        found();
      }
      block = whole;
    }
    forEachCut(block[at].inner, onlyFillers, found);
  }
}

}  // namespace

std::vector<Recipe> cutsOf(const Recipe& recipe) {
  const bool planted = recipe.plant.has_value();
  std::vector<Recipe> cuts;
  for (ptrdiff_t index = 0; index < std::ssize(recipe.roles); ++index) {
    const Role& role = recipe.roles[index];
    if (recipe.roles.size() > 1 || planted) {
      std::vector<Role>& roles = cuts.emplace_back(recipe).roles;
      roles.erase(roles.begin() + index);
    }
    if (role.copies > 1) --cuts.emplace_back(recipe).roles[index].copies;
    if (role.numbered) cuts.emplace_back(recipe).roles[index].numbered = false;
    if (role.end != Role::End::Left) cuts.emplace_back(recipe).roles[index].end = Role::End::Left;
  }
  Recipe scratch = recipe;
  const auto keep = [&] { cuts.push_back(scratch); };
  for (Block* block : {&scratch.definitions, &scratch.before, &scratch.beside, &scratch.after})
    forEachCut(*block, planted, keep);
  for (Role& role : scratch.roles) forEachCut(role.body, planted, keep);
  return cuts;
}

}  // namespace druba::fuzz
