// What the machine offers the runtime library. Everything else is C on top of these.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "frontend/runtime_constants.h"

// An indivisible operation on the synchronisation object at `object`, which must be live and writable.
// Accesses inside never race. Sections may nest; the outermost names the operation in a schedule.
void __druba_sync_begin(const volatile void* object);
void __druba_sync_end(void);
// These begin sections too, and promise more. The first waits while another thread has DRUBA_HOLDS on the
// object, and ends with the caller holding it, unless the lock is destroyed and so has no holder. The second
// touches only the object, and if the caller holds that, it neither waits nor chooses.
void __druba_lock_begin(const volatile void* object);
void __druba_unlock_begin(const volatile void* object);
// A section that uses no marks and never waits. It writes the object only if its own accesses do.
void __druba_read_begin(const volatile void* object);
// A section on the threads that wait at an address, which need not be that of a live object. It neither
// reads nor writes the memory there.
void __druba_queue_begin(const volatile void* address);

// Inside a section only, which orders no other memory by itself. All that a thread did before a release
// happens before all that another does after a later acquire of the same channel. A channel is any byte of
// the section's object.
void __druba_release(const volatile void* channel);
void __druba_acquire(const volatile void* channel);

// Inside a section that makes or destroys its object. Under C11, what it goes on to write races with any use
// that nothing orders with it.
void __druba_exclusive(void);

// Straight after the start of a section: it is one atomic access to these bytes, with the orders of
// <stdatomic.h>. It may touch no other shared memory.
enum druba_access { DRUBA_LOADS, DRUBA_STORES, DRUBA_UPDATES, DRUBA_COMPARES_AND_SWAPS };
void __druba_ordered(const volatile void* object, size_t size, enum druba_access access, int order,
                     int failure_order);

// A user's atomic block. No other thread runs until it ends. Blocks may nest.
void __druba_atomic_begin(void);
void __druba_atomic_end(void);

// Inside a section only. Unless `ready`, the thread is blocked before the section, which has no effect.
void __druba_wait_until(int ready, enum druba_wait reason, const volatile void* object);
// Outside a section only. Ends the step, in a loop that is meant to last. So that is no hang, although it has
// a way out.
void __druba_rest(void);

// Marks are read and changed only inside a section on their object. A count of zero is no mark.
unsigned __druba_mark(enum druba_mark kind, const volatile void* object);
void __druba_set_mark(enum druba_mark kind, const volatile void* object, unsigned count);
int __druba_others_marked(enum druba_mark kind, const volatile void* object);
// Removes the mark from any one other thread, and tells whether there was one.
int __druba_wake_one(enum druba_mark kind, const volatile void* object);
void __druba_wake_all(enum druba_mark kind, const volatile void* object);

// Either 0 or 1. A step that got 1 is possible, but does not keep a state from being a deadlock.
int __druba_spurious(void);
// Whether the user has asked for events of that kind.
int __druba_injects(enum druba_injection kind);
// Whether one happens now. As with __druba_spurious, it rescues no deadlock or hang.
int __druba_inject(enum druba_injection kind);
// Any number below `count`, which is small. The search tries them all.
unsigned __druba_choose(unsigned count);
// Any value of `bits` bits, zero-extended. The search tries a few, and a proof covers all.
uint64_t __druba_input(unsigned bits, int is_signed);
// Runs in which `condition` fails are of no interest.
void __druba_assume(int condition);
// Whether every bit of `value` is initialised.
int __druba_defined(uint64_t value);
// The same address, to be kept by this thread alone and no longer than its object lives. Keeping it does not
// make the object a shared one.
void* __druba_borrow(void* address);
// Whether no other thread can ever reach the object.
int __druba_is_private(const void* address);

// Whether that kind of violation is checked. If not, a model goes on past it as glibc does.
int __druba_checks(enum druba_fault kind);
// A SAFE verdict names the simplification if some run passes this call.
void __druba_simplified(enum druba_simplification simplification);
// A line for the schedule, in place of that of the section around it, if any. Both strings are constant, and
// `detail` may be null.
void __druba_remark(const char* text, const char* detail);
// Whether this run follows a trace of the first revision. A trace counts steps, so a model that has gained or
// lost a shared access or a choice since then must take its former ones.
int __druba_replays_first_revision(void);

// The message is `text` followed by `detail`, which may be null. If the kind is not checked, the run ends.
_Noreturn void __druba_fail(enum druba_fault kind, const char* text, const char* detail);
_Noreturn void __druba_unsupported(const char* what);
// Ends the process.
_Noreturn void __druba_halt(void);

// Never null. The object suits any alignment up to 64 KiB. A size past the machine's limit gives UNKNOWN.
void* __druba_allocate(size_t size, int zeroed);
// Inside a section only. The same at an address that was freed, and that has been kept in memory since.
void __druba_allocate_at(size_t size, int zeroed, void* freed);
// Both report anything but the start of a live object from __druba_allocate.
void __druba_free(void* object);
size_t __druba_object_size(void* object);

// A handle for a thread that is about to run `function(argument)`. It is never zero.
uintptr_t __druba_new_handle(void* function, void* argument);
// Starts a thread in `start(function, argument, inherited)`, which must end in __druba_finish.
void __druba_spawn(uintptr_t handle, void (*start)(void*, void*, uint64_t), void* function, void* argument,
                   int detached, uint64_t inherited);
// Waits for the thread and returns its result. If the wait is `optional`, it gives ETIMEDOUT instead.
// Join and detach report a handle that is stale, invalid or detached, and join one that is the caller's.
// Where that is not checked, or the wait is optional and could never end, they give glibc's error.
void* __druba_join(uintptr_t handle, int optional);
// Of the join straight before it. Zero if that succeeded.
int __druba_join_error(void);
int __druba_detach(uintptr_t handle);
// Whether the handle is that of a thread that is running or can be joined. Outside a section only.
int __druba_is_thread(uintptr_t handle);
// Avoid where possible: threads that know their handles are no longer interchangeable.
uintptr_t __druba_self(void);
// Ends the calling thread and the lives of its stack and thread-local objects.
_Noreturn void __druba_finish(void* result);

// Outside a section only. From now on `entry` may be called between any two steps of this thread, even while
// it is blocked, but not in an atomic block. Null ends that. The very first thing that `entry` does must be
// to begin a section.
void __druba_allow_interrupts(void (*entry)(void));
// Inside that section: there is nothing to do, so the call does not happen.
_Noreturn void __druba_decline(void);

// Describes the call of the function that calls this.
uint64_t __druba_save_frame(void);
// Drops the frames above the caller of that call, and runs `landing` with the last three arguments as its
// callee. It comes back only if the caller's frame is gone.
void __druba_unwind(uint64_t frame, int (*landing)(int, int, uint64_t), int first, int second,
                    uint64_t third);
