"""What the report of a hang says, and what a proof says of hangs."""
import re
from typing import Any

from harness import SOURCE, VIOLATION, Case

HANGS = SOURCE / 'test/programs/hangs'
HEADERS = '#include <pthread.h>\n#include <stdatomic.h>\n'

# main only waits for the worker, which missed its signal.
POLLED = HEADERS + '''\
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t go = PTHREAD_COND_INITIALIZER;
atomic_int done;
void *worker(void *arg) {
  pthread_mutex_lock(&lock);
  pthread_cond_wait(&go, &lock);
  pthread_mutex_unlock(&lock);
  done = 1;
  return arg;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_cond_signal(&go);
  while (!done) {}
}
'''

ANY_NUMBER = HEADERS + '''\
atomic_int held;
void *worker(void *arg) {
  while (atomic_exchange(&held, 1)) {}
#ifndef LEAK
  held = 0;
#endif
  return arg;
}
int main(void) {
  for (pthread_t thread;;) pthread_create(&thread, 0, worker, 0);
}
'''


class Reports(Case):
    def hang(self, *words: Any) -> Any:
        violation = self.report('-check=hang', *words, code=VIOLATION)['violation']
        self.assertEqual(violation['kind'], 'hang')
        return violation

    def test_it_leads_with_the_thread_at_the_root(self) -> None:
        self.write('polled.c', POLLED)
        violation = self.hang('polled.c')
        self.assertEqual(violation['message'], "hang: worker#1 waits for a signal on 'go', for ever")
        self.assertEqual(violation['line'], 8)
        self.assertRegex(violation['notes'][0]['text'], '^there is no way back after main ')
        self.assertEqual(violation['notes'][0]['line'], 16)
        self.assertEqual(violation['notes'][-1]['text'], "main can never leave this loop, in which it reads 'done'")

    def test_it_names_only_what_the_loop_reads(self) -> None:
        violation = self.hang(HANGS / 'backoff.c', '-DBUG')
        self.assertEqual(violation['message'], "hang: left#1 can never leave this loop, in which it reads 'b'")
        self.assertEqual(violation['notes'][1]['text'], "right#2 can never leave this loop, in which it reads 'a'")

    def test_the_trace_replays(self) -> None:
        for name, *flags in [('backoff.c', '-DBUG'), ('lost_wakeup.c', '-DBUG'), ('ticket_for_ever.c', '-DBUG'),
                             ('leaked_spinlock.c', '-DBUG', '-memory=tso'), ('crowd.c', '-DWANTED=401'),
                             ('overwritten_handover.c', '-memory=c11', '-DLINK=memory_order_relaxed')]:
            with self.subTest(name):
                found = self.hang(HANGS / name, *flags, '-save-trace=trace.json')
                again = self.hang(HANGS / name, *flags, '-replay=trace.json')
                self.assertEqual((again['message'], again['trace']), (found['message'], found['trace']))

    def test_the_manual_shows_the_report_of_its_example(self) -> None:
        page = (SOURCE / 'docs/hangs.md').read_text()
        self.write('jobs.c', re.findall(r'```c\n(.*?)```', page, re.S)[0])
        result = self.druba('jobs.c', '-check=hang', '-jobs=1', code=VIOLATION)
        for line in re.findall('^jobs.c:.*', result.stdout + result.stderr, re.M):
            self.assertIn(line, page)


class Proofs(Case):
    def bounds(self, *words: Any) -> Any:
        checks = self.report('-check=hang', *words)['proof']['bounded_checks']
        return [check for check in checks if check['kind'] == 'hang']

    def test_a_closed_set_rules_hangs_out(self) -> None:
        for route in ['auto', 'plateau']:
            self.assertEqual(self.bounds(HANGS / 'ticket_for_ever.c', f'-proof={route}'), [], route)

    def test_a_way_out_may_choose_its_inputs(self) -> None:
        self.assertEqual(self.bounds(HANGS / 'beside_a_lucky_draw.c'), [])

    def test_no_count_is_claimed_at_which_a_thread_is_stuck(self) -> None:
        self.write('any.c', ANY_NUMBER)
        self.assertNotIn('only_searched', self.bounds('any.c')[0])
        self.assertTrue(self.bounds('any.c', '-DLEAK')[0]['only_searched'])
