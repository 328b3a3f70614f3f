#!/usr/bin/env python3
"""Runs druba-cc on the thread and semaphore tests of the Open POSIX Test Suite, and counts the verdicts.

The folder is a checkout of github.com/emscripten-core/posixtestsuite. Options that are not listed here go to
druba-cc. The exit status is 1 if a run crashes.
"""
import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from measure import print_heading, print_row, run_druba

TESTS = r'(pthread|sem)_\w+/\d+-\d+\.c'


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument('tool', type=Path, help='druba-cc')
    parser.add_argument('folder', type=Path)
    parser.add_argument('--seconds', type=float, default=3, help='the limit of each run (default 3)')
    parser.add_argument('--only', metavar='REGEX', default='', help='the tests to run, as in sem_wait/1-1.c')
    options, flags = parser.parse_known_args()
    interfaces = options.folder / 'conformance/interfaces'
    names = [str(path.relative_to(interfaces)) for path in sorted(interfaces.glob('*/*.c'))]
    names = [name for name in names if re.fullmatch(TESTS, name) and re.search(options.only, name)]
    if not names:
        parser.error(f'there is no such test in {interfaces}')
    if not options.tool.is_file():
        parser.error(f'there is no program {options.tool}')

    flags = [f'-I{options.folder / "include"}', '-std=gnu89', '-w', *flags]
    verdicts: Counter[str] = Counter()
    print_heading('test', 'verdict', 's', 'detail')
    for name in names:
        answer = run_druba(options.tool, interfaces / name, flags, options.seconds)
        verdicts[answer.verdict] += 1
        print_row(name, answer.verdict, f'{answer.usage.seconds:.2f}', answer.detail)
    counts = ', '.join(f'{count} {verdict}' for verdict, count in sorted(verdicts.items()))
    print(f'\n{verdicts["safe"] + verdicts["violation"]} of {len(names)} decided: {counts}')
    return 1 if verdicts['crash'] else 0


if __name__ == '__main__':
    sys.exit(main())
