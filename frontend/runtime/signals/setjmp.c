// setjmp and longjmp, and their forms with a signal mask.
#include "signals/signals.h"

#include <setjmp.h>

// What lies in a jmp_buf.
struct __attribute__((may_alias, aligned(4), packed)) place {
  uint64_t frame;
  const void* thread;  // Null if no other can reach the buffer.
  unsigned check;
};
_Static_assert(sizeof(struct place) <= sizeof(__jmp_buf), "it fits");

enum { kIsSet = 0x6a6d70 };

// Its address stands for the thread.
static _Thread_local char own_stack;

_Noreturn void __druba_long_jump(struct __jmp_buf_tag* buffer, int value);

// A program that never jumps keeps its variables in registers.
INLINE int save(struct __jmp_buf_tag* buffer, int saves_mask) {
  if (!USES(__druba_long_jump) || !IS_NEW_TRACE) return 0;
  __druba_simplified(DRUBA_JUMP_LOCALS);
  struct place* place = (struct place*)buffer->__jmpbuf;
  place->frame = __druba_save_frame();
  place->thread = __druba_is_private(buffer) ? NULL : &own_stack;
  place->check = kIsSet;
  buffer->__mask_was_saved = saves_mask != 0;
  if (saves_mask) *(signal_bits*)&buffer->__saved_mask = __druba_signal_mask;
  return 0;
}

int __sigsetjmp(struct __jmp_buf_tag buffer[1], int saves_mask) { return save(buffer, saves_mask); }

int _setjmp(struct __jmp_buf_tag buffer[1]) { return save(buffer, 0); }

// Unlike the macro of that name.
int(setjmp)(jmp_buf buffer) { return save(buffer, 1); }

// It runs in place of the setjmp. The mask is opened only here, so a handler that jumps does not pile up.
static int land(int value, int restores_mask, uint64_t mask) {
  if (restores_mask) __druba_change_signal_mask(mask);
  return value != 0 ? value : 1;
}

void __druba_long_jump(struct __jmp_buf_tag* buffer, int value) {
  const struct place* place = (const struct place*)buffer->__jmpbuf;
  if (!is_known_as(place->check, kIsSet))
    __druba_fail(DRUBA_MEMORY, "longjmp with a buffer that no setjmp has filled", NULL);
  const void* thread = place->thread;
  if (thread && thread != &own_stack) __druba_fail(DRUBA_MEMORY, "longjmp to another thread's setjmp", NULL);
  const int restores_mask = buffer->__mask_was_saved;
  const uint64_t mask = restores_mask ? blockable_in(&buffer->__saved_mask) : 0;
  __druba_remark("jumps back to its setjmp", NULL);
  __druba_unwind(place->frame, land, value, restores_mask, mask);
  __druba_fail(DRUBA_MEMORY, "longjmp to a function that has returned", NULL);
}

void longjmp(jmp_buf buffer, int value) { __druba_long_jump(buffer, value); }

void _longjmp(jmp_buf buffer, int value) { __druba_long_jump(buffer, value); }

void siglongjmp(sigjmp_buf buffer, int value) { __druba_long_jump(buffer, value); }

// What they are called under _FORTIFY_SOURCE.
_Noreturn void __longjmp_chk(jmp_buf buffer, int value) { __druba_long_jump(buffer, value); }
