#!/usr/bin/env python3
"""Runs druba-cc on each C file of a folder, and prints a table of verdicts and times.

Options that are not listed here go to druba-cc. The exit status is 1 if a verdict is wrong or a run fails.
"""
import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from measure import Answer, print_heading, print_row, run_druba

BUGGY_NAMES = r'_(bad|sat)$'


def grade(answer: Answer, buggy: bool) -> str:
    if answer.verdict in ('safe', 'violation'):
        return 'right' if buggy == (answer.verdict == 'violation') else 'wrong'
    return 'open' if answer.verdict == 'unknown' else 'failed'


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument('tool', type=Path, help='druba-cc')
    parser.add_argument('folder', type=Path)
    parser.add_argument('--seconds', type=float, default=10, help='the limit of each run (default 10)')
    parser.add_argument('--buggy', metavar='REGEX', default=BUGGY_NAMES,
                        help='the names, without .c, of programs with a bug (default %(default)s)')
    parser.add_argument('--only', metavar='REGEX', default='', help='the names of the programs to run')
    options, flags = parser.parse_known_args()
    programs = [path for path in sorted(options.folder.glob('*.c')) if re.search(options.only, path.stem)]
    if not programs:
        parser.error(f'there is no such C file in {options.folder}')
    if not options.tool.is_file():
        parser.error(f'there is no program {options.tool}')

    grades: Counter[str] = Counter()
    print_heading('program', 'verdict', 'grade', 's', 'CPU s', 'MB', 'states', 'detail')
    for program in programs:
        answer = run_druba(options.tool.absolute(), program, flags, options.seconds)
        mark = grade(answer, bool(re.search(options.buggy, program.stem)))
        grades[mark] += 1
        usage = answer.usage
        print_row(program.stem, answer.verdict, mark, f'{usage.seconds:.2f}', f'{usage.cpu_seconds:.2f}',
                  f'{usage.megabytes:.0f}', answer.stats.get('states', '-'), answer.detail[:80])
    print(f'\n{grades["right"]} of {len(programs)} right, {grades["wrong"]} wrong, {grades["open"]} open, '
          f'{grades["failed"]} failed')
    return 1 if grades['wrong'] or grades['failed'] else 0


if __name__ == '__main__':
    sys.exit(main())
