"""Verdicts, errors, limits and output files, as a user of the command meets them."""
import json
import os
import pty
import re
import shlex
import signal
import subprocess

from harness import BUILD, ERROR, SAFE, SOURCE, TOOL, UNKNOWN, VIOLATION, Case, limits_file_sizes


class Verdicts(Case):
    def test_a_proof_says_what_it_covers(self) -> None:
        self.assertRegex(self.druba('counter.c').stdout, r'^SAFE for main and 2 threads.*\n  checked +assertions')
        proof = self.report('counter.c', '-check=race', '-no-check=memory')['proof']
        self.assertEqual(proof['threads'], 2)
        self.assertEqual(set(proof['checks']), {'assertion', 'deadlock', 'arithmetic', 'misuse', 'race'})

    def test_a_violation_shows_its_place_and_schedule(self) -> None:
        text = self.druba('counter.c', '-DRACY', code=VIOLATION).stdout
        self.assertRegex(text, r'^counter.c:18:3: error: .*count == 2\n   18 \|   assert\(count == 2\);\n +\|   \^')
        self.assertRegex(text, r'worker#\d +counter.c:6 +count = count \+ 1; ')
        self.assertTrue(text.endswith('VIOLATION\n'))

    def test_bad_input_is_an_error_that_names_the_cause(self) -> None:
        self.write('syntax.c', 'int main(void) { return 0 }')
        self.write('library.c', 'int f(void) { return 0; }')
        self.write('notes.txt', '')
        (self.folder / 'cut.bc').write_bytes(b'BC\xc0\xde5\x14\0\0\5\0')
        causes = {'': 'no input files', 'missing.c': 'missing.c', 'syntax.c': 'syntax.c:1:26', 'library.c': 'main',
                  'notes.txt': 'expected .c', 'cut.bc': 'truncated', 'counter.c -pred cuont>0': 'cuont',
                  'counter.c -pred count++': 'side effect', 'counter.c -timeuot=1': "did you mean '-timeout'"}
        for command, cause in causes.items():
            words = command.split()
            with self.subTest(words):
                self.assertIn(cause, self.druba(*words, code=ERROR).stderr)
                self.assertIn(cause, self.report(*words, code=ERROR)['reason'])

    def test_arguments_and_entry(self) -> None:
        self.write('a.c', '#include <assert.h>\nint main(int n, char **v) { assert(n == 2 && v[1][1] == 32); }')
        self.druba('a.c', '-arg', 'a b')
        self.druba('a.c', code=VIOLATION)
        self.assertEqual(self.report('counter.c', '-entry=worker', '-threads=3')['proof']['threads'], 3)

    def test_the_bytecode_can_be_listed(self) -> None:
        self.assertIn('worker', self.druba('counter.c', '-dump-bytecode').stdout)

    def test_a_pushdown_model_with_its_trace(self) -> None:
        self.write('m.pds', '2\nPDA 0 1\n0 0 -> 1 1\n')
        self.write('m.init', '0|0\n')
        self.write('m.spec', '1|1\n')
        self.assertEqual(len(self.report('m.pds', '-list-states')['proof']['states']), 2)
        self.druba('m.pds', '-target', 'm.spec', '-save-trace=t.json', code=VIOLATION)
        self.druba('m.pds', '-target', 'm.spec', '-replay=t.json', code=VIOLATION)


class Limits(Case):
    def test_a_timeout_gives_the_bounds_reached(self) -> None:
        report = self.report('endless.c', '-timeout=1', '-proof=search', code=UNKNOWN)
        self.assertIn('time', report['reason'])

    def test_a_timeout_holds_while_the_compiler_hangs(self) -> None:
        os.mkfifo(self.folder / 'never.h')
        self.write('hang.c', '#include "never.h"\n')
        self.assertIn('time', self.report('hang.c', '-timeout=0.1', code=UNKNOWN)['reason'])

    def test_a_crash_of_the_compiler_is_reported(self) -> None:
        if 'DRUBA_SANITIZE:STRING=\n' not in (BUILD / 'CMakeCache.txt').read_text():
            self.skipTest('a sanitizer reports crashes itself')
        self.write('crash.c', f'int x = {"!" * 3_000_000}1;')  # Clang recurses once for each operator.
        self.assertIn('internal failure', self.report('crash.c', code=UNKNOWN)['reason'])

    def test_a_program_past_a_limit_is_told_which(self) -> None:
        self.write('a.c', 'void *malloc(unsigned long);\nint main(void) { *(char *)malloc(1UL << 45) = 1; }')
        self.assertIn('past the limit', self.report('a.c', code=UNKNOWN)['reason'])
        self.assertIn('memory', self.report('endless.c', '-max-memory=1', code=UNKNOWN)['reason'])

    def test_a_terminal_gets_progress_and_colour_and_ctrl_c_gets_a_report(self) -> None:
        reader, writer = pty.openpty()
        with subprocess.Popen([TOOL, 'endless.c', '-proof=search', '-json=r.json'], cwd=self.folder,
                              env=self.environment, stdout=writer, stderr=writer,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
            os.close(writer)
            self.assertRegex(os.read(reader, 4096), rb'round \d+, delay \d+ .* MB')
            process.send_signal(signal.SIGINT)
            text = b''
            while b'UNKNOWN' not in text:
                text += os.read(reader, 4096)
        os.close(reader)
        self.assertEqual(process.returncode, UNKNOWN)
        self.assertIn(b'\033[1;33mUNKNOWN', text)
        self.assertIn('interrupt', json.loads(self.read('r.json'))['reason'])

    def test_no_colour_in_a_pipe_or_with_no_color(self) -> None:
        self.assertNotIn('\033', self.druba('counter.c').stdout)
        self.assertIn('\033', self.druba('counter.c', '-color').stdout)
        self.assertNotIn('\033', self.druba('counter.c', '-color', NO_COLOR='1').stdout)


class Outputs(Case):
    def test_one_that_cannot_be_written_is_found_before_the_run(self) -> None:
        before = self.files()
        for option in ['-json', '-sarif', '-html', '-certificate', '-save-trace']:
            result = self.druba('endless.c', '-timeout=1000', f'{option}=no/such/file', code=ERROR)
            self.assertIn("cannot write 'no/such/file'", result.stderr)
        self.assertEqual(self.files(), before)

    @limits_file_sizes
    def test_a_write_that_fails_halfway_leaves_the_old_file(self) -> None:
        self.write('page.html', 'old')
        before = self.files()
        script = 'trap "" XFSZ; ulimit -f 4; druba-cc counter.c -html=page.html -json'
        result = self.execute('bash', '-c', script, code=ERROR)
        self.assertIn("cannot write 'page.html'", json.loads(result.stdout)['reason'])
        self.assertEqual((self.read('page.html'), self.files()), ('old', before))

    def test_an_input_is_never_overwritten(self) -> None:
        before = self.read('endless.c')
        self.assertIn('looks like an input', self.druba('-html', 'endless.c', 'counter.c', code=ERROR).stderr)
        self.assertIn('both write', self.druba('counter.c', '-html=a', '-sarif=./a', code=ERROR).stderr)
        self.assertEqual(self.read('endless.c'), before)

    def test_a_certificate_file_says_when_there_is_none(self) -> None:
        self.assertIn('no certificate', self.druba('counter.c', '-proof=search', '-certificate=c.smt2').stderr)
        self.assertTrue(all(line.startswith(';') for line in self.read('c.smt2').splitlines()))
        self.druba('counter.c', '-DRACY', '-certificate=c.smt2', code=VIOLATION)
        self.assertEqual(self.execute('cvc5', 'c.smt2').stdout, 'sat\n')

    def test_the_printed_predicates_give_the_proof_again(self) -> None:
        flags, = re.findall(r'next time +(.*)', self.druba(SOURCE / 'examples/ticket.c', '-explain').stdout)
        self.assertIn('(yours)', self.druba(SOURCE / 'examples/ticket.c', '-explain', *shlex.split(flags)).stdout)

    def test_sarif_has_the_schedule_as_thread_flows(self) -> None:
        trace = self.report('counter.c', '-DRACY', '-sarif=r.sarif', code=VIOLATION)['violation']['trace']
        result, = json.loads(self.read('r.sarif'))['runs'][0]['results']
        self.assertEqual(result['locations'][0]['physicalLocation']['artifactLocation']['uri'], 'counter.c')
        flows = result['codeFlows'][0]['threadFlows']
        order = sorted(step['executionOrder'] for flow in flows for step in flow['locations'])
        self.assertEqual((len(flows), order), (3, list(range(1, len(trace) + 1))))

    def test_a_trace_replays_with_its_checks_until_the_source_changes(self) -> None:
        found = self.report('counter.c', '-DRACY', '-check=race', '-save-trace=t.json', code=VIOLATION)
        self.write('moved/counter.c', self.read('counter.c'))
        self.druba('moved/counter.c', '-DRACY', '-replay=t.json', code=VIOLATION)
        replayed = self.report('counter.c', '-DRACY', '-replay=t.json', code=VIOLATION)
        self.assertEqual(replayed['violation'], found['violation'])
        self.write('counter.c', self.read('counter.c').replace('count + 1', 'count + 2'))
        self.assertIn('have changed', self.druba('counter.c', '-DRACY', '-replay=t.json', code=ERROR).stderr)


class Competition(Case):
    def setUp(self) -> None:
        super().setUp()
        self.write('p/unreach-call.prp', 'CHECK( init(main()), LTL(G ! call(reach_error())) )\n')
        self.write('p/no-data-race.prp', 'CHECK( init(main()), LTL(G ! data-race) )\n')
        self.write('p/termination.prp', 'CHECK( init(main()), LTL(F end) )\n')

    def test_a_property_chooses_the_check(self) -> None:
        report = self.report('counter.c', '-DRACY', '-property=p/no-data-race.prp', code=VIOLATION)
        self.assertEqual(report['violation']['kind'], 'race')
        self.assertIn('neither', self.druba('counter.c', '-property=p/termination.prp', code=ERROR).stderr)

    def test_a_task_gives_the_data_model_and_abort_only_ends_a_run(self) -> None:
        self.write('t/a.c', 'void abort(void); void reach_error(void);\n'
                            'int main(void) { if (sizeof(long) == 4) abort(); reach_error(); }')
        task = ("format_version: '2.0'\ninput_files: 'a.c'\nproperties:\n"
                '  - property_file: ../p/termination.prp\n  - property_file: ../p/unreach-call.prp\n'
                'options:\n  language: C\n  data_model: ')
        self.write('t/32.yml', task + 'ILP32')
        self.write('t/64.yml', task + 'LP64')
        self.assertEqual(self.report('t/32.yml')['proof']['checks'], ['assertion'])
        self.druba('t/64.yml', code=VIOLATION)


class Documents(Case):
    def test_every_link_leads_somewhere(self) -> None:
        for page in [SOURCE / 'README.md', *SOURCE.glob('docs/*.md')]:
            for path, anchor in re.findall(r'\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)', page.read_text()):
                with self.subTest(page=page.name, link=f'{path}#{anchor}'):
                    target = page.parent / (path or page.name)
                    self.assertTrue(target.exists())
                    if anchor:
                        titles = re.findall(r'(?m)^#+ (.*)', target.read_text().lower())
                        self.assertIn(anchor, [re.sub(r'[^\w -]', '', t).replace(' ', '-') for t in titles])

    def test_the_readme_and_the_tutorial_show_real_output(self) -> None:
        """Figures, schedules and the predicates that are found may move with the search. The rest is held to."""
        (self.folder / 'examples').symlink_to(SOURCE / 'examples')
        for page in ('README.md', 'docs/tutorial.md'):
            shown = re.findall(r'(?ms)^\$ druba-cc (.*?)\n(.*?)^(?=\n|```)', (SOURCE / page).read_text())
            self.assertGreaterEqual(len(shown), 2)
            for command, output in shown:
                lines = output.splitlines()
                code = VIOLATION if 'VIOLATION' in lines else UNKNOWN if 'UNKNOWN' in lines else SAFE
                real = self.druba(*shlex.split(command), code=code).stdout.splitlines()
                self.assertEqual(real[0], lines[0])
                for line in lines:
                    if re.match(r'  (checked|not checked|assumed|advice|orders) |.*: note: ', line):
                        self.assertIn(line, real)

    def test_the_second_opinion_of_the_tutorial(self) -> None:
        (self.folder / 'examples').symlink_to(SOURCE / 'examples')
        prove, check = re.findall(r'(?m)^    ((?:druba-cc|cvc5) .*)', (SOURCE / 'docs/tutorial.md').read_text())
        self.execute(*shlex.split(prove))
        self.assertEqual(set(re.findall(r'(?m)^(?:\w*sat|unknown)$', self.execute(*shlex.split(check)).stdout)),
                         {'unsat'})

    def test_an_include_that_points_upwards_is_refused(self) -> None:
        self.write('ir-interp/src/reduce/low.cpp', '#include "interp/machine/machine.h"\n')
        self.execute(SOURCE / 'scripts/check-layers', '.')
        self.write('ir-interp/src/machine/high.cpp', '#include "interp/reduce/merging.h"\n')
        self.assertIn('high.cpp: includes interp/reduce/merging.h',
                      self.execute(SOURCE / 'scripts/check-layers', '.', code=1).stderr)

    def test_the_manual_page_is_well_formed(self) -> None:
        result = self.execute('groff', '-man', '-ww', '-Tascii', '-P-cbou', BUILD / 'share/man/man1/druba-cc.1')
        self.assertEqual(result.stderr, '')
        self.assertIn('-assume-no-overflow', result.stdout)

    def test_completion(self) -> None:
        script = ('source "$0"; COMP_WORDS=(druba-cc "$@"); COMP_CWORD=$#; _druba_cc; echo "${COMPREPLY[*]}"')
        for words, expected in [(['-sa'], '-sarif -save-trace'), (['--ti'], '--timeout'), (['a.'], ''),
                                (['-color', '='], 'auto always never'), (['--proof', 'c'], 'closure'),
                                (['-check', '=', 'race,de'], 'race,deadlock')]:
            result = self.execute('bash', '-c', script, BUILD / 'share/bash-completion/completions/druba-cc', *words)
            self.assertEqual(result.stdout.strip(), expected)
