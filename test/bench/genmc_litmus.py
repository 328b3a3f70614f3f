#!/usr/bin/env python3
"""Compares the verdicts of druba-cc under C11 with those of GenMC under RC11, on GenMC's own litmus tests.

The folder is `tests` in a checkout of github.com/MPI-SWS/genmc. The programs run unedited, with each set of flags
that GenMC's test driver gives them. Options that are not listed here go to druba-cc. The exit status is 1 if the
tools disagree or druba-cc crashes.
"""
import argparse
import re
import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Answer, print_heading, print_row, run_druba
from peers import run_peer

SUITES = ['correct/litmus', 'wrong/racy', 'wrong/safety', 'wrong/memory', 'wrong/locking', 'wrong/barriers']
DECIDED = {'safe', 'violation'}
# GenMC's own pthread.h and stdlib.h bring in more than the system's, and some tests rely on that.
LENIENCE = ['-w', '-Wno-implicit-function-declaration']
NO_RACES = '-disable-race-detection'


@dataclass
class Case:
    name: str
    program: Path
    options: list[str]  # For GenMC.
    flags: list[str]  # For the compiler.


def settings_of(test: Path) -> list[tuple[str, str]]:
    """Each line of the file has GenMC's options, a bar, and the compiler's flags."""
    file = test / 'args.rc11.mo.in'
    lines = file.read_text().splitlines() if file.exists() else []
    parts = [line.partition('|') for line in lines]
    return list(dict.fromkeys((options.strip(), flags.strip()) for options, _, flags in parts)) or [('', '')]


def cases_in(folder: Path) -> Iterator[Case]:
    for suite in SUITES:
        for program in sorted((folder / suite).glob('*/variants/*.c')):
            test = program.parent.parent
            for options, flags in settings_of(test):
                name = f'{test.relative_to(folder)}/{program.stem} {flags}'.strip()
                yield Case(name, program, shlex.split(options), shlex.split(flags))


def run_genmc(tool: Path, case: Case, limit: float) -> Answer:
    answer = run_peer([tool, '-rc11', '-disable-estimation', *case.options, '--', *case.flags, case.program], limit)
    error = re.search(r'^Error: (.*?)!?$', answer.usage.output + answer.usage.errors, re.MULTILINE)
    answer.detail = error[1] if error else ''
    return answer


def run_ours(tool: Path, case: Case, flags: list[str], limit: float) -> Answer:
    checks = ['-no-check=race'] if NO_RACES in case.options else []
    return run_druba(tool, case.program, ['-jobs=1', '-memory=c11', *checks, *LENIENCE, *case.flags, *flags], limit)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument('tool', type=Path, help='druba-cc')
    parser.add_argument('genmc', type=Path)
    parser.add_argument('folder', type=Path)
    parser.add_argument('--seconds', type=float, default=10, help='the limit of each run (default 10)')
    parser.add_argument('--only', metavar='REGEX', default='', help='the tests to run, as in wrong/racy/MP')
    options, flags = parser.parse_known_args()
    cases = [case for case in cases_in(options.folder) if re.search(options.only, case.name)]
    if not cases:
        parser.error(f'there is no such test in {options.folder}')
    for tool in (options.tool, options.genmc):
        if not tool.is_file():
            parser.error(f'there is no program {tool}')

    pairs: Counter[tuple[str, str]] = Counter()
    print_heading('test', 'druba-cc', 'detail', 'GenMC', 'detail')
    for case in cases:
        ours = run_ours(options.tool, case, flags, options.seconds)
        theirs = run_genmc(options.genmc, case, options.seconds)
        pairs[ours.verdict, theirs.verdict] += 1
        print_row(case.name, ours.verdict, ours.detail, theirs.verdict, theirs.detail)
    print()
    print_heading('druba-cc', 'GenMC', 'runs')
    for pair, count in sorted(pairs.items()):
        print_row(*pair, count)
    agreed = sum(pairs[verdict, verdict] for verdict in DECIDED)
    print(f'\n{agreed} of {len(cases)} runs have the same verdict')
    return 1 if any(pair[0] == 'crash' or set(pair) == DECIDED for pair in pairs) else 0


if __name__ == '__main__':
    sys.exit(main())
