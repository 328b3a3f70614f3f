#!/usr/bin/env python3
"""Measures druba-cc beside SPIN, GenMC and Nidhugg, and how its time and memory grow.

Every tool runs on one core under sequential consistency, but for the table of jobs. A time is seconds by the clock,
compilation included, and the least of the repeats, so the machine should be idle. The exit status is 1 if
druba-cc gives a wrong verdict or fails.
"""
import argparse
import math
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

from corpus import BUGGY_NAMES, grade
from measure import Answer, Command, measure, print_heading, print_row, run_druba

PROGRAMS = Path(__file__).resolve().parent.parent / 'programs' / 'speed'
FOUND_VIOLATION = 42  # The exit status of GenMC and Nidhugg.
QUICK_SECONDS = 5  # A longer run is not repeated.

Checker = Callable[[Path, Sequence[str], float], Answer]


@dataclass
class Case:
    program: Path
    flags: list[str]
    ends: bool = True  # GenMC and Nidhugg need every run to end.

    def __str__(self) -> str:
        return ' '.join([self.program.stem, *(flag[2:] for flag in self.flags if flag.startswith('-D'))])


def own(name: str, ends: bool = True, **sizes: int) -> Case:
    return Case(PROGRAMS / f'{name}.c', [f'-D{key}={value}' for key, value in sizes.items()], ends)


def speed_cases(dat3m: Path | None) -> list[Case]:
    cases = [own('filter_lock', ends=False, N=4), own('locked_counter', N=8, K=4), own('own_slots', N=24),
             own('independent_pairs', N=12), own('big_table'), own('many_readers', N=14),
             own('long_history', N=8), own('last_zero', N=13)]
    if dat3m:
        locks, include = dat3m / 'benchmarks' / 'locks', f'-I{dat3m / "include"}'
        cases += [Case(locks / 'ticketlock.c', [include, '-DNTHREADS=8']),
                  Case(locks / 'ttas.c', [include, '-DNTHREADS=5']), Case(locks / 'linuxrwlock.c', [include])]
    return cases


GROWTH = [('work', own('own_slots', N=24, K=10_000), own('own_slots', N=24, K=100_000)),
          ('work', own('locked_counter', N=2, K=100), own('locked_counter', N=2, K=1000)),
          ('work', own('locked_counter', N=3, K=10), own('locked_counter', N=3, K=100)),
          ('data', own('big_table', SIZE=1 << 20), own('big_table', SIZE=10 << 20))]
# Most of the work is that of the sweep in the first two, then of persistent sets, then of the solver.
JOBS = [own('filter_lock', N=5), own('long_history', N=8), own('many_readers', N=14), own('packed_words', KEYS=40)]
LONG_SECONDS = 60  # For the tables that need the filter lock with five threads to finish.


def run_peer(command: Command, limit: float) -> Answer:
    usage = measure(command, limit)
    verdicts: dict[int | None, str] = {0: 'safe', FOUND_VIOLATION: 'violation', None: 'unknown'}
    return Answer(verdicts.get(usage.status, 'error'), usage)


def run_one_core(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    return run_druba(tool, program, ['-jobs=1', *flags], limit)


def run_genmc(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    options = ['-sc', '-disable-race-detection', '-disable-estimation']
    return run_peer([tool, *options, '--', '-w', *flags, program], limit)


def run_nidhugg(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    options = ['--sc', '--optimal', '--disable-mutex-init-requirement']
    return run_peer([tool, '-w', *flags, '--', *options, program], limit)


def run_spin(case: Case, limit: float, repeats: int) -> tuple[str, float]:
    """SPIN builds a checker for a model of the program, if there is one. Gives the cell and the search's time."""
    model = case.program.with_suffix('.pml')
    if not model.exists() or not shutil.which('spin'):
        return '-', math.inf
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build = [measure(['spin', *case.flags, '-a', model], limit, folder),
                 measure(['cc', '-O2', '-w', '-DSAFETY', '-o', 'pan', 'pan.c'], limit, folder)]
        if any(usage.status != 0 for usage in build):
            return 'error', math.inf
        runs = [measure([folder / 'pan', '-m2000000'], limit, folder) for _ in range(repeats)]
    search = min(runs, key=lambda usage: usage.seconds)
    if 'errors: 0' not in search.output or 'too small' in search.output:
        return 'no verdict', math.inf
    return f'{search.seconds:.2f}, after {sum(usage.seconds for usage in build):.2f} to build', search.seconds


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.limit: float = options.seconds
        self.repeats: int = options.repeats
        self.tool: Path = options.tool
        self.faults = 0
        self.checkers: dict[str, Checker] = {'druba-cc': partial(run_one_core, options.tool)}
        if options.genmc:
            self.checkers['GenMC'] = partial(run_genmc, options.genmc)
        if options.nidhugg:
            self.checkers['Nidhugg'] = partial(run_nidhugg, options.nidhugg)

    def best(self, name: str, case: Case, *flags: str, limit: float = 0) -> Answer:
        run = partial(self.checkers[name], case.program, [*case.flags, *flags], max(limit, self.limit))
        answers = [run()]
        if answers[0].usage.seconds < QUICK_SECONDS:
            answers += [run() for _ in range(self.repeats - 1)]
        answer = min(answers, key=lambda each: each.usage.seconds)
        self.faults += name == 'druba-cc' and grade(answer, buggy=False) in ('wrong', 'failed')
        return answer

    @staticmethod
    def cell(answer: Answer) -> str:
        seconds = answer.usage.seconds
        return {'safe': f'{seconds:.2f}', 'unknown': f'over {seconds:.0f}'}.get(answer.verdict, answer.verdict)

    def speed(self, cases: list[Case]) -> None:
        print_heading('program', 'states', *self.checkers, 'SPIN', 'times as fast as the best peer')
        for case in cases:
            able = self.checkers if case.ends else ['druba-cc']
            answers = {name: self.best(name, case) for name in able}
            spin, spin_seconds = run_spin(case, self.limit, self.repeats)
            ours, *peers = answers.values()
            fastest = min([spin_seconds, *(peer.usage.seconds for peer in peers if peer.verdict != 'error')])
            ratio = f'{"over " if fastest >= self.limit else ""}{fastest / ours.usage.seconds:.1f}'
            print_row(case, ours.stats.get('states', '-'),
                      *(self.cell(answers[name]) if name in answers else 'endless' for name in self.checkers),
                      spin, ratio if ours.verdict == 'safe' and fastest < math.inf else '-')

    def jobs(self) -> None:
        print_heading('program', 'one job', 'two jobs', 'times as fast')
        for case in JOBS:
            one, two = (self.best('druba-cc', case, f'-jobs={jobs}', limit=LONG_SECONDS) for jobs in (1, 2))
            ratio = f'{one.usage.seconds / two.usage.seconds:.2f}' if one.verdict == two.verdict == 'safe' else '-'
            print_row(case, self.cell(one), self.cell(two), ratio)

    def start(self) -> None:
        with tempfile.TemporaryDirectory() as name:
            program = Path(name) / 'empty.c'
            program.write_text('int main(void) { return 0; }\n')
            ours = self.best('druba-cc', Case(program, [])).usage.seconds
            clang = min(measure(['clang-19', '-c', program], self.limit, Path(name)).seconds
                        for _ in range(self.repeats))
        print_heading('program', 'druba-cc', 'clang-19 -c', 'times as long')
        print_row('an empty main', f'{ours:.3f}', f'{clang:.3f}', f'{ours / clang:.2f}')

    def growth(self) -> None:
        print_heading('program', 's', 'MB', 'with ten times the', 's', 'MB')
        for what, small, large in GROWTH:
            before, after = self.best('druba-cc', small), self.best('druba-cc', large)
            print_row(small, self.cell(before), f'{before.usage.megabytes:.0f}', what, self.cell(after),
                      f'{after.usage.megabytes:.0f}')

    def raw_speed(self) -> None:
        """Less the cost of a run with almost no states."""
        searches: dict[str, list[str]] = {
            'all': [], 'sweep': ['-proof=sweep'], 'round/delay': ['-proof=search', '-no-reduce=reorder,sweep']}
        idle = self.best('druba-cc', own('filter_lock', N=2)).usage
        print_heading('searches', 'threads', 'states', 's', 'million steps a second', 'bytes a state')
        for (name, flags), threads in product(searches.items(), [4, 5]):
            answer = self.best('druba-cc', own('filter_lock', N=threads), *flags, limit=LONG_SECONDS)
            usage, states, images = answer.usage, answer.stats.get('states', 0), answer.stats.get('images', 0)
            print_row(name, threads, states, self.cell(answer), f'{images / (usage.seconds - idle.seconds) / 1e6:.1f}',
                      f'{(usage.megabytes - idle.megabytes) * 2**20 / max(states, 1):.0f}')

    def corpus(self, folder: Path) -> None:
        marks = ['right', 'wrong', 'open', 'failed']
        print_heading(folder.name, *marks, 'not right')
        for name, check in self.checkers.items():
            grades = {path.stem: grade(check(path, [], self.limit), bool(re.search(BUGGY_NAMES, path.stem)))
                      for path in sorted(folder.glob('*.c'))}
            counts = Counter(grades.values())
            self.faults += name == 'druba-cc' and counts['wrong'] + counts['failed'] > 0
            print_row(name, *(counts[mark] for mark in marks),
                      ', '.join(f'{stem} ({mark})' for stem, mark in grades.items() if mark != 'right'))


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f'there is no {text}')
    return Path(text).absolute()


def main() -> int:
    tables = ['speed', 'start', 'jobs', 'growth', 'raw', 'sctbench']
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('tool', type=existing, help='druba-cc')
    parser.add_argument('--genmc', type=existing, metavar='PATH')
    parser.add_argument('--nidhugg', type=existing, metavar='PATH', help='its nidhuggc')
    parser.add_argument('--dat3m', type=existing, metavar='FOLDER', help='a clone of Dat3M')
    parser.add_argument('--sctbench', type=existing, metavar='FOLDER', help='a clone of SCTBench')
    parser.add_argument('--seconds', type=float, default=10,
                        help=f'the limit of each run (default 10; at least {LONG_SECONDS} in the tables jobs and raw)')
    parser.add_argument('--repeats', type=int, default=5, help='of each quick run (default 5)')
    parser.add_argument('--tables', nargs='+', choices=tables, default=tables)
    options = parser.parse_args()

    bench = Bench(options)
    printers = {'speed': lambda: bench.speed(speed_cases(options.dat3m)), 'growth': bench.growth,
                'raw': bench.raw_speed, 'jobs': bench.jobs, 'start': bench.start}
    if options.sctbench:
        folder = options.sctbench / 'benchmarks' / 'concurrent-software-benchmarks'
        printers['sctbench'] = lambda: bench.corpus(folder)
    for table in options.tables:
        if table in printers:
            printers[table]()
            print()
    return 1 if bench.faults else 0


if __name__ == '__main__':
    sys.exit(main())
