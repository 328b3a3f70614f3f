"""-hunt, and the shortening of long schedules."""
import json
import os
import subprocess
from typing import Any

from harness import ERROR, SOURCE, TOOL, UNKNOWN, VIOLATION, Case

QUEUE = SOURCE / 'test/programs/hunt/drained_queue.c'

# Only a run in which the first worker has been round many times fails. The other two have no part in it.
BYSTANDERS = '''\
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int turns, noise;
void *worker(void *unused) { for (;;) assert(++turns < 150); }
void *bystander(void *unused) { for (;;) noise++; }
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, bystander, 0);
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, bystander, 0);
  for (;;) noise += turns;
}
'''


class Hunt(Case):
    def figures(self, *words: str) -> Any:
        stats = self.report('counter.c', '-hunt', '-jobs=1', '-max-work=1', *words, code=UNKNOWN)['stats']
        return stats['hunted_runs'], stats['hunted_steps']

    def test_it_never_says_safe(self) -> None:
        self.write('empty.c', 'int main(void) {}')
        for program in ['empty.c', 'counter.c']:
            text = self.druba(program, '-hunt', '-timeout=1', code=UNKNOWN).stdout
            self.assertIn('the time limit was reached', text)
            self.assertIn('another -seed', text)

    def test_the_seed_alone_decides_the_runs(self) -> None:
        first = self.figures('-seed=1')
        self.assertEqual(self.figures('-seed=1'), first)
        self.assertNotEqual(self.figures('-seed=2'), first)

    def test_its_trace_replays(self) -> None:
        for memory in ['sc', 'tso', 'c11']:
            words = ['counter.c', '-DRACY', f'-memory={memory}']
            found = self.report(*words, '-hunt', '-jobs=3', '-save-trace=run.json', code=VIOLATION)['violation']
            self.assertEqual(self.report(*words, '-replay=run.json', code=VIOLATION)['violation']['trace'],
                             found['trace'])

    def test_its_memory_does_not_grow(self) -> None:
        def kilobytes(work: int) -> int:
            with subprocess.Popen([TOOL, 'endless.c', '-hunt', '-jobs=1', '-timeout=250', f'-max-work={work}'],
                                  cwd=self.folder, env=self.environment, stdout=subprocess.DEVNULL) as child:
                _, status, usage = os.wait4(child.pid, 0)
            self.assertEqual(os.waitstatus_to_exitcode(status), UNKNOWN)
            return int(usage.ru_maxrss)

        if 'DRUBA_SANITIZE:STRING=\n' not in (TOOL.parents[1] / 'CMakeCache.txt').read_text():
            self.skipTest('a sanitizer holds freed memory back')
        self.assertLess(kilobytes(6), 1.3 * kilobytes(2))

    def test_it_names_what_has_no_model(self) -> None:
        self.write('gap.c', 'void elsewhere(void);\nint main(void) { elsewhere(); }')
        report = self.report('gap.c', '-hunt', '-max-work=1', code=UNKNOWN)
        self.assertEqual((report['line'], report['missing_models']), (2, ['elsewhere']))

    def test_it_finds_a_hang(self) -> None:
        self.write('hang.c', '#include <pthread.h>\n_Atomic int go;\nvoid *wait(void *p) { while (!go) {} return p; }\n'
                   'int main(void) { pthread_t t; pthread_create(&t, 0, wait, 0);'
                   ' go = 1; go = 0; pthread_join(t, 0); }')
        self.assertEqual(self.report('hang.c', '-hunt', '-check=hang', code=VIOLATION)['violation']['kind'], 'hang')

    def test_what_it_does_not_go_with(self) -> None:
        for option in ['-rounds=2', '-delays=1', '-proof=sweep']:
            self.assertIn('does not go with', self.druba('counter.c', '-hunt', option, code=ERROR).stderr)
        self.write('m.pds', '2\nPDA 0 1\n0 0 -> 1 1\n')
        self.assertIn('for C programs', self.druba('m.pds', '-hunt', code=ERROR).stderr)


class LongSchedules(Case):
    def turns(self, *words: Any) -> Any:
        self.druba(*words, '-save-trace=run.json', code=VIOLATION)
        self.druba(words[0], '-replay=run.json', code=VIOLATION)
        return json.loads(self.read('run.json'))['turns']

    def test_threads_that_have_no_part_are_left_out(self) -> None:
        self.write('bystanders.c', BYSTANDERS)
        for words in [['-jobs=1']] + [['-hunt', '-jobs=1', f'-seed={seed}'] for seed in range(3)]:
            self.assertEqual([turn['thread'] for turn in self.turns('bystanders.c', *words)], [0, 2], words)

    def test_thousands_of_turns_become_a_few(self) -> None:
        self.assertLess(len(self.turns(QUEUE, '-hunt', '-jobs=1')), 30)
