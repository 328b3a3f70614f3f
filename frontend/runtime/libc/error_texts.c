// strerror. As in glibc, the text of a known error is a constant, so the call has no race.
#include "library.h"

#include <string.h>

// Null for an error that no model returns.
static const char* text_of(int error) {
  switch (error) {
    case 0: return "Success";
    case EPERM: return "Operation not permitted";
    case ENOENT: return "No such file or directory";
    case ESRCH: return "No such process";
    case EINTR: return "Interrupted system call";
    case EBADF: return "Bad file descriptor";
    case EAGAIN: return "Resource temporarily unavailable";
    case ENOMEM: return "Cannot allocate memory";
    case EACCES: return "Permission denied";
    case EFAULT: return "Bad address";
    case EBUSY: return "Device or resource busy";
    case EEXIST: return "File exists";
    case EINVAL: return "Invalid argument";
    case EPIPE: return "Broken pipe";
    case EDOM: return "Numerical argument out of domain";
    case ERANGE: return "Numerical result out of range";
    case EDEADLK: return "Resource deadlock avoided";
    case ENAMETOOLONG: return "File name too long";
    case ENOSYS: return "Function not implemented";
    case EOVERFLOW: return "Value too large for defined data type";
    case ENOTSOCK: return "Socket operation on non-socket";
    case ENOTSUP: return "Operation not supported";
    case ECONNRESET: return "Connection reset by peer";
    case ETIMEDOUT: return "Connection timed out";
    case EOWNERDEAD: return "Owner died";
    case ENOTRECOVERABLE: return "State not recoverable";
    default: __druba_simplified(DRUBA_ERROR_TEXTS); return NULL;
  }
}

#define UNKNOWN_TEXT "Unknown error"

// Tells whether all of the text fits.
static int copy_text(char* buffer, size_t size, const char* text) {
  if (size == 0) return 0;
  const size_t length = __druba_string_length(text, size - 1);
  __druba_copy(buffer, text, length, 1);
  buffer[length] = 0;
  return text[length] == 0;
}

char* strerror(int error) {
  const char* text = text_of(error);
  return (char*)(text ? text : UNKNOWN_TEXT);
}

char* strerror_r(int error, char* buffer, size_t size) {
  const char* text = text_of(error);
  if (text) return (char*)text;
  copy_text(buffer, size, UNKNOWN_TEXT);
  return buffer;
}

// What strerror_r is called without _GNU_SOURCE.
int __xpg_strerror_r(int error, char* buffer, size_t size) {
  const char* text = text_of(error);
  const int fits = copy_text(buffer, size, text ? text : UNKNOWN_TEXT);
  return error < 0 || error > EHWPOISON ? EINVAL : fits ? 0 : ERANGE;
}
