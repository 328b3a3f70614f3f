"""Certificates, and what a proof or the lack of one tells the user."""
import random
import re
import subprocess
from pathlib import Path

from harness import SOURCE, UNKNOWN, Case

FLAG = '-assume-no-overflow'
SHAPES = SOURCE / 'test/programs/shapes'
ANY_COUNT = SOURCE / 'test/programs/any-count'
PROOFS: list[list[Path | str]] = [
    [SOURCE / 'examples/toy.c'],
    [SOURCE / 'examples/ticket.c', '-DTHREADS=3'],
    [SOURCE / 'examples/ticket_any.c', FLAG],
    [SOURCE / 'examples/toy_any.c', FLAG],
    [SHAPES / 'deepest_level.c'],
    [SHAPES / 'memory_quota.c'],
    [SHAPES / 'optimistic_update.c', FLAG],
    [ANY_COUNT / 'counted_readers.c', FLAG],
]


class Certificates(Case):
    def answers(self, script: str) -> set[str]:
        self.write('checked.smt2', script)
        result = subprocess.run(['cvc5', self.folder / 'checked.smt2'], capture_output=True, text=True)
        self.assertEqual(len(result.stdout.split()), script.count('(check-sat)'), result.stdout + result.stderr)
        return set(result.stdout.split())

    def test_cvc5_accepts_each_and_rejects_it_without_a_state(self) -> None:
        choice = random.Random(1)
        for words in PROOFS:
            with self.subTest(words):
                report = self.report(*words, '-certificate=proof.smt2')
                script = self.read('proof.smt2')
                self.assertEqual(script.count('(define-fun state_'), report['stats']['abstract_states'])
                self.assertEqual(self.answers(script), {'unsat'})
                # The first states are those of the first run, so no proof can do without one of them.
                state = rf'(\(define-fun state_{choice.randrange(3)} .*\) Bool) .*'
                self.assertIn('sat', self.answers(re.sub(state, r'\1 false)', script)))


class Accounts(Case):
    def test_the_printed_predicates_are_taken_back(self) -> None:
        for words in PROOFS:
            with self.subTest(words):
                observed = self.report(*words)['proof']['observations']
                again = self.report(*words, *(f'-pred={text}' for text in observed))['proof']
                self.assertEqual(again['observations'][:len(observed)], observed)

    def test_a_given_predicate_cannot_falsify_a_proof(self) -> None:
        for predicate in ['s != l', 's * t / (l - 3)', '0', 'l < other.l']:
            with self.subTest(predicate):
                self.druba(SOURCE / 'examples/ticket.c', '-pred', predicate)
                self.druba(SOURCE / 'examples/ticket.c', '-pred', predicate, '-DSPLIT', code=1)

    def test_without_mining_only_the_given_predicates_count(self) -> None:
        toy = SOURCE / 'examples/toy.c'
        self.assertIn('s == l', self.report(toy, '-no-mine', '-pred=s>9', code=UNKNOWN)['reason'])
        proof = self.report(toy, '-no-mine', '-pred=s==l', '-pred=s==0', '-pred=s>0')['proof']
        self.assertEqual((proof['method'], proof['exact']), ('closure', True))

    def test_wrap_around_is_named_as_the_obstacle(self) -> None:
        output = self.druba(SOURCE / 'examples/toy_any.c', code=UNKNOWN).stdout
        self.assertIn('as long as m does not wrap around', output)
        self.assertIn(FLAG, output)
        self.assertRegex(output, r'safe for up to \d+ threads')
        self.assertIn('no wrap-around of m', self.report(SOURCE / 'examples/toy_any.c', FLAG)['proof']['assumptions'])

    def test_deadlock_is_checked_only_up_to_a_count(self) -> None:
        proof = self.report(SOURCE / 'examples/ticket_any.c', FLAG)['proof']
        self.assertEqual(proof['threads'], 'any')
        self.assertNotIn('deadlock', proof['checks'])
        self.assertIn('deadlock', str(proof['bounded_checks']))
