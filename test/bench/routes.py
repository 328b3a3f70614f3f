#!/usr/bin/env python3
"""Sets the two routes to a closure proof side by side: -proof=plateau and -proof=closure.

It takes each `// run: safe` line of the given programs on which the default strategy proves by closure for a fixed
number of threads, and prints a Markdown table.
"""
import argparse
import json
import shlex
import subprocess
from pathlib import Path
from typing import Any

ROUTES = {'plateau': '-proof=plateau', 'saturation': '-proof=closure'}


def run(tool: Path, words: list[str], seconds: float) -> Any:
    result = subprocess.run([tool, *words, '-json', '-jobs=1', f'-timeout={seconds}'], capture_output=True)
    return json.loads(result.stdout)


def is_closure(report: Any) -> bool:
    return bool(report['verdict'] == 'safe' and report['proof']['method'] == 'closure')


def safe_lines(places: list[Path]) -> list[list[str]]:
    programs = [each for place in places for each in (sorted(place.rglob('*.c')) if place.is_dir() else [place])]
    return [[str(program), *shlex.split(line)[3:]] for program in programs
            for line in program.read_text().splitlines() if line.startswith('// run: safe')]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('tool', type=Path)
    parser.add_argument('places', type=Path, nargs='+', help='programs, or folders of them')
    parser.add_argument('--seconds', type=float, default=2)
    options = parser.parse_args()

    rows = []
    for words in safe_lines(options.places):
        default = run(options.tool, words, options.seconds)
        if is_closure(default) and default['proof']['threads'] != 'any':
            rows.append({name: run(options.tool, [*words, flag], options.seconds) for name, flag in ROUTES.items()})
    both = [row for row in rows if all(map(is_closure, row.values()))]
    print(f'| route | proved, of {len(rows)} | solver queries on the {len(both)} that both prove | seconds on those |')
    print('| --- | --: | --: | --: |')
    for name in ROUTES:
        queries = sum(row[name]['stats']['solver_queries'] for row in both)
        seconds = sum(row[name]['stats']['seconds'] for row in both)
        print(f'| {name} | {sum(is_closure(row[name]) for row in rows)} | {queries:,} | {seconds:.2f} |')


if __name__ == '__main__':
    main()
