// Each thread starts the next, so the process runs for ever with no loop at all.
// run: hang -check=hang
// run: hang -check=hang -proof=sweep
// run: safe -check=hang -DPOST
#include <pthread.h>
#include <semaphore.h>
sem_t never;
void *relay(void *creator) {
  if (creator) pthread_join((pthread_t)creator, 0);
  pthread_t next;
  pthread_create(&next, 0, relay, (void *)pthread_self());
  return 0;
}
int main(void) {
  pthread_t first;
  sem_init(&never, 0, 0);
  pthread_create(&first, 0, relay, 0);
#ifdef POST
  sem_post(&never);
#endif
  sem_wait(&never);
}
