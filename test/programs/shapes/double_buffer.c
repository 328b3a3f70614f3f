// The parity of a frame counter says which buffer is drawn and which is shown.
// Broken: the renderer may get two frames ahead, into the buffer that is being shown.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_uint drawn, shown;
unsigned buffers[2];

void *renderer(void *arg) {
  for (unsigned frame = 0;; frame++) {
#ifdef BROKEN
    while (frame - shown > 2) {
#else
    while (frame - shown >= 2) {
#endif
    }
    buffers[frame % 2] = frame;
    drawn = frame + 1;
  }
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, renderer, 0);
  for (unsigned frame = 0;; frame++) {
    while (drawn == frame) {
    }
    assert(buffers[frame % 2] == frame);
    shown = frame + 1;
  }
}
