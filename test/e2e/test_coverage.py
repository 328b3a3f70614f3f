"""What SAFE says that it leaves out, and what UNKNOWN says to do next."""
import json
from typing import Any

from harness import SOURCE, UNKNOWN, VIOLATION, Case

HEADERS = ''.join(f'#include <{name}.h>\n' for name in ['assert', 'druba', 'pthread', 'signal', 'stdlib']) + '#line 1\n'
CROWD = SOURCE / 'test/programs/soundness/constant_crowd.c'


class Programs(Case):
    def of(self, source: str, *words: str, code: int = 0) -> Any:
        self.write('program.c', HEADERS + source)
        return self.report('program.c', *words, code=code)

    def in_every_format(self, *words: str, code: int = 0) -> list[str]:
        text = self.druba('program.c', *words, '-sarif=report.sarif', '-html=page.html', code=code).stdout
        return [text, self.read('report.sarif'), self.read('page.html')]


class Safe(Programs):
    def test_the_kinds_that_were_off_are_named(self) -> None:
        proof = self.of('int main(void) {}', '-no-check=deadlock')['proof']
        self.assertEqual(proof['not_checked'], ['deadlock', 'race', 'hang', 'exit'])
        self.assertEqual((proof['assumptions'], proof['vacuous'], proof['unreached']),
                         (['sequential consistency'], False, []))
        for report in self.in_every_format('-no-check=deadlock'):
            self.assertRegex(report, r'not checked\W+(lines\W+)?deadlock, data races, hangs')

    def test_only_the_simplifications_that_a_run_meets_are_named(self) -> None:
        for statement, text in [('free(malloc(1))', 'allocation never fails'), ('getenv("A")', 'environment is empty'),
                                ('signal(SIGINT, SIG_IGN)', 'no signal arrives'),
                                ('pthread_self()', 'handle of one that has gone'),
                                ('int a, b; mode = &a < &b', 'one fixed order')]:
            source = f'int mode = MODE;\nint main(void) {{ if (mode) {{ {statement}; }} }}'
            for method in ['-proof=search', '-proof=closure']:
                with self.subTest(statement, method=method):
                    self.assertIn(text, str(self.of(source, '-DMODE=1', method)['proof']['assumptions']))
                    self.assertNotIn(text, str(self.of(source, '-DMODE=0', method)['proof']['assumptions']))

    def test_a_run_that_ends_at_a_dropped_check_is_named(self) -> None:
        proof = self.of('int *p;\nint main(void) {\n*p = 1;\n}', '-no-check=memory')['proof']
        self.assertIn('a run ends with the unchecked fault at program.c:3', proof['assumptions'])

    def test_only_counters_are_named(self) -> None:
        self.assertIn('no signed overflow of s, l', self.report(SOURCE / 'examples/toy.c')['proof']['assumptions'])
        self.assertEqual(self.report(SOURCE / 'examples/ticket.c')['proof']['assumptions'], ['sequential consistency'])

    def test_a_helper_names_all_its_counters(self) -> None:
        source = '''int a, b; void bump(int *p) { *p += 1; }
            void *worker(void *p) { for (;;) { bump(&a); bump(&b); } }
            int main(void) { pthread_t t; pthread_create(&t, 0, worker, 0); worker(0); }'''
        self.assertRegex(str(self.of(source)['proof']['assumptions']), 'no signed overflow of (a, b|b, a)')

    def test_no_spurious_is_named(self) -> None:
        self.assertIn('-no-spurious', str(self.of('int main(void) {}', '-no-spurious')['proof']['assumptions']))

    def test_assertions_that_no_run_evaluates(self) -> None:
        source = '''int on = 1, off;
            void *forgotten(void *arg) { assert(on); return arg; }
            int main(void) {
              assert(on || off);
              if (off) assert(on);
              int known = 1;
              druba_assert(known == 1);
              if (off) assert(0);
              if (!on) __assert_fail("on", "", 0, "");
              if (on) {} else assert(!"never");
            }'''
        for method in ['-proof=search', '-proof=closure', '-proof=reduced', '-proof=sweep', '-delays=2']:
            self.assertEqual([place['line'] for place in self.of(source, method)['proof']['unreached']], [2, 5, 8, 10])
        for report in self.in_every_format():
            self.assertIn('program.c:5  no run reaches this assertion', report)

    def test_a_harness_is_vacuous_only_if_an_assumption_ends_every_run(self) -> None:
        start = 'pthread_t t; pthread_create(&t, 0, worker, 0);'
        for worker, main, vacuous in [
            ('', 'int n = druba_any_int(); druba_assume(n > 5 && n < 3);', True),
            ('', 'int n = druba_any_int(); druba_assume(n == 12345);', False),
            ('', 'int n = druba_any_int(); if (n == 12345) for (;;) flag ^= 1; druba_assume(0);', False),
            ('druba_assume(0);', start + 'pthread_join(t, 0);', True),
            ('druba_assume(0); flag = 1;', start + 'while (!flag) {}', True),
            ('druba_atomic_begin(); druba_assume(flag); druba_atomic_end();', start + 'pthread_join(t, 0);', True),
            ('druba_assume(flag);', start + 'flag = 1; pthread_join(t, 0);', False),
            ('druba_assume(druba_any_bool());', start + 'pthread_exit(0);', False),
            ('', 'for (;;) { druba_assume(druba_any_bool()); flag ^= 1; }', False),
        ]:
            with self.subTest(worker=worker, main=main):
                source = f'_Atomic int flag; void *worker(void *a) {{ {worker} return a; }} int main(void) {{ {main} }}'
                self.assertEqual(self.of(source)['proof']['vacuous'], vacuous)

    def test_a_constant_count_is_not_any(self) -> None:
        proof = self.report(CROWD, '-DN=400')['proof']
        self.assertEqual(proof['threads'], 400)
        self.assertEqual({check['kind']: check['whole_runs'] for check in proof['bounded_checks']},
                         {'deadlock': 4, 'misuse': 4})


class Unknown(Programs):
    def test_all_missing_models_are_listed(self) -> None:
        source = '''void first(void), second(void), third(void);
            void unused(void) { third(); }
            void *worker(void *arg) { second(); return arg; }
            int main(void) { first(); pthread_t t; pthread_create(&t, 0, worker, 0); system(0); }'''
        report = self.of(source, code=UNKNOWN)
        self.assertEqual(report['missing_models'], ['first', 'second', 'system'])
        for text in self.in_every_format(code=UNKNOWN):
            self.assertIn('first, second, system', text)

    def test_each_cause_is_a_sentence_with_a_next_step(self) -> None:
        cases: list[tuple[str, list[str], str]] = [
            ('raise(SIGSTOP);', [], 'there is no model of a signal that stops the process'),
            ('asm("cpuid");', [], "there is no model of the inline assembly 'cpuid'"),
            ('malloc(1 << 30);', [], 'is past the limit'),
            ('int n; if (n) return 1;', ['-no-check=memory'], 'a branch depends on uninitialised memory'),
            ('return druba_any_int();', ['-proof=search'], 'an input was tried with only a few values'),
        ]
        for body, words, reason in cases:
            with self.subTest(body):
                report = self.of(f'int main(void) {{ {body} }}', *words, code=UNKNOWN)
                self.assertIn(reason, report['reason'])
                self.assertTrue(report['advice'])

    def test_a_limit_says_what_made_the_states_grow(self) -> None:
        for body, cause in [('for (;;) total++;', "the values of 'total'"),
                            ('for (;;) { void **node = malloc(8); *node = list; list = node; }', 'objects that are')]:
            source = f'''_Atomic unsigned total; void *_Atomic list; void *worker(void *a) {{ {body} }}
                int main(void) {{ pthread_t t; pthread_create(&t, 0, worker, 0); worker(0); }}'''
            report = self.of(source, '-proof=search', '-max-work=1', code=UNKNOWN)
            self.assertIn('the states grew with the ' + cause.removeprefix('the '), json.dumps(report['notes']))

    def test_no_smaller_count_is_claimed_for_a_constant_one(self) -> None:
        source = '''_Atomic unsigned long turns;
            void *worker(void *a) { for (;;) assert(++turns != 1ul << 60 || a); }
            int main(void) {
              pthread_t t;
              for (long i = 0; i < 400; i++) pthread_create(&t, 0, worker, (void *)(long)(i != 399));
            }'''
        self.assertNotIn('proved_threads', self.of(source, '-max-work=1', code=UNKNOWN))


class LongRuns(Programs):
    def test_full_schedule_gives_every_step(self) -> None:
        source = 'int total; int main(void) { for (int i = 0; i < 70000; i++) total++; assert(total == 0); }'
        short = self.of(source, '-save-trace=run.json', code=VIOLATION)['violation']
        for words in ((), ('-replay=run.json',)):
            whole = self.of(source, '-full-schedule', *words, code=VIOLATION)['violation']
            self.assertEqual([change['value'] for step in whole['trace'] for change in step['changes']],
                             [str(value + 1) for value in range(70000)])
            self.assertEqual(len(whole['trace']), len(short['trace']) - 1 + short['steps_left_out'])
        self.assertIn(f'schedule ({len(whole["trace"]):,} steps)', self.druba('program.c', code=VIOLATION).stdout)
