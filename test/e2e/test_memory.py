"""Reports under weak memory, and the advice on memory orders."""
import json
import re
from typing import Any

from harness import ERROR, SOURCE, VIOLATION, Case

C11 = '-memory=c11'
HEAD = '#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\natomic_int x, y; int seen[2];\n'
RELAXED = 'memory_order_relaxed'


def two_threads(left: str, right: str, before: str = '', after: str = '') -> str:
    """`before` is on line 5, `left` on line 6 and `right` on line 7."""
    return (f'{HEAD}{before}\nvoid *left(void *arg) {{ {left} return arg; }}\n'
            f'void *right(void *arg) {{ {right} return arg; }}\n'
            'int main(void) { pthread_t a, b; pthread_create(&a, 0, left, 0); pthread_create(&b, 0, right, 0);\n'
            f'  pthread_join(a, 0); pthread_join(b, 0); {after} }}\n')


def message(store: str, load: str, before: str = '') -> str:
    return two_threads(f'atomic_store_explicit(&x, 1, {RELAXED}); {store};',
                       f'if ({load}) assert(atomic_load_explicit(&x, {RELAXED}));', before)


MESSAGE = message(f'atomic_store_explicit(&y, 1, {RELAXED})', f'atomic_load_explicit(&y, {RELAXED})')
BUFFERING = two_threads('atomic_store_explicit(&x, 1, memory_order_release); seen[0] = y;',
                        'atomic_store_explicit(&y, 1, memory_order_release); seen[1] = x;',
                        after='assert(seen[0] || seen[1]);')


def orders_in(notes: Any) -> list[tuple[int, str]]:
    return [(note['line'], ' '.join(re.findall(r'memory_order_(\w+)', note['text']))) for note in notes]


class StaleReads(Case):
    def test_a_stale_read_names_its_store(self) -> None:
        self.write('a.c', MESSAGE.replace('void *left(void *arg) {', 'void *left(void *arg) { x = 2;')
                   .replace('assert(atomic', 'assert(2 != atomic'))
        stale = [step for step in self.report('a.c', C11, code=VIOLATION)['violation']['trace'] if step['stale']]
        self.assertEqual([(step['line'], step['read_from']['line'], step['read_from']['thread']) for step in stale],
                         [(7, 6, 1)])

    def test_traces_replay_under_their_own_model(self) -> None:
        for program, memory in [(MESSAGE, 'c11'), (BUFFERING, 'c11'), (BUFFERING, 'tso')]:
            self.write('a.c', program)
            found = self.report('a.c', f'-memory={memory}', '-save-trace=t.json', code=VIOLATION)['violation']
            self.assertTrue(any(step['stale'] for step in found['trace']))
            self.assertEqual(self.report('a.c', '-replay=t.json', code=VIOLATION)['violation']['trace'], found['trace'])

    def test_a_proof_names_its_model_and_what_it_simplifies(self) -> None:
        self.write('a.c', two_threads('pthread_once(&once, nothing);', 'pthread_once(&once, nothing);',
                                      'pthread_once_t once = PTHREAD_ONCE_INIT; void nothing(void) {}'))
        for memory in ('sc', 'tso', 'c11'):
            proof = self.report('a.c', f'-memory={memory}')['proof']
            self.assertEqual(proof['memory'], memory)
            self.assertEqual('race' in proof['checks'], memory == 'c11')
            self.assertEqual('store buffer' in ' '.join(proof['assumptions']), memory == 'tso')

    def test_a_non_temporal_store_is_named(self) -> None:
        self.write('a.c', two_threads('__builtin_nontemporal_store(1, seen);', ''))
        self.assertIn('a non-temporal store is ordered like any other', self.druba('a.c', '-memory=tso').stdout)

    def test_harnesses_of_other_checkers(self) -> None:
        self.write('g.c', '#include <genmc.h>\nvoid *f(void *a) { return a; }\n'
                   'int main(void) { __VERIFIER_join(__VERIFIER_spawn(f, 0)); }')
        self.write('d.c', '#include <dat3m.h>\nint main(void) { __VERIFIER_assert(__VERIFIER_nondet_bool()); }')
        self.druba('g.c', C11)
        self.druba('d.c', C11, code=VIOLATION)


class Fixes(Case):
    def fixes(self, program: str, *flags: str) -> list[tuple[int, str]]:
        self.write('a.c', program)
        return orders_in(self.report('a.c', *flags, code=VIOLATION)['violation']['fixes'])

    def test_the_weakest_orders_that_help(self) -> None:
        self.assertEqual(self.fixes(MESSAGE, C11), [(6, 'release'), (7, 'acquire')])
        self.assertEqual(self.fixes(MESSAGE, C11, '-no-fixes'), [])
        for memory in ('c11', 'tso'):
            self.assertEqual(self.fixes(BUFFERING, f'-memory={memory}'), [(6, 'seq_cst'), (7, 'seq_cst')])

    def test_the_order_of_a_failed_swap(self) -> None:
        swap = f'!atomic_compare_exchange_strong_explicit(&y, &(int){{0}}, 0, memory_order_acquire, {RELAXED})'
        self.assertEqual(self.fixes(message('y = 1', swap), C11), [(7, 'acquire')])
        self.assertIn('memory_order_acquire on failure', self.druba('a.c', C11, code=VIOLATION).stdout)

    def test_a_wide_atomic(self) -> None:
        program = message('wide = 1', f'atomic_load_explicit(&wide, {RELAXED})', '_Atomic __int128 wide;')
        self.assertEqual(self.fixes(program, C11, '-w'), [(7, 'acquire')])

    def test_an_atomic_that_takes_a_call(self) -> None:
        program = message('large = (struct large){{1}}',
                          f'(copy = atomic_load_explicit(&large, {RELAXED}), copy.parts[0])',
                          '_Atomic struct large { long parts[3]; } large; struct large copy;')
        self.assertEqual(self.fixes(program, C11, '-w'), [(7, 'acquire')])

    def test_a_volatile_flag_becomes_an_atomic(self) -> None:
        self.assertEqual(self.fixes(message('flag = 1', 'flag', 'volatile int flag;'), C11),
                         [(6, 'release'), (7, 'acquire')])

    def test_a_wrapper_or_macro_is_fixed_where_it_is_used(self) -> None:
        for wrapper in ['#define put(p, v, o) atomic_store_explicit(p, v, o)',
                        'static void put(atomic_int *p, int v, memory_order o) { atomic_store_explicit(p, v, o); }',
                        f'static void put_relaxed(atomic_int *p, int v) {{ atomic_store_explicit(p, v, {RELAXED}); }}']:
            call = 'put_relaxed(&y, 1)' if 'put_relaxed' in wrapper else f'put(&y, 1, {RELAXED})'
            self.assertEqual(self.fixes(message(call, 'y', wrapper), C11), [(6, 'release')])

    def test_a_function_with_a_purpose_is_fixed_inside(self) -> None:
        publish = f'static void publish(atomic_int *flag) {{ atomic_store_explicit(flag, 1, {RELAXED}); }}'
        self.assertEqual(self.fixes(message('publish(&y)', 'y', publish), C11), [(5, 'release')])
        release = f'void release(atomic_int *flag, int v) {{ atomic_store_explicit(flag, v, {RELAXED}); }}'
        self.assertEqual(self.fixes(message('release(&y, 1); release(&y, 2)', 'y', release), C11), [(5, 'release')])

    def test_no_order_helps_a_fault_of_logic(self) -> None:
        self.assertEqual(self.fixes(MESSAGE.replace('(&x, 1,', '(&x, 0,'), C11), [])
        self.assertIn('no memory order will help', self.druba('a.c', C11, code=VIOLATION).stdout)

    def test_every_format_has_them(self) -> None:
        self.write('a.c', MESSAGE)
        text = self.druba('a.c', C11, '-sarif=a.sarif', '-html=a.html', code=VIOLATION).stdout
        note = 'with memory_order_release here and the other change, the program is SAFE'
        self.assertRegex(text, rf'(?m)^a\.c:6:\d+: note: {note}$')
        self.assertIn(note, self.read('a.html'))
        related = json.loads(self.read('a.sarif'))['runs'][0]['results'][0]['relatedLocations']
        self.assertIn(note, [each['message']['text'] for each in related])


class Weakening(Case):
    def weakening(self, program: str, *flags: str) -> Any:
        self.write('a.c', program)
        return self.report('a.c', C11, '-weaken', *flags)['proof']['weaken']

    def test_each_order_goes_as_low_as_it_can(self) -> None:
        for jobs in ('-jobs=1', '-jobs=3'):
            found = self.weakening(two_threads('x = 1; y = 1;', 'if (y) assert(x);'), jobs)
            self.assertEqual([(each['line'], each['given'], each['order']) for each in found['orders']],
                             [(6, 'seq_cst', 'relaxed'), (6, 'seq_cst', 'release'),
                              (7, 'seq_cst', 'acquire'), (7, 'seq_cst', 'relaxed')])
            self.assertEqual((found['complete'], found['hangs']), (True, 'none'))

    def test_of_two_orders_that_stand_in_for_each_other_one_stays(self) -> None:
        store = 'atomic_thread_fence(memory_order_release); atomic_store_explicit(&y, 1, memory_order_release)'
        found = self.weakening(message(store, 'atomic_load_explicit(&y, memory_order_acquire)'))
        self.assertEqual(orders_in(found['orders']), [(6, 'relaxed')])

    def test_an_order_that_only_prevents_a_hang_stays(self) -> None:
        program = two_threads(f'atomic_store_explicit(&x, 1, {RELAXED}); y = 1; while (x) {{}}',
                              f'while (!y) {{}} atomic_store_explicit(&x, 0, {RELAXED});')
        self.assertEqual(orders_in(self.weakening(program)['orders']), [(6, 'release'), (6, 'relaxed'), (7, 'acquire')])

    def test_what_has_no_order_to_edit_is_not_listed(self) -> None:
        found = self.weakening(two_threads('__sync_fetch_and_add(seen, 1);', '__asm__("mfence" ::: "memory");'))
        self.assertEqual((found['orders'], found['complete']), ([], True))

    def test_a_program_that_hangs_gets_no_list(self) -> None:
        found = self.weakening(two_threads('while (!x) {}', 'y = 1;'))
        self.assertEqual((found['orders'], found['complete'], found['hangs']), ([], False, 'found'))

    def test_it_needs_c11(self) -> None:
        self.assertIn('-memory=c11', self.druba(SOURCE / 'examples/spinlock.c', '-weaken', code=ERROR).stderr)
