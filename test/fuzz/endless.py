#!/usr/bin/env python3
"""Tests the proofs of endless programs under weak memory against exhaustive searches of their first rounds.

Each program has writers that raise counters or cycle flags for ever, and a reader that asserts how far apart its
loads may be. The proof is forced, so that it meets the bugs itself. If a few rounds fail, it must not say SAFE; and
the ones that it proves are counted, since a proof that never succeeds would pass too.
"""
import argparse
import collections
import random
import subprocess
import sys
import tempfile
from pathlib import Path

VERDICTS = ['safe', 'violation', 'unknown', 'error']  # By exit code.
HEAD = '''\
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#ifdef ROUNDS
#define REPEAT(rounds) for (int round = 0; round < rounds; round++)
#else
#define REPEAT(rounds) for (;;)
#endif
atomic_uint x, y;
'''
MAIN = '''\
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, %s, 0);
  pthread_create(&t[1], 0, %s, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
'''


def order(draw: random.Random, strong: str) -> str:
    return 'memory_order_' + draw.choice(['relaxed', strong, strong, strong, 'seq_cst'])


def fence(draw: random.Random, strong: str) -> str:
    return f'atomic_thread_fence(memory_order_{draw.choice([strong, "seq_cst"])}); ' if draw.random() < 0.2 else ''


def load(draw: random.Random, cell: str) -> str:
    return f'atomic_load_explicit(&{cell}, {order(draw, "acquire")})'


def thread(name: str, rounds: str, body: str) -> str:
    loop = f'REPEAT({rounds}) {{\n    {body}\n  }}'
    return f'void *{name}(void *arg) {{\n  unsigned v = 0;\n  {loop}\n  return arg;\n}}\n'


def generate(draw: random.Random) -> str:
    period = draw.choice([0, 0, 0, 2, 3])  # Zero for counters.
    body = f'v = (v + 1) % {period}; ' if period else 'v++; '
    if not period and draw.random() < 0.3:  # Flow control, as in a ring.
        body += f'while (v > {load(draw, "y")} + {draw.randint(1, 3)}) {{}} '
        cells = 'x'
    else:
        cells = draw.choice(['xy', 'yx'])
    for cell in cells:
        call = f'fetch_add_explicit(&{cell}, 1' if not period and draw.random() < 0.3 else f'store_explicit(&{cell}, v'
        body += f'{fence(draw, "release")}atomic_{call}, {order(draw, "release")}); '

    first, second = (draw.choice('xy') for _ in range(2))
    slack = draw.choice([0, 0, 1, 1, 2, 5])
    reading = f'unsigned a = {load(draw, first)}; {fence(draw, "acquire")}unsigned b = {load(draw, second)}; '
    if cells == 'x':
        claim = draw.choice([f'a <= v + {slack}', f'b <= v + {slack}', f'a <= b + {slack}'])
        reading += f'assert({claim}); if (a > v) atomic_store_explicit(&y, ++v, {order(draw, "release")});'
    elif draw.random() < 0.4:
        reading += f'if (a == {load(draw, first)}) assert({draw.choice([f"b <= a + {slack}", f"a <= b + {slack}"])});'
    else:
        claim = draw.choice([f'a <= b + {slack}', f'a <= b + {slack}', 'a >= v', f'b <= a + {slack}'])
        reading += f'assert({claim}); v = a;'
    names = draw.sample(['writer', 'reader'], 2)
    return HEAD + thread('writer', 'ROUNDS', body) + thread('reader', '3', reading) + MAIN % tuple(names)


def verdict(tool: Path, program: Path, *flags: str) -> str:
    result = subprocess.run([tool, program, '-jobs=1', '-no-fixes', '-timeout=250', *flags], capture_output=True)
    return VERDICTS[result.returncode] if result.returncode in range(len(VERDICTS)) else 'crash'


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('tool', type=Path)
    parser.add_argument('--first', type=int, default=1, help='the first seed')
    parser.add_argument('--programs', type=int, default=20)
    options = parser.parse_args()

    tally: collections.Counter[tuple[str, str]] = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, 'endless.c')
        for seed in range(options.first, options.first + options.programs):
            draw = random.Random(seed)
            program.write_text(generate(draw))
            memory = f'-memory={draw.choice(["c11", "c11", "c11", "tso"])}'
            bounded = verdict(options.tool, program, memory, '-DROUNDS=7', '-proof=search', '-max-work=2')
            endless = verdict(options.tool, program, memory, '-assume-no-overflow', '-proof=closure', '-max-work=1')
            tally[bounded, endless] += 1
            if (bounded, endless) == ('violation', 'safe') or {bounded, endless} & {'error', 'crash'}:
                print(f'seed {seed}, {memory}: {bounded} in its first rounds, but {endless}\n{program.read_text()}')
                return 1
    for (bounded, endless), count in sorted(tally.items()):
        print(f'first rounds {bounded}, endless {endless}: {count}')
    return 0 if tally['safe', 'safe'] else 1


if __name__ == '__main__':
    sys.exit(main())
