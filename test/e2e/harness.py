"""What the end-to-end tests share. DRUBA_BUILD names the build tree; the default is build/."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get('DRUBA_BUILD', SOURCE / 'build')).resolve()
TOOL = BUILD / 'bin/druba-cc'
SAFE, VIOLATION, UNKNOWN, ERROR = range(4)

limits_file_sizes = unittest.skipIf('DRUBA_SANITIZE:STRING=thread' in (BUILD / 'CMakeCache.txt').read_text(),
                                    'ThreadSanitizer writes a large file as it starts')

# Two threads count to two; with -DRACY an update may be lost.
COUNTER = '''\
#include <assert.h>
#include <pthread.h>
int count;
void *worker(void *unused) {
#ifdef RACY
  count = count + 1;
#else
  __sync_fetch_and_add(&count, 1);
#endif
  return unused;
}
int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, worker, 0);
  pthread_create(&b, 0, worker, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  assert(count == 2);
}
'''

# It fails, but only after more steps than any search takes.
ENDLESS = '''\
#include <assert.h>
#include <pthread.h>
unsigned long long count;
void *worker(void *unused) {
  for (;;) assert(++count != 1ULL << 60);
}
int main(void) {
  pthread_t a;
  pthread_create(&a, 0, worker, 0);
  pthread_join(a, 0);
}
'''


class Case(unittest.TestCase):
    """A test that works in a folder of its own, with the two programs above in it."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix='druba test '))).resolve()
        unwanted = {'DRUBA_OPTIONS', 'NO_COLOR', 'CC', 'CFLAGS', 'LDFLAGS', 'MAKEFLAGS'}
        self.environment = {name: value for name, value in os.environ.items() if name not in unwanted}
        self.environment.update(PATH=f'{TOOL.parent}:{os.environ["PATH"]}', TERM='xterm')
        self.write('counter.c', COUNTER)
        self.write('endless.c', ENDLESS)

    def write(self, name: str, text: str) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def read(self, name: str) -> str:
        return (self.folder / name).read_text()

    def files(self) -> set[str]:
        return {path.name for path in self.folder.iterdir()}

    def execute(self, *command: str | Path, code: int = 0, **variables: str) -> subprocess.CompletedProcess[str]:
        result = subprocess.run(command, cwd=self.folder, env=self.environment | variables, errors='replace',
                                stdin=subprocess.DEVNULL, capture_output=True)
        self.assertEqual(result.returncode, code, f'{command}\n{result.stdout}{result.stderr}')
        return result

    def druba(self, *words: str | Path, code: int = 0, **variables: str) -> subprocess.CompletedProcess[str]:
        return self.execute(TOOL, *words, code=code, **variables)

    def report(self, *words: str | Path, code: int = 0) -> Any:
        return json.loads(self.druba('-json', *words, code=code).stdout)
