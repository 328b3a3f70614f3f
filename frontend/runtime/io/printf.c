// The printf family and other output. What goes to a stream is read and counted, then dropped.
#include "io/files.h"
#include "io/format.h"
#include "io/input.h"
#include "threads/mutex.h"

#include <err.h>
#include <stdio.h>
#include <unistd.h>

// The streams have no state. Constant objects and pointers add nothing to the program's.
static const char streams[3];
FILE* const standard_input __asm__("stdin") = (FILE*)&streams[0];
FILE* const standard_output __asm__("stdout") = (FILE*)&streams[1];
FILE* const standard_error __asm__("stderr") = (FILE*)&streams[2];

// A null or wild stream is a memory fault, as it is natively.
INLINE void touch(FILE* stream) { (void)*(const volatile char*)stream; }

INLINE void begin_output(void) { __druba_simplified(DRUBA_OUTPUT); }

INLINE void begin_output_to(FILE* stream) {
  touch(stream);
  if (stream == (FILE*)&streams[STDIN_FILENO]) __druba_unsupported("output to standard input");
  begin_output();
}

INLINE void require_output_descriptor(int descriptor) {
  begin_output();
  if (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO) {
    __druba_unsupported("output to a file descriptor other than 1 and 2");
  }
}

static void read_bytes(const void* bytes, size_t size) {
  for (size_t i = 0; i < size; i++) (void)((const volatile char*)bytes)[i];
}

static int print_to_buffer(char* buffer, size_t size, const char* format, va_list arguments) {
  struct sink sink = {buffer, size == 0 ? 0 : size - 1, 0, NULL};
  __druba_format(&sink, format, arguments);
  if (size != 0) {
    const size_t end = sink.length < sink.capacity ? sink.length : sink.capacity;
    forbid_overlap(buffer, end + 1, sink.first_source, 1,
                   "printing into a buffer that overlaps the format or a string");
    buffer[end] = 0;
  }
  return printed_length(sink.length);
}

static int print_to_nowhere(const char* format, va_list arguments) {
  return print_to_buffer(NULL, 0, format, arguments);
}

static int print_to_stream(FILE* stream, const char* format, va_list arguments) {
  begin_output_to(stream);
  return print_to_nowhere(format, arguments);
}

static int print_to_descriptor(int descriptor, const char* format, va_list arguments) {
  require_output_descriptor(descriptor);
  return print_to_nowhere(format, arguments);
}

static int print_to_heap(char** result, const char* format, va_list arguments) {
  va_list copy;
  va_copy(copy, arguments);
  const int length = print_to_nowhere(format, copy);
  va_end(copy);
  if (length < 0) return length;
  if (lacks_memory()) return status_with_errno(ENOMEM);
  char* buffer = heap_block((size_t)length + 1, 0);
  *result = buffer;
  return print_to_buffer(buffer, (size_t)length + 1, format, arguments);
}

// Defines a call and its va_list form. `call` uses the parameters, `format` and `arguments`.
#define PRINTER(name, call, ...)                                                                 \
  int v##name(__VA_ARGS__ __VA_OPT__(, ) const char* format, va_list arguments) { return call; } \
  int name(__VA_ARGS__ __VA_OPT__(, ) const char* format, ...) {                                 \
    va_list arguments;                                                                           \
    va_start(arguments, format);                                                                 \
    const int length = call;                                                                     \
    va_end(arguments);                                                                           \
    return length;                                                                               \
  }

PRINTER(printf, print_to_descriptor(STDOUT_FILENO, format, arguments))
PRINTER(fprintf, print_to_stream(stream, format, arguments), FILE* stream)
PRINTER(dprintf, print_to_descriptor(descriptor, format, arguments), int descriptor)
PRINTER(sprintf, print_to_buffer(buffer, SIZE_MAX, format, arguments), char* buffer)
PRINTER(snprintf, print_to_buffer(buffer, size, format, arguments), char* buffer, size_t size)
PRINTER(asprintf, print_to_heap(result, format, arguments), char** result)

int puts(const char* text) {
  begin_output();
  return printed_length(__druba_string_length(text, SIZE_MAX) + 1);
}

int fputs(const char* text, FILE* stream) {
  begin_output_to(stream);
  __druba_string_length(text, SIZE_MAX);
  return 1;
}

int putchar(int c) {
  begin_output();
  return (unsigned char)c;
}

int putc(int c, FILE* stream) {
  begin_output_to(stream);
  return (unsigned char)c;
}

int fputc(int c, FILE* stream) {
  begin_output_to(stream);
  return (unsigned char)c;
}

size_t fwrite(const void* items, size_t size, size_t count, FILE* stream) {
  begin_output_to(stream);
  read_bytes(items, size * count);
  return size == 0 ? 0 : count;
}

ssize_t write(int descriptor, const void* bytes, size_t size) {
  if (HAS_FILES && !is_standard(descriptor)) return __druba_write_file(descriptor, bytes, size);
  require_output_descriptor(descriptor);
  if (CANCELS) __druba_test_cancellation();
  read_bytes(bytes, size);
  return (ssize_t)size;
}

void perror(const char* text) {
  if (text) __druba_read_string(text);
}

int fflush(FILE* stream) {
  if (stream) touch(stream);
  begin_output();
  return 0;
}

int ferror(FILE* stream) {
  touch(stream);
  begin_output();
  return 0;
}

INLINE void set_buffer(FILE* stream, const char* buffer) {
  touch(stream);
  if (buffer) __druba_simplified(DRUBA_STREAM_BUFFER);
}

void setbuf(FILE* stream, char* buffer) { set_buffer(stream, buffer); }

void setlinebuf(FILE* stream) { touch(stream); }

int setvbuf(FILE* stream, char* buffer, int mode, UNUSED size_t size) {
  set_buffer(stream, buffer);
  return mode == _IOFBF || mode == _IOLBF || mode == _IONBF ? 0 : EOF;
}

int fileno(FILE* stream) {
  touch(stream);
  return (int)((const char*)stream - streams);
}

// Output is dropped, so it does not wait for these.
static pthread_mutex_t stream_locks[] = {PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
                                         PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
                                         PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};

pthread_mutex_t* __druba_input_lock(void) { return &stream_locks[STDIN_FILENO]; }

INLINE pthread_mutex_t* lock_of(FILE* stream) {
  touch(stream);
  __druba_simplified(DRUBA_STREAM_LOCKS);
  return &stream_locks[(const char*)stream - streams];
}

void flockfile(FILE* stream) { mutex_lock(lock_of(stream), kBlock); }

int ftrylockfile(FILE* stream) { return mutex_lock(lock_of(stream), EBUSY); }

void funlockfile(FILE* stream) {
  if (mutex_unlock(lock_of(stream), NULL) != 0)
    inexact_misuse("unlock of a stream that this thread has not locked");
}

// The calls of <err.h>. Each prints its message and then does `ending`.
#define COMPLAINER(name, ending, ...)                             \
  void name(__VA_ARGS__ __VA_OPT__(, ) const char* format, ...) { \
    va_list arguments;                                            \
    va_start(arguments, format);                                  \
    if (format) print_to_nowhere(format, arguments);              \
    va_end(arguments);                                            \
    ending;                                                       \
  }

COMPLAINER(warn, return)
COMPLAINER(warnx, return)
COMPLAINER(err, __druba_exit(status), int status)
COMPLAINER(errx, __druba_exit(status), int status)
