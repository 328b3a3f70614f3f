// The calls that would reach the host. Each says why the verdict is UNKNOWN.
#include "library.h"

// No parameter is used, so none is declared.
#define REFUSED(name, what)                                   \
  _Noreturn void __druba_refused_##name(void) __asm__(#name); \
  void __druba_refused_##name(void) { __druba_unsupported(what ", so none of '" #name "'"); }

#define FILE_CALL(name) REFUSED(name, "real files")
#define PROCESS_CALL(name) REFUSED(name, "other processes")
#define NETWORK_CALL(name) REFUSED(name, "the network")

FILE_CALL(open)
FILE_CALL(open64)
FILE_CALL(openat)
FILE_CALL(openat64)
FILE_CALL(creat)
FILE_CALL(creat64)
FILE_CALL(fopen)
FILE_CALL(fopen64)
FILE_CALL(freopen)
FILE_CALL(freopen64)
FILE_CALL(tmpfile)
FILE_CALL(tmpfile64)
FILE_CALL(mkstemp)
FILE_CALL(mkstemp64)
FILE_CALL(opendir)
FILE_CALL(unlink)
FILE_CALL(shm_open)
FILE_CALL(shm_unlink)
PROCESS_CALL(fork)
PROCESS_CALL(vfork)
PROCESS_CALL(system)
PROCESS_CALL(popen)
PROCESS_CALL(posix_spawn)
PROCESS_CALL(posix_spawnp)
NETWORK_CALL(socket)
