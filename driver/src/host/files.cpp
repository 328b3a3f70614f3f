#include "host/files.h"

#include <fcntl.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/Support/ConvertUTF.h>
#include <llvm/Support/Errno.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Process.h>
#include <unistd.h>

#include <array>

namespace druba {
namespace {

namespace fs = llvm::sys::fs;
using llvm::Error;

Error cannot(llvm::StringRef verb, const std::string& path, std::error_code cause) {
  if (!cause) return Error::success();
  return llvm::createStringError("cannot " + verb + " '" + path + "': " + cause.message());
}

std::error_code writeAll(int descriptor, llvm::StringRef content) {
  while (!content.empty()) {
    const ssize_t written =
        llvm::sys::RetryAfterSignal(-1, ::write, descriptor, content.data(), content.size());
    if (written < 0) return llvm::errnoAsErrorCode();
    content = content.drop_front(written);
  }
  return {};
}

std::error_code writeAndClose(int descriptor, llvm::StringRef content) {
  const std::error_code error = writeAll(descriptor, content);
  const std::error_code closing = llvm::sys::Process::SafelyCloseFileDescriptor(descriptor);
  return error ? error : closing;
}

// Writes a new file beside `path`, and then either puts it in that place or removes it.
std::error_code writeBeside(const std::string& path, llvm::StringRef content, bool executable, bool keep) {
  llvm::SmallString<128> target;
  if (fs::real_path(path, target)) target = path;
  if (fs::is_directory(target)) return std::make_error_code(std::errc::is_a_directory);
  const llvm::ErrorOr<fs::perms> before = fs::getPermissions(target);
  if (before) {
    if (const std::error_code error = fs::access(target, fs::AccessMode::Write)) return error;
  }
  // Not createUniqueFile, which would also replace each '%' in the folder's name.
  llvm::SmallString<128> temporary = llvm::sys::path::parent_path(target);
  llvm::sys::path::append(temporary, ".druba-" + llvm::Twine(llvm::sys::Process::getProcessId()) + "-" +
                                         llvm::Twine(llvm::sys::Process::GetRandomNumber()));
  const unsigned mode = before ? *before : fs::all_read | fs::all_write | (executable ? fs::all_exe : 0);
  int descriptor = -1;
  std::error_code error = fs::openFileForWrite(temporary, descriptor, fs::CD_CreateNew, fs::OF_None, mode);
  if (error) return error;
  error = writeAndClose(descriptor, content);
  if (!error && keep) error = fs::rename(temporary, target);
  if (error || !keep) ::unlink(temporary.c_str());
  return error;
}

}  // namespace

llvm::Expected<std::string> readText(const std::string& path, unsigned mostMegabytes) {
  int descriptor = -1;
  if (const std::error_code error = fs::openFileForRead(path, descriptor)) return cannot("read", path, error);
  const auto closer = llvm::make_scope_exit([&] { ::close(descriptor); });
  std::string bytes;
  std::array<char, 1U << 16U> buffer{};
  while (const ssize_t count =
             llvm::sys::RetryAfterSignal(-1, ::read, descriptor, buffer.data(), buffer.size())) {
    if (count < 0) return cannot("read", path, llvm::errnoAsErrorCode());
    bytes.append(buffer.data(), count);
    if (bytes.size() > size_t{mostMegabytes} << 20U) {
      return llvm::createStringError("'" + path + "' is larger than the limit of " +
                                     llvm::Twine(mostMegabytes) + " MB");
    }
  }
  const llvm::ArrayRef<char> view(bytes.data(), bytes.size());
  if (!llvm::hasUTF16ByteOrderMark(view)) return bytes.starts_with("\xEF\xBB\xBF") ? bytes.substr(3) : bytes;
  std::string text;
  if (!llvm::convertUTF16ToUTF8String(view, text)) {
    return llvm::createStringError("'" + path + "' starts as UTF-16, but is not valid UTF-16");
  }
  return text;
}

bool isWrittenInPlace(llvm::StringRef path) {
  fs::file_status status;
  return (!fs::status(path, status) && fs::is_other(status)) || path.starts_with("/dev/std") ||
         path.starts_with("/dev/fd/");
}

Error checkWritable(const std::string& path) {
  if (path == "-") return Error::success();
  return cannot("write", path,
                isWrittenInPlace(path) ? fs::access(path, fs::AccessMode::Write)
                                       : writeBeside(path, "\n", /*executable=*/false, /*keep=*/false));
}

Error writeFile(const std::string& path, llvm::StringRef content, bool executable) {
  if (path == "-") return cannot("write", "standard output", writeAll(STDOUT_FILENO, content));
  if (!isWrittenInPlace(path))
    return cannot("write", path, writeBeside(path, content, executable, /*keep=*/true));
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  return cannot("write", path,
                descriptor < 0 ? llvm::errnoAsErrorCode() : writeAndClose(descriptor, content));
}

void writeToStandardError(llvm::StringRef text) {
  std::ignore = writeAll(STDERR_FILENO, text);  // There is nowhere left to report a failure.
}

}  // namespace druba
