#!/usr/bin/env python3
"""Measures the time to the first bug beside ThreadSanitizer's repeated runs, and a hunt's speed beside the sweep's.

Times are seconds of processor time, so a machine that is busy with other work changes them less. The exit status is
1 if druba-cc calls a program with a bug safe, or fails.
"""
import argparse
import math
import os
import re
import statistics
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from corpus import BUGGY_NAMES
from measure import Answer, measure, print_heading, print_row, run_druba

PROGRAMS = Path(__file__).resolve().parent.parent / 'programs'
RACE_STATUS = 66  # ThreadSanitizer's, if the program itself did not fail.
TABLES = ['bugs', 'speed']


@dataclass
class Case:
    name: str
    program: Path
    flags: list[str] = field(default_factory=list)  # And any further sources.


@dataclass
class Native:
    """When the repeated runs first showed each thing. Infinite if they did not."""
    report: float = math.inf  # Any report or failure.
    failure: float = math.inf  # A failed assertion, a crash or a deadlock.
    runs: int = 0


def pool_case(pool: Path, test: str) -> Case:
    return Case(f'threadpool {test}', pool / 'tests' / f'{test}.c', [f'-I{pool}/src', f'{pool}/src/threadpool.c'])


def buggy_cases(options: argparse.Namespace) -> list[Case]:
    cases = [pool_case(options.threadpool, 'shutdown')] if options.threadpool else []
    for folder in options.folders:
        cases += [Case(path.stem, path, ['-w']) for path in sorted(folder.glob('*.c'))
                  if re.search(options.buggy, path.stem)]
    return [case for case in cases if re.search(options.only, case.name)]


def speed_cases(options: argparse.Namespace) -> list[Case]:
    own = [('filter_lock', ['N=5']), ('long_history', ['N=10']), ('last_zero', ['N=15']), ('many_readers', ['N=20'])]
    cases = [Case(' '.join([name, *sizes]), PROGRAMS / 'speed' / f'{name}.c', [f'-D{size}' for size in sizes])
             for name, sizes in own]
    cases += [pool_case(options.threadpool, 'heavy')] if options.threadpool else []
    return [case for case in cases if re.search(options.only, case.name)]


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options = options
        self.native = folder / 'native'
        self.failed = False

    def druba(self, case: Case, *flags: str, seconds: float | None = None) -> Answer:
        answer = run_druba(self.options.tool, case.program, [*case.flags, '-jobs=1', *flags],
                           seconds or self.options.seconds)
        if answer.verdict in ('error', 'crash'):
            print(f'{case.name}: {answer.detail}', file=sys.stderr)
            self.failed = True
        return answer

    def time_to_bug(self, case: Case, *flags: str) -> float:
        answers = [self.druba(case, *flags, f'-seed={seed}') for seed in range(1, self.options.repeats + 1)]
        self.failed = self.failed or any(answer.verdict == 'safe' for answer in answers)
        return statistics.median(answer.usage.cpu_seconds if answer.verdict == 'violation' else math.inf
                                 for answer in answers)

    def repeat_natively(self) -> Native:
        found, spent, by_clock = Native(), 0.0, 0.0
        while found.failure == math.inf and by_clock < self.options.seconds:
            usage = measure([self.native], self.options.stuck)
            found.runs += 1
            spent += usage.cpu_seconds
            by_clock += usage.seconds
            if usage.status not in (0, RACE_STATUS):
                found.failure = spent
            if usage.status != 0:
                found.report = min(found.report, spent)
        return found

    def sanitizer(self, case: Case) -> Native | None:
        built = measure([self.options.cc, '-O1', '-g', '-fsanitize=thread', '-pthread', case.program, *case.flags, '-o',
                         self.native], 60)
        if built.status != 0:
            print(f'{case.name}: {built.errors}', file=sys.stderr)
            return None
        return self.repeat_natively()

    def bugs(self) -> None:
        def shown(seconds: float) -> str:
            return 'missed' if seconds == math.inf else f'{seconds:.2f}'

        titles = ['default', '-hunt', 'TSan, a failure', 'TSan, any report']
        print_heading('program', *titles, 'TSan, runs')
        rows = []
        for case in buggy_cases(self.options):
            native = self.sanitizer(case) or Native()
            rows.append([self.time_to_bug(case), self.time_to_bug(case, '-hunt'), native.failure, native.report])
            print_row(case.name, *map(shown, rows[-1]), native.runs)
        print()
        print_heading('tool', f'found, of {len(rows)}', 'median s of those', 'longest s')
        for title, column in zip(titles, zip(*rows)):
            times = [seconds for seconds in column if seconds != math.inf]
            print_row(title, len(times), shown(statistics.median(times or [math.inf])),
                      shown(max(times, default=math.inf)))

    def speed(self) -> None:
        def millions(answer: Answer, figure: str) -> float:
            return answer.stats.get(figure, 0) / answer.usage.cpu_seconds / 1e6

        print_heading('program', 'sweep', 'hunt', 'times as fast', 'hunt, steps taken', 'sweep, MB', 'hunt, MB')
        for case in speed_cases(self.options):
            sweep, hunt = self.druba(case, '-proof=sweep'), self.druba(case, '-hunt')
            swept, hunted = millions(sweep, 'images'), millions(hunt, 'images')
            print_row(case.name, f'{swept:.1f}', f'{hunted:.1f}', f'{hunted / swept:.1f}' if swept else '-',
                      f'{millions(hunt, "hunted_steps"):.1f}', f'{sweep.usage.megabytes:.0f}',
                      f'{hunt.usage.megabytes:.0f}')


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument('tool', type=Path, help='druba-cc')
    parser.add_argument('folders', type=Path, nargs='*', help='of programs that are one C file each')
    parser.add_argument('--threadpool', type=Path, help='a clone of github.com/mbrossard/threadpool')
    parser.add_argument('--cc', default='clang-19', help='a compiler with -fsanitize=thread (default %(default)s)')
    parser.add_argument('--seconds', type=float, default=5, help='for each tool and program (default %(default)s)')
    parser.add_argument('--stuck', type=float, default=2, metavar='SECONDS',
                        help='a native run that takes this long counts as a deadlock (default %(default)s)')
    parser.add_argument('--repeats', type=int, default=3, help='how many seeds druba-cc gets (default %(default)s)')
    parser.add_argument('--buggy', metavar='REGEX', default=BUGGY_NAMES,
                        help='the names, without .c, of programs with a bug (default %(default)s)')
    parser.add_argument('--only', metavar='REGEX', default='', help='the names of the programs to run')
    parser.add_argument('--tables', nargs='+', choices=TABLES, default=TABLES)
    options = parser.parse_args()
    if not options.tool.is_file():
        parser.error(f'there is no program {options.tool}')
    options.tool = options.tool.absolute()
    if options.repeats < 1:
        parser.error('--repeats must be at least 1')
    if 'bugs' in options.tables and not buggy_cases(options):
        parser.error('there is no program with a bug; name a folder of them, or --threadpool')

    os.environ['TSAN_OPTIONS'] = 'symbolize=0 atexit_sleep_ms=0'
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        for table in options.tables:
            getattr(bench, table)()
            print()
    return 1 if bench.failed else 0


if __name__ == '__main__':
    sys.exit(main())
