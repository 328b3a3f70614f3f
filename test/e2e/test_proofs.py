"""Certificates, and what a proof or the lack of one tells the user."""
import json
import random
import re
import subprocess
from pathlib import Path

from harness import SOURCE, TOOL, UNKNOWN, Case

FLAG = '-assume-no-overflow'
SHAPES = SOURCE / 'test/programs/shapes'
ANY_COUNT = SOURCE / 'test/programs/any-count'
PROOFS: list[list[Path | str]] = [
    [SOURCE / 'examples/toy.c'],
    [SOURCE / 'examples/ticket.c', '-DTHREADS=3'],
    [SOURCE / 'examples/ticket.c', '-proof=closure'],
    [SOURCE / 'examples/ticket_any.c', FLAG],
    [SOURCE / 'examples/toy_any.c', FLAG],
    [SHAPES / 'deepest_level.c'],
    [SHAPES / 'memory_quota.c'],
    [SHAPES / 'optimistic_update.c', FLAG],
    [ANY_COUNT / 'counted_readers.c', FLAG],
    [SOURCE / 'test/programs/weak-endless/ticket.c', FLAG, '-memory=c11'],
    [SOURCE / 'examples/spinlock.c', '-memory=c11', '-DUNLOCK=memory_order_release'],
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


class Plateaus(Case):
    TOY, TICKET = SOURCE / 'examples/toy.c', SOURCE / 'examples/ticket.c'

    def test_the_papers_programs_are_proved_by_its_argument(self) -> None:
        given = ['-proof=plateau', '-no-mine', '-pred=s==l']
        cases: list[tuple[Path, list[str]]] = [
            (self.TOY, ['-pred=s==l']), (self.TICKET, ['-pred=s==l']),
            (self.TOY, ['-proof=plateau', '-DTHREADS=3']), (self.TICKET, ['-proof=plateau', '-DTHREADS=3']),
            (self.TOY, [*given, '-pred=s==0', '-pred=s>=0']),
            (self.TICKET, [*given, '-pred=t==s', '-pred=t==s+1', '-pred=t==s+2', '-pred=l==s+1'])]
        for program, words in cases:
            with self.subTest(program=program.name, words=words):
                report = self.report(program, *words)
                proof, stats = report['proof'], report['stats']
                self.assertEqual((proof['closed_under'], proof['exact']), ('disrespectful', True))
                self.assertGreaterEqual(stats['rounds'], proof['plateau']['rounds'] + 1)
                self.assertGreaterEqual(stats['delays'], proof['plateau']['delays'] + proof['threads'])
                lines = {step['line'] for step in proof['disrespectful']}
                self.assertEqual(lines, {23} if program == self.TOY else {26, 33})
                # The toy's counters are signed, and do overflow in the end.
                self.assertEqual(proof['assumptions'][1:], ['no signed overflow of s, l'] * (program == self.TOY))

    def test_no_other_proof_names_a_plateau(self) -> None:
        for mode, closed_under in [('closure', 'all'), ('search', None)]:
            with self.subTest(mode):
                words: list[Path | str] = [self.TICKET if closed_under else 'counter.c', f'-proof={mode}']
                report = self.report(*words)
                self.assertEqual(report['proof'].get('closed_under'), closed_under)
                self.assertNotIn('plateau', report['proof'])
                self.assertEqual(report['stats']['plateau_images'], 0)
                self.assertNotIn('plateau', self.druba(*words, '-explain').stdout)

    def test_following_the_advice_leads_to_a_proof(self) -> None:
        words: list[Path | str] = [self.TICKET, '-proof=plateau', '-no-mine', '-pred=s==l']
        report = self.report(*words, code=UNKNOWN)
        self.assertEqual(report['line'], 26)
        self.assertIn("-pred 't == s'", report['advice'][0])
        for _ in range(8):
            words += [f'-pred={text}' for text in re.findall(r"-pred '(.*?)'", report['advice'][0])]
            report = json.loads(subprocess.run([TOOL, '-json', *words], capture_output=True).stdout)
            if report['verdict'] != 'unknown':
                break
        self.assertEqual(report['verdict'], 'safe')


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
