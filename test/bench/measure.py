"""Runs a checker under a time limit, and reads its verdict."""
import json
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

Command = Sequence[str | Path]
GRACE_SECONDS = 5  # For druba-cc, which should stop by itself.


@dataclass
class Usage:
    """What a command and its children did."""
    status: int | None  # None if it ran out of time.
    output: str
    errors: str
    seconds: float
    cpu_seconds: float
    megabytes: float


@dataclass
class Answer:
    verdict: str  # safe, violation, unknown, error or crash.
    usage: Usage
    detail: str = ''
    stats: dict[str, float] = field(default_factory=dict)


def measure(command: Command, limit: float, folder: Path | None = None) -> Usage:
    with tempfile.TemporaryFile('w+', errors='replace') as output, \
            tempfile.TemporaryFile('w+', errors='replace') as errors:
        start = time.monotonic()
        child = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors,
                                 start_new_session=True)

        def stop() -> None:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        timer = threading.Timer(limit, stop)
        timer.start()
        try:
            _, status, resources = os.wait4(child.pid, 0)
        finally:
            timer.cancel()
            stop()
        seconds = time.monotonic() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Usage(child.returncode if seconds < limit else None, output.read(), errors.read(), seconds,
                     resources.ru_utime + resources.ru_stime, resources.ru_maxrss / 1024)


def run_druba(tool: Path, program: Path, flags: Sequence[str], limit: float) -> Answer:
    usage = measure([tool, program, '-json', f'-timeout={limit}', *flags], limit + GRACE_SECONDS)
    try:
        report = json.loads(usage.output)
    except ValueError:
        cause = 'it ran past its time limit' if usage.status is None else f'exit status {usage.status}'
        return Answer('crash', usage, cause)
    if 'violation' in report:
        detail = '{kind}, line {line}'.format(**report['violation'])
    else:
        detail = report['proof']['method'] if 'proof' in report else report['reason']
    return Answer(report['verdict'], usage, detail.partition('\n')[0], report.get('stats', {}))


def print_row(*cells: object) -> None:
    print('|', ' | '.join(str(cell).replace('|', '\\|') for cell in cells), '|', flush=True)


def print_heading(*titles: str) -> None:
    print_row(*titles)
    print_row(*['---'] * len(titles))
