// Memory for large tables.
#pragma once

#include <cstddef>
#include <utility>

namespace druba {

// Zeroed memory straight from the kernel. Unlike a vector's, it is resident only where touched, grows without
// a copy, and can be given back in part: so a growing table never needs twice its size.
// Throws std::bad_alloc when the host refuses.
class Pages {
 public:
  explicit Pages(size_t bytes);
  ~Pages();
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;

  template <class T>
  T* as() const {
    return static_cast<T*>(start_);
  }
  size_t size() const { return bytes_; }
  // The content may move.
  void reserve(size_t bytes) {
    if (bytes > bytes_) grow(bytes);
  }
  // The whole pages between these offsets read as zero again, and take no memory.
  void discard(size_t end, size_t start = 0);
  void swap(Pages& other) noexcept {
    std::swap(start_, other.start_);
    std::swap(bytes_, other.bytes_);
  }

 private:
  void grow(size_t bytes);

  size_t bytes_;
  void* start_;
};

}  // namespace druba
