// Userspace RCU as Debian's liburcu-dev ships it, with its x86 assembly.
// run: safe
#define _LGPL_SOURCE
#include <assert.h>
#include <pthread.h>
#include <urcu/wfcqueue.h>
static struct cds_wfcq_head h; static struct cds_wfcq_tail tl; static struct cds_wfcq_node n[2];
static void *enq(void *a) { cds_wfcq_node_init(a); cds_wfcq_enqueue(&h, &tl, a); return 0; }
int main(void) {
  pthread_t t[2]; struct cds_wfcq_node *a, *b;
  cds_wfcq_init(&h, &tl);
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, enq, &n[i]);
  a = cds_wfcq_dequeue_blocking(&h, &tl);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
  if (!a) a = cds_wfcq_dequeue_blocking(&h, &tl);
  b = cds_wfcq_dequeue_blocking(&h, &tl);
  assert(a && b && a != b && !cds_wfcq_dequeue_blocking(&h, &tl));
  return 0;
}
