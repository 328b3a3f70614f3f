// Loads programs that are given as text, and looks things up in them.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <llvm/Support/FileSystem.h>

#include <fstream>
#include <stdexcept>

#include "frontend/load.h"

namespace druba {

class Loading : public testing::Test {
 protected:
  Loading() {
    llvm::SmallString<128> path;
    if (llvm::sys::fs::createUniqueDirectory("druba test", path)) throw std::runtime_error("no folder");
    folder = path.str();
  }
  ~Loading() override { EXPECT_FALSE(llvm::sys::fs::remove_directories(folder)); }

  InputFile write(const std::string& name, const std::string& text) {
    std::ofstream(folder + "/" + name, std::ios::binary) << text;
    return {.path = name, .directory = folder};
  }

  // With `options`, and the text as their last file.
  llvm::Expected<Program> tryLoad(const std::string& text, const std::string& name) {
    LoadOptions all = options;
    all.files.push_back(write(name, text));
    all.files.back().flags = flags;
    return loadProgram(all);
  }
  Program load(const std::string& text, const std::string& name = "main.c") {
    llvm::Expected<Program> program = tryLoad(text, name);
    if (!program) throw std::runtime_error(llvm::toString(program.takeError()));
    return std::move(*program);
  }
  // Empty if it loads.
  std::string errorOf(const std::string& text, const std::string& name = "main.c") {
    return llvm::toString(tryLoad(text, name).takeError());
  }

  std::string folder;
  LoadOptions options;
  std::vector<std::string> flags;
};

inline std::vector<Pc> pcsOf(const Program& program, const std::string& function, Op op) {
  std::vector<Pc> found;
  for (Pc pc = 0; pc < program.code.size(); ++pc) {
    if (program.code[pc].op == op && program[program.functionAt[pc]].name == function) found.push_back(pc);
  }
  return found;
}

template <class Item>
const Item& named(const std::vector<Item>& items, const std::string& name) {
  for (const Item& item : items) {
    if (item.name == name) return item;
  }
  throw std::runtime_error("nothing is named " + name);
}

}  // namespace druba
