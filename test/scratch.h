#pragma once

#include <llvm/Support/FileSystem.h>

#include <fstream>
#include <string>

namespace druba {

// A temporary folder that goes away with this object.
class Scratch {
 public:
  Scratch() { std::ignore = llvm::sys::fs::createUniqueDirectory("druba-test", directory_); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::ignore = llvm::sys::fs::remove_directories(directory_); }

  std::string path(const std::string& name) const { return directory_.str().str() + "/" + name; }

  std::string write(const std::string& name, const std::string& content) const {
    std::ofstream(path(name), std::ios::binary) << content;
    return path(name);
  }

 private:
  llvm::SmallString<128> directory_;
};

}  // namespace druba
