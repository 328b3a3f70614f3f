"""druba-cc in the place of a C compiler."""
import json

from harness import BUILD, ERROR, TOOL, UNKNOWN, VIOLATION, Case, limits_file_sizes

# With it, the counter starts at one, and so ends wrong.
SPOILER = 'extern int count;\n__attribute__((constructor)) static void spoil(void) { count = 1; }\n'


class Compiling(Case):
    def test_objects_are_native_and_have_dependency_files(self) -> None:
        self.assertEqual(self.druba('-c', '-O2', '-flto', '-Werror', '-MD', 'counter.c', 'endless.c').stderr, '')
        self.assertIn('pthread.h', self.read('counter.d'))
        self.execute('gcc', 'counter.o', '-o', 'by-gcc')
        self.execute('./by-gcc')

    def test_what_makes_no_object_is_passed_on(self) -> None:
        self.assertIn('int count;', self.druba('-E', 'counter.c').stdout)
        self.assertIn('worker:', self.druba('-S', 'counter.c', '-o', '-').stdout)
        self.assertRegex(self.druba('-MM', 'counter.c').stdout, '^counter.o: counter.c')
        self.assertIn('linux', self.druba('-dumpmachine').stdout)
        self.assertIn('libraries:', self.druba('-print-search-dirs').stdout)
        self.assertIn('clang version', self.druba('-v').stderr)
        self.assertRegex(self.druba('--version').stdout, r'^druba-cc \d')
        self.druba('-c', 'counter.c', '-o', '/dev/null')
        self.assertEqual(self.files(), {'counter.c', 'endless.c'})

    def test_a_compile_error_is_clangs(self) -> None:
        self.write('bad.c', 'int f(void) { return }')
        self.assertEqual(self.druba('-c', 'bad.c', code=1).stderr.count('expected expression'), 1)
        self.assertNotIn('bad.o', self.files())

    def test_a_response_file_may_be_longer_than_a_command_line(self) -> None:
        self.write('words', ' '.join(f'-DM{n}={"1" * 1000}' for n in range(300)) + r' "-DS=\"a b\"" -c a.c')
        self.write('a.c', '_Static_assert(sizeof S == 4, "");')
        self.druba('@words')
        self.assertIn('a.o', self.files())

    def test_druba_h_is_found(self) -> None:
        self.write('a.c', '#include <druba.h>\nDRUBA_PRED(count < 3);\n' + self.read('counter.c'))
        self.druba('-c', 'a.c')
        self.assertIn('SAFE', self.druba('a.o', '-o', 'a').stderr)
        self.execute('./a')

    def test_druba_h_suits_other_compilers(self) -> None:
        self.write('a.c', '#include <druba.h>\nDRUBA_PRED(x);\nint main(void) { return druba_any_bool(); }\n')
        for words in [['gcc', '-std=c89'], ['clang-19', '-std=c89'], ['clang-19', '-xc++']]:
            self.execute(*words, '-pedantic', '-Wall', '-Werror', '-I', BUILD / 'include', 'a.c')
            self.execute('./a.out')

    def test_the_ir_is_of_the_optimised_program(self) -> None:
        self.write('first.h', '#include <druba.h>\n#include <string.h>\n#ifdef __OPTIMIZE__\n#define RACY\n#endif\n')
        self.write('a.c', 'char to[2], from[2];\n__attribute__((constructor)) void f(void) { strcpy(to, from); }\n')
        flags = ['-O2', '-D_FORTIFY_SOURCE=2', '-include', 'first.h', 'counter.c', 'a.c']
        self.druba(*flags, '-o', 'a', code=VIOLATION)
        self.druba('-O2', '-D_FORTIFY_SOURCE=2', '-x', 'c-header', 'first.h', '-o', 'first.h.pch')
        self.druba(*flags, '-o', 'a', code=VIOLATION)

    def test_optimisation_leaves_the_calls_of_the_library_alone(self) -> None:
        self.write('a.c', """#include <arpa/inet.h>\n#include <ctype.h>\n#include <stdio.h>\n#include <stdlib.h>
                   int main(int count, char **words) { putchar(tolower('A') + atoi(words[0]) + htons(count)); }""")
        self.assertEqual(self.druba('a.c', '-dump-bytecode', '-O2', '-D_FORTIFY_SOURCE=2').stdout,
                         self.druba('a.c', '-dump-bytecode').stdout)

    def test_preprocessing_first_hides_nothing(self) -> None:
        plain = self.read('counter.c')
        texts = []
        for checked in ['RACY', 'OTHER']:
            self.write('a.c', f'#ifdef __DRUBA__\n#define {checked}\n#endif\n{plain}')
            self.druba('-E', 'a.c', '-o', 'a.i')
            texts.append(self.druba('-E', 'a.c').stdout)
            self.assertEqual(texts[-1], self.read('a.i'))
        self.assertNotEqual(*texts)
        self.assertIn('-D__DRUBA__', self.druba('a.i', '-o', 'a', '-Wall', '-Werror').stderr)
        self.write('b.c', '#include <druba.h>\nint main(void) { druba_assert(!druba_any_bool()); }')
        self.execute('gcc', '-E', '-I', BUILD / 'include', 'b.c', '-o', 'b.i')
        self.assertIn('-D__DRUBA__', self.druba('b.i', code=ERROR).stderr)
        self.druba('-E', '-D__DRUBA__', 'b.c', '-o', 'b.i')
        self.druba('b.i', code=VIOLATION)
        self.assertEqual(self.druba('-E', 'counter.c').stdout, self.execute('clang-19', '-E', 'counter.c').stdout)

    def test_a_precompiled_header_keeps_its_macros(self) -> None:
        self.write('first.h', 'extern int count;')
        self.druba('-DRACY', '-x', 'c-header', 'first.h', '-o', 'other-name.pch')
        self.druba('-include-pch', 'other-name.pch', 'counter.c', '-o', 'a', code=VIOLATION)

    def test_a_header_that_only_the_check_reads_is_a_dependency(self) -> None:
        self.write('a.c', '#ifdef __DRUBA__\n#include "spec.h"\n#endif\n' + self.read('counter.c'))
        for mode in ['CCACHE_DIRECT', 'CCACHE_NODIRECT', 'CCACHE_DEPEND']:
            for text, code in [('', 0), ('#define RACY', VIOLATION)]:
                self.write('spec.h', text)
                self.execute('touch', '-d', '-1 hour', 'a.c', 'spec.h')
                self.execute('env', f'{mode}=1', f'CCACHE_DIR={self.folder / mode}', 'CCACHE_NOHASHDIR=1',
                             'CCACHE_SLOPPINESS=include_file_ctime', 'ccache', 'druba-cc', '-MMD', '-c', 'a.c')
                self.druba('a.o', code=code)
        self.execute('make', '-q', '-f', 'a.d', 'a.o')
        self.execute('touch', '-d', '+1 hour', 'spec.h')
        self.execute('make', '-q', '-f', 'a.d', 'a.o', code=1)

    def test_objects_do_not_depend_on_a_mapped_folder(self) -> None:
        for name in ['one', 'another']:
            folder = self.folder / name
            self.write(f'{name}/a.c', self.read('counter.c'))
            self.execute('env', '-C', folder, TOOL, '-g', f'-ffile-prefix-map={folder}=.', '-c', folder / 'a.c')
        self.assertEqual((self.folder / 'one/a.o').read_bytes(), (self.folder / 'another/a.o').read_bytes())
        self.assertIn('SAFE', self.druba('one/a.o').stdout)

    @limits_file_sizes
    def test_a_limit_on_file_sizes_leaves_no_half_of_a_file(self) -> None:
        for words in [['-c'], ['-html=page.html']]:
            result = self.execute('prlimit', '--fsize=3000', TOOL, 'counter.c', *words, code=ERROR)
            self.assertIn('File too large', result.stderr)
            self.assertEqual(self.files(), {'counter.c', 'endless.c'})

    def test_the_colour_option_reaches_clang(self) -> None:
        self.write('bad.c', 'bad')
        self.assertIn('\033[', self.druba('-c', 'bad.c', '-color', code=1).stderr)
        self.assertNotIn('\033[', self.druba('-c', 'bad.c', '-fcolor-diagnostics', '-color=never', code=1).stderr)


class Linking(Case):
    def test_a_violation_leaves_no_program(self) -> None:
        self.assertIn('SAFE', self.druba('counter.c', '-o', 'a').stderr)
        self.execute('./a')
        self.assertNotIn(b'druba-ir', (self.folder / 'a').read_bytes())
        self.assertIn('schedule', self.druba('counter.c', '-DRACY', '-o', 'a', code=VIOLATION).stderr)
        self.assertEqual(self.files(), {'counter.c', 'endless.c'})

    def test_no_way_of_linking_loses_the_ir(self) -> None:
        self.druba('-c', '-DRACY', '-ffunction-sections', 'counter.c')
        self.execute('ld', '-r', 'counter.o', '-o', 'ld.o')
        self.druba('-r', '-DRACY', 'counter.c', '-o', 'cc.o')
        self.execute('strip', '--strip-unneeded', 'counter.o', '-o', 'stripped.o')
        for words in [['ld.o'], ['cc.o'], ['stripped.o'], ['counter.o', '-s', '-static', '-Wl,--gc-sections'],
                      ['counter.o', '-fuse-ld=mold', '-Wl,--gc-sections'], ['counter.o', '-fuse-ld=gold']]:
            with self.subTest(words):
                self.assertIn('VIOLATION', self.druba(*words, '-o', 'a', code=VIOLATION).stderr)

    def test_only_the_members_that_are_linked_count(self) -> None:
        self.write('spoiler.c', SPOILER)
        self.druba('-c', 'counter.c', 'spoiler.c')
        self.execute('ar', 'rcs', 'liball.a', 'counter.o', 'spoiler.o')
        self.druba('-L.', '-lall', '-o', 'a')
        self.druba('-Wl,--whole-archive', 'liball.a', '-Wl,--no-whole-archive', '-o', 'a', code=VIOLATION)

    def test_objects_can_be_verified_without_a_program(self) -> None:
        self.druba('-c', 'counter.c', '-DRACY')
        self.execute('ar', 'rcs', 'lib.a', 'counter.o')
        self.assertEqual(self.report('lib.a', code=VIOLATION)['violation']['line'], 18)
        self.assertIn('DRUBA_PRED', self.druba('lib.a', '-pred', 'count > 0', code=ERROR).stderr)
        self.assertNotIn('a.out', self.files())

    def test_unknown_warns_unless_asked_to_fail(self) -> None:
        self.assertIn('not proved', self.druba('endless.c', '-o', 'a', DRUBA_OPTIONS='-rounds=3').stderr)
        self.assertIn('a', self.files())
        self.druba('endless.c', '-o', 'a', code=UNKNOWN, DRUBA_OPTIONS='-rounds=3 -fail-unknown')
        self.assertNotIn('a', self.files())

    def test_threads_in_code_from_another_compiler_are_not_passed_over(self) -> None:
        self.execute('gcc', '-c', 'counter.c')
        self.assertIn('none of the linked code', self.druba('counter.o', '-o', 'a').stderr)
        self.execute('gcc', '-c', 'counter.c', '-Dmain=run')
        self.write('main.c', 'int run(void);\nint main(void) { run(); }')
        self.assertIn('run', self.druba('main.c', 'counter.o', '-o', 'a', '-fail-unknown', code=UNKNOWN).stderr)

    def test_a_main_without_ir_is_named_as_the_cause(self) -> None:
        self.write('main.c', 'int run(void);\nint main(void) { run(); }')
        self.execute('gcc', '-c', 'main.c')
        self.assertIn("'main' is in none", self.druba('counter.c', '-Dmain=run', 'main.o', '-o', 'a').stderr)

    def test_a_proof_says_that_assertions_were_compiled_out(self) -> None:
        self.druba('-c', 'counter.c', '-DRACY', '-DNDEBUG')
        self.write('first.c', 'int unused;')
        self.druba('-c', 'first.c')
        self.assertIn('NDEBUG', self.druba('first.o', 'counter.o', '-o', 'a').stderr)
        self.assertNotIn('NDEBUG', self.druba('counter.c', '-o', 'a').stderr)

    def test_each_program_can_have_its_own_report(self) -> None:
        self.druba('counter.c', '-o', './good', DRUBA_OPTIONS='-sarif={program}.sarif')
        self.druba('counter.c', '-DRACY', '-o', 'bad', code=VIOLATION, DRUBA_OPTIONS='-sarif={program}.sarif')
        self.assertEqual(self.files(), {'counter.c', 'endless.c', 'good', 'good.sarif', 'bad.sarif'})
        self.assertIn('overwrite', self.druba('counter.c', '-o', 'a', '-json={program}', code=ERROR).stderr)

    def test_an_object_of_another_format_is_refused(self) -> None:
        self.druba('-c', 'counter.c')
        path = self.folder / 'counter.o'
        path.write_bytes(path.read_bytes().replace(b'druba-ir1:1', b'druba-ir1:9'))
        self.assertIn('format 9', self.druba('counter.o', '-o', 'a', code=ERROR).stderr)
        self.assertNotIn('a', self.files())

    def test_probes_shared_libraries_and_programs_without_threads_just_build(self) -> None:
        self.write('conftest.c', 'char pthread_create();\nint main(void) { return pthread_create(); }')
        self.write('plain.c', '#include <stdlib.h>\nint main(void) { abort(); }')
        for words, product in [(['conftest.c', '-w'], 'a.out'), (['conftest.c', '-w', '-o', 'conftest'], 'conftest'),
                               (['counter.c', '-DRACY', '-shared', '-fPIC', '-o', 'a.so'], 'a.so'),
                               (['counter.c', '-DRACY', '-no-verify', '-o', 'racy'], 'racy'),
                               (['plain.c', '-o', 'plain'], 'plain')]:
            self.assertEqual(self.druba(*words).stderr, '')
            self.assertIn(product, self.files())


class CompileCommands(Case):
    def test_each_file_gets_its_own_flags(self) -> None:
        self.write('build/racy.h', '#define RACY\n')
        command = 'gcc -include racy.h -fconserve-stack -MD -MF a.d -o a.o -c ../counter.c'
        entry = {'directory': str(self.folder / 'build'), 'file': '../counter.c', 'command': command}
        self.write('build/compile_commands.json', json.dumps([entry]))
        self.assertIn('count = count + 1', self.druba('-p', 'build', 'counter.c', code=VIOLATION).stdout)
        self.assertEqual(len(list((self.folder / 'build').iterdir())), 2)
        self.assertIn("no command for 'endless.c'", self.druba('-p', 'build', 'endless.c', code=ERROR).stderr)
        self.assertIn('CMAKE_EXPORT_COMPILE_COMMANDS', self.druba('-p', '.', 'counter.c', code=ERROR).stderr)
        self.assertIn('-p is for', self.druba('-p', 'build', 'counter.c', '-o', 'a', code=ERROR).stderr)
        self.assertIn("the target 'x'", self.druba('-p', 'build', '-cmake-target=x', code=ERROR).stderr)

    def test_no_way_of_giving_a_flag_loses_it(self) -> None:
        self.write('build/outer', '@inner')
        self.write('build/inner', '-D RACY')
        for flag, code in [('@outer', VIOLATION), ('-Wp,-MD,a.d,-DRACY', VIOLATION), ('@missing', ERROR)]:
            entry = {'directory': str(self.folder / 'build'), 'file': '../counter.c', 'arguments': ['gcc', flag]}
            self.write('build/compile_commands.json', json.dumps([entry]))
            self.druba('-p', 'build', 'counter.c', code=code)
