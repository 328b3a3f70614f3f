#!/usr/bin/env python3
"""Checks C programs against the verdicts that they carry.

Each line `// run: EXPECTED FLAGS...` of a program is one run of druba-cc. EXPECTED is `safe`, `unknown`,
`error`, a kind of violation, or `not-safe`: the bug may lie too deep to reach, so unknown is right too.

No result depends on the machine's speed: a line's own -timeout is replaced here, unless running out of time
is the answer that the line expects. A `not-safe` line gets a fixed amount of work instead. The `safe` lines of its
file must be proved within the same amount, so a proof that wrongly covered the broken form would be found in it.
A file whose proofs take more gives each of these lines its own -max-work.
"""
import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

MARK = '// run:'
VERDICTS = ['safe', 'violation', 'unknown', 'error']  # By exit code.
KINDS = {'assertion', 'deadlock', 'memory', 'arithmetic', 'misuse', 'race', 'hang', 'exit'}
PATIENCE = '-timeout=250'
WORK = '-max-work=4'


def runs_of(program: Path) -> list[list[str]]:
    lines = program.read_text(encoding='utf-8-sig', errors='replace').splitlines()
    return [shlex.split(line.removeprefix(MARK)) for line in lines if line.startswith(MARK)]


def limits(expected: str, flags: list[str], runs: list[list[str]]) -> list[str]:
    if expected == 'unknown' and any(flag.startswith('-timeout=') for flag in flags):
        return []
    if any(flag.startswith('-max-work=') for flag in flags):
        return [PATIENCE]
    is_yardstick = expected == 'safe' and any(other == 'not-safe' for other, *_ in runs)
    return [PATIENCE, WORK] if is_yardstick or expected == 'not-safe' else [PATIENCE]


def execute(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, errors='replace')


def check_verdict(tool: Path, program: Path, expected: str, flags: list[str]) -> str | None:
    """What is wrong, if anything."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, 'report.json')
        result = execute(tool, program, f'-json={path}', *flags)
        report = json.loads(path.read_text()) if path.exists() else {}
    if result.returncode not in range(len(VERDICTS)) or report.get('verdict') != VERDICTS[result.returncode]:
        return f'exit code {result.returncode} with verdict {report.get("verdict")}\n{result.stderr}'
    if report.get('reason', '').startswith('internal failure'):
        return result.stdout
    if expected == 'not-safe' and 'the time limit was reached' in json.dumps(report):
        return f'it ran out of time before its work was done\n{result.stdout}'
    answer = report['violation']['kind'] if 'violation' in report else report['verdict']
    if answer in (KINDS | {'unknown'} if expected == 'not-safe' else {expected}):
        return None
    return f'expected {expected}, got {answer}\n{result.stdout}{result.stderr}'


def check_natively(tool: Path, program: Path, flags: list[str]) -> str | None:
    """The same assertions must hold in Clang's native code."""
    arguments = [flag.removeprefix('-arg=') for flag in flags if flag.startswith('-arg=')]
    with tempfile.TemporaryDirectory() as folder:
        binary = Path(folder, 'program')
        result = execute(tool, '-no-verify', '-w', program, *flags, '-pthread', '-lm', '-latomic', '-o', binary)
        if result.returncode == 0:
            result = execute(binary, *arguments)
    return f'exit code {result.returncode}\n{result.stderr}' if result.returncode != 0 else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('tool', type=Path, help='the druba-cc to test')
    parser.add_argument('places', type=Path, nargs='+', help='programs, or folders of them')
    parser.add_argument('--native', action='store_true', help='compile and run each safe line instead')
    parser.add_argument('--add', default='', help='more flags for every run, as in --add=-no-reduce=all')
    options = parser.parse_args()

    passed = failed = 0
    for place in options.places:
        for program in sorted(place.rglob('*.c')) if place.is_dir() else [place]:
            runs = runs_of(program)
            for expected, *flags in runs:
                if options.native and (expected != 'safe' or '-m32' in flags):  # Not every kernel runs those.
                    continue
                flags += [*limits(expected, flags, runs), *shlex.split(options.add)]
                problem = (check_natively(options.tool, program, flags) if options.native
                           else check_verdict(options.tool, program, expected, flags))
                if problem:
                    print(f'{program} {shlex.join(flags)}: {problem}', flush=True)
                passed, failed = passed + (not problem), failed + bool(problem)
    print(f'{passed} passed, {failed} failed')
    return 0 if passed and not failed else 1


if __name__ == '__main__':
    sys.exit(main())
