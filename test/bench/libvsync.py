#!/usr/bin/env python3
"""Runs the verification harnesses of github.com/open-s4c/libvsync, unedited, and prints Markdown tables.

`models` compares druba-cc under C11, with and without hangs, with GenMC, on the library as shipped and with all its
atomics relaxed. `cost` compares ways to check the library with all its atomics seq_cst. `weaken` sets the orders
that -weaken finds for each spinlock beside the library's own. Times are seconds of processor time.
"""
import argparse
import collections
import json
import re
import shlex
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Answer, measure, print_heading, print_row, run_druba

PROGRAMS = ['test/spinlock', 'verify/thread', 'verify/bbq', 'verify/chaselev', 'verify/cachedq', 'verify/pool']
# The other folders of verify/ have one main file, which takes a test case and an algorithm as macros.
NO_SMR = 'SMR_MAX_NTHREADS=4 SMR_NONE'
STACK = 'VSTACK_TESTING VSTACK_XCHGER_COUNT=1'
SUITES = [
    ('bitmap', 'BITMAP', ''),
    ('listset', 'LISTSET_COARSE LISTSET_FINE LISTSET_LAZY LISTSET_LF LISTSET_OPT', NO_SMR),
    ('mpsc', 'MPSC', '_GNU_SOURCE NTHREADS=3 VMEM_LIB_ALLOC_TRACKING_OFF'),
    ('priority_queue',
     ' '.join(f'VQUEUE_PRIO_{name}_BASED' for name in ('HEAP', 'SKIPLIST', 'STACK_ARRAY', 'STACK_TREE')),
     f'{NO_SMR} {STACK} VQUEUE_PRIO_TESTING VSKIPLIST_MAX_HEIGHT=2 SKIPLIST_ONE_HEIGHT'),
    ('simpleht', 'SIMPLEHT', ''),
    ('skiplist', 'LOCK_FREE_SKIPLIST', f'{NO_SMR} VSKIPLIST_MAX_HEIGHT=2'),
    ('smr', 'SMR_EBR', 'CAP_TESTING SMR_MAX_NTHREADS=3'),
    ('stack', 'STACK_ELIMINATION_BACKOFF STACK_XBO_BACKOFF', f'{STACK} SMR_THRESHOLD=1 SMR_MAX_NTHREADS=4'),
    ('treeset', 'TREESET_BST_COARSE TREESET_BST_FINE TREESET_RB_COARSE TREESET_RB_FINE', 'VMEM_LIB_ALLOC_TRACKING_OFF'),
    ('unbounded_queue', 'VQUEUE_UB_LF VQUEUE_UB_LF_RECYCLE VQUEUE_UB_TOTAL', '_GNU_SOURCE SMR_MAX_NTHREADS=4'),
]
# GenMC tries one value of an input, so both tools get the same one.
PRELUDE = '#include <genmc.h>\n#define __VERIFIER_nondet_int() 0\n'
GENMC = ['-rc11', '-check-liveness', '-disable-estimation', '-disable-spin-assume', '--',
         '-Wno-implicit-function-declaration', "'-Dposix_memalign(p,a,n)=(*(p)=aligned_alloc(a,n),0)'"]
C11 = ['-memory=c11', '-no-fixes']
HANGS = [*C11, '-check=hang']
RELAXED = '-DVSYNC_RLX'


@dataclass
class Harness:
    name: str
    file: Path
    flags: list[str]


def harnesses_in(root: Path, prelude: Path) -> Iterator[Harness]:
    common = ['-include', str(prelude), '-DVSYNC_VERIFICATION', '-DVSYNC_VERIFICATION_QUICK', '-DDEFAULT_SMR_EBR',
              *(f'-I{root / part / "include"}' for part in ('.', 'vatomic', 'test', 'verify'))]
    for folder in PROGRAMS:
        yield from (Harness(f'{Path(folder).name}/{file.stem}', file, common)
                    for file in sorted((root / folder).glob('*.c')))
    for folder, algorithms, macros in SUITES:
        main_file, *_ = (root / 'verify' / folder).glob('verify*.c')
        for case in sorted(main_file.parent.glob('test*case*.h')):
            for algorithm in algorithms.split():
                defined = [algorithm, f'TEST_CASE="{case}"', *macros.split()]
                yield Harness(f'{folder}/{case.stem}/{algorithm.lower()}', main_file,
                              [*common, *(f'-D{macro}' for macro in defined)])


@dataclass
class Bench:
    tool: Path
    genmc: Path | None
    harnesses: list[Harness]
    seconds: float
    log: Path

    def noted(self, harness: Harness, way: str, answer: Answer) -> Answer:
        with self.log.open('a') as log:
            print(harness.name, way, answer.verdict, f'{answer.usage.cpu_seconds:.2f}', answer.detail,
                  sep='\t', file=log)
        return answer

    def ours(self, harness: Harness, *flags: str) -> Answer:
        return self.noted(harness, ' '.join(flags),
                          run_druba(self.tool, harness.file, [*harness.flags, '-jobs=1', *flags], self.seconds))

    def theirs(self, genmc: Path, harness: Harness, *flags: str) -> Answer:
        usage = measure([genmc, *GENMC, *map(shlex.quote, [*harness.flags, *flags]), harness.file], self.seconds)
        verdict = {0: 'safe', 42: 'violation', None: 'unknown'}.get(usage.status, 'error')
        return self.noted(harness, ' '.join(['GenMC', *flags]), Answer(verdict, usage))


def ratios(slower: list[Answer], faster: list[Answer]) -> list[float]:
    """Of the harnesses that both prove."""
    return [a.usage.cpu_seconds / b.usage.cpu_seconds
            for a, b in zip(slower, faster) if a.verdict == b.verdict == 'safe']


def compare_models(bench: Bench) -> None:
    print_heading('checker', 'safe', 'violation', 'no verdict', "of GenMC's safe: proved", 'times as fast', 'at worst',
                  'of those that GenMC finds broken when relaxed: caught')
    peer: list[Answer] = []
    broken: list[Harness] = []

    def counts(answers: list[Answer]) -> list[int]:
        tally = collections.Counter(answer.verdict for answer in answers)
        return [tally['safe'], tally['violation'], len(answers) - tally['safe'] - tally['violation']]

    if genmc := bench.genmc:
        peer = [bench.theirs(genmc, harness) for harness in bench.harnesses]
        broken = [harness for harness, answer in zip(bench.harnesses, peer)
                  if answer.verdict == 'safe' and bench.theirs(genmc, harness, RELAXED).verdict == 'violation']
        print_row('GenMC', *counts(peer), counts(peer)[0], 1, 1, len(broken))
    runs = []
    for flags in (C11, HANGS):
        runs.append(answers := [bench.ours(harness, *flags) for harness in bench.harnesses])
        gains = ratios(peer, answers)
        caught = sum(bench.ours(harness, *flags, RELAXED).verdict == 'violation' for harness in broken)
        cells: list[object] = ['-'] * 4
        if gains:
            cells = [len(gains), f'{statistics.geometric_mean(gains):.1f}', f'{min(gains):.2f}', caught]
        print_row(f'`{" ".join(flags)}`', *counts(answers), *cells)
    costs = ratios(runs[1], runs[0])
    print(f'\nHangs cost {statistics.geometric_mean(costs):.2f} times as much, and at most {max(costs):.2f}.\n')


def compare_costs(bench: Bench) -> None:
    print_heading('options', 'against', 'harnesses', 'times as long', 'at most')
    pairs: list[tuple[list[str], list[str]]] = [(C11, ['-check=race']), (['-check=hang'], [])]
    for flags, base in pairs:
        dearer, cheaper = ([bench.ours(harness, '-DVSYNC_SC', *each) for harness in bench.harnesses]
                           for each in (flags, base))
        costs = ratios(dearer, cheaper)
        print_row(f'`{" ".join(flags)}`', f'`{" ".join(base)}`' if base else 'no options', len(costs),
                  f'{statistics.geometric_mean(costs):.2f}', f'{max(costs):.2f}')


def compare_orders(bench: Bench) -> None:
    print_heading('spinlock', 'seconds', "the library's order, and the one that is enough, by line")
    for harness in bench.harnesses:
        if not harness.name.startswith('spinlock/'):
            continue
        answer = run_druba(bench.tool, harness.file, [*harness.flags, *C11, '-weaken'], 60)
        changes = answer.verdict
        if answer.verdict == 'safe':
            weaken = json.loads(answer.usage.output)['proof']['weaken']
            changes = '; '.join('{name}:{line} {given} → {order}'.format(name=Path(each['file']).name, **each) +
                                (f'/{each["failure_order"]}' if 'failure_order' in each else '')
                                for each in weaken['orders']) or 'none'
            changes += '' if weaken['complete'] else f' (incomplete; hangs: {weaken["hangs"]})'
        print_row(harness.file.stem, f'{answer.usage.seconds:.1f}', changes)


TABLES = {'models': compare_models, 'cost': compare_costs, 'weaken': compare_orders}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('tool', type=Path)
    parser.add_argument('libvsync', type=Path, help='a clone of the library')
    parser.add_argument('--genmc', type=Path)
    parser.add_argument('--tables', nargs='+', choices=TABLES, default=list(TABLES))
    parser.add_argument('--only', default='', help='a regular expression for the names of the harnesses')
    parser.add_argument('--seconds', type=float, default=10)
    parser.add_argument('--log', type=Path, default=Path('/dev/null'), help='a file that gets a line for each run')
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        prelude = Path(folder, 'prelude.h')
        prelude.write_text(PRELUDE)
        chosen = [each for each in harnesses_in(options.libvsync.resolve(), prelude)
                  if re.search(options.only, each.name)]
        for table in options.tables:
            TABLES[table](Bench(options.tool, options.genmc, chosen, options.seconds, options.log))


if __name__ == '__main__':
    main()
