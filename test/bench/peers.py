#!/usr/bin/env python3
"""Measures druba-cc beside SPIN, GenMC and Nidhugg, and how its time and memory grow.

Every tool runs on one core under sequential consistency. A time is CPU seconds, compilation included, and
the least of the repeats. The exit status is 1 if druba-cc gives a wrong verdict or fails.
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
from pathlib import Path

from corpus import BUGGY_NAMES, grade
from measure import Answer, Command, measure, print_heading, print_row, run_druba

PROGRAMS = Path(__file__).resolve().parent.parent / 'programs' / 'speed'
FOUND_VIOLATION = 42  # The exit status of GenMC and Nidhugg.
QUICK_SECONDS = 1.5  # A longer run is not repeated.
PATIENCE = 8  # How many times its CPU limit a peer may take by the clock.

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
             own('long_history', N=8)]
    if dat3m:
        locks, include = dat3m / 'benchmarks' / 'locks', f'-I{dat3m / "include"}'
        cases += [Case(locks / 'ticketlock.c', [include, '-DNTHREADS=8']),
                  Case(locks / 'ttas.c', [include, '-DNTHREADS=5']), Case(locks / 'linuxrwlock.c', [include])]
    return cases


GROWTH = [('work', own('own_slots', N=24, K=10_000), own('own_slots', N=24, K=100_000)),
          ('work', own('locked_counter', N=2, K=100), own('locked_counter', N=2, K=1000)),
          ('work', own('locked_counter', N=3, K=10), own('locked_counter', N=3, K=100)),
          ('data', own('big_table', SIZE=1 << 20), own('big_table', SIZE=10 << 20))]


def run_peer(command: Command, limit: float) -> Answer:
    """The limit is on CPU time, so that a busy machine does not count against a peer."""
    usage = measure(['prlimit', f'--cpu={math.ceil(limit)}', *command], PATIENCE * limit)
    # The kernel counts CPU time more coarsely than it reports it.
    late = usage.status is None or usage.cpu_seconds > 0.9 * limit
    verdicts: dict[int | None, str] = {0: 'safe', FOUND_VIOLATION: 'violation'}
    return Answer(verdicts.get(usage.status, 'unknown' if late else 'error'), usage)


def run_one_core(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    return run_druba(tool, program, ['-jobs=1', *flags], limit)


def run_genmc(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    options = ['-sc', '-disable-race-detection', '-disable-estimation']
    return run_peer([tool, *options, '--', '-w', *flags, program], limit)


def run_nidhugg(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    options = ['--sc', '--optimal', '--disable-mutex-init-requirement']
    return run_peer([tool, '-w', *flags, '--', *options, program], limit)


def spin_cell(case: Case, limit: float, repeats: int) -> str:
    """SPIN checks a model of the program, if there is one, by building a checker for it."""
    model = case.program.with_suffix('.pml')
    if not model.exists() or not shutil.which('spin'):
        return '-'
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build = [measure(['spin', *case.flags, '-a', model], limit, folder),
                 measure(['cc', '-O2', '-w', '-DSAFETY', '-o', 'pan', 'pan.c'], limit, folder)]
        if any(usage.status != 0 for usage in build):
            return 'error'
        runs = [measure([folder / 'pan', '-m2000000'], limit, folder) for _ in range(repeats)]
    search = min(runs, key=lambda usage: usage.cpu_seconds)
    if 'errors: 0' not in search.output or 'too small' in search.output:
        return 'no verdict'
    return f'{search.cpu_seconds:.2f}, after {sum(usage.cpu_seconds for usage in build):.2f} to build'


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

    def best(self, name: str, case: Case) -> Answer:
        run = partial(self.checkers[name], case.program, case.flags, self.limit)
        answers = [run()]
        if answers[0].usage.cpu_seconds < QUICK_SECONDS:
            answers += [run() for _ in range(self.repeats - 1)]
        answer = min(answers, key=lambda each: each.usage.cpu_seconds)
        self.faults += name == 'druba-cc' and grade(answer, buggy=False) in ('wrong', 'failed')
        return answer

    @staticmethod
    def cell(answer: Answer) -> str:
        time = f'{answer.usage.cpu_seconds:.2f}'
        return {'safe': time, 'unknown': f'over {time}'}.get(answer.verdict, answer.verdict)

    def speed(self, cases: list[Case]) -> None:
        print_heading('program', 'states', *self.checkers, 'SPIN')
        for case in cases:
            able = self.checkers if case.ends else ['druba-cc']
            answers = {name: self.best(name, case) for name in able}
            print_row(case, answers['druba-cc'].stats.get('states', '-'),
                      *(self.cell(answers[name]) if name in answers else 'endless' for name in self.checkers),
                      spin_cell(case, self.limit, self.repeats))

    def growth(self) -> None:
        print_heading('program', 'CPU s', 'MB', 'with ten times the', 'CPU s', 'MB')
        for what, small, large in GROWTH:
            before, after = self.best('druba-cc', small), self.best('druba-cc', large)
            print_row(small, self.cell(before), f'{before.usage.megabytes:.0f}', what, self.cell(after),
                      f'{after.usage.megabytes:.0f}')

    def raw_speed(self) -> None:
        """The round/delay search alone, less the cost of a run with almost no states."""
        def run(threads: int, jobs: int) -> Answer:
            case = own('filter_lock', N=threads)
            flags = [*case.flags, f'-jobs={jobs}', '-proof=search', '-no-reduce=reorder,random']
            return run_druba(self.tool, case.program, flags, self.limit)

        idle = run(2, 1).usage
        print_heading('filter lock', 'jobs', 'states', 'million steps a second', 'bytes a state')
        for threads, jobs in (4, 1), (4, 2), (5, 1), (5, 2):
            answer = run(threads, jobs)
            usage, states, images = answer.usage, answer.stats.get('states', 0), answer.stats.get('images', 0)
            rate = images / (usage.seconds - idle.seconds)
            print_row(f'{threads} threads', jobs, states, f'{rate / 1e6:.1f}',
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
    tables = ['speed', 'growth', 'raw', 'sctbench']
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('tool', type=existing, help='druba-cc')
    parser.add_argument('--genmc', type=existing, metavar='PATH')
    parser.add_argument('--nidhugg', type=existing, metavar='PATH', help='its nidhuggc')
    parser.add_argument('--dat3m', type=existing, metavar='FOLDER', help='a clone of Dat3M')
    parser.add_argument('--sctbench', type=existing, metavar='FOLDER', help='a clone of SCTBench')
    parser.add_argument('--seconds', type=float, default=10, help='the limit of each run (default 10)')
    parser.add_argument('--repeats', type=int, default=3, help='of each quick run (default 3)')
    parser.add_argument('--tables', nargs='+', choices=tables, default=tables)
    options = parser.parse_args()

    bench = Bench(options)
    printers = {'speed': lambda: bench.speed(speed_cases(options.dat3m)), 'growth': bench.growth,
                'raw': bench.raw_speed}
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
