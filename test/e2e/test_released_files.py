"""Files that the first release wrote still open."""
import shlex

from harness import SOURCE, VIOLATION, Case

FIXTURES = SOURCE / 'test/fixtures'


class ReleasedFiles(Case):
    def test_each_trace_replays(self) -> None:
        programs = sorted((FIXTURES / 'traces').glob('*.c'))
        self.assertGreaterEqual(len(programs), 8)
        for program in programs:
            with self.subTest(program.name):
                kind, *flags = shlex.split(program.read_text().splitlines()[0].removeprefix('// replay:'))
                trace = program.with_suffix('.json')
                self.assertNotIn('revision', trace.read_text())
                report = self.report(program, *flags, f'-replay={trace}', code=VIOLATION)
                self.assertEqual(report['violation']['kind'], kind)

    def test_an_object_links_and_verifies(self) -> None:
        self.druba('-c', FIXTURES / 'objects/main.c', '-o', 'main.o')
        self.assertIn('SAFE', self.druba('main.o', FIXTURES / 'objects/locked.o', '-pthread', '-o', 'locked').stderr)
        self.execute(self.folder / 'locked')
        report = self.report('main.o', FIXTURES / 'objects/unlocked.o', code=VIOLATION)
        self.assertEqual(report['violation']['kind'], 'assertion')
